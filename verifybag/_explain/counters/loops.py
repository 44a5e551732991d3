"""A policy's loops in words, read off a run: the steps that it takes again and again.

The graph of a certificate will not do, as its shortest cycles need not be ones that a run repeats.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from verifybag._core.errors import counted, listed
from verifybag._core.limits import checkpoint
from verifybag._counters.model import NumericAction, NumericProblem, Policy
from verifybag._counters.run import Controller, Run
from verifybag._explain.bags.places import steps_in_words
from verifybag._prove.bags.words import describe
from verifybag._prove.counters.task import CounterTask
from verifybag._search.counters.sizes import least_sizes, smallest_sizes

_MAX_STEPS = 200_000
_MAX_HELPERS = 8
"""Of the objects in a bag that the goal does not empty, such as robots, so many take part."""
_MAX_TAKEN = 10
"""The most objects that one round of a loop may take from a bag."""


class _Loop(NamedTuple):
    counter: str
    """What falls in each round."""
    bounds: Sequence[int]
    """The step at which each round starts, and that at which the last whole one has ended."""


def loops_in_words(task: CounterTask, policy: Policy) -> tuple[str, ...]:
    """For the given problem with more to do; a last line says if more helpers change the loops."""
    problem = task.problem
    controller, least = Controller(problem, policy), least_sizes(problem)
    given = task.bagged.abstraction.sizes if task.bagged else {}
    helpers = {c: min(n, _MAX_HELPERS) for c, n in given.items() if (c, False) not in problem.goal}
    many = dict.fromkeys(least, 3 * max(helpers.values(), default=1) + 9)
    lines = _lines(task, controller, many | helpers)
    more = {counter: size + 2 for counter, size in helpers.items() if counter not in task.pinned}
    others = _lines(task, controller, many | helpers | more) if more else lines
    if set(others) <= set(lines):
        return lines
    assert task.bagged
    bags = (task.bagged.abstraction.bags[counter] for counter in more)
    sorts = dict.fromkeys(subtype.sort for bag in bags for subtype in bag.subtypes)
    plurals = listed(counted(2, sort).removeprefix("2 ") for sort in sorts)
    if not lines:
        return tuple(f"with more {plurals}, {line}" for line in others)
    return (*lines, f"with more {plurals} than this problem has, the loops may differ")


def _lines(task: CounterTask, controller: Controller, wanted: Mapping[str, int]) -> tuple[str, ...]:
    sizes = {counter: 1 if counter in task.pinned else n for counter, n in wanted.items()}
    start = _start(task.problem, sizes)
    run = list(Run(controller, start, _MAX_STEPS))
    loops = _loops(task.problem, run)
    return tuple(dict.fromkeys(_in_words(task, start, run, loop) for loop in loops))


def _start(problem: NumericProblem, wanted: Mapping[str, int]) -> dict[str, int]:
    """With at least the wanted size in each bag, as far as the conditions allow."""
    values = {name: int(sign) for name, sign in problem.init}
    if all(condition.slack(values | dict(wanted)) >= 0 for condition in problem.conditions):
        return values | dict(wanted)
    if sizes := smallest_sizes(problem, dict(wanted), problem.conditions):
        return values | sizes
    floor = least_sizes(problem)
    sizes = smallest_sizes(problem, floor, problem.conditions)
    for name, most in wanted.items():
        for size in (most, 3, 1):
            if larger := smallest_sizes(problem, floor | {name: size}, problem.conditions):
                floor, sizes = floor | {name: size}, larger
                break
    return values | (sizes or {})


def _loops(problem: NumericProblem, run: Sequence[NumericAction]) -> list[_Loop]:
    """In the order of the run. One that lowers several counters goes by one the goal empties."""
    lowered: dict[str, list[int]] = {}
    for number, action in enumerate(run):
        for name, up in action.effect:
            if not up and problem.is_counter(name):
                lowered.setdefault(name, []).append(number)
    unwanted = {name for name, sign in problem.goal if not sign}
    names = [action.name for action in run]
    found: list[_Loop] = []
    for counter in lowered:
        checkpoint()
        for bounds in _repeats(names, lowered[counter]):
            if _change(problem, run[bounds[0] : bounds[1]]).get(counter, 0) < 0:
                found.append(_Loop(counter, bounds))
    found.sort(key=lambda loop: (loop.counter not in unwanted, loop.bounds[0] - loop.bounds[-1]))
    kept: list[_Loop] = []
    for loop in found:
        middle = (loop.bounds[0] + loop.bounds[-1]) // 2
        if not any(other.bounds[0] <= middle < other.bounds[-1] for other in kept):
            kept.append(loop)
    return sorted(kept, key=lambda loop: loop.bounds[0])


def _repeats(names: Sequence[str], marks: Sequence[int]) -> Iterator[Sequence[int]]:
    """The bounds of like rounds in a row, each from one mark to a later one.

    Rounds are alike if they differ at most in how often they repeat a step, as in an inner loop.
    """
    parts = [tuple(name for name, _ in groupby(names[a:b])) for a, b in pairwise(marks)]

    def rounds(first: int, width: int) -> int:
        body, count = parts[first : first + width], 1
        while parts[first + count * width : first + (count + 1) * width] == body:
            count += 1
        return count

    first = 0
    while first < len(parts):
        counts = {width: rounds(first, width) for width in range(1, _MAX_TAKEN + 1)}
        covered = {width: width * count for width, count in counts.items() if count > 1}
        if covered:
            width = max(covered, key=lambda width: (covered[width], -width))
            yield marks[first : first + covered[width] + 1 : width]
        first += max(covered.values(), default=1)


def _change(problem: NumericProblem, steps: Sequence[NumericAction]) -> dict[str, int]:
    change: dict[str, int] = {}
    for action in steps:
        for name, up in action.effect:
            if problem.is_counter(name):
                change[name] = change.get(name, 0) + (1 if up else -1)
    return change


def _in_words(
    task: CounterTask, start: Mapping[str, int], run: Sequence[NumericAction], loop: _Loop
) -> str:
    problem, end = task.problem, loop.bounds[-1]
    rounds = [run[a:b] for a, b in pairwise(loop.bounds)]
    body, so_far = rounds[0], _change(problem, run[:end])
    change = _change(problem, body)
    left = {name: start.get(name, 0) + so_far[name] for name in change}
    taken = Counter(name for step in body for name, up in step.effect if not up)
    spent = [name for name, by in change.items() if by < 0 and left[name] <= taken[name]]
    heads = [loop.counter] if loop.counter in spent else [loop.counter, *spent]

    # A last round may well skip the way back, but is worth a remark if it delivers elsewhere.
    gained = {(name, True) for name, by in change.items() if by > 0}
    delivery = max((n for n, step in enumerate(body) if gained & {*step.effect}), default=0)
    last = run[end : end + delivery + 1]
    if any(other != body for other in rounds):
        remark = " (rounds vary in length)"
    elif not spent:
        remark = " (for some rounds only)"
    elif all(left[name] for name in heads) and last != body[: delivery + 1]:
        remark = " (the last round differs)"
    else:
        remark = ""
    condition = " and ".join(_while_words(task, counter) for counter in heads)
    return f"while {condition}: {_steps_words(task, [step.name for step in body])}{remark}"


def _while_words(task: CounterTask, counter: str) -> str:
    if not task.bagged:
        return f"{counter} > 0"
    abstraction = task.bagged.abstraction
    return "some {} is {}".format(*describe(abstraction, abstraction.bags[counter]))


def _steps_words(task: CounterTask, actions: Sequence[str]) -> str:
    if not task.bagged:
        runs = [(action, len(list(same))) for action, same in groupby(actions)]
        return ", ".join(action + f" ({n} steps)" * (n > 1) for action, n in runs)
    abstraction = task.bagged.abstraction
    steps = [abstraction.refinements[action].step for action in actions]
    return steps_in_words(abstraction.task.domain, steps)
