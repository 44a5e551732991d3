"""What a choice of bags must be like, apart from what Z3 proves of it."""

from collections.abc import Iterator
from itertools import combinations

from verifybag._core.errors import quoted
from verifybag._pddl.choice import GOAL_STEP
from verifybag._pddl.sorts import Task
from verifybag._prove.bags.links import Bagging
from verifybag._prove.bags.quantified_goals import goal_conflicts


def why_not_single(task: Task, sort: str) -> str | None:
    """A sort is single if no predicate and no action takes two of its objects."""
    for predicate, signature in task.domain.predicates.items():
        if sum(sort in admitted for admitted in signature) > 1:
            return f"the predicate {quoted(predicate)} takes two of them"
    for action in task.domain.actions.values():
        if sum(sort in admitted for admitted in action.parameters.values()) > 1:
            is_goal = action.name.startswith(GOAL_STEP)
            return f"the {'goal' if is_goal else f'action {quoted(action.name)}'} takes two of them"
    return None


def static_links(task: Task, one: str, other: str) -> Iterator[str]:
    """The predicates that relate the two sorts, and never change for one of them."""
    places = dict(task.positions(other))
    changing = set(dict(task.changing_positions(one))) & set(dict(task.changing_positions(other)))
    for predicate, place in task.positions(one):
        if places.get(predicate, place) != place and predicate not in changing:
            yield predicate


def is_baggable(bagging: Bagging) -> bool:
    """Each sort is single, its groups split its changing positions, and nothing ties two."""
    task = bagging.task
    if any(tie <= bagging.by_sort.keys() for tie in goal_conflicts(task)):
        return False
    return all(
        why_not_single(task, sort) is None
        and all(group.sorts == (frozenset([sort]),) and group.positions for group in groups)
        and sorted(position for group in groups for position in group.positions)
        == sorted(task.changing_positions(sort))
        for sort, groups in bagging.by_sort.items()
    ) and not any(any(static_links(task, *pair)) for pair in combinations(bagging.by_sort, 2))
