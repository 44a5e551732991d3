"""Cells: sets of numeric states, in which each feature has a lower bound or an exact value.

`waiting >= 1, aboard = 1, not docked` is a cell: an abstract state of an interval domain.
"""

from typing import NamedTuple

from verifybag._counters.conditions import at_most_one
from verifybag._counters.model import FeatureSet, NumericProblem, bits


class Cell(NamedTuple):
    exact: FeatureSet
    """The features whose value is their lower bound. A boolean is exact or has any value."""
    levels: tuple[FeatureSet, ...]
    """`levels[n]` are the features known to exceed n. Their number is the precision."""

    @property
    def true(self) -> FeatureSet:
        return self.levels[0]

    @property
    def false(self) -> FeatureSet:
        return self.exact & ~self.levels[0]

    def bound(self, feature: int) -> tuple[int, bool]:
        """The least value, and whether it is the only one."""
        return sum(level >> feature & 1 for level in self.levels), bool(self.exact >> feature & 1)

    def differences(self, other: "Cell") -> FeatureSet:
        """The features on which the two cells say different things."""
        mask = self.exact ^ other.exact
        for mine, theirs in zip(self.levels, other.levels, strict=True):
            mask |= mine ^ theirs
        return mask

    def knowing(self, true: FeatureSet, false: FeatureSet, booleans: FeatureSet) -> "Cell":
        """The part of the cell in which features whose sign was open have these signs."""
        return Cell(self.exact | false | true & booleans, (self.true | true, *self.levels[1:]))

    def words(self, problem: NumericProblem, features: FeatureSet) -> str:
        """Such as `X>=1 Y=0 not A`, for those of the features that are constrained."""
        parts = []
        for feature in bits(features & (self.exact | self.true)):
            (least, exact), name = self.bound(feature), problem.features[feature]
            if feature < len(problem.counters):
                parts.append(f"{name} {'=' if exact else '>='} {least}")
            else:
                parts.append(name if least else f"not {name}")
        return ", ".join(parts)


def initial_cell(problem: NumericProblem, precision: int = 1) -> Cell:
    """A counter that starts positive, and by a condition no higher than one, is exactly one."""
    true, false = problem.masks(problem.init)
    bounded = (name for condition in problem.conditions for name, _ in condition.weights[:1])
    ones, _ = problem.masks((n, True) for n in bounded if at_most_one(n) in problem.conditions)
    return Cell(ones & true, (0,) * precision).knowing(true, false, problem.boolean_set)
