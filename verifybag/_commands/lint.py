"""The `lint` command: the gate for any domain, baggable or not."""

from collections.abc import Iterator, Sequence
from functools import partial

from verifybag._commands.batch import Batch
from verifybag._commands.inputs import Input, Pddl
from verifybag._commands.steps.invariants import (
    infer_invariants,
    pins_for,
    prove_invariants,
    report_slips,
)
from verifybag._commands.steps.pins import prove_all_pins
from verifybag._commands.steps.problem_slips import problem_slips
from verifybag._core.errors import UnsupportedError, counted, listed
from verifybag._core.results import Result, Verdict
from verifybag._pddl.evaluation import dependencies
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.sorts import sort_task
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.pins import Options, resolve
from verifybag._prove.ledger import Ledger

_ALLOW = "a `; verifybag: allow RULE` comment accepts one that is meant"


def lint(inputs: Sequence[Input], strict: bool, keep_going: bool) -> Result:
    return Batch(
        "lint",
        partial(_lint, problem=None, strict=strict),
        lambda ledger, pddl: _lint(ledger, pddl.domain, pddl.problem, strict),
        keep_going,
    ).run(inputs)


def _lint(ledger: Ledger, domain: Domain, problem: Problem | None, strict: bool) -> None:
    task = sort_task(domain, problem)
    ledger.assume(_readings(task.domain))
    pinned = prove_all_pins(ledger, domain, task, Options(), gate=True)
    known = infer_invariants(ledger, task, pinned)
    proved = prove_invariants(ledger, known, resolve(task, Options()).groups)
    report_slips(ledger, known)
    if problem and not ledger.has_failed:
        ledger.report(*problem_slips(Pddl(domain, problem), task, proved))
    if any(pin.kind == "bag" for pin in domain.pins):
        _prove_bag_pins(ledger, domain, problem, pinned)
    ledger.describe(pins=pins_for(known, proved))
    ledger.require()
    _conclude(ledger, len(domain.pins), strict)


def _prove_bag_pins(
    ledger: Ledger, domain: Domain, problem: Problem | None, pinned: Groups
) -> None:
    """Bags are counted on STRIPS variants, so a domain that has none cannot keep such a pin."""
    from verifybag._commands.bagging import prove_bags, split_for_bags

    try:
        if problem and problem.timed:
            raise UnsupportedError("timed initial literals")
        task = split_for_bags(ledger, domain, problem, Options())
    except UnsupportedError:
        place = next(pin.location for pin in domain.pins if pin.kind == "bag")
        message = "a `bag` pin needs a task that `check` can read; take the pin out"
        raise UnsupportedError(message, place) from None
    prove_bags(ledger, task, Options(), pinned if domain.is_strips else (), gate=True, atomic=False)


def _readings(domain: Domain) -> Iterator[str]:
    """What the proofs assume, or leave free, of the constructs beyond STRIPS."""
    if any(action.end for action in domain.actions.values()):
        yield "durative actions take time and do not overlap: each is its start, then its end"
    if clocked := listed(sorted(domain.clocked)):
        yield f"timed literals may come while an action runs, so its end knows nothing of {clocked}"
    if domain.functions.keys() - {"total-cost"} and not domain.is_strips:
        yield "fluents may be any real numbers; a product or quotient of two is left free"
    if recursive := [name for name, needs in dependencies(domain).items() if name in needs]:
        yield f"recursive predicates are unfolded once, and then left free: {', '.join(recursive)}"


def _conclude(ledger: Ledger, pins: int, strict: bool) -> None:
    findings = ledger.result.findings
    if any(f.rule == "impossible-goal" and f.severity == "error" for f in findings):
        ledger.conclude(Verdict.REFUTED, "this problem has no plan")
    warnings = sum(finding.severity == "warning" for finding in findings)
    if strict and warnings:
        ledger.conclude(
            Verdict.REFUTED, f"{counted(warnings, 'warning')}, under --strict; {_ALLOW}"
        )
    invariants = sum(not report.incidental for report in ledger.result.invariants)
    held = f"{counted(pins, 'pin')} kept" if pins else "no pins"
    warned = counted(warnings, "warning") if warnings else "no warnings"
    ledger.conclude(Verdict.PROVED, f"{counted(invariants, 'invariant')}, {held}, {warned}")
