"""Carrying inequalities through a policy's graph, so that cells which break them are left out."""

from collections.abc import Iterator, Sequence

from verifybag._qnp.cells import Cell
from verifybag._qnp.conditions import Condition
from verifybag._qnp.model import FeatureSet, Policy, Problem, bits, union
from verifybag._qnp.signs import Transition
from verifybag._solve.potentials import potentials_of

_MAX_SLACK = 4

Slacks = tuple[int | None, ...]
"""For each inequality, the least slack that it is known to have; None if nothing is known."""


class Bounds:
    """Each inequality must hold at the start. It may go below its bound for a few steps."""

    def __init__(
        self, problem: Problem, inequalities: Sequence[Condition] = (), forgotten: FeatureSet = 0
    ) -> None:
        self.forgotten = forgotten
        """Supplies whose signs are read afresh at each step, which keeps the graph small."""
        self._inequalities = inequalities
        self._weights = [{problem.index[n]: w for n, w in own.weights} for own in inequalities]
        self._masks = [problem.masks((n, w > 0) for n, w in own.weights) for own in inequalities]
        self.features = union(mask for masks in self._masks for mask in masks)
        self.start: Slacks = (0,) * len(inequalities)

    def allow(self, cell: Cell, slacks: Slacks) -> bool:
        for number, slack in enumerate(slacks):
            if (
                slack is not None
                and not self._masks[number][0] & ~cell.exact
                and self._corner(number, cell) < slack
            ):
                return False
        return True

    def after(self, cell: Cell, slacks: Slacks, step: Transition) -> Slacks:
        return tuple(self._after(n, cell, slack, step) for n, slack in enumerate(slacks))

    def known(self, slacks: Slacks) -> tuple[Condition, ...]:
        pairs = zip(self._inequalities, slacks, strict=True)
        return tuple(
            Condition(own.weights, own.least + slack) for own, slack in pairs if slack is not None
        )

    def _after(self, number: int, cell: Cell, slack: int | None, step: Transition) -> int | None:
        """Once the demands are met, the cell itself says that there is enough."""
        weights, (positive, negative) = self._weights[number], self._masks[number]
        up = step.raises | step.sets & (cell.false | negative & ~cell.true)
        down = step.lowers | step.clears & (cell.true | positive & ~cell.false)
        change = sum(weights.get(f, 0) for f in bits(up)) - sum(
            weights.get(f, 0) for f in bits(down)
        )
        options = [] if slack is None else [slack + change]
        if not negative & ~cell.exact:
            options.append(min(0, self._corner(number, cell) + change))
        best = max(options, default=None)
        return None if best is None or best < -_MAX_SLACK else min(best, _MAX_SLACK)

    def _corner(self, number: int, cell: Cell) -> int:
        """The slack where each feature has its lower bound."""
        weights, (positive, negative) = self._weights[number], self._masks[number]
        total = sum(weights[f] * cell.bound(f)[0] for f in bits(cell.true & (positive | negative)))
        return total - self._inequalities[number].least


def bounds_for(problem: Problem, policy: Policy = ()) -> Iterator[Bounds]:
    """Ways to extend the conditions to the counters that start empty; the likeliest first.

    Given a policy, the last way suits conditions that are stronger than they need be.
    """
    if not problem.conditions:
        yield Bounds(problem)
        return
    potentials, conditions = potentials_of(problem), problem.conditions
    behind = {c: potentials.at_start(c, p) for c in conditions if (p := potentials.behind(c))}
    strictest = [behind.get(c, c) for c in conditions]
    supplies = problem.masks((name, w > 0) for c in conditions for name, w in c.weights)[0]
    placed = union(s.lowers for s in potentials.steps if s.needs & problem.boolean_set)
    if at_hand := supplies & ~placed:
        yield Bounds(problem, strictest, at_hand)
    yield Bounds(problem, strictest)
    if not policy:
        return
    actions = [problem.actions[name] for name in dict.fromkeys(rule.action for rule in policy)]
    kept = filter(None, (potentials.kept_by(condition, actions) for condition in conditions))
    yield Bounds(problem, list(dict.fromkeys([*behind.values(), *kept, *conditions])))
