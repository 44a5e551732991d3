"""An action that does harm where two of its parameters are one object."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

from verifybag._core.errors import quoted
from verifybag._core.results import Change, Finding, Proposal
from verifybag._explain.groups.steps import step_of
from verifybag._pddl.model import (
    EQUALS,
    Action,
    ArgumentPosition,
    Atom,
    Domain,
    show,
    show_literal,
    substitute,
)
from verifybag._pddl.usage import merged
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.mutex import keeps, prove_mutex, relevant
from verifybag._search.groups.approximation import approximation
from verifybag._search.groups.examples import small_example
from verifybag._search.groups.growth import changes_of
from verifybag._search.groups.incidental import is_unlikely
from verifybag._search.groups.invariants import Invariants, breakers


def one_object_twice(known: Invariants, action: Action) -> Iterator[Finding]:
    pairs = list(_may_be_equal(known.domain, action))
    fragile = _kept_if_apart(known, action, pairs) if pairs else []
    static = (a for a in action.requires if a[0] not in {*known.domain.changed_predicates, EQUALS})
    unlike = [(EQUALS, *pair) for a in static for pair in combinations(dict.fromkeys(a[1:]), 2)]
    for first, second in pairs:
        same = (EQUALS, first, second)
        twice = replace(
            action, requires=(*action.requires, same), forbids=(*action.forbids, *unlike)
        )
        apart = replace(action, forbids=(*action.forbids, same))
        relation = _self_relation(known, twice, first, second)
        if found := relation or _broken(known, twice, apart, fragile):
            harm, details = found
            message = f"{quoted(action.name)} {harm} when {first} and {second} are one object"
            proposals = (_keeping_apart(action, same),)
            yield Finding(
                "warning", "one-object-twice", message, action.location, details, None, proposals
            )
            return


def _keeping_apart(action: Action, same: Atom) -> Proposal:
    condition = show_literal((same, False))
    change = Change(":precondition", condition, action=action.name)
    if action.end:
        change = Change(":condition", f"(at start {condition})", action=action.name)
    return Proposal(f"add {change.new} to the {change.section[1:]}", (change,))


def _may_be_equal(domain: Domain, action: Action) -> Iterator[tuple[str, str]]:
    """Where static facts such as `(road ?a ?b)` relate two parameters, problems keep them apart."""
    read = [a for a in action.conditions if a not in action.forbids]
    static = [a[1:] for a in read if a[0] not in domain.changed_predicates]
    related = [*merged(static), *(set(a[1:]) for a in action.forbids if a[0] == EQUALS)]
    changed = [v for v in action.parameters if any(v in atom for atom in action.effects)]
    for first, second in combinations(changed, 2):
        overlap = action.parameters[first] & action.parameters[second]
        if overlap and not any({first, second} <= terms for terms in related):
            yield first, second


_Harm = tuple[str, tuple[tuple[str, str], ...]]


def _self_relation(known: Invariants, twice: Action, first: str, second: str) -> _Harm | None:
    """Only a step that makes the first such fact counts."""
    domain = known.domain
    net = approximation(domain, twice)
    if not _are_chosen_alike(domain, net, first, second):
        return None
    for atom in (a for phase in twice.phases for a in phase.adds if a in net.adds):
        if _is_only_a_record(domain, net, atom):
            continue
        if first in atom and second in atom and _is_between_fellows(domain, atom, first, second):
            needed = (substitute(a, {second: first}) for a in net.requires if a[0] != EQUALS)
            if not any(a.count(first) > 1 for a in needed) and (details := step_of(known, twice)):
                return f"relates an object to itself, by {show(atom)},", details
    return None


def _is_only_a_record(domain: Domain, action: Action, atom: Atom) -> bool:
    """It costs nothing and nothing uses it up, so a plan gains and loses nothing by a stray one."""
    lost = {gone[0] for change in changes_of(domain) for gone in change.deletes}
    return not action.deletes and atom[0] not in lost


def _are_chosen_alike(domain: Domain, action: Action, first: str, second: str) -> bool:
    """One object can well be both `(clear ?x)` and `(clear ?y)`, or a `?y` that may be anything.

    That it is ever `(first ?x)` and `(last ?y)` would take a run to show, and may then be meant.
    """

    def roles(term: str, changing: bool) -> set[ArgumentPosition]:
        return {
            (atom[0], atom.index(term))
            for atom in action.requires
            if term in atom and atom[0] != EQUALS
            if (atom[0] in domain.changed_predicates) == changing
        }

    kinds, other_kinds = roles(first, False), roles(second, False)
    if kinds and other_kinds and kinds.isdisjoint(other_kinds):
        return False
    states, other_states = roles(first, True), roles(second, True)
    return bool(states & other_states) or not (states and other_states)


def _is_between_fellows(domain: Domain, atom: Atom, first: str, second: str) -> bool:
    """Not so the two coordinates of `(at ?robot ?x ?y)`, which only static facts treat alike.

    Nor places that some action fills with one variable, as it means to.
    """
    one, other = atom.index(first), atom.index(second)
    actions = domain.actions.values()
    if any(a[0] == atom[0] and a[one] == a[other] for action in actions for a in action.atoms):
        return False
    changing = [
        [a for a in action.atoms if a[0] in domain.changed_predicates] for action in actions
    ]
    shared = (
        {(a[0], a.index(variable)) for a in atoms if variable in a}
        for action, atoms in zip(actions, changing, strict=True)
        for variable in action.variables
    )
    return any({(atom[0], one), (atom[0], other)} <= places for places in merged(shared))


def _kept_if_apart(
    known: Invariants, action: Action, pairs: Sequence[tuple[str, str]]
) -> list[Group]:
    """The groups that this action alone breaks, and would keep if each pair were two objects."""
    domain = known.domain
    apart = replace(action, forbids=(*action.forbids, *((EQUALS, *pair) for pair in pairs)))
    return [
        group
        for group in known.failed
        if list(islice(breakers(domain, group, known.groups), 2)) == [action]
        and keeps(domain, apart, (group,))
        and not is_unlikely(domain, group)
    ]


def _broken(
    known: Invariants, action: Action, apart: Action, groups: Sequence[Group]
) -> _Harm | None:
    for group in groups:
        if keeps(known.domain, apart, (group,)):
            given = relevant(known.domain, action, group, known.groups)
            failure = prove_mutex(known.domain, action, (group,), small_example, given).failure
            if failure and failure.details:
                return f'breaks "{group.claim}"', failure.details
    return None
