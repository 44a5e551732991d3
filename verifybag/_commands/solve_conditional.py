"""`solve --conditional`: a policy for the sizes that meet some linear conditions."""

from collections.abc import Sequence
from dataclasses import replace

from verifybag._commands.steps.narrowing import doubt_if_narrowed
from verifybag._commands.steps.necessity import (
    breach,
    broken_by_the_problem,
    emptiable,
    report_conditions,
)
from verifybag._commands.steps.no_policy import UNCOVERED
from verifybag._commands.steps.proposal import conclude_with
from verifybag._core.errors import InputError, counted
from verifybag._core.results import Verdict
from verifybag._counters.conditions import SizeCondition
from verifybag._explain.next_steps import ONE_PROBLEM
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger
from verifybag._search.counters.conditional import solve_under
from verifybag._search.counters.necessary import necessary_conditions
from verifybag._search.counters.sizes import is_redundant, least_sizes, smallest_sizes


def solve_under_conditions(ledger: Ledger, subject: CounterTask, bag: Sequence[str]) -> None:
    """Returns if no condition seems needed, and yet no policy was found in this way."""
    if subject.semantics != "bqnp":
        raise InputError("`--conditional` counts objects, so it is not for `--semantics qnp`")
    problem, outcome, known = subject.problem, None, list[SizeCondition]()
    while outcome is None or isinstance(outcome, SizeCondition):
        known = necessary_conditions(problem, [*known, *([outcome] if outcome else [])])
        if bounds := subject.pin_bounds:
            known = [c for c in known if not is_redundant(problem, c, bounds)]
        subject = subject.under(known, ())
        _refute_if_short(ledger, subject)
        if (outcome := solve_under(subject.problem, emptiable(subject))) is None:
            if not known:
                return
            report_conditions(ledger, subject)
            words = counted(len(known), "condition")
            summary = f"no policy was found for all sizes that meet the {words}"
            ledger.give_up(f"{summary}; {ONE_PROBLEM}")
    conclude_with(
        ledger, replace(subject, problem=outcome.problem), outcome.policy, outcome.certificate, bag
    )


def _refute_if_short(ledger: Ledger, subject: CounterTask) -> None:
    """A problem that breaks a necessary condition has no plan, and its author should hear that."""
    problem = subject.problem
    broken = list(broken_by_the_problem(subject))
    if not broken and smallest_sizes(problem, least_sizes(problem), problem.conditions) is not None:
        return
    doubt_if_narrowed(ledger, subject)
    report_conditions(ledger, subject)
    reports = zip(subject.conditions, ledger.result.conditions, strict=True)
    proved = [condition for condition, report in reports if report.necessary]
    for condition in (condition for condition in broken if condition in proved):
        ledger.report(breach(subject, condition, "there is no plan, as a plan needs"))
        ledger.conclude(Verdict.REFUTED, "this problem has no plan")
    if smallest_sizes(problem, least_sizes(problem), [*subject.pin_bounds, *proved]) is None:
        ledger.conclude(
            Verdict.REFUTED, "no sizes have a plan; look for a fact or an action that is missing"
        )
    ledger.give_up(UNCOVERED)
