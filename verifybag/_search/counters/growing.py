"""A policy that empties the unwanted bags in a fixed order, and wastes nothing that is scarce.

It is grown where it gets stuck: plan from there to the next object delivered, and regress that plan
into rules. A rule nearer to a delivery comes first.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from verifybag._core.errors import LimitError
from verifybag._core.limits import checkpoint
from verifybag._counters.cells import Cell
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import CounterRule, FeatureSet, NumericProblem, Policy, bits, mask_of
from verifybag._counters.run import holds
from verifybag._counters.signs import Signs, Transition
from verifybag._search.counters.abstract_steps import (
    union,
)
from verifybag._search.counters.bounds import Bounds, bounds_for
from verifybag._search.counters.deliveries import DeliveryPlanner
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.explore import explore
from verifybag._search.counters.monotone_sums import monotone_sums
from verifybag._search.counters.strips import StripsView

_MAX_ROUNDS = 40
_MAX_RULES = 5000

_Masks = tuple[FeatureSet, FeatureSet]


def grow_policy(problem: NumericProblem, effort: Effort) -> Policy | None:
    """A policy that is stuck nowhere, but may yet loop."""
    sums = list(filter(None, map(monotone_sums(problem).implying, problem.conditions)))
    order = _order(problem, sums)
    with suppress(LimitError):
        effort.charge(1)
        for bounds in bounds_for(problem):
            policy = _Grower(DeliveryPlanner(problem, sums, order, effort)).solve(bounds)
            if policy is not None:
                return policy
    checkpoint()  # if it was the time limit, this raises it again
    return None


def _order(problem: NumericProblem, sums: Sequence[SizeCondition]) -> list[int]:
    """Objects that are under way come first; then those that the most conditions are about."""
    known = monotone_sums(problem)
    view = StripsView(problem, (problem.actions[step.name] for step in known.steps))

    def key(bag: int) -> tuple[int, int]:
        weights = (dict(inequality.weights).get(problem.features[bag], 0) for inequality in sums)
        return view.distance.get(bag, view.width), -sum(weight < 0 for weight in weights)

    return sorted(bits(view.unwanted & known.live), key=key)


class _Grower:
    def __init__(self, planner: DeliveryPlanner) -> None:
        problem, order, self._planner = planner.problem, planner.order, planner
        self._problem, self._order = problem, order
        known = monotone_sums(problem)
        stocked = problem.all_but(problem.masks(problem.init)[1])
        spent = union(step.lowers for step in known.steps)
        self._watched = (problem.boolean_set | stocked | spent | mask_of(order)) & known.live
        """A bag that only fills, such as the children who are served, would double the graph."""
        self._rules: dict[tuple[_Masks, str], tuple[int, int]] = {}
        """Each with its bag's turn, and the steps from there to the delivery."""

    def solve(self, bounds: Bounds) -> Policy | None:
        for _ in range(_MAX_ROUNDS):
            checkpoint(f"growing a policy ({len(self._rules)} rules)")
            policy, known = self._policy(), len(self._rules)
            graph = explore(self._problem, policy, 1, self._watched, bounds=bounds)
            if not (stuck := graph.stuck):
                return policy
            self._planner.budget.charge(len(graph.cells) + len(stuck))
            if not all(map(self._cover, dict.fromkeys(cell for _, cell in stuck))):
                break
            if not known < len(self._rules) <= _MAX_RULES:
                break
        return None

    def _policy(self) -> Policy:
        ordered = sorted(self._rules, key=self._rules.__getitem__)
        return tuple(
            CounterRule(self._problem.literals(*masks), action) for masks, action in ordered
        )

    def _cover(self, cell: Cell) -> bool:
        """Add rules that lead on from the cell; False if no object can be delivered from it."""
        problem, is_first = self._problem, True
        signs = cell.true | problem.counter_set & self._watched & ~cell.false
        plenty = signs & problem.counter_set & ~cell.exact
        while not holds(problem.masks(problem.goal), signs) and not self._has_a_rule(signs):
            turn = next(
                (n for n, bag in enumerate(self._order) if signs >> bag & 1), len(self._order)
            )
            read = union(true for (true, _), _ in self._rules)
            if (found := self._planner.plan(signs, plenty, turn, read)) is None:
                return not is_first
            plan, signs = found
            for distance, (masks, step) in enumerate(self._regressed(plan, turn)):
                self._rules.setdefault((masks, step.name), (turn, distance))
            is_first, plenty = False, plenty & signs
        return True

    def _has_a_rule(self, signs: Signs) -> bool:
        return any(holds(masks, signs) for masks, _ in self._rules)

    def _regressed(
        self, plan: Sequence[Transition], turn: int
    ) -> Iterator[tuple[_Masks, Transition]]:
        """Each step with its regressed condition, last first. Emptying a bag is optional."""
        done, final = mask_of(self._order[:turn]), turn == len(self._order)
        true, false = self._problem.masks(self._problem.goal) if final else (0, 0)
        for step in reversed(plan):
            optional = step.lowers & false and not (step.sets & true or step.clears & false)
            true = true & ~(step.raises | step.sets) | step.needs
            false = false & ~(step.lowers | step.clears) | step.needs_not
            yield (true, false | done & ~true), step
            true &= ~step.lowers if optional else -1
