"""Groups that overlapping actions break, and the edit that mends them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from verifybag._core.errors import listed, quoted
from verifybag._core.results import Change, Finding, Proposal
from verifybag._pddl.model import Action, Atom, show, show_literal
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.schedule import Breach
from verifybag._prove.groups.temporal import Overlap
from verifybag._search.groups.lemmas import keys_in, lemmas_for, plain_groups, with_locks
from verifybag._search.groups.schedules import weight


class _Mend(NamedTuple):
    """An action after an edit, with the edit in words and as text."""

    action: Action
    words: str
    changes: tuple[Change, ...]


def overlap_findings(task: Task, overlap: Overlap, named: set[object]) -> Iterator[Finding]:
    """One for each action that is not `named` yet. Weak evidence makes a note.

    A planner seldom ends two actions at one instant, and a state in mid-action may be meant.
    """
    for breach in sorted(overlap.breaches, key=weight, reverse=True):
        if not breach.lasts:
            continue
        is_strong = all(weight(breach))
        finding = on_breach(task, breach) if is_strong else _finding(task, breach)
        if finding.location not in named:
            named.add(finding.location)
            yield finding if finding.proposals else replace(finding, severity="note")


def _finding(task: Task, breach: Breach) -> Finding:
    action = task.domain.actions[breach.schedule.steps[0].step[0]]
    return Finding("warning", "overlap", breach.message, action.location, breach.details)


def on_breach(task: Task, breach: Breach) -> Finding:
    """With the first edit after which the group is proved, in as few actions as will do."""
    finding, group, actions = _finding(task, breach), breach.group, task.domain.actions
    involved = {step[0] for _, step, _ in breach.schedule.steps}
    edits: list[Callable[[Action, Group], _Mend | None]] = [_delete_early, _add_late, _need_late]
    for edit in edits:
        mends = [mend for a in actions.values() if a.end and (mend := edit(a, group))]
        own = [mend for mend in mends if mend.action.name in involved]
        for chosen in [own, mends][: 1 + (own != mends)] if own else ():
            if _is_proved(task, group, chosen):
                title = "; ".join(f"in {quoted(m.action.name)}, {m.words}" for m in chosen)
                changes = tuple(change for mend in chosen for change in mend.changes)
                proposal = Proposal(title, changes, may_cost_the_goal=True)
                place = chosen[0].action.location if not breach.schedule.timed else None
                return replace(finding, location=place or finding.location, proposals=(proposal,))
    return finding


def _is_proved(task: Task, group: Group, mends: list[_Mend]) -> bool:
    actions = {**task.domain.actions, **{mend.action.name: mend.action for mend in mends}}
    task = replace(task, domain=replace(task.domain, actions=actions))
    lemmas = lemmas_for(task, (group,)) or with_locks(task, (), (group,))
    return group in plain_groups(task.domain, lemmas)


def _counted(group: Group, atoms: tuple[Atom, ...]) -> tuple[Atom, ...]:
    return tuple(atom for atom in atoms if keys_in(group, [atom]))


def _without(atoms: tuple[Atom, ...], gone: tuple[Atom, ...]) -> tuple[Atom, ...]:
    return tuple(atom for atom in atoms if atom not in gone)


def _rebuilt(start: Action, over_all: Action, at_end: Action) -> Action:
    assert start.end
    requires = over_all.requires + at_end.requires
    end = replace(start.end, requires=requires, adds=at_end.adds, deletes=at_end.deletes)
    return replace(start, over_all=over_all, at_end=at_end, end=end)


def _delete_early(action: Action, group: Group) -> _Mend | None:
    """What is then deleted at the start can be needed only at the start."""
    during, end, name = action.over_all, action.at_end, action.name
    assert during
    assert end
    if not (moved := _without(_counted(group, end.deletes), action.adds + end.adds)):
        return None
    changes, needed = [], []
    for atom in moved:
        delete = show_literal((atom, False))
        changes.append(Change(":effect", f"(at start {delete})", f"(at end {delete})", name))
        early = f"(at start {show(atom)})" * (atom not in action.requires)
        for time, phase in (("over all", during), ("at end", end)):
            if atom in phase.requires:
                changes.append(Change(":condition", early, f"({time} {show(atom)})", name))
                needed.append(atom)
                early = ""
    words = f"move {listed(show_literal((a, False)) for a in moved)} from `at end` to `at start`"
    if needed:
        words += f", and need {listed(map(show, dict.fromkeys(needed)))} only `at start`"
    start = replace(action, requires=(*action.requires, *needed), deletes=action.deletes + moved)
    during = replace(during, requires=_without(during.requires, moved))
    end = replace(end, requires=_without(end.requires, moved), deletes=_without(end.deletes, moved))
    return _Mend(_rebuilt(start, during, end), words, tuple(changes))


def _add_late(action: Action, group: Group) -> _Mend | None:
    """For an action that gives the new fact before it takes the old: the two change places."""
    during, end = action.over_all, action.at_end
    assert during
    assert end
    moved = _without(_counted(group, action.adds), end.deletes)
    if not (moved and (early := _delete_early(action, group))):
        return None
    start = replace(early.action, adds=_without(action.adds, moved))
    assert start.over_all
    assert start.at_end
    changes = (
        Change(":effect", f"(at end {show(a)})", f"(at start {show(a)})", action.name)
        for a in moved
    )
    return _Mend(
        _rebuilt(start, start.over_all, replace(start.at_end, adds=end.adds + moved)),
        f"move {listed(map(show, moved))} from `at start` to `at end`, and {early.words}",
        (*changes, *early.changes),
    )


def _need_late(action: Action, group: Group) -> _Mend | None:
    during, end = action.over_all, action.at_end
    assert during
    assert end
    if not (needed := _without(_counted(group, end.deletes), end.requires)):
        return None
    conditions = [f"(at end {show(atom)})" for atom in needed]
    return _Mend(
        _rebuilt(action, during, replace(end, requires=end.requires + needed)),
        f"add {listed(conditions)} to the condition",
        tuple(Change(":condition", condition, action=action.name) for condition in conditions),
    )
