"""Groups and bags, written as the comments that would pin them."""

from collections.abc import Sequence
from dataclasses import replace

from verifybag._pddl.model import Domain
from verifybag._prove.groups.groups import Group, parameter
from verifybag._prove.groups.pins import fitting_sorts
from verifybag._search.groups.candidates import can_hold


def pin_lines(bagged: Sequence[str], groups: Sequence[Group]) -> tuple[str, ...]:
    """The comments that pin the sorts to bag, and the groups of bags."""
    lines = [f"bag {' '.join(bagged)}"] if bagged else []
    for group in groups:
        kind = "mutex" if group.exact else "at-most-one"
        lines.append(f"{kind} {group.sort}: {' '.join(group.predicates)}")
    return tuple(f"; verifybag: {line}" for line in lines)


def pin_text(domain: Domain, group: Group) -> str:
    """The comment that pins a group. A type that only usage shows goes unnamed, if it can."""
    if not domain.untyped:
        atoms = tuple(atom for atom in group.atoms if can_hold(domain, group, atom))
        return f"; verifybag: {replace(group, atoms=atoms).pin}"
    declared = (
        variable
        if name not in domain.type_predicates
        and fitting_sorts(domain, group.atoms, parameter(n)) == group.sorts[n]
        else f"{variable} - {name}"
        for n, (variable, name) in enumerate(zip(group.variables, group.names, strict=True))
    )
    # In PDDL a type reaches back over the bare variables before it.
    header = " ".join(sorted(declared, key=lambda part: " " not in part))
    return f"; verifybag: {group.pin.replace(group.declaration, header, 1)}"
