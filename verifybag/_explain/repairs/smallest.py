"""A best-first search for the fewest and likeliest edits after which a problem has a plan."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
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

_MAX_EFFORT = 40_000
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


def _lack_of_progress(repair: _Repair, before: Reachable | None, after: Reachable) -> float:
    """What it costs to go on from an edit that brought no goal within reach, or nothing at all."""
    if not before or len(after.unmet_goals) < len(before.unmet_goals):
        return 0
    is_idle = len(after.facts) <= len(before.facts) + 1
    return 2 if is_idle and repair[-1].cost > STRONG else 0.5


class _RepairSearch:
    """Ignoring deletes says which edits get nearer to the goal; a planner, which ones work."""

    def __init__(self, domain: Domain, problem: Problem, holes_only: bool) -> None:
        self._domain, self._problem, self._holes_only = domain, problem, holes_only
        self._start = StartFacts(domain, problem)
        self._adds = [] if holes_only else list(lost_adds(domain, problem))
        self._effort = Effort(_MAX_EFFORT + 10 * len(problem.init))
        self._queue: list[tuple[float, int, Callable[[], _Repair | None]]] = []
        self._undecided: list[_Repair] = []
        self._order = count()
        self._queued: set[frozenset[tuple[Atom, str]]] = set()
        self._expanded: set[frozenset[Atom]] = set()

    def run(self) -> Iterator[_Repair]:
        """Those that the planner confirms; then, of those too hard for it, the well-founded."""
        self._later(0, partial(self._visit, 0, (), None))
        try:
            while self._queue:
                if repair := heappop(self._queue)[2]():
                    yield repair
        except LimitError:
            checkpoint()  # if it was the time limit, this raises it again
        yield from self._undecided[:1]

    def _later(self, cost: float, work: Callable[[], _Repair | None]) -> None:
        heappush(self._queue, (cost, next(self._order), work))

    def _visit(self, cost: float, repair: _Repair, before: Reachable | None) -> _Repair | None:
        """The repair, if it works. Otherwise it may be extended."""
        domain, problem = self._domain, self._problem
        for option in repair:
            domain, problem = option.applied(domain, problem)
        chosen = [option.atom for option in repair if not option.action]
        if rest := self._same_slip_again(chosen):
            self._push(cost - 0.01, repair, rest, before, paid=False)
            return None
        reachable = Reachable(domain, problem)
        self._effort.charge(len(reachable.facts) // 3 + 20 * len(domain.actions))
        if reachable.unmet_goals and not self._holes_only:
            if repair and repair[0].action:
                return None
            cost += _lack_of_progress(repair, before, reachable)
            expand = partial(self._expand, cost, repair, problem, reachable)
            self._later(cost + _EACH_FURTHER_OPTION, expand)
            return None
        if repair and self._works(repair, domain, problem, bool(before and before.unmet_goals)):
            return repair
        options = self._start.options((), chosen)
        if self._holes_only:
            options = [option for option in options if self._holes_of(option.atom)]
        options += () if repair else self._adds
        self._push(cost + bool(repair), repair, options, reachable)
        return None

    def _works(self, repair: _Repair, domain: Domain, problem: Problem, was_needed: bool) -> bool:
        """Beyond STRIPS there is no planner, and the trial with `lint` has the last word."""
        is_founded = all(option.cost <= STRONG for option in repair)
        self._undecided += [repair] * is_founded  # should the effort run out meanwhile
        outcome = search_plan(domain, problem, self._effort)
        if outcome != "undecided" and is_founded:
            self._undecided.pop()
        return outcome == "plan" or (outcome == "beyond STRIPS" and (is_founded or was_needed))

    def _expand(self, cost: float, repair: _Repair, problem: Problem, reachable: Reachable) -> None:
        """Go on only from an edit that has led somewhere new."""
        if (facts := frozenset(reachable.facts)) in self._expanded:
            return
        self._expanded.add(facts)
        needed = needed_facts(problem, reachable, self._effort)
        options = self._start.options(needed, [o.atom for o in repair if not o.action])
        predicates = {fact[0] for fact in needed}
        if not repair:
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
        """An add effect stands alone: with further edits, nearly any would do."""
        is_open = len(repair) < _MAX_OPTIONS and not any(option.action for option in repair)
        for option in options if is_open else ():
            longer = (*repair, option)
            if (key := frozenset((o.atom, o.action) for o in longer)) not in self._queued:
                self._queued.add(key)
                price = max(option.cost, 0) + _EACH_FURTHER_OPTION if repair else option.cost
                total = cost + price * paid
                self._later(total, partial(self._visit, total, longer, reachable))
