"""Drawing starts for a problem on counters."""

from collections.abc import Iterator
from itertools import count, islice
from random import Random

from verifybag._counters.model import NumericProblem
from verifybag._search.counters.sizes import sizes_meeting

_DRAWS = 8


def sample_starts(
    problem: NumericProblem, are_bags: bool, max_size: int, random: Random
) -> Iterator[dict[str, int]]:
    """The extreme ones first. Without end, unless no sizes meet the conditions.

    With no conditions, a feature that `init` leaves open is zero in half of the later ones.
    """
    if problem.conditions or (are_bags and problem.open_counters):
        yield from sizes_meeting(problem, max_size, random)
        return
    given = dict(problem.init)
    counters = [name for name in problem.counters if given.get(name, True)]
    for number, sizes in enumerate(_sample_sizes(counters, max_size, random)):
        values = {name: int(given.get(name, True)) for name in problem.features} | sizes
        undecided = [name for name in values if name not in given and number > 1]
        yield values | {name: 0 for name in undecided if random.random() < 0.5}


def random_start(
    problem: NumericProblem, bags: list[str], max_size: int, random: Random
) -> dict[str, int] | None:
    """With some object in a bag, if it can be. None if no sizes meet the conditions."""
    if not problem.conditions and not problem.open_counters:
        values = {name: int(sign) for name, sign in problem.init}
        return values | _random_sizes(bags, max_size, random)
    extreme = 2 * len(problem.conditions) + 3
    drawn = list(islice(sizes_meeting(problem, max_size, random), extreme, extreme + _DRAWS))
    if not drawn:
        return None
    return random.choice([sizes for sizes in drawn if any(sizes[bag] for bag in bags)] or drawn)


def _sample_sizes(counters: list[str], max_size: int, random: Random) -> Iterator[dict[str, int]]:
    """All ones; then lopsided and evenly drawn sizes in turn, without end."""
    ones = dict.fromkeys(counters, 1)
    yield ones
    order = random.sample(counters, len(counters))
    for number in count():
        yield ones | dict.fromkeys(order[number % max(1, len(order)) :][:1], max_size)
        yield _random_sizes(counters, max_size, random)


def _random_sizes(counters: list[str], max_size: int, random: Random) -> dict[str, int]:
    return {counter: random.randint(1, max_size) for counter in counters}
