"""Consumable resources: booleans that encode an amount, such as fuel, which only ever falls."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heapify, heappop, heappush
from statistics import fmean
from typing import NamedTuple

from verifybag._core.limits import checkpoint
from verifybag._counters.model import FeatureSet, bits, mask_of
from verifybag._search.counters.bulk import BulkTask
from verifybag._search.counters.object_flow import flows, object_states
from verifybag._search.counters.space import FactSet, operator_set
from verifybag._search.counters.strips import StripsView


class Resources:
    """The resources of a task. Each is a set of booleans, its levels, that form no cycle.

    A level's worth is the most steps that it pays for: if each drive burns at least one unit,
    `fuel(truck, 3)` is worth 3.
    """

    def __init__(self, view: StripsView, start: FactSet) -> None:
        found = list(_find_resources(view, start & view.problem.boolean_set))
        self.count = len(found)
        self._worth = {
            f: (n, worth) for n, resource in enumerate(found) for f, worth in resource.items()
        }
        self._levels = mask_of(self._worth)
        self.others = ~view.facts(self._levels, self._levels)
        """The facts that are not about a resource."""

    def amounts(self, facts: FactSet) -> list[int]:
        """For each resource, the worth of its level among the facts."""
        amounts = [0] * self.count
        for level in bits(facts & self._levels):
            resource, worth = self._worth[level]
            amounts[resource] += worth
        return amounts


def _find_resources(view: StripsView, true: FeatureSet) -> Iterator[Mapping[int, int]]:
    """The worth of each level, for each resource that starts at one of these booleans."""
    changes = dict.fromkeys((step.needs & step.clears, step.sets) for step in view.transitions)
    moves = flows((tuple(bits(takes)), tuple(bits(gives))) for takes, gives in changes)
    for start in bits(true):
        checkpoint()
        levels = object_states(start, moves)
        lower = {
            level: [to for _, gives in moves.get(level, ()) for to in gives if to in levels]
            for level in sorted(levels)
        }
        try:
            order = list(TopologicalSorter(lower).static_order())
        except CycleError:
            continue
        worth: dict[int, int] = {}
        for level in order:
            worth[level] = 1 + max((worth[other] for other in lower[level]), default=-1)
        if worth[start] > 1:
            yield worth


class _Priced(NamedTuple):
    """Operators that differ only in the level of a resource, as one."""

    price: float
    needs: FactSet
    adds: FactSet
    resource: int


class CostEstimate:
    """What a relaxed plan costs, if it is grown cheapest operator first, as in Prim's algorithm."""

    def __init__(self, task: BulkTask, resources: Resources, operators: Sequence[int]) -> None:
        self._task, self._resources = task, resources
        top = 2 * task.view.width  # above the facts, each landmark has a bit that says it is done
        self._landmarks = {
            1 << top + number: landmark for number, landmark in enumerate(task.landmarks)
        }
        alike: dict[tuple[int, int], list[int]] = {}
        for number in operators:
            needs, adds, _ = task.space.operators[number]
            alike.setdefault((needs & resources.others, adds & resources.others), []).append(number)
        self._operators = [self._priced(*key, members) for key, members in alike.items()]
        self._needers: dict[int, list[_Priced]] = {}
        for operator in self._operators:
            for fact in bits(operator.needs):
                self._needers.setdefault(fact, []).append(operator)
        self._useful = task.view.goal | sum(self._landmarks) | mask_of(self._needers)

    def costs(self, state: FactSet) -> list[float] | None:
        """For each resource; None if even the relaxed goal is out of reach."""
        checkpoint()
        goal = self._task.view.goal | sum(b for b, c in self._landmarks.items() if c.facts & state)
        queue = [o for o in self._operators if state & o.needs == o.needs]
        heapify(queue)
        reached, grown = state, []
        while goal & ~reached:
            if not queue:
                return None
            operator = heappop(queue)
            if new := operator.adds & self._useful & ~reached:
                reached |= new
                grown.append((operator, new))
                for fact in bits(new):
                    for other in self._needers.get(fact, ()):
                        if reached & other.needs == other.needs:
                            heappush(queue, other)
        costs = [0.0] * self._resources.count
        for operator, new in reversed(grown):
            if new & goal:
                costs[operator.resource] += operator.price
                goal |= operator.needs
        return costs

    def _priced(self, needs: FactSet, adds: FactSet, members: list[int]) -> _Priced:
        """The members as one operator, at the mean of what they consume."""
        amounts, operators = (
            self._resources.amounts,
            [self._task.space.operators[n] for n in members],
        )
        price = fmean(sum(amounts(o.deletes)) - sum(amounts(o.adds)) for o in operators)
        drawn = amounts(operators[0].deletes)
        everyone = operator_set(members)
        done = sum(
            bit for bit, landmark in self._landmarks.items() if landmark.operators & everyone
        )
        return _Priced(price, needs, adds | done, drawn.index(max(drawn)))
