"""No plan, because two goals are never true together: h² (Haslum and Geffner 2000)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from verifybag._core.limits import timed
from verifybag._pddl.ground import GroundTask, bits

Transition = tuple[int, int, int]
"""What it needs, may give, and is sure to take."""


@dataclass(frozen=True)
class Pairs:
    partners: tuple[int, ...]
    """For each literal, all that may be true with it: itself too, if it may be true at all.

    After the task's literals come two for each durative operator: that it is running, and that it
    has at some time run twice at once."""


def transitions(task: GroundTask) -> Iterator[Transition]:
    """Any schedule is a sequence of these, whatever overlaps.

    An end needs only its start: two ends at one instant may each break the other's `over all`.
    """
    running = 1 << len(task.literals)
    for operator in task.operators:
        if not (end := operator.end):
            yield operator.needs, operator.gives, operator.takes
            continue
        twice = running << 1
        yield operator.needs, operator.gives | running, operator.takes
        yield operator.needs | running, operator.gives | running | twice, operator.takes
        yield running, end.gives, end.takes | running
        yield running | twice, end.gives, end.takes
        running <<= 2
    for event in task.problem.timed:
        gives, takes = (task.mask([(event.atom, s)]) for s in (event.positive, not event.positive))
        yield 0, gives, takes


def width(task: GroundTask) -> int:
    return len(task.literals) + 2 * sum(bool(operator.end) for operator in task.operators)


def beside(partners: Sequence[int], literals: int) -> int | None:
    """What may be true along with all the literals; None if they cannot be true together."""
    common = -1 if literals else sum(row & 1 << n for n, row in enumerate(partners))
    for number in bits(literals):
        common &= partners[number]
    return None if literals & ~common else common


def pairs_flaw(task: GroundTask, pairs: Pairs) -> str | None:
    """None if they cover the start and what any step leads to, and leave out a pair of goals."""
    partners = pairs.partners
    if len(partners) != width(task) or any(row < 0 or row >> len(partners) for row in partners):
        return "the pairs are of other facts"
    if any(not partners[m] >> n & 1 for n, row in timed(enumerate(partners)) for m in bits(row)):
        return "a pair is listed in only one order"
    if beside(partners, task.init) is None:
        return "a pair of the start is left out"
    for needs, gives, takes in timed(transitions(task)):
        if (before := beside(partners, needs)) is not None:
            after = before & ~takes | gives
            if any(after & ~partners[number] for number in bits(gives)):
                return "a step leads to a pair that is left out"
    return None if beside(partners, task.goal) is None else "each pair of goals is among the pairs"
