"""Steps for one problem, by rules that are learnt from it as they are needed. Nothing is proved."""

from collections.abc import Sequence

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Domain, Problem, Step
from verifybag._prove.rules.family import Family
from verifybag._rules.policy import Goal, Rule
from verifybag._search.rules.first_rule import rule_for
from verifybag._search.rules.follow import Follower

_MAX_RULES = 60
_SETBACKS = 10
"""How often a goal may be undone, beyond once for each."""


def steps_by_learning(domain: Domain, problem: Problem) -> Sequence[Step] | None:
    """Wherever no rule applies, one is learnt from that state. None says nothing of the problem."""
    follower, family, setbacks = Follower(problem), Family(domain, ()), 0
    while len(family.rules) <= _MAX_RULES and setbacks <= _SETBACKS + len(problem.goal):
        checkpoint("running the rules that were learnt")
        outcome = follower.follow(family)
        if outcome.stuck is None:
            return outcome.steps
        if outcome.undone:
            family, setbacks = _postponed(family, outcome.stuck, problem), setbacks + 1
            continue
        checkpoint("learning a rule from the problem")
        rule = rule_for(domain, follower.situation, outcome.stuck)
        if rule is None or rule in family.rules:
            return None
        family = Family(domain, (*family.rules, rule))
    return None


def _postponed(family: Family, goal: Goal, problem: Problem) -> Family:
    """With the goal's kind last, as others undo it."""
    kind = family.kind_of(goal, problem.objects, problem.init)
    late: list[Rule] = [] if kind is None else [schema.rule for schema in family.kinds[kind]]
    return Family(family.domain, tuple(sorted(family.rules, key=late.__contains__)))
