"""Drains: where nothing can be undone, move whole bags, by repeating a step until one is empty."""

from collections.abc import Iterable

from verifybag._limits import checkpoint
from verifybag._qnp.cells import Cell
from verifybag._qnp.model import Policy, bits
from verifybag._qnp.signs import Transition
from verifybag._solve.effort import Effort
from verifybag._solve.net import Net
from verifybag._solve.program import Loop, Program, Statement
from verifybag._solve.regression import DeadEnds
from verifybag._solve.search import find_path
from verifybag._solve.space import Space, operator_set

_OPERATORS_PER_EFFORT = 8


class Drains:
    """A classical task. Bags of unknown size move as one; other objects move singly."""

    def __init__(self, net: Net, cell: Cell) -> None:
        self.net = net
        pending = net.unwanted & ~cell.false
        self.start = net.facts(cell.true | pending, cell.false)
        self.bulk = pending
        movers = [step for step in net.transitions if step.lowers and _drains(step)]
        while more := _union(s.raises for s in movers if s.lowers & self.bulk) & ~self.bulk:
            self.bulk |= more
        self.usable = operator_set(
            number
            for number, step in enumerate(net.transitions)
            if not step.lowers & self.bulk or _drains(step)
        )
        single = net.unwanted & ~self.bulk
        self.space = (
            Space([net.operator(s, single) for s in net.transitions]) if pending else net.space
        )
        self.chores = list(dict.fromkeys(net.chore(bag) for bag in bits(pending)))

    def statements(self, path: Iterable[int]) -> list[Statement]:
        steps = (self.net.transitions[number] for number in path)
        return [Loop(next(bits(s.lowers)), [s]) if s.lowers & self.bulk else s for s in steps]


def finish(net: Net, program: Program, effort: Effort) -> Policy | None:
    """Extend the program to the goal. If plain search stalls, first work back from the goal."""
    checkpoint("searching for a plan that moves whole bags")
    task = Drains(net, program.cell)
    attempt = Effort(effort.limit // 4)
    path = find_path(task.space, task.start, net.goal, task.chores, attempt, task.usable)
    effort.spent += attempt.spent
    if path is None and attempt.ran_out:
        if not effort.allows(task.usable.bit_count(), _OPERATORS_PER_EFFORT):
            return None
        checkpoint("working back from the goal")
        ends = DeadEnds(task.space, task.start, net.goal, net.width, task.usable)
        path = find_path(
            task.space, task.start, net.goal, task.chores, effort, ends.usable, ends.hopeless
        )
    if path is None:
        return None
    program.extend(task.statements(path))
    return program.policy()


def _drains(step: Transition) -> bool:
    return step.lowers.bit_count() == 1 and step.repeats


def _union(masks: Iterable[int]) -> int:
    union = 0
    for mask in masks:
        union |= mask
    return union
