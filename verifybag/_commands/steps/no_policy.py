"""Confirming what the search claims: that some sizes have no plan, or that the game is lost."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from verifybag._commands.inputs import Pddl
from verifybag._commands.steps.problem_slips import NO_PLAN, impossibilities
from verifybag._core.errors import LimitError, counted, listed
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Obligation, Verdict
from verifybag._counters.run import is_initial
from verifybag._counters.signs import least_values
from verifybag._explain.counters.conditions import shortfall
from verifybag._explain.next_steps import OTHER_BAGS, OTHER_PROBLEM, with_help
from verifybag._pddl.choice import GOAL_STEP
from verifybag._pddl.sorts import sort_task
from verifybag._pddl.successors import has_plan
from verifybag._prove.bags.actions import prove_abstract_actions
from verifybag._prove.bags.coverage import prove_coverage
from verifybag._prove.counters.equation import StateEquation
from verifybag._prove.counters.exhaustion import never_reaches_goal
from verifybag._prove.counters.game import lost_states
from verifybag._prove.counters.task import BaggedProblem, CounterTask
from verifybag._prove.groups.groups import GroupFacts
from verifybag._prove.ledger import Ledger
from verifybag._search.counters.portfolio import Lost
from verifybag._search.counters.potentials import potentials_of
from verifybag._search.counters.witness import NoPlan

_MAX_REAL_STATES = 20_000
_NOT_BEGUN = re.compile(rf" \(not \({GOAL_STEP}\d*\)\)")

UNCOVERED = f"the counters have no plan, but some real steps have no abstract action; {OTHER_BAGS}"


def confirm_no_plan(ledger: Ledger, subject: CounterTask, found: NoPlan, advice: str) -> str | None:
    """Record the evidence and return the sizes in words, or None if it does not stand up.

    The counters speak for the real instance only if every real step has an abstract action.
    Otherwise the real instance is exhausted. The advice is for sizes other than the given ones.
    """
    problem = subject.problem
    if not is_initial(problem, found.values):
        return None
    witness = subject.witness(found.values)
    obligations = []
    if found.equation:
        equation = StateEquation(problem, found.equation.booleans)  # not the search's own copy
        obligations.append(equation.prove_unsolvable(found.values, witness.summary))
    elif not never_reaches_goal(problem, found.values):
        return None
    basis = (
        "no numbers of steps add up to the goal (Z3 refutes the state equation)"
        if found.equation
        else "every reachable state was visited"
    )
    if origin := subject.origin:
        obligations += completeness(origin)
    if any(obligation.verdict is not Verdict.PROVED for obligation in obligations):
        if not origin:
            return None
        checkpoint("exhausting the real instance")
        instance = origin.instance(found.values).problem
        if has_plan(origin.pddl.strips.domain, instance, _MAX_REAL_STATES) is not False:
            return None
        obligations, basis = [], "every reachable state of the real instance was visited"
    ledger.record(obligations)
    details = [("proof", basis)]
    if origin:
        meanings = {bag.counter: bag.meaning for bag in ledger.result.bags}
        details.append(("bags", "\n".join(f"{n:,} x {meanings[c]}" for c, n in witness.values)))
        is_given = origin.has_sizes(found.values)
        advice = OTHER_PROBLEM if is_given else advice
        with suppress(LimitError):  # the verdict does not wait for its explanation
            cause = _cause(origin, found.values)  # at other sizes, the file may well be right
            details += (line for line in cause if is_given or line[0] != "help")
            if is_given and found.equation and "help" not in dict(details):
                advice = _what_is_short(subject, found.values) or advice
    place = origin.pddl.problem.goal_location if origin else None
    message = f"there is no plan for {witness.summary}"
    ledger.report(with_help(Finding("error", "no-plan", message, place, tuple(details)), advice))
    ledger.claim(witness=witness)
    return witness.summary


def _cause(origin: BaggedProblem, values: Mapping[str, int]) -> list[tuple[str, str]]:
    """The first impossible goal of the instance with these sizes, if it has one."""
    abstraction, pddl = origin.abstraction, origin.pddl.strips
    if not origin.has_sizes(values):
        pddl = Pddl(pddl.domain, origin.instance(values).problem)
    task = sort_task(pddl.domain, pddl.problem)
    assert task.problem
    tally = GroupFacts(task.problem.objects, task.problem.init)
    proved = abstraction.groups.values() if task.domain == abstraction.task.domain else ()
    groups = [group for some in proved for group in some]
    if any(map(tally.breach, groups)):
        groups = []
    for finding in impossibilities(pddl, task, groups):
        if finding.severity == "error":
            return _as_written(finding, origin.pddl.problem.choices)
    return []


def _as_written(finding: Finding, choices: Sequence[str]) -> list[tuple[str, str]]:
    """The finding as details, without the actions and facts that check a goal's choices."""
    lines = [("cause", finding.message.removeprefix(NO_PLAN)), *finding.details]
    lines = [(label, _NOT_BEGUN.sub("", words)) for label, words in lines]
    if choices and GOAL_STEP in finding.message:
        cause = f"{listed(choices)} can never hold{' together' * (len(choices) > 1)}"
        lines = [("cause", cause), *lines[1:]]
    return [line for line in lines if GOAL_STEP not in line[1]]


def _what_is_short(subject: CounterTask, values: Mapping[str, int]) -> str:
    """Advice from a condition on the sizes that the problem breaks, if one is found."""
    potentials = potentials_of(subject.problem)
    potential = potentials.against(values)
    if potential and (condition := potentials.on_sizes(potential)).weights:
        return f"change the problem so that {shortfall(subject, condition)}"
    return ""


def completeness(origin: BaggedProblem) -> Iterator[Obligation]:
    yield from prove_abstract_actions(origin.abstraction, origin.abstraction.numeric.actions)
    yield from prove_coverage(origin.abstraction)


def report_lost_game(ledger: Ledger, subject: CounterTask, lost: Lost) -> None:
    """Concludes that there is no policy, if the game is lost when it is played afresh."""
    states = lost_states(subject.problem, lost.signs) if subject.semantics == "qnp" else None
    if states is None:
        return
    witness = subject.witness(least_values(subject.problem, lost.signs))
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
