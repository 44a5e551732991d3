"""What a choice of bags must be like, apart from what Z3 proves of it."""

from verifybag._errors import quoted
from verifybag._pddl.sorts import Task


def why_not_single(task: Task, sort: str) -> str | None:
    """A sort is single if no predicate and no action takes two of its objects."""
    for predicate, signature in task.domain.predicates.items():
        if sum(sort in admitted for admitted in signature) > 1:
            return f"the predicate {quoted(predicate)} takes two of them"
    for action in task.domain.actions.values():
        if sum(sort in admitted for admitted in action.parameters.values()) > 1:
            return f"the action {quoted(action.name)} takes two of them"
    return None
