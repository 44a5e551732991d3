"""Telling the groups that an author means from those that merely happen to be kept."""

from collections import defaultdict
from itertools import islice, permutations

from verifybag._pddl.model import COUNTED, Action, Atom, Domain, once_per_domain
from verifybag._pddl.sorts import sorts_of
from verifybag._pddl.split import by_original
from verifybag._prove.groups.groups import Group, fitting, parameter
from verifybag._prove.groups.vacuity import never_applies
from verifybag._search.groups.candidates import candidates, is_trivial
from verifybag._search.groups.growth import added_predicates, changes_of


def is_incidental(domain: Domain, group: Group) -> bool:
    """It never changes; or it adds up a finer group: "at most one parcel is anywhere"."""
    summed = any(atoms.issubset(group.atoms) for atoms in _sums(domain)[len(group.sorts)])
    return (summed and not _is_life_cycle(domain, group)) or not _changes(domain, group)


def _is_life_cycle(domain: Domain, group: Group) -> bool:
    """`(waits ?p *) (aboard ?p)` is no sum of supplies: it ends in one fact about its object.

    Nor is a group that takes its object through three states or more.
    """
    sums = (atoms for atoms in _sums(domain)[len(group.sorts)] if atoms.issubset(group.atoms))
    is_sequence = len(group.atoms) > 2 or any(COUNTED not in atom for atom in group.atoms)
    return bool(group.sorts) and is_sequence and all(_is_supply(domain, atoms) for atoms in sums)


def _is_supply(domain: Domain, atoms: frozenset[Atom]) -> bool:
    added = added_predicates(domain)
    return len(atoms) == 1 and all(a[0] not in added and a.count(COUNTED) == 1 for a in atoms)


def is_unlikely(domain: Domain, group: Group) -> bool:
    """Whether only a problem that starts with the group true would make it worth believing.

    A group that disables actions is seldom what their author meant.
    """
    if is_head_count(domain, group):
        return True
    dead = disabled_by(domain, group)
    if dead and not (group.sorts or group.exact):
        return True
    return len(dead) > 1 or not all(_is_traded(domain, group, action) for action in dead)


def is_head_count(domain: Domain, group: Group) -> bool:
    """It counts over all objects, though some of its facts have a group for each object.

    Each move frees one tile and takes another, so "exactly one tile is clear" is kept; but a group
    for each tile says more.
    """
    if group.sorts or not all(COUNTED in atom for atom in group.atoms):
        return False
    finer = (g for g in candidates(domain) if len(g.sorts) == 1 and len(g.atoms) > 1)
    return any(not g.by_predicate.keys().isdisjoint(group.predicates) for g in finer)


def disabled_by(domain: Domain, group: Group) -> list[Action]:
    """The actions that need two facts of the group, or none, and so keep it by never applying."""
    return [
        ways[0]
        for ways in by_original(domain)
        if all(sum(atom[0] in group.by_predicate for atom in way.conditions) > 1 for way in ways)
        and all(never_applies(domain, way, [group]) for way in ways)
        and not all(never_applies(domain, way, []) for way in ways)
    ]


def _is_traded(domain: Domain, group: Group, action: Action) -> bool:
    """Whether another action trades one of the facts that this one needs for another of them.

    That tells "at or aboard" from two supplies that run out alike.
    """
    needed = {atom[0] for atom in action.conditions if atom[0] in group.by_predicate}
    return any(
        {gone[0], new[0]} == needed or (len(needed) > 2 and {gone[0], new[0]} <= needed)
        for other in changes_of(domain)
        if other.action.name != action.name and not _is_conditional(domain, other.action.name)
        for gone in other.deletes
        for new in other.adds
        if new != gone
    )


def _is_conditional(domain: Domain, name: str) -> bool:
    """Then its approximation pairs adds with deletes that have nothing to do with them."""
    phases = domain.actions[name].phases
    return any(effect.adds or effect.deletes for phase in phases for effect in phase.conditional)


def _changes(domain: Domain, group: Group) -> bool:
    return any(
        all(sorts_of(change.action, t) & group.sorts[int(v[1:])] for v, t in binding.items())
        for change in changes_of(domain)
        for atom in change.adds + change.deletes
        if not (atom in change.adds and atom in change.requires)
        for pattern in group.by_predicate.get(atom[0], ())
        if (binding := fitting(pattern, atom)) is not None
    )


@once_per_domain
def _sums(domain: Domain) -> dict[int, set[frozenset[Atom]]]:
    """By their number of parameters: the candidates, with one parameter turned into `*`.

    A single fact counts as a candidate if nothing adds it, for then it is a thing that is used up.
    """
    added = added_predicates(domain)
    sums: dict[int, set[frozenset[Atom]]] = defaultdict(set)
    for group in candidates(domain):
        fewer = len(group.sorts) - 1
        if fewer >= 0 and not (is_trivial(group) and group.predicates[0] in added):
            for order in islice(permutations(map(parameter, range(fewer))), 6):
                keys = ((*order[:gone], COUNTED, *order[gone:]) for gone in range(fewer + 1))
                sums[fewer].update(frozenset(group.instance(key)) for key in keys)
    return sums
