"""The checker of a choice of bags: for each sort, groups that partition its changing positions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NoReturn

from verifybag._core.errors import listed
from verifybag._core.results import Obligation, Verdict
from verifybag._pddl.sorts import Task
from verifybag._prove.bags.baggable import obstacles, why_not_both
from verifybag._prove.bags.counting import prove_counting
from verifybag._prove.bags.links import Bagging
from verifybag._prove.bags.refusal import NoGrouping, Refusal, is_assumed, is_refused
from verifybag._prove.groups.assumptions import assume_groups
from verifybag._prove.groups.example import Finder
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.mutex import Groups, keeps, prove_mutex
from verifybag._prove.groups.pins import Options, Pins, resolve
from verifybag._prove.groups.start import prove_groups_hold
from verifybag._prove.groups.vacuity import is_harmless
from verifybag._prove.ledger import Ledger

NO_BAGS = "no type is baggable"
_WRONG = "the choice of bags is wrong; this is a bug in verifybag"


@dataclass(frozen=True)
class BagSearches:
    refute: Callable[[Task, Pins, Refusal], NoGrouping]
    find: Finder


@dataclass(frozen=True)
class ProvedBags(Bagging):
    """Only a checker makes one."""


def no_bags(task: Task) -> ProvedBags:
    return ProvedBags(task, {})


def check_bags(
    ledger: Ledger,
    task: Task,
    options: Options,
    guess: Mapping[str, Groups],
    search: BagSearches,
    *,
    gate: bool,
    atomic: bool,
) -> ProvedBags:
    """Concludes unless some sorts, and all that are pinned, can be counted.

    A `gate` answers for other problems than this one too.
    """
    pins = resolve(task, options, absent=gate)
    ruled_out = obstacles(task, pins, options)
    possible = [sort for sort, obstacle in ruled_out.items() if not obstacle]
    if not _is_well_formed(task, possible, guess):
        _give_up(ledger, _WRONG)
    by_sort = {
        sort: tuple(
            Group.of_positions(task.domain, sort, g.positions, g.exact) for g in guess[sort]
        )
        for sort in possible
        if sort in guess
    }
    bags = ProvedBags(task, by_sort)
    _prove_groups(ledger, bags, pins, search.find)
    counting = _counting(bags, options, atomic, search.find)
    if _fails(counting) and not _is_fair(bags, pins, options, atomic, search.find):
        _give_up(ledger, _WRONG)
    ledger.record(counting)

    missing = [sort for sort in ruled_out if sort in pins.bagged and sort not in by_sort]
    left_out = [
        sort
        for sort in possible
        if sort not in by_sort and not any(why_not_both(task, sort, other) for other in by_sort)
    ]

    def confirm(refusal: Refusal) -> None:
        if not is_refused(task, pins, refusal, search.refute(task, pins, refusal)):
            _give_up(ledger, f"cannot tell whether {listed(refusal.wanted, 'or')} can be bagged")

    if missing or not by_sort:
        if left_out:
            confirm(Refusal(possible, left_out, exact=False))
        summary = f"cannot bag {', '.join(missing)}" if missing else NO_BAGS
        ledger.conclude(Verdict.REFUTED, summary)
    ledger.require()
    for sort in left_out:
        if task.problem and _has_links(task, sort, possible):
            confirm(Refusal([sort], [sort], exact=True))
    return bags


def conclude_bagged(ledger: Ledger, bags: ProvedBags) -> NoReturn:
    summary = f"{listed(bags.by_sort)} can be bagged, for any number of objects"
    ledger.conclude(Verdict.PROVED, summary)


def _give_up(ledger: Ledger, summary: str) -> NoReturn:
    """What has failed already still stands."""
    ledger.require()
    ledger.give_up(summary)


def _is_well_formed(task: Task, possible: Sequence[str], guess: Mapping[str, Groups]) -> bool:
    return all(
        sort in possible
        and all(group.positions for group in groups)
        and sorted(position for group in groups for position in group.positions)
        == sorted(task.changing_positions(sort))
        for sort, groups in guess.items()
    ) and not any(why_not_both(task, *pair) for pair in combinations(guess, 2))


def _has_links(task: Task, sort: str, sorts: Sequence[str]) -> bool:
    """Only links can spoil the counting, so leaving out any other sort hides no failure."""
    shared = {p for other in sorts if other != sort for p in task.changing_positions(other)}
    return any(p == q and m != n for p, m in task.changing_positions(sort) for q, n in shared)


def _prove_groups(ledger: Ledger, bags: Bagging, pins: Pins, find: Finder) -> None:
    """They may not lean on any others, which a resized instance need not keep."""
    task, domain, groups = bags.task, bags.task.domain, tuple(bags.groups)
    if not groups:
        return
    if set(groups) == set(pins.groups):  # then the pins' own obligations serve
        groups = tuple(pins.groups)
    obligations = [prove_mutex(domain, action, groups, find) for action in domain.actions.values()]
    if task.problem:
        obligations.append(prove_groups_hold(task.problem, groups))
    if any(obligation.verdict is Verdict.REFUTED for obligation in obligations):
        _give_up(ledger, _WRONG)
    if any(obligation.verdict is not Verdict.PROVED for obligation in obligations):
        ledger.require()
        ledger.require_proved(obligations)
    known = set(ledger.result.obligations)
    ledger.record(obligation for obligation in obligations if obligation not in known)

    assumed = tuple(group for group in bags.groups if is_assumed(task, pins.groups, group))
    pinned = tuple(pins.groups)
    if (pins.bagged or pinned) and not is_harmless(domain, assumed, pinned, find):
        _give_up(ledger, _WRONG)
    if pins.bagged:
        assume_groups(ledger, task, assumed)


def _counting(bags: Bagging, options: Options, atomic: bool, find: Finder) -> list[Obligation]:
    def excused(obligation: Obligation) -> Obligation:
        failure = obligation.failure
        if failure and obligation.kind == "atomic" and obligation.verdict is Verdict.REFUTED:
            return replace(obligation, failure=replace(failure, severity="warning"))
        return obligation

    obligations = prove_counting(bags, atomic, find)
    return list(map(excused, obligations)) if options.allow_non_atomic else obligations


def _fails(obligations: Sequence[Obligation]) -> bool:
    return any(o.failure and o.failure.severity == "error" for o in obligations)


def _is_fair(bags: Bagging, pins: Pins, options: Options, atomic: bool, find: Finder) -> bool:
    """Whether a failure to count is the domain's, and not owed to a poor choice.

    No group may be weaker than it need be. Without a pin, a sort that has an at-most-one group is
    optional, so the others must fail by themselves.
    """
    task, domain = bags.task, bags.task.domain
    for group in (g for g in bags.groups if not g.exact and g not in pins.groups):
        stronger = tuple(replace(g, exact=True) if g == group else g for g in bags.groups)
        starts = task.problem and not prove_groups_hold(task.problem, stronger).failure
        if starts and all(keeps(domain, a, stronger) for a in domain.actions.values()):
            return False
    exact = {sort: own for sort, own in bags.by_sort.items() if all(g.exact for g in own)}
    return bool(pins.bagged) or _fails(_counting(Bagging(task, exact), options, atomic, find))
