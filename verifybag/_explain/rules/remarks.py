"""What to tell the author of a rule policy, beyond the verdict."""

from collections.abc import Iterator
from dataclasses import replace

from verifybag._core.errors import listed
from verifybag._core.results import Finding
from verifybag._explain.rules.advice import after_a_failure, why_idle
from verifybag._explain.witnesses import compact_problem
from verifybag._pddl.model import Problem, show, show_literal
from verifybag._prove.groups.groups import breaches
from verifybag._prove.rules.certify import ProofRemarks
from verifybag._prove.rules.family import Family, Outside
from verifybag._prove.rules.proof import RuleProof
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.wording import outside_finding

_ADD_IT = "add this problem to the examples of `verifybag generalize`"


def remarks_on(task: RuleTask, proof: RuleProof) -> ProofRemarks:
    family, findings = proof.family, []
    reasons = [why_idle(family, rule) for rule in proof.idle]
    for rule, (why, advice) in zip(proof.idle, reasons, strict=True):
        message = f"this rule for {show_literal(rule.goal)} can never apply: {why}"
        findings.append(
            Finding("warning", "idle-rule", message, rule.location, (("help", advice),))
        )
    if found := proof.counterexample:
        details = (("problem", compact_problem(task.witness("", found.problem))),)
        message = "the policy fails on this problem of its family"
        findings.append(Finding("note", "witness", message, None, details))
        return ProofRemarks("", after_a_failure(family, found), findings)
    if reasons and len(reasons) == len(family.rules):
        why, advice = reasons[0]
        return ProofRemarks(f"; in rule 1, {why}", advice, findings)
    return ProofRemarks(findings=findings)


def oddity(family: Family, problem: Problem) -> Iterator[str]:
    """The first of the domain's groups that the start breaks, in words, if there is one."""
    for group, _, facts in breaches(family.unassumed, problem.objects, problem.init):
        yield (
            f"the start has {listed(map(show, list(facts)[:2]))}, which the family allows: "
            f'no `:assume` says "{group.claim}"'
        )
        return


def warning_for_plan(family: Family, outside: Outside, problem: Problem) -> Finding:
    """No example helps with goals that cannot hold together."""
    finding = outside_finding(family, outside, problem, "warning")
    message = f"the problem is outside the policy's family: {finding.message}"
    advice = () if outside.goals[1:] else (("help", _ADD_IT),)
    return replace(finding, message=message, details=finding.details + advice)


def warning_for_simulate(family: Family, outside: Outside, problem: Problem) -> Finding:
    finding = outside_finding(family, outside, problem, "warning")
    if not (outside.goals and outside.group):
        return finding
    note = ("note", "`verifybag certify` allows such goals if its proof does not need this group")
    return replace(finding, details=(*finding.details, note))
