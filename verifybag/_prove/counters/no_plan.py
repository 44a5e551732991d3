"""That some sizes have no plan, or that no policy wins the game under QNP semantics."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from verifybag._core.errors import counted, listed, quoted
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Verdict, Witness
from verifybag._counters.run import Values, is_initial
from verifybag._counters.signs import Signs, least_values
from verifybag._pddl.successors import has_plan
from verifybag._prove.counters.equation import StateEquation
from verifybag._prove.counters.exhaustion import never_reaches_goal
from verifybag._prove.counters.game import lost_states
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger

_MAX_REAL_STATES = 20_000

Details = Callable[[Witness], Iterable[tuple[str, str]]]
"""More lines for the finding, once it stands."""


class Unsolvable(NamedTuple):
    """A guess that this start has no plan."""

    values: Values
    booleans: bool | None
    """Whether the state equation that shows it has the booleans. None if exhaustion shows it."""


def check_no_policy(ledger: Ledger, task: CounterTask, guess: Unsolvable, more: Details) -> None:
    """Concludes if a member of the family has no plan."""
    if sizes := confirm_no_plan(ledger, task, guess, more):
        ledger.conclude(Verdict.REFUTED, f"no policy exists: there is no plan for {sizes}")


def check_no_plan(ledger: Ledger, task: CounterTask, booleans: bool | None, more: Details) -> None:
    """Concludes if the given problem has no plan."""
    if confirm_no_plan(ledger, task, Unsolvable(task.given_start, booleans), more):
        ledger.conclude(Verdict.REFUTED, "this problem has no plan")


def confirm_no_plan(
    ledger: Ledger, task: CounterTask, guess: Unsolvable, more: Details
) -> str | None:
    """Record the evidence and return the sizes in words, or None if it does not stand up.

    The counters speak for the real instance only if every real step has an abstract action.
    Otherwise the real instance is exhausted.
    """
    doubt_if_narrowed(ledger, task)
    task.require_endpoints(ledger)
    problem, bagged, values = task.problem, task.bagged, guess.values
    if not is_initial(problem, values):
        return None
    witness = task.witness(values)
    obligations, basis = [], "every reachable state was visited"
    if guess.booleans is not None:
        equation = StateEquation(problem, guess.booleans)
        obligations.append(equation.prove_unsolvable(values, witness.summary))
        basis = "no numbers of steps add up to the goal (Z3 refutes the state equation)"
    elif not never_reaches_goal(problem, values):
        return None
    obligations += bagged.completeness if bagged else ()
    if any(obligation.verdict is not Verdict.PROVED for obligation in obligations):
        if not bagged:
            return None
        checkpoint("exhausting the real instance")
        instance = bagged.instance(values).problem
        if has_plan(bagged.pddl.strips.domain, instance, _MAX_REAL_STATES) is not False:
            return None
        obligations, basis = [], "every reachable state of the real instance was visited"
    ledger.record(obligations)
    place = bagged.pddl.problem.goal_location if bagged else None
    message = f"there is no plan for {witness.summary}"
    ledger.report(Finding("error", "no-plan", message, place, (("proof", basis), *more(witness))))
    ledger.claim(witness=witness)
    return witness.summary


def doubt_if_narrowed(ledger: Ledger, task: CounterTask) -> None:
    """Concludes `unknown` if other planners can take steps that were left out here."""
    if not task.bagged:
        return
    pddl = task.bagged.pddl
    present = set(pddl.problem.objects.values())
    reasons = [
        f"{quoted(parameter)} of {quoted(action.name)} was narrowed to leave out {listed(lost)}"
        for action in pddl.domain.actions.values()
        for parameter, types in action.narrowed.items()
        if (lost := sorted(types & present))
    ]
    if reasons:
        ledger.give_up(
            f"cannot tell whether a plan exists: {listed(sorted(reasons))}; "
            "make the types of the parameter and of its effects agree",
        )


def check_lost_game(ledger: Ledger, task: CounterTask, start: Signs) -> None:
    """Concludes that there is no policy, if the game is lost when it is played afresh."""
    states = lost_states(task.problem, start) if task.semantics == "qnp" else None
    if states is None:
        return
    witness = task.witness(least_values(task.problem, start))
    message = "whatever a policy does, counters can change by amounts that keep it from the goal"
    details = (
        ("start", f"the signs of {witness.summary}"),
        (
            "proof",
            f"no choice of actions wins, over {counted(states, 'combination')} of signs",
        ),
        ("help", "`--semantics bqnp`, where counters change by one, may have a policy"),
    )
    ledger.report(Finding("error", "no-plan", message, None, details))
    ledger.claim(witness=witness)
    ledger.conclude(Verdict.REFUTED, "no policy exists under qnp semantics")
