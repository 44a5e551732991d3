"""Guessing, checking and explaining mutex groups, for each command that reads PDDL."""

from dataclasses import replace

from verifybag._explain.groups.breach import breach_hint
from verifybag._explain.groups.impossible import as_warning, impossibilities
from verifybag._explain.groups.odd_start import start_slips
from verifybag._explain.groups.pin_advice import on_refused_support
from verifybag._explain.groups.pin_comments import pin_text
from verifybag._explain.groups.slips import domain_slips
from verifybag._explain.remarks import on_reading
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.sorts import Task, sort_task
from verifybag._prove.groups.example import Example, Wanted
from verifybag._prove.groups.invariants import pins_that_hold, prove_invariants
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.pinned import PinSearches, ProvedPins, prove_pins
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._search.groups.examples import small_example
from verifybag._search.groups.invariants import invariants
from verifybag._search.groups.support import support_for


def counterexample(wanted: Wanted) -> Example | None:
    """The search for examples, with advice for the author where a step breaks a group."""
    guess = small_example(wanted)
    if guess and wanted.broken and (example := wanted.replay(guess)):
        return replace(example, help=breach_hint(wanted, example))
    return guess


def pin_searches(has_problem: bool) -> PinSearches:
    """With no problem, the pins may lean only on what a typical one starts with."""

    def support(task: Task, pinned: Groups) -> Groups:
        return support_for(task.domain, task.problem, pinned, typical_only=not has_problem)

    return PinSearches(support, counterexample)


def check_pins(
    ledger: Ledger, domain: Domain, task: Task, options: Options, gate: bool
) -> ProvedPins:
    ledger.report(*on_reading(task.domain))
    pins = prove_pins(ledger, domain, task, options, gate, pin_searches(bool(task.problem)))
    ledger.report(*on_refused_support(pins))
    return pins


def list_invariants(ledger: Ledger, task: Task, pins: ProvedPins) -> None:
    guesses = invariants(task.domain, task.problem, pins_that_hold(ledger, task, pins))
    prove_invariants(ledger, task, pins, guesses, pin_text)


def report_domain_slips(ledger: Ledger, task: Task, pinned: Groups) -> None:
    """An action that breaks a pin has been named already."""
    named = {finding.location for finding in ledger.result.findings if finding.rule == "mutex"}
    ledger.report(*(slip for slip in domain_slips(task, pinned) if slip.location not in named))


def warn_of_slips(
    ledger: Ledger, domain: Domain, problem: Problem | None, pins: ProvedPins
) -> None:
    """What `lint` would find, as warnings. The domain and the problem are as they were written."""
    task = sort_task(domain, problem)
    pinned = pins.groups if task.domain is pins.task.domain and not ledger.has_failed else ()
    report_domain_slips(ledger, task, pinned)
    if problem and not ledger.has_failed:
        found = (i.group for i in invariants(task.domain, task.problem, pinned) if not i.incidental)
        ledger.report(*start_slips(domain, problem, task))
        ledger.report(*map(as_warning, impossibilities(domain, problem, task, [*pinned, *found])))
