"""On random domains, each verdict on a rule policy agrees with brute force.

VERIFYBAG_SEEDS sets how many random domains each property sees.
"""

import os
from collections import Counter
from functools import cache
from random import Random

import pytest

import verifybag
from tests.rule_checks import assert_never_fails, assert_witness_fails, certify, goal_groups
from tests.rule_domains import (
    all_goals,
    family_problems,
    random_case,
    random_domain,
    random_example,
    random_objects,
    random_state,
)
from tests.rule_naive import GO, Policy, Runs, parse, variables_of
from tests.support import rules_of
from tests.test_proofs import assert_replays

SEEDS = int(os.environ.get("VERIFYBAG_SEEDS", "40"))


@cache
def certified(seed):
    policy = random_case(seed)
    return policy, certify(policy.domain.text, policy.text)


def proved(count):
    cases = (certified(seed) for seed in range(SEEDS))
    return [(policy, result) for policy, result in cases if result.verdict == "proved"][:count]


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_proved_policy_never_fails_and_a_refuted_one_does(seed):
    policy, result = certified(seed)
    if result.verdict == "proved":
        assert_never_fails(policy, result, seed)
    if result.witness:
        assert result.verdict == "refuted"
        assert_witness_fails(policy, result)
    elif result.verdict == "refuted":
        [kind] = {o.kind for o in result.obligations if o.verdict == "refuted"}
        if kind == "non-empty":
            assert assert_never_fails(policy, result, seed) == 0
        else:
            assert kind == "mutex"
            assert policy.assumed


def test_both_verdicts_are_common_and_doubt_is_rare():
    results = [certified(seed)[1] for seed in range(SEEDS)]
    verdicts = Counter(result.verdict for result in results)
    assert verdicts["proved"] >= SEEDS / 4
    assert sum(bool(result.witness) for result in results) >= SEEDS / 5
    assert verdicts["unknown"] <= SEEDS / 5
    going = [p for p, _ in proved(SEEDS) if any(s[0] == GO for r in p.rules for s in r.steps)]
    assert len(going) >= SEEDS / 10


def test_a_problem_is_accepted_exactly_if_it_is_in_the_family():
    random, answers = Random(0), Counter()
    for policy, result in proved(SEEDS // 5):
        runs = Runs(
            policy, random_objects(policy.domain, random), goal_groups(policy.domain, result)
        )
        problems = list(family_problems(runs, random, 2))[-2:]
        facts, goals = runs.world.facts, all_goals(runs.world)
        if not goals:
            continue
        problems += [(state ^ set(random.sample(facts, 1)), some) for state, some in problems]
        problems += [(state, [*some, random.choice(goals)]) for state, some in problems[:2]]
        problems += [(random_state(runs, random), random.sample(goals, 1))]
        for state, some in problems:
            text = runs.text(state, some)
            answer = certify(policy.domain.text, policy.text, text)
            printed = Runs(policy, runs.world.objects, goal_groups(policy.domain, answer))
            inside, story = printed.in_family(state, some), (policy.domain.text, policy.text, text)
            assert answer.verdict == ("proved" if inside else "refuted"), "\n".join(story)
            answers[inside] += 1
    assert min(answers[True], answers[False]) >= SEEDS / 8


def test_the_plans_of_a_proved_policy_can_be_walked():
    random, walked = Random(0), 0
    for policy, result in proved(SEEDS // 2):
        runs = Runs(
            policy, random_objects(policy.domain, random), goal_groups(policy.domain, result)
        )
        for state, goals in list(family_problems(runs, random, 2))[:1]:
            plan = verifybag.plan(policy.domain.text, runs.text(state, goals), policy=policy.text)
            assert plan.verdict == "ok", "\n".join(
                [plan.summary, policy.domain.text, policy.text, runs.text(state, goals)]
            )
            end = runs.world.walk(steps := parse(plan.output), state)
            assert all((fact in end) == sign for fact, sign in goals)
            walked += bool(steps)
    assert walked >= SEEDS / 8


def test_rules_that_never_apply_are_not_proved():
    for policy, _ in proved(SEEDS // 5):
        rules = []
        for rule in policy.rules:
            fact, sign = rule.goal
            met = (fact, sign)
            never = [met, (fact, not sign)] if len(variables_of(fact)) % 2 else [met]
            rules.append(rule._replace(condition=(*rule.condition, *never)))
        idle = Policy(policy.domain, rules, policy.assumed)
        assert verifybag.certify(policy.domain.text, policy=idle.text).verdict in (
            "refuted",
            "unknown",
        )


def test_cvc5_agrees_with_each_obligation():
    obligations = [o for _, result in proved(SEEDS // 5) for o in result.obligations]
    assert {"keeps", "progress", "move"} <= {o.kind for o in obligations}
    for obligation in obligations:
        assert assert_replays(obligation.smtlib) == "unsat"


def test_what_generalize_proves_never_fails():
    successes = 0
    for seed in range(SEEDS // 4):
        random = Random(seed)
        domain = random_domain(random)
        if not (example := random_example(domain, random)):
            continue
        result = verifybag.generalize(domain.text, domain.problem_text(example))
        assert result.verdict in ("proved", "unknown"), result.summary
        assert "simulation" not in rules_of(result)
        if result.verdict == "proved":
            policy = Policy.read(domain, result.output)
            runs = Runs(policy, example.objects, goal_groups(policy.domain, result))
            assert runs.in_family(example.state, example.goals)
            assert not runs.failure(example.state, example.goals)
            assert_never_fails(policy, result, seed)
            successes += 1
    assert successes >= SEEDS / 12
