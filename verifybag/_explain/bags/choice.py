"""A choice of bags in the user's words: each type, the pins for it, and why there are no bags."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from verifybag._core.results import BagReport, Finding, MutexGroup, Result, TypeReport
from verifybag._explain.groups.pin_comments import pin_lines
from verifybag._explain.next_steps import WITHOUT_BAGS
from verifybag._pddl.sorts import Task
from verifybag._prove.bags.model import Abstraction
from verifybag._prove.bags.refusal import is_assumed
from verifybag._prove.bags.words import meaning
from verifybag._prove.groups.example import Finder
from verifybag._prove.groups.mutex import Groups, prove_mutex
from verifybag._prove.groups.pins import Options, Pins, resolve
from verifybag._search.bags.groups import Reason
from verifybag._search.bags.selection import BagChoice
from verifybag._search.groups.invariants import breakers
from verifybag._search.groups.typical import typical_form


def type_reports(task: Task, pins: Pins, choice: BagChoice) -> Iterator[TypeReport]:
    for sort in dict.fromkeys([*task.candidates, *pins.bagged]):
        if sort in choice.groups:
            groups = (MutexGroup(group.predicates, group.exact) for group in choice.groups[sort])
            yield TypeReport(sort, bagged=True, groups=tuple(groups))
        elif sort in choice.reasons:
            yield TypeReport(sort, bagged=False, reason=choice.reasons[sort].words)


def bag_reports(abstraction: Abstraction) -> Iterator[BagReport]:
    unwanted = {name for name, sign in abstraction.numeric.goal if not sign}
    for name, bag in abstraction.bags.items():
        size = abstraction.sizes.get(name, 0)
        yield BagReport(name, meaning(abstraction, bag), size, name in unwanted)


def pins_for(task: Task, pins: Pins, by_sort: Mapping[str, Groups]) -> tuple[str, ...]:
    """With no problem, only what a typical one starts with.

    `bag` means exactly these types, subtypes and all, so it goes if any of their groups does.
    """
    sorts, groups = list(by_sort), [group for own in by_sort.values() for group in own]
    if task.problem:
        return pin_lines(sorts, groups)
    domain, safe = task.domain, []
    for group in groups:
        as_pinned = replace(group, sorts=(domain.types[group.sort],))
        if not is_assumed(task, pins.groups, group):
            safe.append(group)
        elif (form := typical_form(domain, as_pinned)) and not any(
            breakers(domain, form, list(pins.groups))
        ):
            safe.append(replace(group, exact=form.exact))
    whole = len(safe) == len(groups) and resolve(task, Options(bag=sorts)).bagged.keys() <= {*sorts}
    return pin_lines(sorts if whole or pins.bagged else (), safe)


def cannot_bag(
    task: Task, pins: Pins, sort: str, reason: Reason, result: Result, find: Finder
) -> Finding:
    """With a step that shows it, unless the `result` shows that step already."""
    failure = None
    if reason.broken:
        action, groups, given = reason.broken
        failure = prove_mutex(task.domain, action, groups, find, given).failure
    place = (failure.location if failure else pins.bagged[sort]) or task.domain.location
    shown = [finding.details for finding in result.findings]
    details = failure.details if failure and failure.details not in shown else ()
    return Finding("error", "baggable", f"cannot bag {sort}: {reason.words}", place, details)


def nothing_to_bag(task: Task, reasons: Mapping[str, Reason], result: Result) -> Finding:
    holding = [report.claim for report in result.invariants if not report.incidental]
    details = [(sort, reason.words) for sort, reason in reasons.items()]
    details += [("holds", "\n".join(holding))] if holding else []
    details.append(("help", f"`verifybag lint` checks any domain\n{WITHOUT_BAGS}"))
    message = (
        "no type is baggable; that is no fault in the domain, but its objects cannot be counted"
    )
    return Finding("error", "baggable", message, task.domain.location, tuple(details))
