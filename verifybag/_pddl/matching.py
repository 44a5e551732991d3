"""Finding the objects for which a rule applies in a real state. Nothing is ground."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from verifybag._limits import checkpoint
from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.macros import Macro, Option, Stage, Types
from verifybag._pddl.model import EQUALS, Atom, Step, substitute
from verifybag._pddl.rules import GO
from verifybag._pddl.zones import Zones, owner_of

Changes = Mapping[Atom, bool]
"""The facts that the steps so far have made true, or false."""


@dataclass(frozen=True)
class Application:
    macro: Macro
    binding: Binding
    changes: Changes
    length: int
    journeys: Mapping[str, Option]
    """By its origin: the move that each `:go` uses, if it has anywhere to go."""


class _Partial(NamedTuple):
    """An application of the stages before `number`."""

    number: int
    binding: Binding
    changes: Changes
    length: int
    journeys: Mapping[str, Option]


class Situation:
    """A state, indexed by each argument of each fact, which applications change in place."""

    def __init__(
        self, objects: Mapping[str, str], facts: Collection[Atom], zones: Zones | None = None
    ) -> None:
        self.objects, self.universe = objects, Universe(objects)
        self.zones = zones or Zones(objects, facts)
        self.facts: dict[Atom, None] = {}
        self._index: dict[tuple[str | int, ...], dict[Atom, None]] = {}
        self.change(dict.fromkeys(facts, True))
        self._slots = list(dict.fromkeys(key[:2] for key in self._index if key[1:]))

    def change(self, changes: Changes) -> None:
        for fact, true in changes.items():
            if true != (fact in self.facts):
                keys = [fact[:1], *((fact[0], n, fact[n]) for n in range(1, len(fact)))]
                for facts in (self.facts, *(self._index.setdefault(key, {}) for key in keys)):
                    if true:
                        facts[fact] = None
                    else:
                        del facts[fact]

    def holds(self, fact: Atom, changes: Changes) -> bool:
        if fact[0] == EQUALS:
            return fact[1] == fact[2]
        return changes.get(fact, fact in self.facts)

    def candidates(self, atom: Atom) -> Collection[Atom]:
        """Few facts, among which are all that fit the atom."""
        best = self._index.get(atom[:1], {})
        for position in range(1, len(atom)):
            term = atom[position]
            if term[0] != "?" and len(some := self._index.get((atom[0], position, term), {})) < len(
                best
            ):
                best = some
        return best

    def about(self, name: str) -> Iterator[Atom]:
        """The facts that have the object as an argument."""
        return (fact for slot in self._slots for fact in self._index.get((*slot, name), ()))

    def steps(self, application: Application) -> list[Step]:
        """With the moves for each `:go`."""
        steps, binding = [], application.binding
        for stage in application.macro.stages:
            if option := application.journeys.get(stage.origin):
                ends = binding[stage.origin], binding.get(stage.target, stage.target)
                steps += self.zones.path(option.move, _for_move(option, binding), *ends)
            elif stage.step and stage.step[0] != GO:
                steps.append(substitute(stage.step, binding))
        return steps


def applications(
    situation: Situation,
    macro: Macro,
    goal: Atom | None = None,
    hopeless: Callable[[int], bool] = lambda _: False,
) -> Iterator[Application]:
    """Each way in which the rule's steps run and its goal holds after them, met before or not.

    `hopeless` is told the least length that a partial one can come to, and may have it dropped.
    """
    search = _Search(situation, macro, hopeless)
    binding = search.unify(macro.variables, macro.rule.goal[0], goal, {}) if goal else {}
    if binding is not None:
        yield from search.run(_Partial(0, binding, {}, 0, {}))


def _for_move(option: Option, binding: Binding) -> Binding:
    return {name: binding.get(term, term) for name, term in option.terms.items()}


@lru_cache(maxsize=1024)
def _outlook(macro: Macro) -> Sequence[tuple[list[Atom], int]]:
    """From each stage on: later conditions that no step supplies, and the actions to come."""
    early, adds = [], list[Atom]()
    for stage in macro.stages:
        requires = (atom for atom in stage.requires if atom[0] != EQUALS)
        early.append([a for a in requires if not any(macro.may_equal(a, new) for new in adds)])
        adds += stage.adds
    acts = [bool(stage.step) and stage.step[0] != GO for stage in macro.stages]
    return [
        ([a for some in early[n + 1 :] for a in some], sum(acts[n:])) for n in range(len(acts) + 1)
    ]


@dataclass(frozen=True)
class _Search:
    """Backtracking, a stage at a time. A later stage's conditions come in where they narrow it."""

    situation: Situation
    macro: Macro
    hopeless: Callable[[int], bool]

    def run(self, partial: _Partial) -> Iterator[Application]:
        number, binding, changes, length, journeys = partial
        macro, (later, acts) = self.macro, _outlook(self.macro)[number]
        if self.hopeless(length + acts):
            return
        if number == len(macro.stages):
            goal, wanted = macro.rule.goal
            for full in self._any_objects(macro.variables, macro.variables, binding):
                if self.situation.holds(substitute(goal, full), changes) == wanted:
                    yield Application(macro, full, changes, length, journeys)
            return
        checkpoint()
        stage = macro.stages[number]
        for chosen, cost, option in self._ways(stage, later, binding, changes):
            after = {**changes, **{substitute(atom, chosen): False for atom in stage.deletes}}
            after.update((substitute(atom, chosen), True) for atom in stage.adds)
            went = {**journeys, stage.origin: option} if option else journeys
            yield from self.run(_Partial(number + 1, chosen, after, length + cost, went))

    def _ways(
        self, stage: Stage, later: Sequence[Atom], binding: Binding, changes: Changes
    ) -> Iterator[tuple[Binding, int, Option | None]]:
        """The objects for one stage, the steps that it takes, and the move that it uses."""
        types = self.macro.variables
        terms = [term for atom in (stage.step, *stage.requires, *stage.forbids) for term in atom]
        if not stage.origin:
            cost = int(bool(stage.step) and stage.step[0] != GO)
            for chosen in self._satisfying(stage, terms, types, later, binding, changes):
                yield chosen, cost, None
            return
        for placed in self._joined(stage.requires, later, types, binding, changes, stage.target):
            origin, target = placed[stage.origin], placed.get(stage.target, stage.target)
            if staying := self.unify(types, ("", stage.target), ("", origin), placed):
                yield staying, 0, None
            for option in stage.options if target != origin else ():
                yield from self._journeys(stage, option, placed, changes)

    def _journeys(
        self, stage: Stage, option: Option, binding: Binding, changes: Changes
    ) -> Iterator[tuple[Binding, int, Option]]:
        objects, zones = self.situation.objects, self.situation.zones
        origin, target = binding[stage.origin], binding.get(stage.target, stage.target)
        movers = ((option.terms[name], types) for name, types in option.move.movers)
        if not all(objects[binding.get(term, term)] in types for term, types in movers):
            return
        for guarded in self._satisfying(option, option.hidden, option.hidden, (), binding, changes):
            owner = owner_of(option.move, _for_move(option, guarded))
            zone = zones.zone(owner, origin)
            for place in zone if target[0] == "?" else [target] * (target in zone):
                arrived = self.unify(self.macro.variables, ("", stage.target), ("", place), guarded)
                if arrived and place != origin:
                    yield arrived, zones.distance(owner, origin, place), option

    def _satisfying(
        self,
        needs: Stage | Option,
        terms: Iterable[str],
        types: Types,
        later: Sequence[Atom],
        binding: Binding,
        changes: Changes,
    ) -> Iterator[Binding]:
        facts = [atom for atom in needs.requires if atom[0] != EQUALS]
        tests = [(atom, True) for atom in needs.requires if atom[0] == EQUALS]
        tests += [(atom, False) for atom in needs.forbids]
        for joined in self._joined(facts, later, types, binding, changes):
            for full in self._any_objects(terms, types, joined):
                if all(
                    self.situation.holds(substitute(a, full), changes) == sign for a, sign in tests
                ):
                    yield full

    def _joined(
        self,
        atoms: Sequence[Atom],
        later: Sequence[Atom],
        types: Types,
        binding: Binding,
        changes: Changes,
        wanted: str = "",
    ) -> Iterator[Binding]:
        """The atom with the fewest facts goes first. `wanted` is bound too, if an atom has it."""
        situation, options = self.situation, []
        for is_later, atom in [*((False, a) for a in atoms), *((True, a) for a in later)]:
            fact = substitute(atom, binding)
            if any(term[0] == "?" for term in fact):
                options.append((situation.candidates(fact), is_later, atom))
            elif not situation.holds(fact, {} if is_later else changes):
                return
        waiting = [atom for _, is_later, atom in options if not is_later]
        if not waiting:
            options = [o for o in options if not o[0] or (wanted not in binding and wanted in o[2])]
        if not options:
            yield binding
            return
        facts, is_later, atom = min(options, key=lambda option: len(option[0]))
        if not is_later and changes:
            added = [f for f, true in changes.items() if true and f[0] == atom[0]]
            facts = [*added, *(fact for fact in facts if fact not in changes)]
        rest = [other for other in later if other is not atom]
        for fact in facts:
            if (extended := self.unify(types, atom, fact, binding)) is not None:
                yield from self._joined(waiting, rest, types, extended, changes, wanted)

    def _any_objects(
        self, terms: Iterable[str], types: Types, binding: Binding
    ) -> Iterable[Binding]:
        free = {term: types[term] for term in terms if term[0] == "?" and term not in binding}
        return self.situation.universe.bindings(tuple(free.items()), binding) if free else [binding]

    def unify(self, types: Types, atom: Atom, fact: Atom, binding: Binding) -> Binding | None:
        extended = dict(binding)
        for term, name in zip(atom[1:], fact[1:], strict=True):
            if (
                term[0] == "?"
                and term not in extended
                and self.situation.objects[name] in types[term]
            ):
                extended[term] = name
            elif extended.get(term, term) != name:
                return None
        return extended
