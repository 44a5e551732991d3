"""The `lint` command: the gate for any domain, baggable or not."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from verifybag._commands.batch import Batch, Files
from verifybag._commands.fixes import with_fixes
from verifybag._commands.groups import pin_searches, report_domain_slips
from verifybag._commands.inputs import Input
from verifybag._commands.running import complete
from verifybag._core.errors import UnsupportedError
from verifybag._core.results import Finding, Result
from verifybag._explain.groups.closed_sets import closed_set_finding
from verifybag._explain.groups.impossible import goal_findings
from verifybag._explain.groups.odd_start import start_slips
from verifybag._explain.groups.pin_advice import on_refused_support, pins_for
from verifybag._explain.groups.pin_comments import pin_text
from verifybag._explain.groups.written import written_slips
from verifybag._explain.remarks import on_reading
from verifybag._pddl.model import Domain, Problem
from verifybag._prove.groups.events import may_overlap
from verifybag._prove.groups.goal import GoalEvidence
from verifybag._prove.groups.invariants import pins_that_hold
from verifybag._prove.groups.pinned import ProvedPins
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._prove.lint import LintChecker
from verifybag._search.groups.closed_sets import closed_set
from verifybag._search.groups.invariants import invariants

if TYPE_CHECKING:  # only a `bag` pin loads the code for bags
    from verifybag._prove.bags.choice import ProvedBags


def lint(inputs: Sequence[Input], strict: bool, keep_going: bool) -> Result:
    return Batch(
        "lint",
        partial(_lint, problem=None, strict=strict),
        lambda ledger, pddl: _lint(ledger, pddl.domain, pddl.problem, strict),
        keep_going,
        advise,
    ).run(inputs)


def advise(result: Result, files: Files) -> Result:
    """Advice is tried with `lint`, whichever command shows it."""
    return with_fixes(result, files, _findings)


def _findings(files: Files) -> Result:
    ledger = Ledger("lint")
    ledger.allowances = files.domain.allowances + (
        files.problem.allowances if files.problem else ()
    )
    return complete(ledger, lambda _: _lint(ledger, files.domain, files.problem, strict=False))


def _lint(ledger: Ledger, domain: Domain, problem: Problem | None, strict: bool) -> None:
    ledger.report(*on_reading(domain))
    checker = LintChecker(ledger, domain, problem, pin_searches(bool(problem)))
    task, pins = checker.task, checker.pins
    pinned = pins_that_hold(ledger, task, pins)
    proved = checker.check_invariants(invariants(task.domain, task.problem, pinned), pin_text)
    if may_overlap(task.domain):
        from verifybag._commands.overlap import examine_overlap

        proved = examine_overlap(ledger, pins, proved)

    ledger.report(*on_refused_support(pins))
    report_domain_slips(ledger, task, pinned)
    ledger.report(*written_slips(domain, problem))
    suggested = pins_for(task, pinned, proved)
    ledger.describe(pins=suggested)
    if problem and not ledger.has_failed:
        ledger.report(*start_slips(domain, problem, task))

    def prove_bag_pins() -> "ProvedBags":
        bags = _prove_bag_pins(ledger, domain, problem, pins)
        ledger.describe(pins=suggested)
        return bags

    checker.finish(strict, _explain_goal, prove_bag_pins, closed_set)


def _explain_goal(evidence: GoalEvidence) -> Iterator[Finding]:
    if evidence.ground and evidence.closed:
        yield closed_set_finding(evidence.ground, evidence.closed)
    yield from goal_findings(evidence)


def _prove_bag_pins(
    ledger: Ledger, domain: Domain, problem: Problem | None, pins: ProvedPins
) -> "ProvedBags":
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
    return prove_bags(ledger, task, Options(), pins, gate=True, atomic=False)
