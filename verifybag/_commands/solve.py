"""The `solve` command: search proposes, proof decides."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from verifybag._commands.solve_conditional import solve_under_conditions
from verifybag._commands.steps.narrowing import doubt_if_narrowed
from verifybag._commands.steps.no_policy import confirm_no_plan, report_lost_game
from verifybag._commands.steps.proposal import certificate_of, conclude_with
from verifybag._commands.steps.proving import prove_endpoints
from verifybag._core.errors import LimitError
from verifybag._core.results import Verdict
from verifybag._explain.next_steps import CONDITIONAL, ONE_PROBLEM, OTHER_TASK
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger
from verifybag._search.counters.portfolio import Lost
from verifybag._search.counters.potentials import potentials_of
from verifybag._search.counters.sizes import least_sizes, smallest_sizes
from verifybag._search.counters.witness import NoPlan


def solve(
    ledger: Ledger, subject: CounterTask, bag: Sequence[str], conditional: bool = False
) -> None:
    prove_endpoints(ledger, subject)
    if conditional:
        solve_under_conditions(ledger, subject, bag)
    for proposal in subject.proposals():
        if isinstance(proposal, Lost):
            report_lost_game(ledger, subject, proposal)
        elif isinstance(proposal, NoPlan):
            doubt_if_narrowed(ledger, subject)
            advice = _advice(subject, proposal, conditional)
            if sizes := confirm_no_plan(ledger, subject, proposal, advice):
                _refute(ledger, sizes, conditional)
        elif certificate := certificate_of(subject, proposal):
            conclude_with(ledger, subject, proposal, certificate, bag)


def _advice(subject: CounterTask, found: NoPlan, conditional: bool) -> str:
    if conditional or not _runs_short(subject, found):
        return ONE_PROBLEM if subject.origin else OTHER_TASK
    if subject.semantics == "qnp":
        return "without `--semantics qnp`, `--conditional` looks for the starts that have a plan"
    return CONDITIONAL


def _runs_short(subject: CounterTask, found: NoPlan) -> bool:
    """Whether these sizes use up something of which other sizes would have enough."""
    problem = subject.problem
    with suppress(LimitError):  # the verdict does not wait for its advice
        potentials = potentials_of(problem)
        if potential := potentials.against(found.values):
            conditions = [*problem.conditions, potentials.on_sizes(potential)]
            return smallest_sizes(problem, least_sizes(problem), conditions) is not None
    return False


def _refute(ledger: Ledger, sizes: str, conditional: bool) -> NoReturn:
    if conditional:
        summary = f"there is no plan for {sizes}, and no linear condition was found that says so"
        ledger.give_up(summary)
    ledger.conclude(Verdict.REFUTED, f"no policy exists: there is no plan for {sizes}")
