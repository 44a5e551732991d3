"""Slips in a domain: likely mistakes that need no pin, each with a step that shows it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from verifybag._core.errors import listed, quoted
from verifybag._core.limits import checkpoint
from verifybag._core.results import Change, Finding, Proposal
from verifybag._explain.groups.forgotten import forgotten_deletes
from verifybag._explain.groups.one_object import one_object_twice
from verifybag._explain.groups.steps import step_of
from verifybag._pddl.evaluation import predicates_in
from verifybag._pddl.model import (
    EQUALS,
    Action,
    Domain,
    show,
    show_literal,
)
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.events import may_overlap
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.vacuity import never_applies
from verifybag._search.groups.approximation import approximation
from verifybag._search.groups.growth import change_of
from verifybag._search.groups.invariants import Invariants, known_of


def domain_slips(task: Task, pinned: Groups) -> Iterator[Finding]:
    """One mistake gives one warning: none follows from a dead action or a forgotten delete."""
    checkpoint("looking for slips")
    known = known_of(task.domain, task.problem, pinned)
    actions = [a for a in known.domain.actions.values() if all(a.parameters.values())]
    dead = {action.name: _dead_action(known, action) for action in actions}
    forgotten = {a.name: list(forgotten_deletes(known, a)) for a in actions if not dead[a.name]}
    meant = known.believing(group for found in forgotten.values() for group, _ in found)
    for action in actions:
        if finding := dead[action.name]:
            yield finding
        else:
            yield from (finding for _, finding in forgotten[action.name])
            yield from _cancelled_effects(known, action)
            yield from one_object_twice(meant, action)


def _dead_action(known: Invariants, action: Action) -> Finding | None:
    domain = known.domain
    groups = known.groups
    if not never_applies(domain, action, groups):
        return None
    if may_overlap(domain):
        from verifybag._explain.groups.dead import is_dead_under_overlap

        if not is_dead_under_overlap(Task(domain, known.problem), action, tuple(groups)):
            return None
    for group in reversed(list(groups)):
        if never_applies(domain, action, fewer := [g for g in groups if g != group]):
            groups = fewer
    if not may_overlap(domain) and _may_wait_for_another(domain, action):
        message = f"{quoted(action.name)} applies only if actions overlap, which no proof covers"
        return Finding("note", "dead-action", message, action.location)
    for atom in action.end.requires if action.end else ():
        if atom in action.deletes and atom not in action.adds:
            message = (
                f"{quoted(action.name)} never applies: it deletes {show(atom)} `at start`, "
                "and needs it `over all` or `at end`"
            )
            proposals = tuple(_other_times(action, show(atom)))
            return Finding("warning", "dead-action", message, action.location, proposals=proposals)
    needed = _contradiction(domain, action, groups)
    literals = [
        *map(show, needed.requires),
        *(show_literal((atom, False)) for atom in needed.forbids),
    ]
    against = listed(f'"{group.claim}"' for group in groups) or "itself"
    message = f"{quoted(action.name)} never applies: its precondition contradicts {against}"
    details = (("needs", " ".join(literals)),) if literals else ()
    section = ":condition" if action.end else ":precondition"
    proposals = tuple(
        Proposal(
            f"drop or change one of these conditions, such as {text}",
            (Change(section, old=text, action=action.name),),
        )
        for text in reversed(literals)
    )
    return Finding("warning", "dead-action", message, action.location, details, proposals=proposals)


def _other_times(action: Action, fact: str) -> Iterator[Proposal]:
    """For a fact that is deleted at the start and needed later."""
    for time in ("over all", "at end"):
        earlier = Change(":condition", f"(at start {fact})", f"({time} {fact})", action.name)
        yield Proposal(f"need {fact} `at start` instead", (earlier,))
    delete = f"(not {fact})"
    later = (
        Change(":effect", old=delete, action=action.name),
        Change(":effect", f"(at end {delete})", action=action.name),
    )
    yield Proposal(f"delete {fact} `at end` instead", later)


def _may_wait_for_another(domain: Domain, action: Action) -> bool:
    """Whether it may be possible after all, by overlapping with another action."""
    if never_applies(domain, replace(action, end=None), ()):
        return False
    others = [other for other in domain.actions.values() if other.name != action.name]
    halfway = {atom[0] for a in others if a.end for atom in replace(a, end=None).effects}
    meanwhile = {atom[0] for other in others for atom in other.effects}
    awaited = predicates_in(domain, action.end.conditions) if action.end else set()
    return bool(halfway & predicates_in(domain, action.conditions) or meanwhile & awaited)


def _contradiction(domain: Domain, action: Action, groups: Sequence[Group]) -> Action:
    """The action with only as much of its precondition as is impossible."""
    for atom in action.requires + action.forbids:
        requires, forbids = (
            tuple(a for a in part if a != atom) for part in (action.requires, action.forbids)
        )
        if never_applies(
            domain, weaker := replace(action, requires=requires, forbids=forbids), groups
        ):
            action = weaker
    return action


def _cancelled_effects(known: Invariants, action: Action) -> Iterator[Finding]:
    """Deleting and adding a fact that is required is an idiom: it keeps two steps apart in time."""
    change, name = change_of(approximation(known.domain, action)), quoted(action.name)
    phases = map(change_of, action.phases)
    cancelled = [a for p in phases for a in p.deletes if a in p.adds and a not in change.requires]
    idle = (
        action.is_strips
        and {*change.adds} <= {*change.requires}
        and {*change.deletes}
        <= {
            *change.adds,
            *change.forbids,
        }
    )
    if cancelled:
        message = f"{name} deletes and adds {show(cancelled[0])}, so the delete has no effect"
        like = [a for a in change.requires if a[0] == cancelled[0][0] and a not in change.deletes]
        delete = show_literal((cancelled[0], False))
        proposals = tuple(
            Proposal(f"did you mean {meant}?", (Change(":effect", meant, delete, action.name),))
            for meant in (show_literal((atom, False)) for atom in like)
        )
        hint = "the add wins, so the fact is true afterwards"
    elif idle:
        message = f"{name} can change nothing"
        hint = "it adds only what it needs, and deletes only what it adds or is false already"
        hint, proposals = hint if action.effects else "it has no effect", ()
    else:
        return
    different = ((EQUALS, *pair) for pair in combinations(action.parameters, 2))
    apart = replace(action, forbids=(*action.forbids, *different))
    if details := step_of(known, apart) or step_of(known, action):
        details = (*details, ("help", hint))
        yield Finding(
            "warning", "cancelled-effect", message, action.location, details, proposals=proposals
        )
