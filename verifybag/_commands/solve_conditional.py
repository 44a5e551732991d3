"""`solve --conditional`: a policy for the sizes that meet some linear conditions."""

from collections.abc import Sequence
from dataclasses import replace

from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.narrowing import doubt_if_narrowed
from verifybag._commands.steps.necessity import (
    breach,
    broken_by_the_problem,
    emptiable,
    report_conditions,
)
from verifybag._commands.steps.next_steps import ONE_PROBLEM
from verifybag._commands.steps.no_policy import UNCOVERED
from verifybag._commands.steps.proposal import conclude_with
from verifybag._commands.steps.subject import Subject
from verifybag._errors import InputError, counted
from verifybag._qnp.conditions import Condition
from verifybag._results import Verdict
from verifybag._solve.conditional import solve_under
from verifybag._solve.necessary import necessary_conditions
from verifybag._solve.sizes import is_redundant, least_sizes, smallest_sizes


def solve_under_conditions(draft: Draft, subject: Subject, bag: Sequence[str]) -> None:
    """Returns if no condition seems needed, and yet no policy was found in this way."""
    if subject.semantics != "bqnp":
        raise InputError("`--conditional` counts objects, so it is not for `--semantics qnp`")
    problem, outcome, known = subject.problem, None, list[Condition]()
    while outcome is None or isinstance(outcome, Condition):
        known = necessary_conditions(problem, [*known, *([outcome] if outcome else [])])
        if bounds := subject.pin_bounds:
            known = [c for c in known if not is_redundant(problem, c, bounds)]
        subject = subject.under(known, ())
        _refute_if_short(draft, subject)
        if (outcome := solve_under(subject.problem, emptiable(subject))) is None:
            if not known:
                return
            report_conditions(draft, subject)
            words = counted(len(known), "condition")
            summary = f"no policy was found for all sizes that meet the {words}"
            draft.conclude(Verdict.UNKNOWN, f"{summary}; {ONE_PROBLEM}")
    conclude_with(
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
    reports = zip(subject.conditions, draft.result.conditions, strict=True)
    proved = [condition for condition, report in reports if report.necessary]
    for condition in (condition for condition in broken if condition in proved):
        draft.report(breach(subject, condition, "there is no plan, as a plan needs"))
        draft.conclude(Verdict.REFUTED, "this problem has no plan")
    if smallest_sizes(problem, least_sizes(problem), [*subject.pin_bounds, *proved]) is None:
        draft.conclude(
            Verdict.REFUTED, "no sizes have a plan; look for a fact or an action that is missing"
        )
    draft.conclude(Verdict.UNKNOWN, UNCOVERED)
