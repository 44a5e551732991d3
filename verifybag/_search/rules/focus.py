"""The few objects of a problem that matter to one goal, so that a large example will do."""

from collections.abc import Iterator, Sequence
from itertools import islice

from verifybag._pddl.join import Join, unify
from verifybag._pddl.model import EQUALS, Action, Atom, Domain, substitute
from verifybag._prove.groups.horn import derivation_rounds, relaxed
from verifybag._rules.moves import FROM, Move
from verifybag._rules.policy import Goal
from verifybag._search.rules.matching import Situation
from verifybag._search.rules.zones import owner_of

_SPARES = (1, 2, 5)
_ACHIEVERS_COMPARED = 40
_ACHIEVERS_TRIED = 20_000


class Focus:
    """It starts from the objects of a plan that ignores deletes."""

    def __init__(self, domain: Domain, moves: Sequence[Move], situation: Situation) -> None:
        self._domain, self._moves, self._situation = domain, moves, situation
        rules = (relaxed(domain, a, head) for a in domain.actions.values() for head in a.adds)
        self._rounds = derivation_rounds(rules, situation.objects, situation.facts)
        ordered = sorted(self._rounds, key=lambda fact: (self._rounds[fact], fact))
        self._join = Join(situation.objects, ordered)

    def choices(self, goal: Goal) -> Iterator[list[str]]:
        """Ever more objects; none if the goal is out of reach."""
        if goal[1] and goal[0] not in self._rounds:
            return
        chosen = dict.fromkeys([*goal[0][1:], *self._domain.constants])
        waiting, done = [goal], {goal[0]}
        for fact, wanted in waiting:
            objects, needs = self._achiever(fact, wanted, chosen)
            chosen.update(dict.fromkeys(objects))
            waiting += [(a, True) for a in needs if a not in done and self._rounds.get(a)]
            done.update(needs)
        yield list(chosen)
        own = {self._kind(name) for name in goal[0][1:]}
        for spares in _SPARES:
            yield [*chosen, *self._spares(list(chosen), spares, own if spares == 1 else set())]

    def _achiever(
        self, fact: Atom, wanted: bool, chosen: dict[str, None]
    ) -> tuple[Sequence[str], Sequence[Atom]]:
        """The objects and the needs of an early step that gives the fact, with few new objects."""
        if wanted and (start := self._start_in_zone(fact)):
            return [*start[1:], *fact[1:]], ()
        before = self._rounds[fact] if wanted else len(self._rounds)
        options: list[tuple[Sequence[str], Sequence[Atom]]] = []
        for action in self._domain.actions.values():
            for effect in action.adds if wanted else action.deletes:
                steps = islice(self._steps(action, effect, fact), _ACHIEVERS_TRIED)
                early = (s for s in steps if all(self._rounds[a] < before for a in s[1]))
                options += islice(early, _ACHIEVERS_COMPARED)

        def cost(option: tuple[Sequence[str], Sequence[Atom]]) -> tuple[int, int]:
            return len({*option[0]} - chosen.keys()), sum(map(self._rounds.__getitem__, option[1]))

        return min(options, key=cost, default=((), ()))

    def _steps(
        self, action: Action, effect: Atom, fact: Atom
    ) -> Iterator[tuple[Sequence[str], Sequence[Atom]]]:
        if (binding := unify(effect, fact, action.parameters, self._situation.objects)) is None:
            return
        free = {v: types for v, types in action.parameters.items() if v not in binding}
        requires = tuple(substitute(atom, binding) for atom in action.requires if atom[0] != EQUALS)
        for rest in self._join.bindings(requires, free):
            names = [*fact[1:], *map(rest.__getitem__, free)]
            yield names, [substitute(atom, rest) for atom in requires]

    def _start_in_zone(self, fact: Atom) -> Atom | None:
        """Where the mover is, if it can simply go to where the fact has it."""
        situation = self._situation
        for move in (move for move in self._moves if move.fact[0] == fact[0]):
            binding = unify(move.fact, fact, move.parameters, situation.objects) or {}
            whole = binding.keys() == move.parameters.keys()
            if whole and all(substitute(a, binding) in situation.facts for a in move.requires):
                for place in situation.zones.zone(owner_of(move, binding), binding[FROM]):
                    if (start := substitute(move.fact, binding | {FROM: place})) in situation.facts:
                        return start
        return None

    def _spares(self, chosen: list[str], count: int, skipped: set[tuple[str, ...]]) -> list[str]:
        """Some more objects of each kind, first those that share a fact with the chosen ones."""
        known = set(chosen)
        near = (o for f in self._situation.facts if not known.isdisjoint(f[1:]) for o in f[1:])
        spares: dict[tuple[str, ...], list[str]] = {}
        for name in dict.fromkeys([*near, *self._situation.objects]):
            if name not in known and (kind := self._kind(name)) not in skipped:
                spares.setdefault(kind, []).append(name)
        return [name for names in spares.values() for name in names[:count]]

    def _kind(self, name: str) -> tuple[str, ...]:
        """Its sort; and in an untyped domain, its static one-place facts."""
        domain, situation = self._domain, self._situation
        static = (
            domain.predicates.keys() - domain.changed_predicates if len(domain.types) == 1 else ()
        )
        return (situation.objects[name], *sorted(p for p in static if (p, name) in situation.facts))
