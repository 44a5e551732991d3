"""From a plan to a rule: a fresh variable for each argument, joined only along causal links."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from verifybag._pddl.model import Atom, Domain, Step, substitute
from verifybag._prove.groups.groups import fitting
from verifybag._rules.moves import Move
from verifybag._rules.policy import GO, Goal, Rule, renamed
from verifybag._search.rules.links import Links
from verifybag._search.rules.matching import Situation
from verifybag._search.rules.tidy import tidied


def lift(
    domain: Domain,
    moves: Sequence[Move],
    situation: Situation,
    plan: Sequence[Step],
    goal: Goal,
    then: tuple[Rule, Mapping[str, str]] | None = None,
    home: Collection[Atom] = (),
) -> Rule:
    """`then` is a rule that follows the plan, with its objects. It keeps its own joins.

    A mover that a step takes from one of the facts of `home` goes back there at the end.
    """
    draft = _Draft(domain, moves, situation, then[1] if then else {})
    steps = draft.steps(plan, home)
    rule = replace(then[0], steps=(*steps, *then[0].steps)) if then else draft.ending(steps, goal)
    return tidied(domain, renamed(rule, Links(domain, rule, draft.objects).names()))


class _Draft:
    """A rule in which no two arguments share a variable yet."""

    def __init__(
        self, domain: Domain, moves: Sequence[Move], situation: Situation, taken: Mapping[str, str]
    ) -> None:
        self._domain, self._moves, self._situation = domain, moves, situation
        self.objects = dict(taken)

    def steps(self, plan: Sequence[Step], home: Collection[Atom]) -> list[Step]:
        """With a `:go` before each step that needs a mover somewhere."""
        steps, returns = list[Step](), dict[Atom, Step]()
        for step in map(self._fresh, plan):
            action = self._domain.actions[step[0]]
            binding = dict(zip(action.parameters, step[1:], strict=True))
            needs = (substitute(atom, binding) for atom in action.requires)
            steps += [*((GO, *atom) for atom in needs if self._is_place(atom)), step]
            for atom in filter(self._is_place, (substitute(a, binding) for a in action.deletes)):
                returns.setdefault(substitute(atom, self.objects), (GO, *atom))
        return [*steps, *(step for fact, step in returns.items() if fact in home)]

    def ending(self, steps: Sequence[Step], goal: Goal) -> Rule:
        """A goal that says where a mover is may take a last `:go`."""
        (fact, sign), wanted = goal, self._fresh(goal[0])
        places = [substitute(step[1:], self.objects) for step in steps if step[0] == GO]
        is_there = [place for place in places if place[:-1] == fact[:-1]][-1:] == [fact]
        last = [(GO, *wanted)] if sign and not is_there and self._is_place(wanted) else []
        type_facts = () if steps else tuple((unary, wanted[1]) for unary in self._type_facts(fact))
        return Rule((wanted, sign), (*steps, *last), type_facts)

    def _type_facts(self, fact: Atom) -> list[str]:
        """In an untyped domain, what kind of mover the fact is about: `driver`, say."""
        guards = (a[0] for move in self._moves for a in move.requires if a[1:] == move.fact[1:2])
        static = (name for name in guards if name not in self._domain.changed_predicates)
        return list(
            dict.fromkeys(n for n in static if fact[1:] and (n, fact[1]) in self._situation.facts)
        )

    def _fresh(self, step: Step) -> Step:
        variables = [f"?#{len(self.objects) + number}" for number in range(len(step) - 1)]
        self.objects.update(zip(variables, step[1:], strict=True))
        return (step[0], *variables)

    def _is_place(self, atom: Atom) -> bool:
        return is_place(self._domain, self._moves, self._situation, substitute(atom, self.objects))


def is_place(domain: Domain, moves: Sequence[Move], situation: Situation, fact: Atom) -> bool:
    """Whether the fact says where a mover is: a truck, say, and not a parcel."""
    for move in (move for move in moves if move.fact[0] == fact[0]):
        binding = fitting(move.fact, fact) or {}
        guards = (
            substitute(a, binding) for a in move.requires if a[0] not in domain.changed_predicates
        )
        type_facts = (fact for fact in guards if not any(term[0] == "?" for term in fact))
        typed = all(situation.objects.get(binding.get(v, "")) in types for v, types in move.movers)
        if binding and typed and all(situation.holds(unary, {}) for unary in type_facts):
            return True
    return False
