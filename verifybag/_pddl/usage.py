"""The types that an untyped domain has all the same: positions that share a variable are of one."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

from verifybag._pddl.model import EQUALS, Domain, Slot, once_per_domain

_T = TypeVar("_T", bound=Hashable)


def merged(sets: Iterable[Iterable[_T]]) -> list[frozenset[_T]]:
    """The sets, with any two that overlap made one."""
    home: dict[_T, set[_T]] = {}
    for members in map(list, sets):
        parts = {id(part): part for part in (home.setdefault(m, {m}) for m in members)}.values()
        largest = max(parts, key=len, default=set())
        for part in (part for part in parts if part is not largest):
            largest |= part
            home |= dict.fromkeys(part, largest)
    return [frozenset(part) for part in {id(part): part for part in home.values()}.values()]


@once_per_domain
def usage_classes(domain: Domain) -> list[frozenset[Slot]]:
    """With `(at ?p ?l) (road ?l ?m)` in an action, `at`'s second slot and `road`'s first are one."""
    shared: list[set[Slot]] = [
        {(name, position)}
        for name, signature in domain.predicates.items()
        for position in range(1, len(signature) + 1)
    ]
    for action in domain.actions.values():
        equal = (atom[1:] for atom in action.atoms if atom[0] == EQUALS)
        terms = ([term] for atom in action.atoms for term in atom[1:])
        for same in merged([t for t in some if t[0] == "?"] for some in (*terms, *equal)):
            atoms = (atom for atom in action.atoms if atom[0] != EQUALS)
            shared.append({(a[0], n) for a in atoms for n in range(1, len(a)) if a[n] in same})
    return merged(shared)
