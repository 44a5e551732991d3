"""The family that is printed for a rule policy is the one that is proved.

VERIFYBAG_SEEDS sets how many random domains it is read on.
"""

import os
from collections import Counter
from random import Random

import pytest

import verifybag
from tests.family_reading import PrintedFamily
from tests.rule_domains import all_goals, random_case, random_objects, random_state
from tests.rule_naive import Domain, Runs, read_problem
from tests.support import ROOT
from verifybag._commands.inputs import source_of
from verifybag._pddl.model import Problem
from verifybag._pddl.read.domain import read_domain
from verifybag._prove.rules.family import family_of
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.wording import family_in_words
from verifybag._search.rules.groups import goal_groups

SEEDS = int(os.environ.get("VERIFYBAG_SEEDS", "30"))
FAULTS = ROOT / "tests/cases/faults"


def random_problems(policy, random):
    """Some lack all objects of a type. Most have one goal, of a predicate that a rule is for."""
    for _ in range(4):
        objects = random_objects(policy.domain, random)
        objects = {name: own for name, own in objects.items() if random.random() < 0.8}
        runs = Runs(policy, objects)
        goals = all_goals(runs.world)
        heads = {(rule.goal[0][0], rule.goal[1]) for rule in policy.rules}
        ruled = [goal for goal in goals if (goal[0][0], goal[1]) in heads]
        for _ in range(3 if ruled else 0):
            state = random_state(runs, random)
            if random.random() < 0.1:
                state ^= {random.choice(runs.world.facts)}
            for some in (ruled, ruled, ruled, ruled, goals):
                yield runs, state, [random.choice(some)]
            yield runs, state, random.choices(ruled, k=2)


def test_the_text_admits_just_the_problems_that_are_in_the_family():
    """Proved or not, any policy has a family; `outside` is what `certify` asks of a problem."""
    answers = Counter()
    for seed in range(SEEDS):
        policy = random_case(seed)
        task = RuleTask(read_domain(source_of(policy.domain.text, "domain")), [])
        family = family_of(
            task, task.read(source_of(policy.text, "policy")), goal_groups(task.domain)
        )
        lines = family_in_words(family)
        printed = PrintedFamily(policy.domain, lines)
        kept = verifybag.certify(policy.domain.text, policy=policy.text) if seed < 5 else None
        for runs, state, goals in random_problems(policy, Random(seed)):
            problem = Problem("p", "d", runs.world.sort, dict.fromkeys(sorted(state)), tuple(goals))
            inside = family.outside(problem) is None
            admitted = printed.admits(runs.world.objects, state, goals)
            story = [policy.domain.text, policy.text, *lines, runs.text(state, goals)]
            assert admitted == inside or (inside and not printed.is_whole), "\n".join(story)
            has_work = any((fact in state) != sign for fact, sign in goals)
            answers[admitted, has_work] += 1
            if kept and kept.family and has_work and admitted:
                again = verifybag.certify(story[0], story[-1], policy=policy.text)
                assert again.verdict == "proved", "\n".join(story)
                kept = None
    assert len(answers) == 4
    assert min(answers.values()) > SEEDS


@pytest.mark.parametrize("case", ["zone", "no-tool", "subtype", "goal"])
def test_a_problem_that_has_no_plan_by_the_policy_is_left_out(case):
    folder = FAULTS / f"family-{case}"
    result = verifybag.certify(folder / "domain.pddl", policy=folder / "x.policy")
    assert result.verdict == "proved"
    printed = PrintedFamily(Domain((folder / "domain.pddl").read_text()), result.family)
    assert not printed.admits(*read_problem((folder / "problem.pddl").read_text()))
    for example in folder.glob("example.pddl"):
        assert printed.admits(*read_problem(example.read_text()))


def test_a_guard_that_a_step_deletes_is_not_left_out():
    domain = """(define (domain d) (:requirements :strips :typing) (:types place key)
      (:predicates (at ?p - place) (has ?k - key) (open ?p - place))
      (:action walk :parameters (?a ?b - place ?k - key) :precondition (and (at ?a) (has ?k))
        :effect (and (not (at ?a)) (at ?b)))
      (:action spend :parameters (?k - key ?p - place) :precondition (has ?k)
        :effect (and (not (has ?k)) (open ?p))))"""
    policy = """(define (policy x) (:domain d)
      (:rule :goal (at ?p) :steps ((spend ?k ?p) (:go (at ?p)))))"""
    printed = PrintedFamily(Domain(domain), verifybag.certify(domain, policy=policy).family)
    objects = {"a": "place", "b": "place", "k1": "key", "k2": "key"}
    start, goals = {("at", "a"), ("has", "k1")}, [(("at", "b"), True)]
    assert not printed.admits(objects, start, goals)
    assert printed.admits(objects, start | {("has", "k2")}, goals)


def test_a_plain_rule_reads_plainly():
    folder = FAULTS / "warehouse"
    result = verifybag.certify(folder / "domain.pddl", policy=folder / "good.policy")
    assert result.family[1] == (
        "a goal (box-at ?b ?l2), with ?b - box ?l2 - location, has a rule where, for some "
        "?r - robot ?l1 ?start - location: (robot-at ?r ?start) (:zone move ?start ?l1) "
        "(box-at ?b ?l1) (free ?r) (:zone move ?l1 ?l2)"
    )
