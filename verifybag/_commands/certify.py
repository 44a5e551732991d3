"""The `certify` command: prove a policy, or refute it with a run."""

from typing import NoReturn

from verifybag._commands.steps.necessity import require_a_member
from verifybag._commands.steps.proving import (
    prove_actions,
    prove_endpoints,
    prove_policy,
    rule_reports,
    success,
)
from verifybag._core.errors import Location
from verifybag._core.results import Finding, PolicyReport, Verdict
from verifybag._counters.model import Policy
from verifybag._counters.policy_file import PolicyFile
from verifybag._counters.run import ENDINGS
from verifybag._explain.counters.conditions import conditional_subject
from verifybag._explain.next_steps import WRONG_RULE, with_help
from verifybag._explain.witnesses import last_steps
from verifybag._prove.counters.goal_rules import with_goal_rules
from verifybag._prove.counters.runs import BadRun, refutes
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger
from verifybag._search.counters.examine import Doubt, examine


def certify(ledger: Ledger, subject: CounterTask, written: PolicyFile) -> NoReturn:
    subject = conditional_subject(ledger, subject, written)
    policy = with_goal_rules(ledger, subject, written.bind(subject.problem))
    require_a_member(ledger, subject, written.location)
    ledger.describe(policy=PolicyReport(rule_reports(subject, policy)))
    prove_endpoints(ledger, subject)
    prove_actions(ledger, subject, policy)
    outcome = examine(subject.problem, policy, subject.semantics)
    if isinstance(outcome, BadRun):
        if refutes(subject.problem, policy, outcome, subject.semantics):
            _refute(ledger, subject, policy, outcome, written.location)
        kind = "terminates" if outcome.ending == "loop" else "closed"
        outcome = Doubt(kind, "a failing run did not replay; this is a bug in verifybag")
    if isinstance(outcome, Doubt):
        advice = (("help", "`verifybag simulate` runs the policy on sampled instances"),)
        ledger.report(
            Finding("error", outcome.obligation, outcome.reason, written.location, advice)
        )
        ledger.give_up(f"the `{outcome.obligation}` obligation is undecided")
    prove_policy(ledger, subject, policy, outcome)
    ledger.conclude(Verdict.PROVED, success(subject, policy))


def _refute(
    ledger: Ledger, subject: CounterTask, policy: Policy, run: BadRun, top: Location
) -> NoReturn:
    witness = subject.witness(run.values, run.actions)
    looping = run.ending == "loop"
    stem = run.actions[: run.loop_start] if looping else run.actions
    state = [f"{f} = {n}" if subject.problem.is_counter(f) else f for f, n in run.last.items() if n]
    details = [("start", witness.summary), ("run", last_steps(stem))]
    if looping:
        details.append(("repeat", last_steps(run.actions[run.loop_start :])))
    else:
        details.append(("state", ", ".join(state) or "all zero"))
        details.append(("action", "" if run.rule is None else policy[run.rule].action))
    if not run.unit:
        details.append(
            ("note", "values are signs: each counter changes by whatever suits this run")
        )
    place = (run.rule is not None and policy[run.rule].location) or top
    rule = "terminates" if looping else "closed"
    finding = Finding("error", rule, ENDINGS[run.ending], place, tuple(d for d in details if d[1]))
    ledger.report(with_help(finding, WRONG_RULE if run.ending == "inapplicable" else ""))
    ledger.claim(witness=witness)
    ledger.conclude(
        Verdict.REFUTED,
        f"the policy {'loops for ever' if looping else 'gets stuck'} from {witness.summary}",
    )
