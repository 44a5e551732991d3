"""For each group of a temporal domain: lemmas that prove it, or a schedule that breaks it."""

from itertools import accumulate

from verifybag._pddl.sorts import Task
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.overlap import at_stake, steps_of
from verifybag._prove.groups.temporal import OverlapGuess
from verifybag._search.groups.lemmas import lemmas_for, plain_groups, with_locks
from verifybag._search.groups.schedules import schedule_against

_EFFORT_FOR_PINS = 2000
_MAX_EVENTS = 120
"""Summed over the inferred groups that are tried. A pinned one is always tried."""


def guess_overlap(task: Task, pinned: Groups, inferred: Groups) -> OverlapGuess:
    """Schedules are looked for before the dearer lemmas, as that needs no solver."""
    domain, groups = task.domain, pinned + _affordable(task, inferred)
    lemmas = lemmas_for(task, groups)
    proved = plain_groups(domain, lemmas)
    doubtful = [
        group
        for group in groups
        if group not in proved and domain.changed_predicates.intersection(group.predicates)
    ]
    schedules = {
        g: found for g in doubtful if (found := schedule_against(task, g, pinned + inferred))
    }
    rest = [group for group in doubtful if group not in schedules]
    if pins := tuple(group for group in rest if group in pinned):
        lemmas = with_locks(task, lemmas, pins, _EFFORT_FOR_PINS)
    if others := tuple(group for group in rest if group not in pinned):
        lemmas = with_locks(task, lemmas, others)
    return OverlapGuess(lemmas, tuple(schedules.items()))


def _affordable(task: Task, groups: Groups) -> Groups:
    """Those that the fewest events touch."""
    steps = steps_of(task)
    cost = {g: sum(bool(at_stake(task.domain, step, (g,))) for step in steps) for g in groups}
    cheapest = sorted(groups, key=cost.__getitem__)
    totals = dict(zip(cheapest, accumulate(cost[group] for group in cheapest), strict=True))
    return tuple(group for group in groups if totals[group] <= _MAX_EVENTS)
