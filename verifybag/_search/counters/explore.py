"""The graph of the states that a policy reaches."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from verifybag._core.limits import MAX_POLICY_NODES, checkpoint, within
from verifybag._counters.cells import Cell, initial_cell
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import FeatureSet, NumericProblem, Policy, bits
from verifybag._counters.signs import Transition, transition
from verifybag._prove.counters.certificate import GOAL
from verifybag._search.counters.abstract_steps import (
    projected,
    successor,
    union,
)
from verifybag._search.counters.bounds import Bounds, Surpluses

_STUCK = -2
_NODES_PER_RULE = 4


@dataclass
class Graph:
    """Each node is a cell in which the goal is false and one and the same rule fires."""

    cells: list[Cell] = field(default_factory=list)
    rules: list[int] = field(default_factory=list)
    successors: list[tuple[int, ...]] = field(default_factory=list)
    parents: list[int | None] = field(default_factory=list)
    bounds: list[tuple[SizeCondition, ...]] = field(default_factory=list)
    initial: tuple[int, ...] = ()
    stuck: list[tuple[int | None, Cell]] = field(default_factory=list)
    """Cells in which the policy has no applicable action, each with the node that leads there."""


def explore(
    problem: NumericProblem,
    policy: Policy,
    exact_up_to: int,
    watched: FeatureSet = 0,
    stop_early: bool = False,
    bounds: Bounds | None = None,
) -> Graph:
    """Counters that the policy lowers are counted `exact_up_to` a value; at 0, signs only.

    What nothing reads or watches is left open, and an open sign is split only when it is read.
    `stop_early` gives up at a stuck cell, or once there are far more nodes than rules.
    """
    steps = [transition(problem, problem.actions[rule.action]) for rule in policy]
    reader = _Reader(problem, policy, steps)
    counted = union(step.lowers for step in steps) if exact_up_to else 0
    graph = Graph()
    carried = bounds or Bounds(problem)
    numbers: dict[tuple[Cell, Surpluses], int] = {}
    known: list[Surpluses] = []
    kept = (reader.features | watched | carried.features) & ~carried.forgotten

    def enter(cell: Cell, surpluses: Surpluses, parent: int | None) -> tuple[int, ...]:
        reached = []
        for leaf, rule in reader.split(projected(cell, kept)):
            if surpluses and not carried.allow(leaf, surpluses):
                continue
            if rule == _STUCK:
                graph.stuck.append((parent, leaf))
            elif rule == GOAL:
                reached.append(GOAL)
            else:
                if numbers.setdefault((leaf, surpluses), len(numbers)) == len(graph.cells):
                    graph.cells.append(leaf)
                    graph.rules.append(rule)
                    graph.parents.append(parent)
                    known.append(surpluses)
                reached.append(numbers[leaf, surpluses])
            within(len(numbers) + len(graph.stuck), MAX_POLICY_NODES, "nodes in the policy's graph")
        return tuple(dict.fromkeys(reached))

    graph.initial = enter(initial_cell(problem, max(1, exact_up_to)), carried.start, None)
    for number, cell in enumerate(graph.cells):
        if stop_early and (graph.stuck or number > _NODES_PER_RULE * max(10, len(policy))):
            break
        step = steps[graph.rules[number]]
        surpluses = carried.after(cell, known[number], step)
        graph.successors.append(enter(successor(cell, step, counted), surpluses, number))
    graph.bounds = list(map(carried.known, known)) if carried.start else []
    return graph


class _Reader:
    def __init__(self, problem: NumericProblem, policy: Policy, steps: list[Transition]) -> None:
        self._booleans = problem.boolean_set
        self._steps = steps
        tests = [(GOAL, problem.goal), *enumerate(rule.condition for rule in policy)]
        masks = [(number, *problem.masks(literals)) for number, literals in tests]
        self._tests = [test for test in masks if not test[1] & test[2]]
        self.features = union(true | false for _, true, false in masks)
        self.features |= union(step.needs | step.needs_not for step in steps)

    def split(self, whole: Cell) -> Iterator[tuple[Cell, int]]:
        """Parts of the cell in which the policy does one thing, each with its rule."""
        stack = [whole]
        while stack:
            checkpoint()
            cell = stack.pop()
            outcome, needed = self._read(cell.true, cell.false)
            if needed:
                bit = 1 << next(bits(needed))
                stack += [cell.knowing(0, bit, 0), cell.knowing(bit, 0, self._booleans)]
            else:
                yield cell, outcome

    def _read(self, true: FeatureSet, false: FeatureSet) -> tuple[int, FeatureSet]:
        """The first rule that may match (or `GOAL`, or `_STUCK`), and the open signs it reads."""
        for number, needs, needs_not in self._tests:
            if not (needs & false or needs_not & true):
                if (unknown := (needs | needs_not) & ~(true | false)) or number == GOAL:
                    return number, unknown
                step = self._steps[number]
                if step.needs & false or step.needs_not & true:
                    break
                return number, (step.needs | step.needs_not) & ~(true | false)
        return _STUCK, 0
