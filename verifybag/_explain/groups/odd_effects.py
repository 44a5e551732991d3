"""Effects that clash with each other, change nothing, or seem to be missing."""

from collections.abc import Iterator
from itertools import combinations

from verifybag._core.errors import Location, quoted
from verifybag._core.limits import timed
from verifybag._core.results import Change, Finding, Proposal
from verifybag._explain.groups.untidy import grouped_note, opposites
from verifybag._pddl.logic import And
from verifybag._pddl.model import EQUALS, Action, Domain, show, show_literal, substitute


def odd_effects(domain: Domain) -> Iterator[Finding]:
    idle = []
    for action in timed(domain.actions.values()):
        yield from _assigned_twice(action)
        if action.is_strips:
            yield from _used_up_twice(action)
            idle += [(text, action.location) for text in _idle(action)]
    yield from grouped_note("idle-effect", "effects that may change nothing", idle)
    fixed = list(_never_changed(domain))
    yield from grouped_note("never-changed", "no effect changes, so the start decides", fixed)


def _never_changed(domain: Domain) -> Iterator[tuple[str, Location]]:
    """A static fact usually chooses objects. One with no variable only switches its action off."""
    read = [(atom, action) for action in domain.actions.values() for atom in action.conditions]
    choosing = {atom[0] for atom, _ in read if any(term[0] == "?" for term in atom[1:])}
    paired = {name for predicate in domain.predicates for name in opposites(predicate)}
    meant = choosing | paired | domain.changed_predicates | domain.derived_predicates | {EQUALS}
    for atom, action in read:
        if atom[0] not in meant and not action.end:  # a durative one may wait for a timed literal
            meant |= {atom[0]}
            yield f"{show(atom)}, which {quoted(action.name)} reads", action.location


def _assigned_twice(action: Action) -> Iterator[Finding]:
    """Increases and decreases add up; an `assign` beside another update has no meaning."""
    for phase in action.phases:
        certain = (e for e in phase.conditional if e.condition == And())
        for one, other in combinations([u for effect in certain for u in effect.updates], 2):
            assigns = [one.operator, other.operator].count("assign")
            if assigns and one.fluent == other.fluent and one != other:
                how = "twice" if assigns == 2 else "and changes it too, at the same time"
                message = f"{quoted(action.name)} assigns {show(one.fluent)} {how}"
                yield Finding("warning", "assigned-twice", message, action.location)
                return


def _used_up_twice(action: Action) -> Iterator[Finding]:
    """Only parameters that the precondition treats alike, and never relates, count."""
    spent = [a for a in action.deletes if a in action.requires and a not in action.adds]
    for one, other in combinations(spent, 2):
        differences = [(a, b) for a, b in zip(one, other, strict=False) if a != b]
        if len(differences) != 1 or not set(differences[0]) <= set(action.parameters):
            continue
        first, second = differences[0]
        swap = {first: second, second: first}
        alike = action.parameters[first] == action.parameters[second] and all(
            substitute(atom, swap) in action.requires for atom in action.requires
        )
        related = any(first in atom and second in atom for atom in action.conditions)
        moved = any(atom[0] == one[0] for atom in action.adds)
        if alike and not related and not moved:
            message = (
                f"in {quoted(action.name)}, {first} and {second} may be one object, "
                f"which is then used up twice: {show(one)} {show(other)}"
            )
            apart = show_literal(((EQUALS, first, second), False))
            change = Change(":precondition", new=apart, action=action.name)
            fix = Proposal(f"add {apart} to the precondition", (change,), may_cost_the_goal=True)
            yield Finding("warning", "used-up-twice", message, action.location, proposals=(fix,))
            return


def _idle(action: Action) -> Iterator[str]:
    name = quoted(action.name)
    for atom in action.adds:
        restores = any(deleted[0] == atom[0] for deleted in action.deletes)
        if atom in action.requires and not restores:
            yield f"{name} adds {show(atom)}, which it requires"
    for atom in action.deletes:
        denials = [(opposite, *atom[1:]) for opposite in opposites(atom[0])]
        if atom in action.adds:
            if atom in action.requires:
                yield f"{name} deletes and adds {show(atom)}, which stays true"
        elif atom in action.forbids:
            yield f"{name} deletes {show(atom)}, which it requires to be false"
        elif denial := next((a for a in denials if a in action.requires), None):
            yield f"{name} deletes {show(atom)}, though it requires {show(denial)}"
        else:
            free = {v for v in action.parameters if not any(v in a for a in action.conditions)}
            for added in (a for a in action.adds if a[0] == atom[0]):
                pairs = [(a, b) for a, b in zip(atom, added, strict=True) if a != b]
                if all(
                    {a, b} <= free and action.parameters[a] & action.parameters[b] for a, b in pairs
                ):
                    yield f"{name} deletes {show(atom)} and adds {show(added)}, maybe the same fact"
