"""A best-first search for the fewest and likeliest edits after which a problem has a plan."""

from collections.abc import Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count

from verifybag._core.errors import LimitError, listed
from verifybag._core.limits import checkpoint
from verifybag._core.results import Proposal
from verifybag._explain.repairs.lost_adds import lost_adds
from verifybag._explain.repairs.needs import needed_facts
from verifybag._explain.repairs.options import STRONG, Amendment
from verifybag._explain.repairs.planner import search_plan
from verifybag._explain.repairs.start_facts import Instance, StartFacts
from verifybag._explain.repairs.values import value_proposals
from verifybag._pddl.goals import expand
from verifybag._pddl.model import Atom, Domain, Problem, show
from verifybag._prove.groups.reachable import Reachable
from verifybag._search.counters.effort import Effort

_MAX_EFFORT = 60_000
_MAX_OPTIONS = 8
_EACH_FURTHER_OPTION = 0.7

_Repair = tuple[Amendment, ...]


def repairs(domain: Domain, problem: Problem, holes_only: bool) -> Iterator[tuple[str, Proposal]]:
    """Each with the fault that it mends. `holes_only` is for a problem that may have a plan."""
    yield from value_proposals(domain, problem)
    if problem.goal_formulas:
        problem = replace(problem, goal=expand(domain, problem).literals)
    for repair in _RepairSearch(domain, problem, holes_only).run():
        fault, advice = _worded(repair)
        yield fault, Proposal(advice, tuple(option.change(domain) for option in repair))


def _worded(repair: _Repair) -> tuple[str, str]:
    atoms: dict[tuple[str, str], list[str]] = {}
    for option in sorted(repair, key=lambda option: option.atom):
        atoms.setdefault(option.wording, []).append(show(option.atom))
    faults = (fault.format(listed(some)) for (fault, _), some in atoms.items())
    advice = (words.format(listed(some)) for (_, words), some in atoms.items())
    return ", and ".join(faults), ", and ".join(advice)


class _RepairSearch:
    """Ignoring deletes says which edits get nearer to the goal; a planner, which ones work."""

    def __init__(self, domain: Domain, problem: Problem, holes_only: bool) -> None:
        self._domain, self._problem, self._holes_only = domain, problem, holes_only
        self._start = StartFacts(domain, problem)
        self._adds = [] if holes_only else list(lost_adds(domain, problem))
        self._effort = Effort(_MAX_EFFORT + 10 * len(problem.init))
        self._queue: list[tuple[float, int, _Repair, Reachable | None]] = []
        self._order = count()
        self._queued: set[frozenset[tuple[Atom, str]]] = set()
        self._expanded: set[frozenset[Atom]] = set()

    def run(self) -> Iterator[_Repair]:
        """Those that the planner confirms; then, of those too hard for it, the well-founded."""
        undecided: list[_Repair] = []
        heappush(self._queue, (0.0, next(self._order), (), None))
        try:
            while self._queue:
                cost, _, repair, before = heappop(self._queue)
                yield from self._visit(cost, repair, before, undecided)
        except LimitError:
            checkpoint()  # if it was the time limit, this raises it again
        yield from undecided[:1]

    def _visit(
        self, cost: float, repair: _Repair, before: Reachable | None, undecided: list[_Repair]
    ) -> Iterator[_Repair]:
        domain, problem = self._domain, self._problem
        for option in repair:
            domain, problem = option.applied(domain, problem)
        chosen = [option.atom for option in repair if not option.action]
        if rest := self._same_slip_again(chosen):
            self._push(cost - 0.01, repair, rest, before, paid=False)
            return
        reachable = Reachable(domain, problem)
        self._effort.charge(len(reachable.facts) // 4 + 10 * len(domain.actions))
        if reachable.unmet_goals and not self._holes_only:
            self._expand(cost, repair, problem, reachable, before)
            return
        if repair:
            is_founded = all(option.cost <= STRONG for option in repair)
            was_needed = bool(before and before.unmet_goals)
            undecided += [repair] * is_founded  # should the effort run out meanwhile
            outcome = search_plan(domain, problem, self._effort)
            if outcome != "undecided" and is_founded:
                undecided.pop()
            if outcome == "plan" or (outcome == "beyond STRIPS" and (is_founded or was_needed)):
                yield repair
                return
            cost += 1
        options = self._start.options((), chosen)
        if self._holes_only:
            options = [option for option in options if self._holes_of(option.atom)]
        self._push(cost, repair, [*options, *(() if repair else self._adds)], reachable)

    def _expand(
        self,
        cost: float,
        repair: _Repair,
        problem: Problem,
        reachable: Reachable,
        before: Reachable | None,
    ) -> None:
        """Go on only from an edit that has led somewhere new."""
        facts = frozenset(reachable.facts)
        if facts in self._expanded:
            return
        self._expanded.add(facts)
        if before and len(reachable.unmet_goals) == len(before.unmet_goals):
            is_idle = len(facts) <= len(before.facts) + 1
            if is_idle and repair[-1].cost > STRONG:
                cost += 1.5
            cost += 0.5
        needed = needed_facts(problem, reachable)
        self._effort.charge(100 + 5 * len(needed))
        options = self._start.options(needed, [o.atom for o in repair if not o.action])
        predicates = {fact[0] for fact in needed}
        if not any(option.action for option in repair):
            options += [option for option in self._adds if option.atom[0] in predicates]
        self._push(cost, repair, options, reachable)

    def _holes_of(self, fact: Atom) -> list[Instance]:
        return [hole for hole in self._start.instances(fact) if hole in self._start.holes]

    def _same_slip_again(self, chosen: list[Atom]) -> list[Amendment]:
        """Once one odd hole of a group is filled, so are the others: they make one finding."""
        holes = self._start.holes
        filled = {hole for fact in chosen for hole in self._holes_of(fact)}
        groups = {hole[0] for hole in filled if holes[hole]}
        left = [hole for hole in holes if holes[hole] and hole[0] in groups and hole not in filled]
        options = self._start.options((), chosen) if 0 < len(left) < _MAX_OPTIONS else []
        self._effort.charge(len(options))
        return sorted(option for option in options if left[0] in self._holes_of(option.atom))[:3]

    def _push(
        self,
        cost: float,
        repair: _Repair,
        options: list[Amendment],
        reachable: Reachable | None,
        paid: bool = True,
    ) -> None:
        for option in options if len(repair) < _MAX_OPTIONS else ():
            longer = (*repair, option)
            if (key := frozenset((o.atom, o.action) for o in longer)) not in self._queued:
                self._queued.add(key)
                price = max(option.cost, 0) + _EACH_FURTHER_OPTION if repair else option.cost
                heappush(self._queue, (cost + price * paid, next(self._order), longer, reachable))
