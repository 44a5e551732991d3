"""The `plan` command with a rule policy: nothing is ground, and no query is asked."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

from verifybag._commands.rule_inputs import RuleTask
from verifybag._commands.steps.rule_samples import why_stuck
from verifybag._core.errors import counted
from verifybag._core.files import Source
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Verdict
from verifybag._pddl.model import Problem, Step
from verifybag._pddl.semantics import validate
from verifybag._pddl.write import plan_text
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.family import Family, Outside, clashing
from verifybag._prove.rules.wording import outside_finding
from verifybag._rules.zones import Zones
from verifybag._search.rules.follow import Follower, Outcome
from verifybag._search.rules.reorder import shortened

_ADD_IT = "add this problem to the examples of `verifybag generalize`"


def plan_with_rules(ledger: Ledger, task: RuleTask, source: Source) -> NoReturn:
    """Outside the family the rules are still tried, as the plan is validated."""
    policy, [problem] = task.read(source), task.problems
    family, follower = Family.of(task.domain, policy), Follower(problem)
    checkpoint("testing that the problem is in the family")
    if outside := family.outside(problem, follower.situation):
        ledger.report(_outside(family, outside, problem))
    checkpoint("running the policy")
    outcome = follower.follow(family, past_undoing=True)
    failure = _why_stuck(outcome) or offer_steps(
        ledger, task, outcome.steps, follower.situation.zones
    )
    if not outside and (outside := clashing(family.groups, problem.objects, problem.goal)):
        ledger.report(_outside(family, outside, problem))
    advice = () if outside else (("help", "`verifybag certify` says whether the policy is sound"),)
    ledger.report(Finding("error", "plan", failure, policy.location, advice))
    ledger.conclude(Verdict.REFUTED, "the policy does not solve this problem")


def offer_steps(ledger: Ledger, task: RuleTask, steps: Sequence[Step], zones: Zones) -> str:
    """Concludes if they, or fewer, are a plan for the task as it was written; or says why not."""
    checkpoint("shortening the plan")
    if len(fewer := shortened(task.domain, task.problems[0], zones, steps)) < len(steps):
        _offer(ledger, task, fewer)
    return _offer(ledger, task, steps)


def _offer(ledger: Ledger, task: RuleTask, steps: Sequence[Step]) -> str:
    checkpoint("validating the plan")
    [pddl] = task.given
    plan = list(steps) if pddl.domain.is_strips else task.plan(steps)
    if (flaw := validate(pddl.domain, pddl.problem, plan)) is None:
        ledger.claim(output=plan_text(plan))
        ledger.conclude(Verdict.OK, f"a validated plan of {counted(len(plan), 'step')}")
    return f"the plan is not valid: {flaw}"


def _outside(family: Family, outside: Outside, problem: Problem) -> Finding:
    """No example helps with goals that cannot hold together."""
    finding = outside_finding(family, outside, problem, "warning")
    message = f"the problem is outside the policy's family: {finding.message}"
    advice = () if outside.goals[1:] else (("help", _ADD_IT),)
    return replace(finding, message=message, details=finding.details + advice)


def _why_stuck(outcome: Outcome) -> str:
    why = why_stuck(outcome)
    return why and f"after {counted(len(outcome.steps), 'step')}, {why}"
