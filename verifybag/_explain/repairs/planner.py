"""A short search for a plan, to tell an edit that works from one that only hides the evidence."""

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Literal

from verifybag._core.errors import InputError, LimitError
from verifybag._core.limits import checkpoint
from verifybag._counters.model import bits
from verifybag._pddl.join import Join
from verifybag._pddl.model import EQUALS, Atom, Domain, Problem, substitute
from verifybag._pddl.task import PddlTask
from verifybag._prove.groups.reachable import Reachable
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.space import ANY_OPERATOR, FactSet, Operator, Relaxation, Space

Outcome = Literal["plan", "no plan", "undecided", "beyond STRIPS"]

_MAX_MATCHES = 60_000
_MAX_STATES = 1_000
_BOOST = 200

_Literal = tuple[Atom, bool]


def search_plan(domain: Domain, problem: Problem, effort: Effort) -> Outcome:
    """Greedy search with the FF heuristic. Raises `LimitError` once `effort` is spent."""
    try:
        task = PddlTask(domain, problem).with_goal_step.strips
    except InputError:
        return "beyond STRIPS"
    matches = Effort(_MAX_MATCHES)
    try:
        space, start, goal = _Grounding(task.domain, task.problem, matches).task()
    except LimitError:
        return "undecided"
    finally:
        checkpoint()
        effort.charge(matches.spent // 4)
    return _search(space, start, goal, effort)


class _Grounding:
    """A literal has a bit, so a negative precondition is one like any other."""

    def __init__(self, domain: Domain, problem: Problem, effort: Effort) -> None:
        self._domain, self._problem, self._effort = domain, problem, effort
        self._bits: dict[_Literal, int] = {}
        self._denied = {atom[0] for action in domain.actions.values() for atom in action.forbids}
        self._denied |= {atom[0] for atom, positive in problem.goal if not positive}

    def task(self) -> tuple[Space, FactSet, FactSet]:
        space, goal = Space(list(self._operators())), self._mask(self._problem.goal)
        true = [(atom, sign) for atom, sign in self._bits if self._starts(atom) == sign]
        return space, self._mask(true), goal

    def _starts(self, atom: Atom) -> bool:
        return atom[1] == atom[2] if atom[0] == EQUALS else atom in self._problem.init

    def _mask(self, literals: Iterable[_Literal]) -> FactSet:
        kept = (literal for literal in literals if literal[1] or literal[0][0] in self._denied)
        return sum({1 << self._bits.setdefault(literal, len(self._bits)) for literal in kept})

    def _operators(self) -> Iterator[Operator]:
        changing = self._domain.changed_predicates
        facts = sorted(Reachable(self._domain, self._problem).facts)
        join = Join(self._problem.objects, facts, lambda: self._effort.charge(1))
        for action in self._domain.actions.values():
            conditions = [(a, True) for a in action.requires] + [(a, False) for a in action.forbids]
            for binding in join.bindings(action.requires, action.parameters):
                needs = [(substitute(atom, binding), sign) for atom, sign in conditions]
                if all(a[0] in changing or self._starts(a) == sign for a, sign in needs):
                    after = {substitute(atom, binding): False for atom in action.deletes}
                    after |= {substitute(atom, binding): True for atom in action.adds}
                    yield Operator(
                        self._mask(need for need in needs if need[0][0] in changing),
                        self._mask(after.items()),
                        self._mask((atom, not sign) for atom, sign in after.items()),
                    )


def _search(space: Space, start: FactSet, goal: FactSet, effort: Effort) -> Outcome:
    """States are rated when they are taken. Those of the relaxed plan get a queue of their own."""
    relaxation = Relaxation(space, start, goal, (), ANY_OPERATOR)
    weight = 2 + space.fact_count // 50
    order, seen = count(), set[FactSet]()
    everything: list[tuple[int, int, FactSet]] = [(0, next(order), start)]
    preferred: list[tuple[int, int, FactSet]] = []
    best, boost = float("inf"), 0
    while everything:
        state = heappop(preferred if preferred and (boost > 0 or len(seen) % 2) else everything)[2]
        if state in seen:
            continue
        if state & goal == goal:
            return "plan"
        if len(seen) == _MAX_STATES:
            return "undecided"
        checkpoint()
        effort.charge(weight)
        seen.add(state)
        boost -= 1
        if estimate := relaxation.estimate(state):
            if estimate.cost < best:
                best, boost = estimate.cost, _BOOST
            for number in bits(estimate.applicable):
                entry = (estimate.cost, next(order), space.operators[number].apply(state))
                heappush(everything, entry)
                if estimate.preferred >> number & 1:
                    heappush(preferred, entry)
    return "no plan"
