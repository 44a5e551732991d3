"""A run stops at the goal, also where that leaves a choice and so takes last actions to check."""

from itertools import product
from math import prod

from verifybag._core.limits import MAX_GOAL_RULES, within
from verifybag._core.results import Verdict
from verifybag._counters.model import CounterRule, NumericAction, Policy
from verifybag._pddl.choice import GOAL_STEP
from verifybag._prove.bags.coverage import prove_coverage
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger


def with_goal_rules(ledger: Ledger, task: CounterTask, policy: Policy) -> Policy:
    """A policy that never takes those actions is given rules that do, once the goal holds."""
    bagged, problem = task.bagged, task.problem
    takes_them = any(rule.action.startswith(GOAL_STEP) for rule in policy)
    if takes_them or not (bagged and bagged.pddl.problem.choices):
        return policy
    variants = [n for n in bagged.abstraction.task.domain.actions if n.startswith(GOAL_STEP)]
    if any(o.verdict is not Verdict.PROVED for o in prove_coverage(bagged.abstraction, variants)):
        summary = "the counters do not show all the states that meet this goal"
        ledger.give_up(f"{summary}; add rules that do `{GOAL_STEP}`")
    rows: dict[str, list[NumericAction]] = {
        name: [] for name in bagged.pddl.domain.actions if name.startswith(GOAL_STEP)
    }
    for name, action in problem.actions.items():
        schema = bagged.pddl.original_step(bagged.abstraction.refinements[name].step)[0]
        rows.get(schema, []).append(action)
    within(prod(map(len, rows.values())), MAX_GOAL_RULES, "ways to meet the goal")
    rules = []
    for first, *later in product(*rows.values()):
        rest = (*problem.goal, *(literal for action in later for literal in action.precondition))
        condition = {*first.precondition, *(literal for literal in rest if literal[0] not in rows)}
        if len(dict(condition)) == len(condition):
            rules.append(CounterRule(tuple(sorted(condition)), first.name))
    rules += (CounterRule(a.precondition, a.name) for some in [*rows.values()][1:] for a in some)
    return (*rules, *policy)
