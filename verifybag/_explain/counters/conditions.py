"""What a reader is told about conditions on the sizes."""

from collections.abc import Iterator

from verifybag._core.errors import InputError, Location, quoted, suggestion
from verifybag._core.results import ConditionReport, Finding
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.policy_file import PolicyFile
from verifybag._explain.counters.names import likely_names
from verifybag._prove.counters.task import CounterTask


def require_known_names(task: CounterTask, written: PolicyFile) -> None:
    """Says what is wrong with a file's conditions, where a checker would only refuse them."""
    if not written.conditions and not written.may_be_empty:
        return
    if task.semantics == "qnp":
        message = "conditions on sizes need counters that change by one, so not `--semantics qnp`"
        raise InputError(message, written.location)
    for name, location in written.may_be_empty.items():
        if task.bagged and name not in task.bagged.abstraction.contents:
            hint = suggestion(name, task.bagged.abstraction.contents)
            message = f"this problem starts with nothing in {quoted(name)}{hint}"
            raise InputError(f"{message}; give one with an object in each bag", location)
    for condition in written.conditions:
        for name, _ in condition.weights:
            _require_sized(task, name, condition.location)
    for name, location in written.may_be_empty.items():
        _require_sized(task, name, location)
        if task.goal_links_bags:
            raise InputError("no bag may be empty when the goal links bagged objects", location)


def unread_conditions(written: PolicyFile) -> Iterator[Finding]:
    for key, location in written.unread.items():
        message = f'"{key}" is not read in a version 1 policy: it needs "version": 2'
        yield Finding("warning", "reading", message, location)


def saved_conditions(written: PolicyFile) -> tuple[ConditionReport, ...]:
    """With the words that `solve` saved for each, if it has not been changed since."""
    family = written.notes.get("family")
    saved = family.get("conditions") if isinstance(family, dict) else None
    words = saved if isinstance(saved, dict) else {}
    texts = map(str, written.conditions)
    return tuple(ConditionReport(text, str(words.get(text, text)), False) for text in texts)


def _require_sized(task: CounterTask, name: str, location: Location | None) -> None:
    if task.may_vary(name):
        return
    problem = task.problem
    if name not in problem.index:
        sized = list(filter(task.may_vary, problem.counters))
        hint = likely_names(problem, name, sized, "; put spaces around numbers and signs")
        raise InputError(f"the task has no counter {quoted(name)}{hint}", location)
    what = "is empty at the start" if problem.is_counter(name) else "is a boolean"
    message = f"{quoted(name)} {what}; only a counter that starts above zero may be named here"
    raise InputError(message, location)


def shortfall(task: CounterTask, condition: SizeCondition) -> str:
    """A condition that the problem breaks, and by how much."""
    assert task.bagged
    gap = -condition.slack(task.bagged.abstraction.sizes)
    way = "too many" if _is_upper_bound(condition) else "short"
    return f"{task.condition_words(condition)}: it is {gap:,} {way}"


def breach_warning(task: CounterTask, condition: SizeCondition, words: str) -> Finding:
    """For a condition that the problem breaks. `words` need not be about bags that it has."""
    assert task.bagged
    sizes = task.bagged.abstraction.sizes
    has = sum(w * sizes.get(name, 0) for name, w in condition.weights if w > 0)
    has += max(0, -condition.least)
    needs = has - condition.slack(sizes)
    claim = f"{needs} <= {has}" if _is_upper_bound(condition) else f"{has} >= {needs}"
    numbers = f"here that is {claim}, which is false"
    message = f"the problem breaks a condition of the policy: {words}"
    return Finding("warning", "conditions", message, condition.location, (("why", numbers),))


def breach(task: CounterTask, opening: str, condition: SizeCondition) -> Finding:
    assert task.bagged
    message = f"{opening} that {shortfall(task, condition)}"
    advice = (("help", "change the numbers of objects in the problem so that this holds"),)
    place = task.bagged.pddl.problem.init_location
    return Finding("error", "conditions", message, place, advice)


def _is_upper_bound(condition: SizeCondition) -> bool:
    """Whether its words are that some number is at most so much."""
    return all(weight == -1 for _, weight in condition.weights)
