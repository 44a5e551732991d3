"""Plans for one problem, by rules that are learnt from it and are not proved."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

from verifybag._pddl.model import Step
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.moves import all_moves, moves_of
from verifybag._search.learning.climbing import Climbing
from verifybag._search.learning.macros import Chaining
from verifybag._search.ordered.running import run_ordered
from verifybag._search.ordered.shortening import shorter_plans
from verifybag._search.rules.plans import runs_by_learning


def plans_by_learning(task: RuleTask) -> Iterator[Sequence[Step]]:
    """In the actions as they are written. The likelier kind of rules is tried first."""
    methods = [_by_goal_rules, plans_by_ordered_rules]
    for method in methods[:: -1 if _needs_an_order(task) else 1]:
        yield from method(task)


def plans_by_ordered_rules(task: RuleTask) -> Iterator[Sequence[Step]]:
    [problem] = task.written_problems
    if problem.goal and not problem.goal_formulas:
        climbing = Climbing(task, [problem])
        for draft in islice(climbing.solutions(runs=1), 1):
            family = climbing.family_of(draft)
            runs = (run_ordered(family, problem, random) for random in (None, Random(0)))
            for run in (run for run in runs if run.ending == "goal"):
                yield from shorter_plans(task.written, problem, run)
                yield run.steps


def _by_goal_rules(task: RuleTask) -> Iterator[Sequence[Step]]:
    return (task.plan(run.steps) for run in runs_by_learning(task.domain, task.problems[0]))


def _needs_an_order(task: RuleTask) -> bool:
    """Goals form chains, as towers do; or a move leaves a trace, or leads only one way."""
    domain, [problem] = task.written, task.written_problems
    positions = defaultdict[tuple[str, str], set[int]](set)
    for fact, _ in problem.goal:
        for position, name in enumerate(fact[1:]):
            positions[fact[0], name].add(position)
    if any(len(some) > 1 for some in positions.values()):
        return True
    return any(all_moves(domain)) and Chaining(domain, [problem]).moves != list(moves_of(domain))
