"""Carrying inequalities through a policy's graph, so that cells which break them are left out."""

from collections.abc import Iterator, Mapping, Sequence

from verifybag._counters.cells import Cell
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import FeatureSet, NumericProblem, Policy, bits, mask_of
from verifybag._counters.signs import Transition
from verifybag._search.counters.abstract_steps import (
    union,
)
from verifybag._search.counters.monotone_sums import monotone_sums
from verifybag._search.counters.necessary import necessary_conditions
from verifybag._search.counters.sizes import is_redundant

_MAX_SURPLUS = 4

Surpluses = tuple[int | None, ...]
"""For each inequality, by how much its sum is known to exceed its bound; None if unknown."""


def heavier(one: Mapping[int, int], other: Mapping[int, int]) -> FeatureSet:
    """The features that weigh more in the one than in the other."""
    return mask_of(f for f in {*one, *other} if one.get(f, 0) > other.get(f, 0))


class Bounds:
    """Each inequality must hold at the start. It may go below its bound for a few steps."""

    def __init__(
        self,
        problem: NumericProblem,
        inequalities: Sequence[SizeCondition] = (),
        forgotten: FeatureSet = 0,
    ) -> None:
        self.forgotten = forgotten
        """Supplies whose signs are read afresh at each step, which keeps the graph small."""
        self._inequalities = inequalities
        self._weights = [{problem.index[n]: w for n, w in own.weights} for own in inequalities]
        self._masks = [problem.masks((n, w > 0) for n, w in own.weights) for own in inequalities]
        self._heavier = [[heavier(a, b) for b in self._weights] for a in self._weights]
        self.features = union(mask for masks in self._masks for mask in masks)
        self.start: Surpluses = (0,) * len(inequalities)

    def allow(self, cell: Cell, surpluses: Surpluses) -> bool:
        for number, surplus in enumerate(surpluses):
            if (
                surplus is not None
                and not self._masks[number][0] & ~cell.exact
                and self._at_least_values(number, cell) < surplus
            ):
                return False
        return True

    def after(self, cell: Cell, surpluses: Surpluses, step: Transition) -> Surpluses:
        return tuple(self._after(n, cell, surpluses, step) for n in range(len(surpluses)))

    def known(self, surpluses: Surpluses) -> tuple[SizeCondition, ...]:
        pairs = zip(self._inequalities, surpluses, strict=True)
        return tuple(
            SizeCondition(own.weights, own.least + surplus)
            for own, surplus in pairs
            if surplus is not None
        )

    def _after(self, number: int, cell: Cell, surpluses: Surpluses, step: Transition) -> int | None:
        weights, (positive, negative) = self._weights[number], self._masks[number]
        up = step.raises | step.sets & (cell.false | negative & ~cell.true)
        down = step.lowers | step.clears & (cell.true | positive & ~cell.false)
        change = sum(weights.get(f, 0) for f in bits(up)) - sum(
            weights.get(f, 0) for f in bits(down)
        )
        options = [] if surpluses[number] is None else [(surpluses[number] or 0) + change]
        options += [min(0, least + change) for least in self._implied(number, cell, surpluses)]
        best = max(options, default=None)
        return None if best is None or best < -_MAX_SURPLUS else min(best, _MAX_SURPLUS)

    def _implied(self, number: int, cell: Cell, surpluses: Surpluses) -> Iterator[int]:
        """Lower bounds on the surplus, from the cell alone or from another inequality."""
        if not self._masks[number][1] & ~cell.exact:
            yield self._at_least_values(number, cell)
        for other, surplus in enumerate(surpluses):
            if (
                other != number
                and surplus is not None
                and not self._heavier[other][number] & ~cell.exact
            ):
                yield (
                    surplus
                    + self._at_least_values(number, cell)
                    - self._at_least_values(other, cell)
                )

    def _at_least_values(self, number: int, cell: Cell) -> int:
        """The surplus where each feature has the least value that the cell allows."""
        weights, (positive, negative) = self._weights[number], self._masks[number]
        total = sum(weights[f] * cell.bound(f)[0] for f in bits(cell.true & (positive | negative)))
        return total - self._inequalities[number].least


def bounds_for(problem: NumericProblem, policy: Policy = ()) -> Iterator[Bounds]:
    """Ways to extend the conditions to the counters that start empty; the likeliest first.

    Given a policy, the later ways suit conditions that are stronger than they need be.
    """
    if not problem.conditions:
        yield Bounds(problem)
        return
    yield from _strictest(problem, problem.conditions)
    if not policy:
        return
    sums, conditions = monotone_sums(problem), problem.conditions
    needed = necessary_conditions(problem.under(()))
    implied = [c for c in needed if is_redundant(problem, c, conditions)]
    if {*implied} - {*conditions}:
        yield from _strictest(problem, implied)
    actions = [problem.actions[name] for name in dict.fromkeys(rule.action for rule in policy)]
    kept = filter(None, (sums.kept_by(condition, actions) for condition in conditions))
    every = [*_extended(problem, [*conditions, *implied]), *kept, *conditions]
    yield Bounds(problem, list(dict.fromkeys(every)))


def _strictest(problem: NumericProblem, conditions: Sequence[SizeCondition]) -> Iterator[Bounds]:
    supplies = problem.masks((name, w > 0) for c in conditions for name, w in c.weights)[0]
    steps = monotone_sums(problem).steps
    placed = union(step.lowers for step in steps if step.needs & problem.boolean_set)
    if at_hand := supplies & ~placed:
        yield Bounds(problem, _extended(problem, conditions), at_hand)
    yield Bounds(problem, _extended(problem, conditions))


def _extended(problem: NumericProblem, conditions: Sequence[SizeCondition]) -> list[SizeCondition]:
    known = monotone_sums(problem)
    return [known.at_start(c, p) if (p := known.implying(c)) else c for c in conditions]
