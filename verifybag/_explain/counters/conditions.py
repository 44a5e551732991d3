"""Conditions on the sizes: those of a policy file, bound to a task, and what a reader is told."""

from collections.abc import Iterator

from verifybag._core.errors import InputError, Location, quoted, suggestion
from verifybag._core.results import ConditionReport, Finding
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.policy_file import PolicyFile
from verifybag._explain.counters.names import likely_names
from verifybag._prove.bags.family import condition_in_words, is_upper_bound
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger


def conditional_subject(ledger: Ledger, subject: CounterTask, written: PolicyFile) -> CounterTask:
    """The subject under the file's conditions, which are reported as not known to be necessary."""
    ledger.report(*unread_conditions(written))
    if not written.conditions and not written.may_be_empty:
        return subject
    if subject.semantics == "qnp":
        message = "conditions on sizes need counters that change by one, so not `--semantics qnp`"
        raise InputError(message, written.location)
    for name, location in written.may_be_empty.items():
        if subject.origin and name not in subject.origin.abstraction.contents:
            hint = suggestion(name, subject.origin.abstraction.contents)
            message = f"this problem starts with nothing in {quoted(name)}{hint}"
            raise InputError(f"{message}; give one with an object in each bag", location)
    for condition in written.conditions:
        for name, _ in condition.weights:
            _require_sized(subject, name, condition.location)
    for name, location in written.may_be_empty.items():
        _require_sized(subject, name, location)
        if goal_links_bags(subject):
            raise InputError("no bag may be empty when the goal links bagged objects", location)
    subject = subject.under(written.conditions, written.may_be_empty)
    reports = (
        ConditionReport(str(c), condition_words(subject, c), False) for c in written.conditions
    )
    ledger.claim(conditions=tuple(reports))
    return subject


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


def goal_links_bags(subject: CounterTask) -> bool:
    subtypes = subject.origin.abstraction.subtypes if subject.origin else ()
    return any(wish.partners for subtype in subtypes for wish in subtype.goal)


def _require_sized(subject: CounterTask, name: str, location: Location | None) -> None:
    """It must be a counter that need not start at zero, or a boolean that is left open."""
    problem, given = subject.problem, dict(subject.problem.init)
    sized = [n for n in problem.features if given.get(n, True) and problem.is_counter(n)]
    if name in sized or (name in problem.index and name not in given):
        return
    if name not in problem.index:
        hint = likely_names(problem, name, sized, "; put spaces around numbers and signs")
        raise InputError(f"the task has no counter {quoted(name)}{hint}", location)
    what = "is empty at the start" if problem.is_counter(name) else "is a boolean"
    message = f"{quoted(name)} {what}; only a counter that starts above zero may be named here"
    raise InputError(message, location)


def condition_words(subject: CounterTask, condition: SizeCondition) -> str:
    if not subject.origin:
        return str(condition)
    return condition_in_words(subject.origin.abstraction, condition)


def shortfall(subject: CounterTask, condition: SizeCondition) -> str:
    """A condition that the problem breaks, and by how much."""
    assert subject.origin
    gap = -condition.slack(subject.origin.abstraction.sizes)
    way = "too many" if is_upper_bound(condition) else "short"
    return f"{condition_words(subject, condition)}: it is {gap:,} {way}"


def breach_warning(subject: CounterTask, condition: SizeCondition, words: str) -> Finding:
    """For a condition that the problem breaks. `words` need not be about bags that it has."""
    assert subject.origin
    sizes = subject.origin.abstraction.sizes
    has = sum(w * sizes.get(name, 0) for name, w in condition.weights if w > 0)
    has += max(0, -condition.least)
    needs = has - condition.slack(sizes)
    claim = f"{needs} <= {has}" if is_upper_bound(condition) else f"{has} >= {needs}"
    numbers = f"here that is {claim}, which is false"
    message = f"the problem breaks a condition of the policy: {words}"
    return Finding("warning", "conditions", message, condition.location, (("why", numbers),))
