"""How much of a kept group to believe of a domain's problems, when none is given.

That each action keeps a group does not make it true at the start. These are the signs that a
correct problem may start otherwise; a group that shows none is still a guess.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from verifybag._pddl.model import COUNTED, ROOT_TYPE, Domain, once_per_domain
from verifybag._pddl.sorts import is_constant_sort
from verifybag._prove.groups.groups import Group
from verifybag._search.groups.candidates import is_trivial
from verifybag._search.groups.growth import NetChange, added_predicates, changes_of
from verifybag._search.groups.incidental import disabled_by, is_incidental
from verifybag._search.groups.invariants import breakers


def typical_form(domain: Domain, group: Group) -> Group | None:
    """The group; or its at-most-one form, if an object may start with no fact of it; or nothing."""
    weaker = replace(group, exact=False)
    if is_trivial(group):
        return weaker
    if _may_start_with_several(domain, group) or _names_a_doubtful_type(domain, group):
        return None
    if group.exact and _may_start_with_none(domain, group):
        return None if any(breakers(domain, weaker)) else weaker
    return group


def _may_start_with_several(domain: Domain, group: Group) -> bool:
    if is_incidental(domain, group) or disabled_by(domain, group):
        return True
    added = added_predicates(domain)
    if added.isdisjoint(group.predicates):  # supplies, which only run down
        return True
    if group.sorts:
        return False
    # `(hand-empty)` says that there is one hand; `(free *)` says nothing of the kind.
    if any(COUNTED not in atom and (group.exact or atom[0] in added) for atom in group.atoms):
        return False
    if all(COUNTED not in atom for atom in group.atoms):
        return False
    return len(group.atoms) > 1 or not group.exact or _follows_a_mover(domain, group.predicates[0])


def _follows_a_mover(domain: Domain, predicate: str) -> bool:
    """`(occupied ?to)` comes only with `(at ?robot ?to)`, so there is one for each robot."""

    def has_mover(change: NetChange) -> bool:
        own = {t for atom in change.adds + change.deletes if atom[0] == predicate for t in atom[1:]}
        return any(
            own.intersection(atom[1:]) and any(t[0] == "?" and t not in own for t in atom[1:])
            for atom in change.adds
        )

    return all(
        has_mover(change)
        for change in changes_of(domain)
        if any(atom[0] == predicate for atom in change.adds)
    )


def _names_a_doubtful_type(domain: Domain, group: Group) -> bool:
    """Static predicates that share an argument, as `crate` and `surface` do, may overlap."""
    if not domain.untyped:
        return False
    marked = frozenset(domain.type_predicates)
    arguments = (sorts for p in domain.changed_predicates for sorts in domain.predicates[p])
    return any(len(sorts & marked) > 1 and sorts.intersection(group.names) for sorts in arguments)


def _may_start_with_none(domain: Domain, group: Group) -> bool:
    """A wall is neither clear nor occupied, and a spare dish neither dirty nor clean."""
    if len(group.sorts) != 1:
        return bool(group.sorts)  # few problems say something of every pair of objects
    kinds = {sort for sort in group.sorts[0] if not is_constant_sort(sort)}
    of_anything = not domain.untyped and ROOT_TYPE in kinds and len(domain.types) > 1
    flags = all(COUNTED not in atom for atom in group.atoms)
    one_way = flags and not added_predicates(domain).issuperset(group.predicates)
    return of_anything or one_way or not kinds.isdisjoint(_places(domain))


@once_per_domain
def _places(domain: Domain) -> frozenset[str]:
    """The sorts that one step moves something between."""
    return frozenset(
        sort
        for change in changes_of(domain)
        for term in _destinations(change)
        for sort in change.action.parameters.get(term, ())
    )


def _destinations(change: NetChange) -> Iterator[str]:
    """As in `(at ?r ?from)` to `(at ?r ?to)`; or `(here ?to)` for `(here ?from)` alone."""
    for gone, new in product(change.deletes, change.adds):
        if gone[0] == new[0] and (gone[:2] == new[:2] or len(change.deletes) == len(gone) - 1 == 1):
            yield from (term for old, term in zip(gone, new, strict=True) if old != term)
