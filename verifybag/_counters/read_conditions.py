"""Conditions as a person writes them: `keys + 1 >= 2 * chests`, with spaces between the parts."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from verifybag._core.errors import InputError, Location, quoted
from verifybag._counters.conditions import SizeCondition

MAX_NUMBER = 1_000_000

_RELATIONS = {
    ">=": ((1, 0),),
    ">": ((1, 1),),
    "<=": ((-1, 0),),
    "<": ((-1, 1),),
    "=": ((1, 0), (-1, 0)),
}
"""Each pair says that `sign * (left - right) >= margin`."""

_NUMBER = re.compile(r"-?[0-9]+")
_CONSTANT = ""
_SHAPE = "a condition reads like `a + b >= 2 * c + 1`, with spaces between its parts"


def read_condition(text: str, location: Location) -> tuple[SizeCondition, ...]:
    """An equation gives two conditions. The names are not looked up here."""
    tokens = text.split()
    places = [place for place, token in enumerate(tokens) if token in _RELATIONS]
    if len(places) != 1:
        message = f"expected just one of `>=`, `<=`, `>`, `<` and `=` in {quoted(text)}"
        raise InputError(f"{message}; {_SHAPE}", location)
    total = _sum(tokens[: places[0]], location)
    total.subtract(_sum(tokens[places[0] + 1 :], location))
    constant = total.pop(_CONSTANT, 0)
    weights = [(name, weight) for name, weight in total.items() if weight]
    if not weights:
        raise InputError(f"the condition {quoted(text)} depends on no counter", location)
    return tuple(
        SizeCondition(_in_written_order(weights, sign), margin - sign * constant, location)
        for sign, margin in _RELATIONS[tokens[places[0]]]
    )


def _in_written_order(weights: Sequence[tuple[str, int]], sign: int) -> tuple[tuple[str, int], ...]:
    """The positive weights first, so that a condition is equal to what its text reads back as."""
    return tuple(sorted(((n, sign * w) for n, w in weights), key=lambda term: term[1] < 0))


def _sum(tokens: Sequence[str], location: Location) -> Counter[str]:
    total: Counter[str] = Counter()
    for sign, term in _terms(tokens):
        name, factor = _product(term, location)
        total[name] += sign * factor
    return total


def _terms(tokens: Sequence[str]) -> Iterator[tuple[int, Sequence[str]]]:
    sign, start = 1, 0
    for place, token in enumerate(tokens):
        if token in ("+", "-"):
            if place or token == "+":
                yield sign, tokens[start:place]
            sign, start = 1 if token == "+" else -1, place + 1
    yield sign, tokens[start:]


def _product(term: Sequence[str], location: Location) -> tuple[str, int]:
    """A name, a number, or one of each with `*` between them."""
    if not term:
        raise InputError(f"a counter or a number is missing; {_SHAPE}", location)
    factors = term[::2]
    names = [token for token in factors if not _NUMBER.fullmatch(token)]
    numbers = [_number(token, location) for token in factors if token not in names]
    single = len(term) == 1
    if "*" in names or not (single or (len(term) == 3 and term[1] == "*" and len(names) == 1)):
        message = "expected a counter, a whole number or `NUMBER * COUNTER`"
        raise InputError(f"{message}, not {quoted(' '.join(term))}", location)
    return names[0] if names else _CONSTANT, numbers[0] if numbers else 1


def _number(token: str, location: Location) -> int:
    if len(token) > 20 or abs(int(token)) > MAX_NUMBER:
        raise InputError(f"{quoted(token)} is past the limit of {MAX_NUMBER:,}", location)
    return int(token)
