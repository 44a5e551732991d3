"""What the pins ask for, in terms of sorts and groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from verifybag._core.errors import InputError, Location, counted, quoted, suggestion
from verifybag._pddl.model import COUNTED, ArgumentPosition, Atom, Domain, Pin, substitute
from verifybag._pddl.read.pins import group_pin
from verifybag._pddl.sorts import Task, constant_sort, is_constant_sort, likely_sorts
from verifybag._prove.groups.groups import Group, parameter, position_atom


@dataclass(frozen=True)
class Options:
    """The pins that are given as options. `bag` replaces the file's; `mutex` adds to them."""

    bag: Sequence[str] = ()
    mutex: Sequence[str] = ()
    allow_non_atomic: bool = False
    preferred: Sequence[str] = ()
    """Where only one of two sorts can be bagged, these win: a given policy counts them."""
    unbagged: Sequence[str] = ()
    """The sorts that a given policy does not count, because of the goal that it was made for."""


@dataclass(frozen=True)
class Pins:
    bagged: Mapping[str, Location | None]
    """Exactly the sorts to bag, each with the place that says so; if none, the choice is open."""
    groups: Mapping[Group, Location | None]


def resolve(task: Task, options: Options, absent: bool = True) -> Pins:
    """With `absent`, a `bag` pin also speaks for the subtypes that the problem has no object of."""
    domain = task.domain
    pins = [*domain.pins, *(group_pin("mutex", text) for text in options.mutex)]
    wanted = {*task.candidates, *(likely_sorts(domain) if absent else ())}

    def bagged(pins: Sequence[Pin]) -> dict[str, Location | None]:
        return {
            sort: pin.location
            for pin in pins
            for below in [_below(domain, pin, pin.type)]
            for sort in [s for s in domain.types if s in below & wanted] or [pin.type]
        }

    in_file = bagged([pin for pin in pins if pin.kind == "bag"])
    given = bagged([Pin("bag", name.strip().lower()) for name in options.bag])
    groups = {group_of(domain, pin): pin.location for pin in pins if pin.kind != "bag"}
    return Pins(given or in_file, groups)


def fitting_sorts(domain: Domain, atoms: Sequence[Atom], variable: str) -> frozenset[str]:
    return frozenset(
        sort
        for atom in atoms
        for term, admitted in zip(atom[1:], domain.predicates[atom[0]], strict=True)
        if term == variable
        for sort in admitted
    )


def group_of(domain: Domain, pin: Pin) -> Group:
    """A pin on a type speaks for all its objects: its own, its subtypes' and its constants."""
    exact = pin.kind == "mutex"
    if not pin.atoms:
        below = _below(domain, pin, pin.type)
        positions = dict.fromkeys(_position(domain, pin, text) for text in pin.predicates)
        order = list(domain.predicates)
        atoms = (
            position_atom(domain, s)
            for s in sorted(positions, key=lambda s: (order.index(s[0]), s))
        )
        return Group.of(domain, (below,), tuple(atoms), exact)
    renaming = {name: parameter(index) for index, (name, _) in enumerate(pin.parameters)}
    if len(renaming) < len(pin.parameters):
        raise _error(pin, "declares a parameter twice")
    for atom in pin.atoms:
        _check_predicate(domain, pin, atom[0])
        if len(atom) - 1 != (arity := len(domain.predicates[atom[0]])):
            raise _error(pin, f"is wrong: {quoted(atom[0])} takes {counted(arity, 'argument')}")
    ranges = {name: _range(domain, pin, name, types) for name, types in pin.parameters}
    for atom in pin.atoms:
        _check_terms(domain, pin, atom, ranges)
    atoms = (substitute(atom, renaming) for atom in pin.atoms)
    return Group.of(domain, tuple(ranges.values()), tuple(atoms), exact)


def _error(pin: Pin, complaint: str) -> InputError:
    return InputError(f"the {pin.kind} pin {complaint}", pin.location)


def _below(domain: Domain, pin: Pin, name: str) -> frozenset[str]:
    if name not in domain.types:
        hint = suggestion(name, domain.types)
        raise _error(pin, f"names {quoted(name)}, which is not a type{hint}")
    return domain.types[name]


def _range(domain: Domain, pin: Pin, variable: str, types: Sequence[str]) -> frozenset[str]:
    """A parameter with no type ranges over whatever can stand in one of its places."""
    if not any(variable in atom[1:] for atom in pin.atoms):
        raise _error(pin, f"does not use its parameter {quoted(variable)}")
    declared = frozenset[str]().union(*(_below(domain, pin, name) for name in types))
    return declared or fitting_sorts(domain, pin.atoms, variable)


def _check_predicate(domain: Domain, pin: Pin, name: str) -> None:
    if name not in domain.predicates:
        hint = suggestion(name, domain.predicates)
        raise _error(pin, f"names {quoted(name)}, which is not a predicate{hint}")
    if name in domain.derived_predicates:
        raise _error(pin, f"names {quoted(name)}, which is derived; pin the facts behind it")


def _check_terms(
    domain: Domain, pin: Pin, atom: Atom, ranges: Mapping[str, frozenset[str]]
) -> None:
    for term, admitted in zip(atom[1:], domain.predicates[atom[0]], strict=True):
        if term == COUNTED:
            continue
        if term not in ranges and term not in domain.constants:
            raise _error(pin, f"names {quoted(term)}, which is no parameter, constant or `*`")
        if admitted.isdisjoint(ranges.get(term, [constant_sort(term)])) and not domain.untyped:
            raise _error(pin, f"gives {quoted(atom[0])} a {quoted(term)} of the wrong type")


def _position(domain: Domain, pin: Pin, text: str) -> ArgumentPosition:
    """`on` is the first argument of `on` that takes the type; `on@2` is the second argument."""
    name, marked, place = (text, "", "") if text in domain.predicates else text.rpartition("@")
    _check_predicate(domain, pin, name or text)
    signature, below = domain.predicates[name], domain.types[pin.type]
    own = frozenset(sort for sort in below if not is_constant_sort(sort))
    places = [n for n, admitted in enumerate(signature, 1) if admitted & below]
    places = [n for n in places if not marked or str(n) == place]
    if not places:
        raise _error(pin, f"names {quoted(text)}, which takes no {pin.type}")
    return name, min(
        places, key=lambda n: (not own <= signature[n - 1], not own & signature[n - 1])
    )
