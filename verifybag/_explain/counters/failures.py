"""Why a policy fails, or some sizes have no plan, in the user's words."""

import re
from collections.abc import Sequence
from contextlib import suppress

from verifybag._core.errors import LimitError, Location, listed
from verifybag._core.results import Finding, Witness
from verifybag._counters.model import NumericProblem, Policy
from verifybag._counters.run import ENDINGS, Values
from verifybag._explain.counters.conditions import shortfall
from verifybag._explain.groups.impossible import NO_PLAN, impossibilities
from verifybag._explain.next_steps import (
    CONDITIONAL,
    ONE_PROBLEM,
    OTHER_BAGS,
    OTHER_PROBLEM,
    OTHER_TASK,
    WRONG_RULE,
    with_help,
)
from verifybag._explain.witnesses import last_steps
from verifybag._pddl.choice import GOAL_STEP
from verifybag._pddl.sorts import sort_task
from verifybag._pddl.task import PddlTask
from verifybag._prove.counters.conditions import has_start
from verifybag._prove.counters.no_plan import Unsolvable
from verifybag._prove.counters.runs import BadRun
from verifybag._prove.counters.task import BaggedProblem, CounterTask
from verifybag._prove.groups.groups import GroupFacts
from verifybag._prove.ledger import Ledger
from verifybag._search.counters.necessary import broken_condition

_NOT_BEGUN = re.compile(rf" \(not \({GOAL_STEP}\d*\)\)")

UNCOVERED = f"the counters have no plan, but some real steps have no abstract action; {OTHER_BAGS}"


def bad_run_finding(
    task: CounterTask, policy: Policy, run: BadRun, top: Location, witness: Witness
) -> Finding:
    looping = run.ending == "loop"
    stem = run.actions[: run.loop_start] if looping else run.actions
    state = [f"{f} = {n}" if task.problem.is_counter(f) else f for f, n in run.last.items() if n]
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
    return with_help(finding, WRONG_RULE if run.ending == "inapplicable" else "")


def no_plan_details(
    ledger: Ledger, task: CounterTask, guess: Unsolvable, advice: str, witness: Witness
) -> list[tuple[str, str]]:
    """The advice is for sizes other than the given ones."""
    details = []
    if bagged := task.bagged:
        meanings = {bag.counter: bag.meaning for bag in ledger.result.bags}
        details.append(("bags", "\n".join(f"{n:,} x {meanings[c]}" for c, n in witness.values)))
        is_given = dict(witness.values) == task.given_sizes
        advice = OTHER_PROBLEM if is_given else advice
        with suppress(LimitError):  # the verdict does not wait for its explanation
            pddl = bagged.pddl.strips
            if not is_given:
                pddl = PddlTask(pddl.domain, bagged.instance(guess.values).problem)
            cause = _cause(bagged, pddl)  # at other sizes, the file may well be right
            details += (line for line in cause if is_given or line[0] != "help")
            if is_given and guess.booleans is not None and "help" not in dict(details):
                condition = broken_condition(task.problem, guess.values)
                if condition and condition.weights:
                    advice = f"change the problem so that {shortfall(task, condition)}"
    return details if "help" in dict(details) else [*details, ("help", advice)]


def advice_on_sizes(task: CounterTask, values: Values, conditional: bool) -> str:
    if conditional or not _runs_short(task.problem, values):
        return ONE_PROBLEM if task.bagged else OTHER_TASK
    if task.semantics == "qnp":
        return "without `--semantics qnp`, `--conditional` looks for the starts that have a plan"
    return CONDITIONAL


def _runs_short(problem: NumericProblem, values: Values) -> bool:
    """Whether these sizes use up something of which other sizes would have enough."""
    with suppress(LimitError):  # the verdict does not wait for its advice
        if condition := broken_condition(problem, values):
            return bool(has_start(problem, [*problem.conditions, condition]))
    return False


def _cause(bagged: BaggedProblem, pddl: PddlTask) -> list[tuple[str, str]]:
    """The first impossible goal of an instance, if it has one."""
    abstraction = bagged.abstraction
    task = sort_task(pddl.domain, pddl.problem)
    assert task.problem
    tally = GroupFacts(task.problem.objects, task.problem.init)
    proved = abstraction.groups.values() if task.domain == abstraction.task.domain else ()
    groups = [group for some in proved for group in some]
    if any(map(tally.breach, groups)):
        groups = []
    for finding in impossibilities(pddl.domain, pddl.problem, task, groups):
        if finding.severity == "error":
            return _as_written(finding, bagged.pddl.problem.choices)
    return []


def _as_written(finding: Finding, choices: Sequence[str]) -> list[tuple[str, str]]:
    """The finding as details, without the actions and facts that check a goal's choices."""
    lines = [("cause", finding.message.removeprefix(NO_PLAN)), *finding.details]
    lines = [(label, _NOT_BEGUN.sub("", words)) for label, words in lines]
    if choices and GOAL_STEP in finding.message:
        cause = f"{listed(choices)} can never hold{' together' * (len(choices) > 1)}"
        lines = [("cause", cause), *lines[1:]]
    return [line for line in lines if GOAL_STEP not in line[1]]
