"""Qualitative states: an int with a bit for each positive counter and each true boolean."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from verifybag._counters.model import FeatureSet, NumericAction, NumericProblem, bits, mask_of

Signs = FeatureSet
"""A qualitative state: the set of the features that are positive or true."""


class Transition(NamedTuple):
    """An action, as sets of features."""

    name: str
    needs: FeatureSet
    needs_not: FeatureSet
    raises: FeatureSet
    lowers: FeatureSet
    sets: FeatureSet
    clears: FeatureSet

    def applies(self, signs: Signs) -> bool:
        return signs & self.needs == self.needs and not signs & self.needs_not

    def outcomes(self, signs: Signs) -> list[Signs]:
        """Each counter that is lowered may reach zero, or not."""
        after = (signs | self.raises | self.sets) & ~self.clears
        return [after & ~emptied for emptied in subsets(self.lowers)]

    def after(self, state: Sequence[int], times: int = 1) -> tuple[int, ...]:
        """The value of each feature after so many steps, in which counters change by one."""
        values = list(state)
        for counters, change in ((self.raises, times), (self.lowers, -times)):
            for feature in bits(counters):
                values[feature] += change
        for feature in bits(self.sets | self.clears):
            values[feature] = self.sets >> feature & 1
        return tuple(values)


def transition(problem: NumericProblem, action: NumericAction) -> Transition:
    counters = problem.counter_set
    up, down = problem.masks(action.effect)
    needs, needs_not = problem.masks(action.precondition)
    return Transition(
        action.name,
        needs,
        needs_not,
        up & counters,
        down & counters,
        up & ~counters,
        down & ~counters,
    )


def only_lowered(steps: Iterable[Transition]) -> FeatureSet:
    """The counters that some of the steps lower and none raises."""
    lowered = raised = 0
    for step in steps:
        lowered, raised = lowered | step.lowers, raised | step.raises
    return lowered & ~raised


def initial_signs(problem: NumericProblem) -> Iterator[Signs]:
    """Each way to fill in the features that the initial state leaves open."""
    true, false = problem.masks(problem.init)
    return (true | chosen for chosen in subsets(problem.all_but(true | false)))


def least_values(problem: NumericProblem, signs: Signs) -> dict[str, int]:
    """The state with these signs in which each positive counter is one."""
    return {name: signs >> number & 1 for number, name in enumerate(problem.features)}


def signs_of(values: Iterable[int]) -> Signs:
    """The signs of values that are given in the order of the features."""
    return mask_of(feature for feature, value in enumerate(values) if value)


def subsets(mask: int) -> Iterator[int]:
    """Every subset, from the empty one to the whole."""
    subset = 0
    while True:
        yield subset
        if subset == mask:
            return
        subset = (subset - mask) & mask
