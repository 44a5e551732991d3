"""Search within a budget.

Greedy search spends a resource before it notices. This is a beam search that ranks states by what
would be left, takes each free step towards the goal at once, and drops any state that differs from
an earlier one only by having less.
"""

from verifybag._core.limits import checkpoint, state_budget
from verifybag._counters.model import FeatureSet, Policy, bits
from verifybag._search.counters.bulk import BulkTask
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.resources import CostEstimate, Resources
from verifybag._search.counters.search import Parents, path_to
from verifybag._search.counters.space import FactSet, Operator, operator_set

_COST_FACTOR = 1.4
"""A relaxed plan is a tree and the real one a tour, so its cost is scaled up by this much."""
_SHORTFALL_PENALTY = 2
"""How much more a resource that would run out counts, as the others cannot make up for it."""
_STATES_PER_UNIT_OF_WIDTH = 25


def solve_within_budget(task: BulkTask, effort: Effort) -> Policy | None:
    """A policy of bulk moves; None at once if the task has no consumable resource."""
    resources = Resources(task.view, task.start)
    if not resources.count:
        return None
    width = effort.limit // _STATES_PER_UNIT_OF_WIDTH
    checkpoint(f"searching within the budget, {width:,} states wide")
    return task.policy(_Beam(task, resources).search(width, effort))


class _Beam:
    def __init__(self, task: BulkTask, resources: Resources) -> None:
        self._task, self._resources = task, resources
        self._free: dict[int, Operator] = {}
        choices = []
        for number in bits(task.usable):
            step = task.view.transitions[number]
            if not step.lowers & task.bulk or step.sets or step.clears:
                choices.append(number)
            elif self._distance(step.raises) < self._distance(step.lowers):
                self._free[number] = task.space.operators[number]
        self._choices = operator_set(choices)
        self._estimate = CostEstimate(task, resources, [*choices, *self._free])
        self._parents: Parents = {task.start: None}
        self._richest: dict[int, int] = {}

    def search(self, width: int, effort: Effort) -> list[int] | None:
        space, goal = self._task.space, self._task.view.goal
        room = state_budget(goal.bit_length() // 4)
        layer = [self._take_free_steps(self._task.start)]
        while layer:
            found: dict[int, int] = {}
            for state in layer:
                if state & goal == goal:
                    return path_to(state, self._parents)
                if len(self._parents) > room or not effort.allows(len(self._parents), weight=100):
                    return None
                for number in bits(space.applicable(state) & self._choices):
                    if self._is_richest(child := space.operators[number].apply(state)):
                        self._parents.setdefault(child, (state, number))
                        settled = self._take_free_steps(child)
                        if settled == child or self._is_richest(settled):
                            found[settled & self._resources.others] = settled
            left_over = {
                s: left for s in found.values() if (left := self._left_over(s)) is not None
            }
            effort.ran_out |= len(left_over) > width
            layer = sorted(left_over, key=left_over.__getitem__, reverse=True)[:width]
        return None

    def _is_richest(self, state: FactSet) -> bool:
        """Whether it has more than any like it so far. If so, it is noted."""
        key, amount = state & self._resources.others, sum(self._resources.amounts(state))
        if self._richest.get(key, -1) >= amount:
            return False
        self._richest[key] = amount
        return True

    def _left_over(self, state: FactSet) -> float | None:
        """How much would be left at the goal, by the estimate. None at a dead end."""
        costs = self._estimate.costs(state & self._resources.others)
        if costs is None:
            return None
        pairs = zip(self._resources.amounts(state), costs, strict=True)
        margins = [amount - _COST_FACTOR * cost for amount, cost in pairs]
        return sum(margin + _SHORTFALL_PENALTY * min(0, margin) for margin in margins)

    def _distance(self, counters: FeatureSet) -> int:
        """How many moves the objects of these counters are from their goals."""
        view = self._task.view
        return sum(view.distance.get(c, view.width) for c in bits(counters & view.unwanted))

    def _take_free_steps(self, state: FactSet) -> FactSet:
        """Do each bulk move that brings a bag nearer its goal and changes no boolean."""
        while ready := [n for n, o in self._free.items() if state & o.needs == o.needs]:
            after = self._free[ready[0]].apply(state)
            self._parents.setdefault(after, (state, ready[0]))
            state = after
        return state
