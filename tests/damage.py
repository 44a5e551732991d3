"""Ways to damage any plain data, at the top or further in, that keep its type."""

import dataclasses
from collections.abc import Mapping
from enum import Enum
from fractions import Fraction

DEPTH = 5
SEQUENCES, SETS = (tuple, list), (set, frozenset)


def parts(value):
    """Each part by its key: the name of a field, or a position."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = (f.name for f in dataclasses.fields(value) if f.init and f.compare)
        return {name: getattr(value, name) for name in fields}
    if hasattr(value, "_asdict"):
        return value._asdict()
    return dict(enumerate(_items(value) or ()))


def places(value, path=()):
    """Each place in a value, as (path, what is there). Long collections show only their ends."""
    yield path, value
    if len(path) < DEPTH:
        inside = list(parts(value).items())
        if _items(value) is not None and len(inside) > 4:
            inside = inside[:2] + inside[-2:]
        for key, part in inside:
            yield from places(part, (*path, key))


def shape(path):
    """The same for places that differ only in positions."""
    return "".join(f".{key}" if isinstance(key, str) else "[]" for key in path)


def replaced(value, path, new):
    if not path:
        return new
    inside = parts(value)
    inside[path[0]] = replaced(inside[path[0]], path[1:], new)
    return _rebuilt(value, inside)


def damages(value, random):
    """Each kind of damage that suits the value, and its result."""
    if items := _items(value):
        some = random.randrange(len(items))
        yield "empty", _collected(value, [])
        yield "dropped", _collected(value, items[:some] + items[some + 1 :])
        if isinstance(value, SEQUENCES):
            yield "doubled", _collected(value, items[: some + 1] + items[some:])
    if swapped := _swapped(value, random):
        yield "swapped", swapped
    if isinstance(value, bool):
        yield "swapped", not value
    elif isinstance(value, Enum):
        yield "swapped", random.choice([other for other in type(value) if other is not value])
    elif isinstance(value, int | Fraction):
        yield "empty", value * 0
        yield "dropped", value - 1
        yield "doubled", value * 2 or value + 1
    elif isinstance(value, str):
        yield "empty", ""


def _swapped(value, random):
    """Two values of a mapping, two items, or two fields of one type, in each other's place."""
    if isinstance(value, SETS):
        return None
    inside = dict(value) if isinstance(value, Mapping) else parts(value)
    keys = list(inside)[:8]
    pairs = [
        (a, b)
        for number, a in enumerate(keys)
        for b in keys[:number]
        if type(inside[a]) is type(inside[b]) and inside[a] != inside[b]
    ]
    if not pairs:
        return None
    a, b = random.choice(pairs)
    inside[a], inside[b] = inside[b], inside[a]
    return inside if isinstance(value, Mapping) else _rebuilt(value, inside)


def _items(value):
    """The items of a collection, in an order that does not depend on the hash seed."""
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, SETS):
        return sorted(value, key=repr)
    if isinstance(value, SEQUENCES) and not hasattr(value, "_asdict"):
        return list(value)
    return None


def _collected(like, items):
    return dict(items) if isinstance(like, Mapping) else type(like)(items)


def _rebuilt(like, inside):
    if dataclasses.is_dataclass(like):
        return dataclasses.replace(like, **inside)
    if hasattr(like, "_asdict"):
        return type(like)(**inside)
    return _collected(like, inside.values())
