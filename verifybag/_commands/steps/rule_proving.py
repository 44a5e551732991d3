"""The proof of a rule policy, which `generalize` and `certify` share."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NoReturn

from verifybag._commands.rule_inputs import RuleTask, policy_report
from verifybag._commands.steps.rule_advice import after_a_failure, why_idle
from verifybag._commands.steps.rule_pins import pinned_groups
from verifybag._core.errors import counted
from verifybag._core.results import Finding, Verdict
from verifybag._explain.next_steps import with_help
from verifybag._explain.witnesses import compact_problem
from verifybag._pddl.model import show_literal
from verifybag._prove.groups.groups import breaches
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.proof import Proof, prove_family
from verifybag._prove.rules.replay import bad_run
from verifybag._prove.rules.wording import (
    assumption_in_words,
    family_in_words,
    outside_finding,
)
from verifybag._rules.policy import RulePolicy
from verifybag._search.rules.groups import with_goal_groups


def family_of(task: RuleTask, policy: RulePolicy) -> Family:
    return with_goal_groups(Family.of(task.domain, policy), task.problems)


def prove_rules(ledger: Ledger, task: RuleTask, policy: RulePolicy) -> Family:
    """Concludes unless every obligation is proved. Returns the family that they speak for."""
    ledger.describe(policy=policy_report(policy))
    proof, advice = _minding_pins(task, prove_family(family_of(task, policy)))
    _record(ledger, proof, advice)
    if found := proof.counterexample:
        witness = task.witness(found.summary, found.problem, found.steps)
        message = "the policy fails on this problem of its family"
        details = (("problem", compact_problem(witness)),)
        ledger.report(Finding("note", "witness", message, None, details))
        ledger.claim(witness=witness)
        ledger.conclude(
            Verdict.REFUTED, f"the policy fails on a problem of its family: {found.summary}"
        )
    ledger.require()
    ledger.require_proved(ledger.result.obligations)
    return proof.family


def _minding_pins(task: RuleTask, proof: Proof) -> tuple[Proof, str]:
    """A failure from a start that keeps the domain's pins, if one is found; or else advice.

    A policy assumes only what its file says, so a start that breaks a pin still refutes it.
    """
    family, found, pins = proof.family, proof.counterexample, pinned_groups(task)
    if not found or not any(breaches(pins, found.problem.objects, found.problem.init)):
        return proof, ""
    pinned = prove_family(replace(family, assumed=(*family.assumed, *pins)))
    other = pinned.counterexample
    if other and not family.outside(other.problem) and bad_run(family, other.problem):
        return replace(pinned, family=family, idle=proof.idle), ""
    advice = (
        "this start breaks a pin of the domain, which a policy does not assume unless it says so"
    )
    if pinned.holds:
        groups = " ".join(f"({group.pin})" for group in pins)
        advice += f"\nit is proved with (:assume {groups})"
    return proof, advice


def _record(ledger: Ledger, proof: Proof, advice: str) -> None:
    """The last obligation is the one that failed, if a run did or if no rule can apply."""
    family, obligations = proof.family, list(proof.obligations)
    reasons = [why_idle(family, rule) for rule in proof.idle]
    if obligations and (failure := obligations[-1].failure):
        if proof.counterexample:
            failure = with_help(failure, advice or after_a_failure(family, proof.counterexample))
        elif reasons and len(reasons) == len(family.rules):
            why, advice = reasons[0]
            message = f"{failure.message}; in rule 1, {why}"
            failure = with_help(replace(failure, message=message), advice)
        obligations[-1] = replace(obligations[-1], failure=failure)
    ledger.record(obligations)
    for rule, (why, advice) in zip(proof.idle, reasons, strict=True):
        message = f"this rule for {show_literal(rule.goal)} can never apply: {why}"
        ledger.report(Finding("warning", "idle-rule", message, rule.location, (("help", advice),)))


def describe_family(ledger: Ledger, family: Family) -> None:
    ledger.claim(family=family_in_words(family))
    ledger.assume(map(assumption_in_words, family.groups))


def outsiders(task: RuleTask, family: Family) -> Iterator[Finding]:
    """One for each given problem that is not in the family."""
    for problem in task.problems:
        if outside := family.outside(problem):
            yield outside_finding(family, outside, problem)


def conclude_proved(ledger: Ledger, task: RuleTask, family: Family) -> NoReturn:
    count = len(task.problems)
    given = f"all {count:,} that were given" if count > 1 else "the one that was given"
    summary = (
        f"the policy of {counted(len(family.rules), 'rule')} solves every problem of the family"
    )
    ledger.conclude(Verdict.PROVED, summary + f", including {given}" * bool(count))
