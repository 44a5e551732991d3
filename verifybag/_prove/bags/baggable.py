"""What keeps a sort from being bagged, whatever its groups. The task alone shows these."""

from verifybag._core.errors import quoted
from verifybag._pddl.choice import GOAL_STEP
from verifybag._pddl.sorts import Task
from verifybag._prove.bags.quantified_goals import goal_conflicts
from verifybag._prove.groups.pins import Options, Pins


def obstacles(task: Task, pins: Pins, options: Options) -> dict[str, str | None]:
    """For each sort that is considered, why it is out of the question, if it is."""
    conflicts = goal_conflicts(task)

    def obstacle(sort: str) -> str | None:
        for predicate, signature in task.domain.predicates.items():
            if sum(sort in admitted for admitted in signature) > 1:
                return f"the predicate {quoted(predicate)} takes two of them"
        for name, action in task.domain.actions.items():
            if sum(sort in admitted for admitted in action.parameters.values()) > 1:
                taker = "goal" if name.startswith(GOAL_STEP) else f"action {quoted(name)}"
                return f"the {taker} takes two of them"
        if not task.changing_positions(sort):
            return "no action changes a fact about it"
        if frozenset([sort]) in conflicts:
            return "what the goal means depends on how many there are"
        if sort in pins.bagged:
            return None
        if sort in options.unbagged:
            return "the policy does not count it"
        return "it is not among the types to bag" if pins.bagged else None

    return {sort: obstacle(sort) for sort in (*task.candidates, *pins.bagged)}


def why_not_both(task: Task, sort: str, other: str) -> str | None:
    """A predicate that relates two bagged sorts must change for both; no goal may pair them."""
    places = dict(task.positions(other))
    changing = dict(task.changing_positions(sort)).keys() & dict(task.changing_positions(other))
    for predicate, place in task.positions(sort):
        if places.get(predicate, place) != place and predicate not in changing:
            return f"the static {quoted(predicate)} ties it to the bagged {other}"
    if frozenset([sort, other]) in goal_conflicts(task):
        return f"a quantified goal ties it to the bagged {other}"
    return None
