"""Slips in a domain: likely mistakes that need no pin, each with a step that shows it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

from verifybag._core.errors import listed, quoted
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding
from verifybag._explain.groups.forgotten import forgotten_deletes
from verifybag._pddl.evaluation import predicates_in
from verifybag._pddl.model import EQUALS, Action, Atom, Domain, show, show_literal, substitute
from verifybag._pddl.sorts import Task
from verifybag._pddl.usage import merged, usage_classes
from verifybag._prove.groups.example import Wanted
from verifybag._prove.groups.groups import Group, lumped
from verifybag._prove.groups.mutex import Groups, keeps, prove_mutex, relevant
from verifybag._prove.groups.vacuity import never_applies
from verifybag._search.groups.approximation import approximation
from verifybag._search.groups.examples import small_example, smallest_step
from verifybag._search.groups.growth import change_of
from verifybag._search.groups.invariants import Invariants, breakers, known_of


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
            yield from _one_object_twice(meant, action)


def _dead_action(known: Invariants, action: Action) -> Finding | None:
    domain = known.domain
    groups = known.groups
    if not never_applies(domain, action, groups):
        return None
    for group in reversed(list(groups)):
        if never_applies(domain, action, fewer := [g for g in groups if g != group]):
            groups = fewer
    if _may_wait_for_another(domain, action):
        message = f"{quoted(action.name)} applies only if actions overlap, which no proof covers"
        return Finding("note", "dead-action", message, action.location)
    for atom in action.end.requires if action.end else ():
        if atom in action.deletes and atom not in action.adds:
            message = (
                f"{quoted(action.name)} never applies: it deletes {show(atom)} `at start`, "
                "and needs it `over all` or `at end`"
            )
            advice = (("help", "need it `at start`, or delete it `at end`"),)
            return Finding("warning", "dead-action", message, action.location, advice)
    needed = _contradiction(domain, action, groups)
    literals = [
        *map(show, needed.requires),
        *(show_literal((atom, False)) for atom in needed.forbids),
    ]
    against = listed(f'"{group.claim}"' for group in groups) or "itself"
    message = f"{quoted(action.name)} never applies: its precondition contradicts {against}"
    details = (("needs", " ".join(literals)), ("help", "drop or change one of these conditions"))
    return Finding("warning", "dead-action", message, action.location, details if literals else ())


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
        meant = like and show_literal((like[0], False))
        hint = f"did you mean {meant}?" if meant else "drop the delete, or the add"
    elif idle:
        message = f"{name} can change nothing"
        hint = "it adds only what it needs, and deletes only what it adds or is false already"
        hint = hint if action.effects else "give it an effect"
    else:
        return
    different = ((EQUALS, *pair) for pair in combinations(action.parameters, 2))
    apart = replace(action, forbids=(*action.forbids, *different))
    if details := _shown(known, apart) or _shown(known, action):
        yield Finding(
            "warning", "cancelled-effect", message, action.location, (*details, ("help", hint))
        )


def _one_object_twice(known: Invariants, action: Action) -> Iterator[Finding]:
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
        if found := _self_relation(known, twice, first, second) or _broken(
            known, action, apart, fragile
        ):
            harm, details = found
            message = f"{quoted(action.name)} {harm} when {first} and {second} are one object"
            details = (*details, ("help", f"add {show_literal((same, False))} to the precondition"))
            yield Finding("warning", "one-object-twice", message, action.location, details)
            return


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
    for atom in (a for phase in twice.phases for a in phase.adds if a in net.adds):
        if first in atom and second in atom and _is_between_fellows(domain, atom, first, second):
            needed = (substitute(a, {second: first}) for a in net.requires if a[0] != EQUALS)
            if not any(a.count(first) > 1 for a in needed) and (details := _shown(known, twice)):
                return f"relates an object to itself, by {show(atom)},", details
    return None


def _is_between_fellows(domain: Domain, atom: Atom, first: str, second: str) -> bool:
    """Not so the two coordinates of `(at ?robot ?x ?y)`, which actions never mix."""
    places = {(atom[0], atom.index(first)), (atom[0], atom.index(second))}
    return any(places <= positions for positions in usage_classes(domain))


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


def _shown(known: Invariants, action: Action) -> tuple[tuple[str, str], ...]:
    """A step of the action, in a state that keeps the groups; nothing if there is none."""
    domain = known.domain
    groups = tuple(g for g in known.groups if any(a[0] in g.by_predicate for a in action.atoms))
    if never_applies(domain, action, groups):
        return ()
    example = smallest_step(Wanted(domain, lumped(domain, action, groups), action))
    return example.details if example else ()
