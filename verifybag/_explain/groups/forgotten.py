"""The forgotten delete: a group that would hold if one action deleted a fact that it requires."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from verifybag._core.results import Change, Finding, Proposal
from verifybag._explain.groups.doubts import may_be_meant_to_stay
from verifybag._pddl.model import COUNTED, Action, Atom, Domain, show, show_literal
from verifybag._pddl.sorts import sorts_of
from verifybag._prove.groups.groups import Group, GroupFacts, fitting
from verifybag._prove.groups.mutex import keeps, prove_mutex, relevant
from verifybag._search.groups.approximation import (
    approximation,
    approximations,
    loose_variables,
    with_delete,
)
from verifybag._search.groups.candidates import best_first, grown, implies, is_trivial, seeds_of
from verifybag._search.groups.examples import small_example
from verifybag._search.groups.growth import Grower, added_predicates, change_of, changes_of
from verifybag._search.groups.incidental import disabled_by, is_head_count
from verifybag._search.groups.invariants import Invariants, breakers


def forgotten_deletes(known: Invariants, action: Action) -> Iterator[tuple[Group, Finding]]:
    domain = known.domain
    net = approximation(domain, action)
    for atom in net.requires:
        if atom in action.effects or not _can_change(domain, action, atom):
            continue
        is_settled = any(group.exact and _counts_in(action, atom, group) for group in known.groups)
        if is_settled and not _gives_back(domain, net, atom):
            continue
        if not (mended := with_delete(action, atom)):
            continue
        for group in _mended_groups(domain, net, mended, atom):
            if _is_plausible(known, net, atom, group) and _holds_once_mended(
                known, action, mended, group
            ):
                given = relevant(known.domain, action, group, known.groups)
                failure = prove_mutex(domain, action, (group,), small_example, given).failure
                if failure and failure.details:
                    added = " and ".join(show(a) for a in net.adds if a[0] in group.by_predicate)
                    hint = f"the effect adds {added} but does not delete {show(atom)}"
                    details = (*failure.details, ("help", hint))
                    slip = replace(failure, rule="forgotten-delete", details=details)
                    if may_be_meant_to_stay(known, action, atom, group):
                        yield group, replace(slip, severity="note")
                    else:
                        proposals = _deleting(action, mended, atom, hint)
                        yield group, replace(slip, severity="warning", proposals=proposals)
                    break


def _deleting(action: Action, mended: Action, atom: Atom, title: str) -> tuple[Proposal, ...]:
    """In a durative action the start comes first, as that also keeps overlapping steps apart."""
    delete = show_literal((atom, False))
    inner = (
        new
        for before, after in zip(action.conditional, mended.conditional, strict=True)
        if before != after
        for new in before.adds
    )
    if beside := next(inner, None):
        changes = [Change(":effect", f"(and {show(beside)} {delete})", show(beside), action.name)]
    else:
        texts = [f"(at start {delete})", f"(at end {delete})"] if action.end else [delete]
        changes = [Change(":effect", text, action=action.name) for text in texts]
    return tuple(Proposal(title, (change,)) for change in changes)


def _can_change(domain: Domain, action: Action, atom: Atom) -> bool:
    """`(in ?room ?house)` does not, even though `(in ?crate ?house)` does."""
    return any(
        effect[0] == atom[0]
        and all(
            sorts_of(other, a) & sorts_of(action, b)
            for a, b in zip(effect[1:], atom[1:], strict=True)
        )
        for other in domain.actions.values()
        for effect in other.effects
    )


def _gives_back(domain: Domain, action: Action, atom: Atom) -> bool:
    """`unload` frees the machine that `load` took for `(in ?s ?m)`, which nothing ever deletes."""
    changes = changes_of(domain)
    return all(gone[0] != atom[0] for change in changes for gone in change.deletes) and any(
        _trades(change.action, new[0], {atom[0]}) for change in changes for new in action.adds
    )


def _counts_in(action: Action, atom: Atom, group: Group) -> bool:
    """Whether the atom is a fact of the group, whatever objects the action is given."""
    bindings = (fitting(pattern, atom) for pattern in group.by_predicate.get(atom[0], ()))
    return any(
        all(sorts_of(action, term) <= group.sorts[int(name[1:])] for name, term in binding.items())
        for binding in bindings
        if binding is not None
    )


def _mended_groups(domain: Domain, action: Action, mended: Action, atom: Atom) -> list[Group]:
    """The candidates that the atom is in once it is deleted, less the sums of finer ones."""
    changes = [
        change_of(part, loose_variables(domain, other))
        for other in domain.actions.values()
        for part in approximations(domain, mended if other.name == action.name else other)
    ]
    found: list[Group] = []
    for _, seed in seeds_of(domain, atom[0]):
        key = [term for term, own in zip(atom[1:], seed[1:], strict=True) if own != COUNTED]
        if any(set(key) <= set(added[1:]) for added in action.adds if added not in action.requires):
            places = zip(atom[1:], seed[1:], domain.predicates[atom[0]], strict=True)
            ranges = tuple(
                sorts_of(action, t) & sorts for t, own, sorts in places if own != COUNTED
            )
            found += grown(domain, Grower(changes, ranges), ranges, [seed])
    found = [group for group in found if not is_trivial(group)]
    return [
        group
        for group in best_first(domain, found)
        if not any(
            len(f.sorts) > len(group.sorts) and {*f.predicates} <= {*group.predicates}
            for f in found
        )
    ]


def _is_plausible(known: Invariants, action: Action, atom: Atom, group: Group) -> bool:
    """Needing a thing to make another is no slip; so there must be a sign that it should go."""
    if not known.starts_true(group) or any(implies(known.domain, g, group) for g in known.groups):
        return False
    added = {a[0] for a in action.adds if a[0] in group.by_predicate and a not in action.requires}
    if _wants_two(known, group) or _end_together(known.domain, atom[0], added):
        return False
    if atom[0] in added:
        return bool(group.sorts) or not (
            _clears_what_was_below(action, atom) or _copies(known, action, atom)
        )
    given_once = atom[0] not in added_predicates(known.domain)
    if given_once and _is_paid_for(known, action, group):
        return False
    others = [c.action for c in changes_of(known.domain) if c.action.name != action.name]
    if any(_trades(other, atom[0], added) for other in others):
        return True
    deleted = {gone[0] for other in others for gone in other.deletes}
    return bool(added & deleted) and not is_head_count(known.domain, group)


def _wants_two(known: Invariants, group: Group) -> bool:
    """The goal has two facts of one instance of the group."""
    if not (problem := known.problem):
        return False
    wanted = GroupFacts(problem.objects, dict.fromkeys(atom for atom, sign in problem.goal if sign))
    return bool(wanted.breach(replace(group, exact=False)))


def _end_together(domain: Domain, kept: str, added: set[str]) -> bool:
    """`archive` needs `published`, and deletes `approved` too: so the two are meant to coexist."""
    return any(
        gone[0] == kept != other[0]
        and gone not in change.requires
        and other[0] in added
        and other in change.requires
        and gone[1:] == other[1:]
        for change in changes_of(domain)
        for gone, other in permutations(change.deletes, 2)
    )


def _copies(known: Invariants, action: Action, atom: Atom) -> bool:
    """A spoon takes sugar from a bowl, which keeps some. In a move, both ends play one role."""

    def roles(terms: Atom) -> set[str]:
        changing = (a for a in action.requires if a[0] in known.domain.changed_predicates)
        return {a[0] for a in changing if a[0] != atom[0] and a[1:2] == terms[1:2]}

    copies = (new for new in action.adds if new[0] == atom[0] and new != atom)
    return any(roles(new) and roles(atom) and roles(new).isdisjoint(roles(atom)) for new in copies)


def _is_paid_for(known: Invariants, action: Action, group: Group) -> bool:
    """What it adds to the group already stands in for another fact about the same objects."""
    gained = {a for a in group.atoms if any(new[0] == a[0] for new in action.adds)}
    return bool(group.sorts) and any(
        other.exact and other.sorts == group.sorts and gained.issubset(other.atoms)
        for other in known.groups
    )


def _clears_what_was_below(action: Action, atom: Atom) -> bool:
    """Taking `?x` off `?y` makes `?y` clear, and `?x` may well stay so: nothing has moved over."""
    pairs = ({*atom[1:], *new[1:]} for new in action.adds if new[0] == atom[0] and new != atom)
    return any(pair <= {*gone[1:]} for pair in pairs for gone in action.deletes)


def _trades(action: Action, spent: str, gained: set[str]) -> bool:
    """Whether it uses up a fact of the one predicate, and makes a fact of one of the others."""
    uses_up = any(a[0] == spent and a not in action.adds for a in action.deletes)
    return uses_up and any(a[0] in gained and a not in action.requires for a in action.adds)


def _holds_once_mended(known: Invariants, action: Action, mended: Action, group: Group) -> bool:
    domain = known.domain
    return (
        all(breaker is action for breaker in breakers(domain, group, known.groups))
        and action in breakers(domain, group, known.groups)
        and keeps(domain, mended, (group,))
        and not disabled_by(domain, group)
    )
