"""Programs of steps and loops, and the memoryless policies that they amount to."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from verifybag._core.limits import checkpoint
from verifybag._counters.cells import Cell, initial_cell
from verifybag._counters.model import CounterRule, NumericProblem, Policy
from verifybag._counters.signs import Transition
from verifybag._search.counters.abstract_steps import (
    projected,
    successor,
    union,
)

_EXACT_UP_TO = 2


class Loop(NamedTuple):
    """While the counter is positive, do the body, whose first step lowers it."""

    counter: int
    body: Sequence[Transition]


Statement = Transition | Loop


class Program:
    """Built statement by statement. `cell` is what is known at its end."""

    def __init__(self, problem: NumericProblem) -> None:
        self._problem = problem
        self.cell = initial_cell(problem, _EXACT_UP_TO)
        self._points: list[tuple[Cell, Transition]] = []

    def copy(self) -> "Program":
        other = Program(self._problem)
        other.cell, other._points = self.cell, list(self._points)
        return other

    def extend(self, statements: Iterable[Statement]) -> None:
        for statement in statements:
            if isinstance(statement, Loop):
                self._loop(statement)
            else:
                self._points.append((self.cell, statement))
                self.cell = successor(self.cell, statement)

    def policy(self) -> Policy:
        """Where two points of the program look alike, the later one decides.

        A feature that no step changes is the same at every point, and is left out.
        """
        changed = union(s.raises | s.lowers | s.sets | s.clears for _, s in self._points)
        conditions = (
            (cell.true & changed, cell.false & changed, step.name)
            for cell, step in reversed(self._points)
        )
        rules = []
        for true, false, name in dict.fromkeys(conditions):
            checkpoint()
            rules.append(CounterRule(self._problem.literals(true, false), name))
        return tuple(rules)

    def _loop(self, loop: Loop) -> None:
        """Widen the cell at the head until it holds on every round; leave with the counter zero."""
        bit = 1 << loop.counter
        head = self.cell
        while True:
            cells = [head.knowing(bit, 0, 0)]
            for step in loop.body:
                cells.append(successor(cells[-1], step))
            end = cells.pop()
            if (wider := _join(head, end)) == head:
                break
            head = wider
        points = list(zip(cells, loop.body, strict=True))
        self._points += points[1:] + points[:1]  # the head is the last point of its loop
        self.cell = projected(end if self.cell.true & bit else head, ~bit).knowing(0, bit, 0)


def _join(one: Cell, other: Cell) -> Cell:
    """The least cell that contains both."""
    levels = tuple(a & b for a, b in zip(one.levels, other.levels, strict=True))
    return Cell(one.exact & ~one.differences(other), levels)
