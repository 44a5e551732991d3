"""Qualitative states: an int with a bit for each positive counter and each true boolean."""

from collections.abc import Iterator
from typing import NamedTuple

from verifybag._qnp.model import Action, Problem


class Transition(NamedTuple):
    """An action, as sets of features."""

    name: str
    needs: int
    needs_not: int
    raises: int
    lowers: int
    sets: int
    clears: int

    def applies(self, signs: int) -> bool:
        return signs & self.needs == self.needs and not signs & self.needs_not

    @property
    def repeats(self) -> bool:
        """Whether it stays applicable for as long as the counters that it lowers last."""
        return not (self.needs & self.clears or self.needs_not & (self.sets | self.raises))

    def outcomes(self, signs: int) -> list[int]:
        """Each counter that is lowered may reach zero, or not."""
        after = (signs | self.raises | self.sets) & ~self.clears
        return [after & ~emptied for emptied in subsets(self.lowers)]


def transition(problem: Problem, action: Action) -> Transition:
    counters = (1 << len(problem.counters)) - 1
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


def initial_signs(problem: Problem) -> Iterator[int]:
    true, false = problem.masks(problem.init)
    free = ((1 << len(problem.features)) - 1) & ~(true | false)
    return (true | chosen for chosen in subsets(free))


def subsets(mask: int) -> Iterator[int]:
    subset = 0
    while True:
        yield subset
        if subset == mask:
            return
        subset = (subset - mask) & mask
