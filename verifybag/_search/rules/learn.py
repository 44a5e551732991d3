"""Rules for a whole domain: learn from the examples, repair until they are proved, and polish."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from verifybag._core.errors import counted
from verifybag._pddl.model import Domain, Problem, show_literal
from verifybag._prove.groups.groups import Group, GroupFacts
from verifybag._prove.rules.family import Family, mover_group
from verifybag._rules.moves import Move, moves_of
from verifybag._rules.policy import Goal, Rule
from verifybag._search.groups.invariants import breakers
from verifybag._search.rules.counterexamples import counterexample_of
from verifybag._search.rules.first_rule import leads_back
from verifybag._search.rules.groups import goal_groups, shared_groups
from verifybag._search.rules.polish import (
    with_fewer_assumptions,
    with_shortcuts,
    without_needless_rules,
)
from verifybag._search.rules.repair import EFFORT, Closed, Open, Repairer
from verifybag._search.rules.seeds import NoRuleError, Seeds

_MAX_REPAIRS = 10


@dataclass(frozen=True)
class Obstacle:
    reason: str
    problem: Problem | None = None
    """A small problem on which the best rules that were found fail."""
    goal: Goal | None = None
    example: int | None = None
    seeds: Sequence[Sequence[Rule]] = ()
    """The rules that it began with."""


@dataclass(frozen=True)
class LearntRules:
    rules: tuple[Rule, ...]
    assumed: tuple[Group, ...]


def learn(domain: Domain, examples: Sequence[Problem]) -> LearntRules | Obstacle:
    groups = shared_groups(domain, examples)
    moves = [move for move in moves_of(domain) if _is_usable(domain, move, groups, examples)]
    repairer, first, seeds = Repairer(domain, moves, examples), None, []
    try:
        for rules in _beginnings(Seeds(domain, moves, examples)):
            if not rules:
                return Obstacle(
                    "each goal of the examples is met at the start, so they teach nothing"
                )
            seeds.append(rules)
            if isinstance(outcome := repairer.close(rules, groups, _MAX_REPAIRS, EFFORT), Closed):
                closed = without_needless_rules(repairer, outcome)
                closed = without_needless_rules(repairer, with_fewer_assumptions(repairer, closed))
                family = with_shortcuts(repairer, closed).family
                return LearntRules(family.rules, family.assumed)
            first = first or outcome
    except NoRuleError as error:
        return Obstacle(
            f"{error.reason} {show_literal(error.goal)}", None, error.goal, error.example, seeds
        )
    assert first
    return replace(_obstacle(first), seeds=seeds)


def takes_in(domain: Domain, learnt: LearntRules, problem: Problem) -> bool:
    family = Family(domain, learnt.rules, learnt.assumed, goal_groups(domain))
    return not family.outside(problem)


def _is_usable(
    domain: Domain, move: Move, groups: Sequence[Group], examples: Sequence[Problem]
) -> bool:
    """Otherwise its actions are steps like any other."""
    group = mover_group(domain, move)
    if any(GroupFacts(example.objects, example.init).breach(group) for example in examples):
        return False
    return any(leads_back(move, e.objects, e.init) for e in examples) and not any(
        breakers(domain, group, groups)
    )


def _beginnings(seeds: Seeds) -> Iterator[list[Rule]]:
    """The shortest rules first; then rules that put back what they take, and need few repairs."""
    tried = []
    for tidy in (False, True):
        needed = seeds.needed(tidy)
        for rules in (seeds.wider(needed, tidy), needed):
            if rules not in tried:
                tried.append(rules)
                yield rules


def _obstacle(outcome: Open) -> Obstacle:
    family, case = outcome.family, outcome.decision.case
    steps = " ".join(step[0] for step in case.schema.rule.steps if step[0][0] != ":") or "moving"
    harm = (
        "undo another goal" if case.obligation == "progress" else "leave another goal with no rule"
    )
    reason = f"a rule for {show_literal(case.schema.rule.goal)} ({steps}) can {harm}"
    reason += f", even among {counted(len(family.rules), 'rule')}" * (len(family.rules) > 1)
    if not outcome.decision.failures:
        reason = (
            f"the proof of {counted(len(family.rules), 'rule')} took more than the effort allowed"
        )
    if not (found := counterexample_of(family, outcome.decision)):
        return Obstacle(reason)
    goal = found.run.stuck if found.run.loop_start is None else None
    return Obstacle(reason, found.problem, goal)
