"""What the pins ask for, in terms of sorts and slots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from verifybag._errors import InputError, Location, quoted, suggestion
from verifybag._pddl.model import Pin
from verifybag._pddl.pins import group_pin
from verifybag._pddl.sorts import Slot, Task, is_constant_sort
from verifybag._prove.domain.groups import Group


@dataclass(frozen=True)
class Options:
    """The pins that are given as options. `bag` replaces the file's; `mutex` adds to them."""

    bag: Sequence[str] = ()
    mutex: Sequence[str] = ()
    allow_non_atomic: bool = False


@dataclass(frozen=True)
class Pins:
    bagged: Mapping[str, Location | None]
    """Exactly the sorts to bag, each with the place that says so; if none, the choice is open."""
    groups: tuple[Group, ...]


def resolve(task: Task, options: Options) -> Pins:
    pins = [*task.domain.pins, *(group_pin("mutex", text) for text in options.mutex)]
    in_file = {
        sort: pin.location for pin in pins if pin.kind == "bag" for sort in _sorts(task, pin)
    }
    given = {
        s: None for name in options.bag for s in _sorts(task, Pin("bag", name.strip().lower()))
    }
    groups = (group for pin in pins if pin.kind != "bag" for group in _groups(task, pin))
    return Pins(given or in_file, tuple(dict.fromkeys(groups)))


def pin_lines(groups: Sequence[Group]) -> tuple[str, ...]:
    """The comments that pin these groups, and their sorts as the ones to bag."""
    lines = [f"bag {' '.join(dict.fromkeys(group.sort for group in groups))}"] if groups else []
    for group in groups:
        kind = "mutex" if group.exact else "at-most-one"
        lines.append(f"{kind} {group.sort}: {' '.join(group.predicates)}")
    return tuple(f"; verifybag: {line}" for line in lines)


def _sorts(task: Task, pin: Pin) -> list[str]:
    """A pin on a type speaks for the types below it."""
    types = task.domain.types
    if pin.type not in types:
        message = f"the {pin.kind} pin names {quoted(pin.type)}, which is not a type"
        raise InputError(message + suggestion(pin.type, types), pin.location)
    return [sort for sort in task.candidates if sort in types[pin.type]] or [pin.type]


def _groups(task: Task, pin: Pin) -> list[Group]:
    sorts = _sorts(task, pin)
    slots = [_slot(task, pin, text) for text in pin.predicates]
    sorts += sorted(filter(is_constant_sort, task.domain.types[pin.type]))
    return [
        Group(sort, tuple(slot for slot in task.slots(sort) if slot in slots), pin.kind == "mutex")
        for sort in sorts
    ]


def _slot(task: Task, pin: Pin, text: str) -> Slot:
    """`on` is the first argument of `on` that takes the type; `on@2` is the second argument."""
    name, marked, place = text.partition("@")
    predicates, below = task.domain.predicates, task.domain.types[pin.type]
    if name not in predicates:
        message = f"the {pin.kind} pin names {quoted(name)}, which is not a predicate"
        raise InputError(message + suggestion(name, predicates), pin.location)
    places = [n for n, admitted in enumerate(predicates[name], 1) if admitted & below]
    places = [n for n in places if not marked or str(n) == place]
    if not places:
        message = f"the {pin.kind} pin names {quoted(text)}, which takes no {pin.type}"
        raise InputError(message, pin.location)
    return name, min(places, key=lambda n: not below <= predicates[name][n - 1])
