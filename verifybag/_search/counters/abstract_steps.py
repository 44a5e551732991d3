"""What a step does to a cell, and other operations on sets of features that only searches need."""

from collections.abc import Iterable

from verifybag._counters.cells import Cell
from verifybag._counters.model import FeatureSet
from verifybag._counters.signs import Transition


def union(masks: Iterable[int]) -> int:
    whole = 0
    for mask in masks:
        whole |= mask
    return whole


def repeats(step: Transition) -> bool:
    """Whether it stays applicable for as long as the counters that it lowers last."""
    return not (step.needs & step.clears or step.needs_not & (step.sets | step.raises))


def projected(cell: Cell, features: FeatureSet) -> Cell:
    """The wider cell that says nothing of any other feature."""
    return Cell(cell.exact & features, tuple(level & features for level in cell.levels))


def successor(cell: Cell, step: Transition, counted: FeatureSet = -1) -> Cell:
    """A cell with every result of the step. Counters not `counted` keep only a sign."""
    up, down = step.raises, step.lowers
    above, below = (*cell.levels[1:], 0), (~0, *[level & counted for level in cell.levels[:-1]])
    # A lowered counter exceeds n if it exceeded n + 1; a raised one, if it exceeded n - 1.
    levels = [
        level & ~down | higher & down | lower & up
        for level, higher, lower in zip(cell.levels, above, below, strict=True)
    ]
    levels[0] = (levels[0] | step.sets) & ~step.clears
    no_longer_exact = up & (cell.levels[-1] | ~counted)
    return Cell(cell.exact & ~no_longer_exact | step.sets | step.clears, tuple(levels))
