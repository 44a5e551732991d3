"""Dropping the rules and conditions that a short policy is certified without."""

from collections.abc import Iterator
from dataclasses import replace

from verifybag._counters.model import NumericProblem, Policy, Semantics
from verifybag._prove.counters.certificate import Certificate
from verifybag._search.counters.examine import find_certificate, quick_certificate
from verifybag._search.counters.simplify import simplify

_MAX_NODES = 60
"""Each try explores the whole graph, so larger policies keep what `simplify` left."""


def shorten(
    problem: NumericProblem, policy: Policy, certificate: Certificate, semantics: Semantics
) -> tuple[Policy, Certificate]:
    """A shorter policy with its certificate, or else the given ones."""
    actions = [policy[rule].action for rule in certificate.rules]
    shorter = simplify(problem, list(zip(certificate.cells, actions, strict=True)))
    if again := find_certificate(problem, shorter, semantics):
        return _pruned(problem, semantics, shorter, again)
    return policy, certificate


def _pruned(
    problem: NumericProblem, semantics: Semantics, policy: Policy, certificate: Certificate
) -> tuple[Policy, Certificate]:
    """A rule keeps its action's precondition, and the graph may not grow."""
    shortened = len(certificate.cells) <= _MAX_NODES
    while shortened:
        shortened = False
        for number in reversed(range(len(policy))):
            for variant in _variants(problem, policy, number):
                found = quick_certificate(problem, variant, semantics)
                if found and len(found.cells) <= len(certificate.cells):
                    policy, certificate, shortened = variant, found, True
                    break
    return policy, certificate


def _variants(problem: NumericProblem, policy: Policy, number: int) -> Iterator[Policy]:
    """The policy without this rule, and without each of the rule's own conditions."""
    before, rule, after = policy[:number], policy[number], policy[number + 1 :]
    yield before + after
    for literal in rule.condition:
        if literal not in problem.actions[rule.action].precondition:
            rest = tuple(other for other in rule.condition if other != literal)
            yield (*before, replace(rule, condition=rest), *after)
