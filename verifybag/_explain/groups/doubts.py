"""Signs that a fact is meant to outlast the action that seems to forget its delete.

Any one of them makes the finding a note.
"""

from verifybag._pddl.model import COUNTED, Action, Atom, Domain
from verifybag._pddl.sorts import sorts_of
from verifybag._prove.groups.groups import Group
from verifybag._search.groups.approximation import approximation
from verifybag._search.groups.growth import changes_of
from verifybag._search.groups.invariants import Invariants


def may_be_meant_to_stay(known: Invariants, action: Action, atom: Atom, group: Group) -> bool:
    """The action requires the atom, and would keep the group if it deleted it."""
    domain = known.domain
    net = approximation(domain, action)
    added = [a for a in net.adds if a[0] in group.by_predicate and a not in net.requires]
    if _is_background(domain, action, atom):
        return True
    if _may_spread(domain, net, atom) or _opens_the_way(domain, net, atom):
        return True
    if _has_a_twin(domain, net, atom, added):
        return False
    return (
        _adds_only_sometimes(action, atom, added)
        or _is_a_record(domain, net, atom, added)
        or _only_picks_a_case(domain, atom, added)
        or _is_about_other_things(net, atom, added, group)
        or (_pays_otherwise(known, net, added, group) and _is_a_setting(domain, net, atom))
    )


def _is_background(domain: Domain, action: Action, atom: Atom) -> bool:
    """It is required only `over all`, and no other action uses up what it requires so."""
    return _only_throughout(action, atom) and not any(
        gone[0] == atom[0] and _only_throughout(other, gone)
        for other in domain.actions.values()
        for gone in approximation(domain, other).deletes
    )


def _only_throughout(action: Action, atom: Atom) -> bool:
    at_an_instant = (*action.requires, *(action.at_end.requires if action.at_end else ()))
    return bool(action.over_all and atom in action.over_all.requires) and atom not in at_an_instant


def _is_never_lost(domain: Domain, atom: Atom) -> bool:
    return all(gone[0] != atom[0] for change in changes_of(domain) for gone in change.deletes)


def _may_spread(domain: Domain, action: Action, atom: Atom) -> bool:
    """From `(knows ?p ?s)` to `(knows ?q ?s)`: a further subject gets what nobody ever loses.

    In a move, such as from `(at ?v ?a)` to `(at ?v ?b)`, the subject stays.
    """
    copies = (new for new in action.adds if new[0] == atom[0] and new[2:] == atom[2:])
    return len(atom) > 2 and _is_never_lost(domain, atom) and not action.deletes and any(copies)


def _opens_the_way(domain: Domain, action: Action, atom: Atom) -> bool:
    """`(open ?next)` is never lost, and others ask it of where they go, not of where they are."""
    if not _is_never_lost(domain, atom) or all(new[0] != atom[0] for new in action.adds):
        return False
    return any(
        needed[0] == atom[0] and needed[-1] == new[-1] != gone[-1] and gone[-1] not in needed
        for change in changes_of(domain)
        if change.action.name != action.name
        for gone in change.deletes
        for new in change.adds
        if new[0] == gone[0]
        for needed in change.requires
    )


def _has_a_twin(domain: Domain, action: Action, atom: Atom, added: list[Atom]) -> bool:
    """Another action makes the very exchange that this one would make with the delete."""
    exchanges = {_exchange(atom, new) for new in added}
    return any(
        _exchange(gone, new) in exchanges
        for change in changes_of(domain)
        if change.action.name != action.name
        for gone in change.deletes
        if gone in change.requires
        for new in change.adds
    )


def _exchange(gone: Atom, new: Atom) -> tuple[str, str, tuple[tuple[bool, ...], ...]]:
    """The two predicates, and which of their arguments are the same."""
    return gone[0], new[0], tuple(tuple(a == b for b in new[1:]) for a in gone[1:])


def _adds_only_sometimes(action: Action, atom: Atom, added: list[Atom]) -> bool:
    """The fact is always required, so it is not what the conditional effect is traded for."""
    always = {new for phase in action.phases for new in phase.adds}
    return atom in action.requires and always.isdisjoint(added)


def _is_a_record(domain: Domain, action: Action, atom: Atom, added: list[Atom]) -> bool:
    """`(done ?w ?day)` is never lost, and the action moves `(today ?w ?day)` on to the next day."""
    left_behind = {
        term
        for gone in action.deletes
        for new in action.adds
        if new[0] == gone[0] and {*atom[1:]} <= {*gone[1:]}
        for term in {*atom[1:]} - {*new[1:]}
    }
    is_new_kind = all(new[0] != atom[0] and left_behind.isdisjoint(new) for new in added)
    return bool(left_behind) and is_new_kind and _is_never_lost(domain, atom)


def _only_picks_a_case(domain: Domain, atom: Atom, added: list[Atom]) -> bool:
    """Another action gives the same where the fact is false, so the fact is not the price."""
    gained = {new[0] for new in added}
    return atom[0] not in gained and any(
        atom in change.forbids and gained <= {new[0] for new in change.adds}
        for change in changes_of(domain)
    )


def _is_about_other_things(action: Action, atom: Atom, added: list[Atom], group: Group) -> bool:
    """A group that counts pairs of objects is seldom meant, unless one subject moves in it.

    From `(in-pile ?below ?p)` to `(in-pile ?card ?p)` the pile grows: nothing has moved.
    """
    counts_pairs = any(a.count(COUNTED) > 1 for a in group.by_predicate.get(atom[0], ()))
    return counts_pairs and bool(action.deletes) and all(atom[1] not in new for new in added)


def _pays_otherwise(known: Invariants, action: Action, added: list[Atom], group: Group) -> bool:
    """In a proved group about the same objects, it gives up another fact for what it adds."""
    gained = {a for a in group.atoms if any(new[0] == a[0] for new in added)}
    return any(
        other.sorts == group.sorts
        and gained.issubset(other.atoms)
        and any(gone[0] in other.by_predicate for gone in action.deletes)
        for other in known.groups
    )


def _is_a_setting(domain: Domain, action: Action, atom: Atom) -> bool:
    """Other actions overwrite its last argument, so it may well keep its old value until then."""
    return len(atom) > 2 and any(
        gone[0] == atom[0]
        and gone[:-1] == new[:-1]
        and gone != new
        and sorts_of(change.action, gone[1]) & sorts_of(action, atom[1])
        for change in changes_of(domain)
        for gone in change.deletes
        for new in change.adds
    )
