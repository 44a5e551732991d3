"""Small edits after which a policy of ordered rules is proved."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, permutations
from random import Random
from typing import TypeVar

from verifybag._pddl.model import Problem
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._rules.policy import Written
from verifybag._search.ordered.oracle import Oracle
from verifybag._search.ordered.proof import is_proved
from verifybag._search.ordered.running import run_ordered

_Rule = TypeVar("_Rule")
_ORDERS_RUN, _PROOFS_TRIED = 100, 4


def better_order(family: OrderedFamily, oracle: Oracle, failed_on: Problem) -> list[str] | None:
    """The names of the rules, with one of them moved."""
    orders = islice(with_one_moved(family.policy.rules), _ORDERS_RUN)
    edited = (replace(family, policy=replace(family.policy, rules=rules)) for rules in orders)
    likely = (each for each in edited if run_ordered(each, failed_on, Random(0)).ending == "goal")
    for each in islice(likely, _PROOFS_TRIED):
        if is_proved(each, oracle):
            return [rule.name for rule in each.policy.rules]
    return None


def with_one_moved(rules: tuple[_Rule, ...]) -> Iterator[tuple[_Rule, ...]]:
    for source, target in permutations(range(len(rules)), 2):
        if target != source + 1:  # the same as moving the next one up
            others = [*rules[:source], *rules[source + 1 :]]
            yield (*others[:target], rules[source], *others[target:])


def needless_assumption(family: OrderedFamily, oracle: Oracle) -> Written | None:
    """One that a rule may break, and that the proof can do without."""
    for number, assumption in family.at_risk():
        if not oracle.proves(family.keeps(number, assumption.statement, assumption.text)):
            edited = family.assuming(a for a in family.policy.assumptions if a != assumption)
            return assumption if is_proved(edited, oracle) else None
    return None
