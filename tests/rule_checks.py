"""Holding what verifybag says of a rule policy against what the policy does."""

import re
from random import Random

import verifybag
from tests.rule_domains import family_problems, random_objects
from tests.rule_naive import Group, Runs, parse, read_problem, typed_names
from tests.support import rules_of

APART = "no two goals lie in one group: "


def goal_groups(domain, result):
    """The groups that the printed family keeps goals apart by."""
    claims = (line.removeprefix(APART) for line in result.family if line.startswith(APART))
    return [read_claim(domain, claim) for claim in claims]


def read_claim(domain, claim):
    if terse := re.fullmatch(r"each (\S+) is in at most one of: (.*)", claim):
        sorts = domain.sorts(terse[1])
        atoms = [
            (name, *("?x" if sorts & domain.sorts(own) else "*" for own in domain.predicates[name]))
            for name in terse[2].split(", ")
        ]
        return Group(False, {"?x": terse[1]}, atoms)
    parameters, atoms = re.fullmatch(r"(?:for each (.*), )?at most one of: (.*)", claim).groups("")
    return Group(False, typed_names(parse(parameters)), parse(atoms))


def certify(domain, policy, problem=None):
    """The command also runs what it has proved, and that must never be what catches a fault."""
    result = verifybag.certify(domain, problem, policy=policy)
    assert "simulation" not in rules_of(result), "\n".join([result.summary, domain, policy])
    return result


def sampled_problems(policy, result, seed, worlds):
    random = Random(seed)
    for _ in range(worlds):
        runs = Runs(
            policy, random_objects(policy.domain, random), goal_groups(policy.domain, result)
        )
        yield from ((runs, state, goals) for state, goals in family_problems(runs, random, 3))


def assert_never_fails(policy, result, seed=0, worlds=6):
    """Returns how many problems with an unmet goal it was tried on."""
    tried = 0
    for runs, state, goals in sampled_problems(policy, result, seed, worlds):
        failure = runs.failure(state, goals)
        assert not failure, "\n".join(
            [failure, policy.domain.text, policy.text, runs.text(state, goals)]
        )
        tried += any((fact in state) != sign for fact, sign in goals)
    return tried


def assert_witness_fails(policy, result):
    objects, state, goals = read_problem(result.witness.problem)
    runs = Runs(policy, objects, goal_groups(policy.domain, result))
    story = "\n".join([policy.domain.text, policy.text, result.witness.problem])
    assert state <= set(runs.world.facts), story
    assert runs.in_family(state, goals), story
    assert runs.failure(state, goals), story
    state = runs.world.walk(parse(" ".join(result.witness.run)), state)
    assert any((fact in state) != sign for fact, sign in goals), story
