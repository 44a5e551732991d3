"""The `solve` command: search proposes, proof decides."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.narrowing import doubt_if_narrowed
from verifybag._commands.steps.necessity import (
    breach,
    broken_by_the_problem,
    emptiable,
    report_conditions,
)
from verifybag._commands.steps.no_policy import confirm_no_plan, report_lost_game
from verifybag._commands.steps.proving import prove_actions, prove_endpoints, prove_policy, success
from verifybag._commands.steps.subject import Subject
from verifybag._errors import InputError, LimitError, counted
from verifybag._limits import checkpoint
from verifybag._prove.policy.certificate import Certificate
from verifybag._qnp.conditions import Condition
from verifybag._qnp.model import Policy
from verifybag._qnp.policy_file import policy_text
from verifybag._results import Verdict
from verifybag._solve.conditional import solve_under
from verifybag._solve.examine import examine
from verifybag._solve.necessary import necessary_conditions
from verifybag._solve.portfolio import Lost, proposals
from verifybag._solve.prune import prune
from verifybag._solve.simplify import simplify
from verifybag._solve.sizes import least_sizes, smallest_sizes
from verifybag._solve.witness import NoPlan


def solve(draft: Draft, subject: Subject, bag: Sequence[str], conditional: bool = False) -> None:
    prove_endpoints(draft, subject)
    if conditional:
        _solve_under_conditions(draft, subject, bag)
    for proposal in proposals(subject.problem, subject.semantics):
        if isinstance(proposal, Lost):
            report_lost_game(draft, subject, proposal)
        elif isinstance(proposal, NoPlan):
            doubt_if_narrowed(draft, subject)
            if sizes := confirm_no_plan(draft, subject, proposal):
                _refute(draft, subject, sizes, conditional)
        elif certificate := _certificate(subject, proposal):
            _conclude(draft, subject, proposal, certificate, bag)


def _refute(draft: Draft, subject: Subject, sizes: str, conditional: bool) -> NoReturn:
    if conditional:
        summary = f"there is no plan for {sizes}, and no linear condition was found that says so"
        draft.conclude(Verdict.UNKNOWN, summary)
    if subject.semantics == "bqnp":
        advice = "`solve --conditional` looks for a policy for the sizes that have a plan"
        *others, last = draft.result.findings
        draft.set(findings=(*others, replace(last, details=(*last.details, ("help", advice)))))
    draft.conclude(Verdict.REFUTED, f"no policy exists: there is no plan for {sizes}")


def _conclude(
    draft: Draft, subject: Subject, policy: Policy, certificate: Certificate, bag: Sequence[str]
) -> NoReturn:
    policy, certificate = _simplified(subject, policy, certificate)
    prove_actions(draft, subject, policy)
    notes = prove_policy(draft, subject, policy, certificate, bag)
    draft.set(output=policy_text(subject.problem, policy, notes))
    draft.conclude(Verdict.PROVED, success(subject, policy))


def _solve_under_conditions(draft: Draft, subject: Subject, bag: Sequence[str]) -> None:
    """Returns if no condition seems needed, and yet no policy was found in this way."""
    if subject.semantics != "bqnp":
        raise InputError("`--conditional` counts objects, so it is not for `--semantics qnp`")
    problem, outcome, known = subject.problem, None, list[Condition]()
    while outcome is None or isinstance(outcome, Condition):
        known = necessary_conditions(problem, [*known, *([outcome] if outcome else [])])
        subject = replace(subject, problem=problem.under(known))
        _refute_if_short(draft, subject)
        if (outcome := solve_under(subject.problem, emptiable(subject))) is None:
            if not known:
                return
            report_conditions(draft, subject)
            words = counted(len(known), "condition")
            draft.conclude(
                Verdict.UNKNOWN, f"no policy was found for all sizes that meet the {words}"
            )
    _conclude(
        draft, replace(subject, problem=outcome.problem), outcome.policy, outcome.certificate, bag
    )


def _refute_if_short(draft: Draft, subject: Subject) -> None:
    """A problem that breaks a necessary condition has no plan, and its author should hear that."""
    problem = subject.problem
    broken = list(broken_by_the_problem(subject))
    if not broken and smallest_sizes(problem, least_sizes(problem), problem.conditions) is not None:
        return
    doubt_if_narrowed(draft, subject)
    report_conditions(draft, subject)
    reports = zip(problem.conditions, draft.result.conditions, strict=True)
    proved = [condition for condition, report in reports if report.necessary]
    for condition in (condition for condition in broken if condition in proved):
        draft.report(breach(subject, condition, "there is no plan, as a plan needs"))
        draft.conclude(Verdict.REFUTED, "this problem has no plan")
    if smallest_sizes(problem, least_sizes(problem), proved) is None:
        draft.conclude(Verdict.REFUTED, "no sizes have a plan")
    draft.conclude(
        Verdict.UNKNOWN, "the counters have no plan, but some real steps have no abstract action"
    )


def _certificate(subject: Subject, policy: Policy) -> Certificate | None:
    """A proposal whose graph is past the limit is dropped like a wrong one."""
    with suppress(LimitError):
        outcome = examine(subject.problem, policy, subject.semantics)
        return outcome if isinstance(outcome, Certificate) else None
    checkpoint()  # if it was the time limit, this raises it again
    return None


def _simplified(
    subject: Subject, policy: Policy, certificate: Certificate
) -> tuple[Policy, Certificate]:
    """A shorter policy with its certificate, or the given ones if it has none."""
    actions = [policy[rule].action for rule in certificate.rules]
    shorter = simplify(subject.problem, list(zip(certificate.cells, actions, strict=True)))
    again = _certificate(subject, shorter)
    return (
        prune(subject.problem, subject.semantics, shorter, again)
        if again
        else (policy, certificate)
    )
