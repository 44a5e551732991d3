"""The types that an untyped domain has all the same: positions that share a variable are of one."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import count
from typing import TypeVar

from verifybag._pddl.logic import atoms_in
from verifybag._pddl.model import EQUALS, ROOT_TYPE, ArgumentPosition, Atom, Domain, once_per_domain
from verifybag._pddl.structure import predicate_ranks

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
def usage_classes(domain: Domain) -> list[frozenset[ArgumentPosition]]:
    """`(at ?p ?l) (road ?l ?m)` in an action joins position 2 of `at` to position 1 of `road`."""
    shared: list[set[ArgumentPosition]] = [
        {(name, position)}
        for name, signature in domain.predicates.items()
        for position in range(1, len(signature) + 1)
    ]
    axioms = (((a.predicate, *dict(a.parameters)), *atoms_in(a.body)) for a in domain.axioms)
    pinned = (tuple(a for a in pin.atoms if _is_declared(domain, a)) for pin in domain.pins)
    for together in (*(action.atoms for action in domain.actions.values()), *axioms, *pinned):
        equal = (atom[1:] for atom in together if atom[0] == EQUALS)
        terms = ([term] for atom in together for term in atom[1:])
        for same in merged([t for t in some if t[0] == "?"] for some in (*terms, *equal)):
            atoms = (atom for atom in together if atom[0] != EQUALS)
            shared.append({(a[0], n) for a in atoms for n in range(1, len(a)) if a[n] in same})
    return merged(shared)


def _is_declared(domain: Domain, atom: Atom) -> bool:
    return atom[0] in domain.predicates and len(atom) == len(domain.predicates[atom[0]]) + 1


def usage_types(domain: Domain, guards: Iterable[str]) -> dict[str, frozenset[ArgumentPosition]]:
    """The classes that no guard is in, each named after the variables that stand in it."""
    guarded = {(guard, 1) for guard in guards}
    rank = predicate_ranks(domain)
    classes = [positions for positions in usage_classes(domain) if guarded.isdisjoint(positions)]
    found: dict[str, frozenset[ArgumentPosition]] = {}
    for positions in sorted(classes, key=lambda positions: min((rank[p], n) for p, n in positions)):
        stems = Counter(
            re.sub(r"[\W\d_]+$", "", atom[position][1:])
            for action in domain.actions.values()
            for atom in action.atoms
            for position in range(1, len(atom))
            if (atom[0], position) in positions and atom[position][0] == "?"
        )
        stem = min(filter(None, stems), key=lambda stem: (-stems[stem], stem), default="thing")
        names = (f"{stem}{number if number > 1 else ''}" for number in count(1))
        taken = {ROOT_TYPE, *domain.predicates, *found}
        found[next(name for name in names if name not in taken)] = positions
    return found if len(classes) > 1 else {}
