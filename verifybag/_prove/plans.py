"""Validating a plan on the task as it was written, whatever kind of policy or search gave it."""

from collections.abc import Iterable

from verifybag._core.errors import counted
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Verdict
from verifybag._pddl.model import Domain, Problem, Step
from verifybag._pddl.semantics import validate
from verifybag._pddl.write import plan_text
from verifybag._prove.ledger import Ledger


def check_plan(
    ledger: Ledger, domain: Domain, problem: Problem, steps: Iterable[Step], *notes: Finding
) -> str:
    """Concludes, with the notes, if the steps are a plan. Otherwise says why they are not."""
    checkpoint("validating the plan")
    plan = list(steps)
    if (flaw := validate(domain, problem, plan)) is None:
        ledger.report(*notes)
        ledger.claim(output=plan_text(plan))
        ledger.conclude(Verdict.OK, f"a validated plan of {counted(len(plan), 'step')}")
    return f"the plan is not valid: {flaw}"
