"""Ordered rules for a whole domain, with the assumptions that prove them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from random import Random

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Problem
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.termination import never_used
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.policy import Rule
from verifybag._rules.read_ordered import read_assumption
from verifybag._search.families.choice import Budget, NoFamily, find_assumptions
from verifybag._search.families.observations import Observations, observe
from verifybag._search.learning.climbing import Climbing, Setback
from verifybag._search.learning.drafts import Draft
from verifybag._search.learning.held_out import Tested, with_held_out
from verifybag._search.learning.variations import variations
from verifybag._search.ordered.oracle import oracle_for, problem_of
from verifybag._search.ordered.proof import is_proved
from verifybag._search.ordered.running import run_ordered

_PROOFS_TRIED = 4
_MANY_EXAMPLES = 3
_IDLE_EFFORT = 20


@dataclass(frozen=True)
class Unlearnt:
    """The best rules that were found, if any, and why they will not do."""

    family: OrderedFamily | None = None
    obstacle: Setback | NoFamily | None = None


def learn_ordered(
    task: RuleTask, seeds: Sequence[Sequence[Rule]]
) -> Tested[OrderedFamily | Unlearnt]:
    """The seeds are rules of version 1 that could not be proved."""

    def lacks(outcome: OrderedFamily | Unlearnt, problem: Problem) -> bool | None:
        return None if isinstance(outcome, Unlearnt) else bool(outcome.outside(problem))

    return with_held_out(task.written_problems, partial(_learnt, task, seeds), lacks)


def _learnt(
    task: RuleTask, seeds: Sequence[Sequence[Rule]], given: Sequence[Problem]
) -> OrderedFamily | Unlearnt:
    examples = [*given, *variations(task.written, given)]
    climbing, first, budget = Climbing(task, examples, seeds), None, Budget()
    for draft in islice(_worth_proving(climbing, examples), _PROOFS_TRIED):
        family = climbing.family_of(draft)
        if not isinstance(seen := observe(family, examples), Observations):
            continue
        checkpoint("looking for the assumptions")
        found = find_assumptions(family, seen, budget)
        if not isinstance(found, NoFamily):
            whole = family.assuming(read_assumption(text, task.original) for text in found)
            if is_proved(whole, oracle_for(family.domain)):
                return _without_idle_rules(climbing, draft, whole)
            found = NoFamily("the rules are right for problems of every size", is_undecided=True)
        elif found.model:
            climbing.add_test(problem_of(family.domain, found.model.state, task.goal_kinds))
        first = first or Unlearnt(family, found)
        if budget.is_spent:
            break
    if first or not climbing.best:
        return first or Unlearnt()
    return Unlearnt(climbing.family_of(climbing.best[1]), climbing.best[2])


def _worth_proving(climbing: Climbing, examples: Sequence[Problem]) -> Iterator[Draft]:
    """Rules that no example uses may widen the family, or spoil the proof."""
    tried = set[Draft]()
    for draft in climbing.solutions():
        family = climbing.family_of(draft)
        runs = (run_ordered(family, each, Random(0)) for each in examples)
        numbers = {use.rule for run in runs for use in run.uses}
        used = tuple(rule for number, rule in enumerate(draft) if number in numbers)
        for each in (used, draft) if len(examples) >= _MANY_EXAMPLES else (draft, used):
            if each and each not in tried:
                tried.add(each)
                yield each


def _without_idle_rules(climbing: Climbing, draft: Draft, family: OrderedFamily) -> OrderedFamily:
    oracle = oracle_for(family.domain)
    busy = (
        r for n, r in enumerate(draft) if not oracle.proves(never_used(family, n), _IDLE_EFFORT)
    )
    fewer = replace(
        family, policy=replace(family.policy, rules=climbing.family_of(tuple(busy)).policy.rules)
    )
    return fewer if is_proved(fewer, oracle) else family
