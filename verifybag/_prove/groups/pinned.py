"""Proving the pinned groups: for the whole domain, whatever objects a problem has."""

from collections.abc import Callable
from dataclasses import dataclass

from verifybag._core.errors import InputError
from verifybag._core.results import Finding, Verdict
from verifybag._pddl.model import Action, Domain
from verifybag._pddl.sorts import Task, is_constant_sort, sort_task
from verifybag._prove.groups.assumptions import (
    assume_groups,
    assume_narrowings,
    assume_types,
    doubt_narrowings,
)
from verifybag._prove.groups.events import may_overlap
from verifybag._prove.groups.example import Finder
from verifybag._prove.groups.groups import breaches, well_formed
from verifybag._prove.groups.mutex import Groups, keeps, prove_mutex
from verifybag._prove.groups.pins import Options, Pins, resolve
from verifybag._prove.groups.start import prove_groups_hold
from verifybag._prove.groups.timed import is_timed, prove_timed
from verifybag._prove.groups.vacuity import is_harmless, unsatisfiable
from verifybag._prove.ledger import ConcludedError, Ledger


@dataclass(frozen=True)
class PinSearches:
    support: Callable[[Task, Groups], Groups]
    """Guesses further groups for the pinned ones to lean on."""
    find: Finder


@dataclass(frozen=True)
class ProvedPins:
    """Only `prove_pins` makes one. The groups hold unless the ledger has a failure."""

    task: Task
    pins: Pins
    groups: Groups
    """The pinned ones, and then those that they lean on, which the report names."""


def prove_pins(
    ledger: Ledger, domain: Domain, task: Task, options: Options, gate: bool, search: PinSearches
) -> ProvedPins:
    """`domain` is as it was read. A `gate` answers for other problems than this one too."""
    pins = resolve(task, options)
    assume_types(ledger, task)
    assume_narrowings(ledger, domain)
    groups = _prove_groups(ledger, task, pins, search)
    relied_on = {predicate for group in groups for predicate in group.predicates}
    if gate:
        signatures = task.domain.predicates.items()
        relied_on |= {p for p, places in signatures if any(pins.bagged.keys() & s for s in places)}
    doubt_narrowings(ledger, domain, relied_on)
    if gate:
        _prove_for_any_problem(ledger, domain, task, options, search)
    return ProvedPins(task, pins, groups)


def _prove_groups(ledger: Ledger, task: Task, pins: Pins, search: PinSearches) -> Groups:
    domain, pinned, find = task.domain, tuple(pins.groups), search.find
    if not pinned:
        return ()
    support: Groups = ()
    if not _contradictory(ledger, domain, pins, find):
        support = _checked_support(ledger, task, pinned, search)
    groups = pinned + support
    ledger.record(prove_mutex(domain, action, groups, find) for action in domain.actions.values())
    if task.problem:
        ledger.record([prove_groups_hold(task.problem, groups)])
        ledger.record(prove_timed(domain, task.problem, pinned, find, may_overlap(domain)))
    assume_groups(ledger, task, support)
    return groups


def _checked_support(ledger: Ledger, task: Task, pinned: Groups, search: PinSearches) -> Groups:
    """A guessed group that fails is no fault of the author's, so it refutes nothing."""
    domain, problem = task.domain, task.problem
    guesses = search.support(task, pinned)
    support = tuple(group for guess in guesses if (group := well_formed(domain, guess)))
    starts_true = not (problem and support) or not (
        any(breaches(support, problem.objects, problem.init))
        or any(is_timed(problem, group) for group in support)
    )

    def is_kept(action: Action) -> bool:
        return keeps(domain, action, pinned + support) or keeps(domain, action, support, pinned)

    if guesses and not (
        len(support) == len(guesses)
        and starts_true
        and all(map(is_kept, domain.actions.values()))
        and is_harmless(domain, support, pinned, search.find)
    ):
        ledger.give_up("the groups that were found for the pins to lean on could not be confirmed")
    return support


def _prove_for_any_problem(
    ledger: Ledger, domain: Domain, task: Task, options: Options, search: PinSearches
) -> None:
    """A problem narrows the types of an untyped domain, but its pins speak for other problems too.

    What is found is recorded only if it is a failure.
    """
    if not (task.problem and task.domain.untyped):
        return
    alone, trial = sort_task(domain, None), Ledger(ledger.result.command)
    try:
        pins = resolve(alone, options)
    except InputError:  # they name a type that only this problem sets apart
        return
    try:
        _prove_groups(trial, alone, pins, search)
    except ConcludedError:
        ledger.give_up(trial.result.summary)
    failed = {(o.kind, o.subject) for o in ledger.result.obligations if o.failure}
    ledger.record(
        o for o in trial.result.obligations if o.failure and (o.kind, o.subject) not in failed
    )


def _contradictory(ledger: Ledger, domain: Domain, pins: Pins, find: Finder) -> bool:
    """Pins that no state keeps would be kept by any action."""
    pinned = tuple(pins.groups)
    if (whole := unsatisfiable(domain, pinned, find)) is None:
        return False
    sure = whole[1]

    def as_surely_unkept(groups: Groups) -> str | None:
        """The sort. A search that finds no state must not shift the blame for what is proved."""
        found = unsatisfiable(domain, groups, find)
        return found[0] if found and found[1] >= sure else None

    prefixes = ((pin, as_surely_unkept(pinned[:n])) for n, pin in enumerate(pinned, 1))
    last, sort = next((pin, sort) for pin, sort in prefixes if sort is not None)
    state = f"no state with a {sort}" if sort and not is_constant_sort(sort) else "no state"
    keeping = "can keep" if sure else "was found that keeps"
    others = ", along with the pins before it" if as_surely_unkept((last,)) is None else ""
    message = f'{state} {keeping} "{last.claim}"{others}'
    finding = Finding("error", "pin", message, pins.groups[last] or domain.location)
    ledger.fail(Verdict.REFUTED if sure else Verdict.UNKNOWN, finding)
    return True
