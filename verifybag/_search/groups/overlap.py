"""For each group of a temporal domain: lemmas that prove it, or a schedule that breaks it."""

from verifybag._pddl.sorts import Task
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.temporal import OverlapGuess
from verifybag._search.groups.lemmas import lemmas_for, plain_groups, with_locks
from verifybag._search.groups.schedules import schedule_against


def guess_overlap(task: Task, pinned: Groups, inferred: Groups) -> OverlapGuess:
    """Schedules are looked for before the dearer lemmas, as that needs no solver."""
    domain, groups = task.domain, pinned + inferred
    lemmas = lemmas_for(task, groups)
    proved = plain_groups(domain, lemmas)
    doubtful = [
        group
        for group in groups
        if group not in proved and domain.changed_predicates.intersection(group.predicates)
    ]
    schedules = {g: found for g in doubtful if (found := schedule_against(task, g, groups))}
    if rest := tuple(group for group in doubtful if group not in schedules):
        lemmas = with_locks(task, lemmas, rest)
    return OverlapGuess(lemmas, tuple(schedules.items()))
