"""Goals that leave a choice agree with brute force, in a domain where some are out of reach.

VERIFYBAG_SEEDS sets how many random goals each property sees.
"""

import os
from collections import Counter
from functools import cache
from random import Random

import pytest

import verifybag
from tests.rich_domains import show
from tests.rich_naive import Domain, World, parse, reachable, typed

SEEDS = int(os.environ.get("VERIFYBAG_SEEDS", "30"))
each_seed = pytest.mark.parametrize("seed", range(SEEDS))

DOMAIN = """(define (domain kiln) (:types pot log)
  (:predicates (raw ?p - pot) (fired ?p - pot) (glazed ?p - pot) (fine ?p - pot)
               (dry ?l - log) (hot))
  (:action stoke :parameters (?l - log)
    :precondition (and (dry ?l) (not (hot))) :effect (and (not (dry ?l)) (hot)))
  (:action fire :parameters (?p - pot)
    :precondition (and (raw ?p) (hot)) :effect (and (not (raw ?p)) (fired ?p) (not (hot))))
  (:action glaze :parameters (?p - pot)
    :precondition (and (fired ?p) (fine ?p) (hot))
    :effect (and (not (fired ?p)) (glazed ?p) (not (hot)))))"""


def literal(random, pots):
    name = random.choice(["raw", "fired", "fired", "glazed", "glazed", "fine"])
    atom = ("hot",) if random.random() < 0.15 else (name, random.choice(pots))
    return ("not", atom) if random.random() < 0.25 else atom


def choice(random):
    if random.random() < 0.5:
        return ("or", *(literal(random, ["p0", "p1"]) for _ in range(2)))
    parts = [literal(random, ["?p", "?p", "?p", "p0"]) for _ in range(random.randint(1, 2))]
    parts += [("not", ("=", "?p", "p0"))] * (random.random() < 0.3)
    return ("exists", ("?p", "-", "pot"), ("and", *parts))


@cache
def problem_of(seed):
    random = Random(seed)
    pots, logs = ["p0", "p1", "p2"], [f"l{n}" for n in range(random.randint(1, 2))]
    init = [*(("raw", p) for p in pots), *(("dry", log) for log in logs)]
    init += [("fine", p) for p in pots if random.random() < 0.5]
    goal = [choice(random) for _ in range(random.randint(1, 2))]
    goal += [literal(random, ["p2"])] * (random.random() < 0.4)
    return f"""(define (problem firing) (:domain kiln)
      (:objects {" ".join(pots)} - pot {" ".join(logs)} - log)
      (:init {" ".join(map(show, init))}) (:goal {show(("and", *goal))}))"""


class Task:
    def __init__(self, problem):
        parts = {part[0]: part[1:] for part in parse(problem)[0][1:]}
        objects = {name: kind for name, (kind,) in typed(parts[":objects"])}
        self.world = World(Domain(DOMAIN), objects)
        self.init = frozenset([*parts[":init"], *(("same", o, o) for o in objects)])
        self.goal = parse(show(parts[":goal"][0]).replace("(= ", "(same "))[0]

    def is_goal(self, state):
        return self.world.view(state).holds(self.goal, {})

    def has_a_plan(self):
        states = reachable(self.world, self.init, limit=10**6)
        return any(self.is_goal(state) for state, _ in states)

    def accepts(self, plan):
        state = self.init
        for step in parse(plan):
            state = self.world.successor(state, step)
            assert state is not None
        return self.is_goal(state)


@cache
def planned(seed):
    try:
        return verifybag.plan(DOMAIN, problem_of(seed))
    except verifybag.InputError as error:
        assert "can never hold" in error.message or "contradict" in error.message
        return None


@each_seed
def test_plan_finds_a_plan_just_where_there_is_one(seed):
    task, result = Task(problem_of(seed)), planned(seed)
    if task.has_a_plan():
        assert result and result.verdict == "ok" and task.accepts(result.output), problem_of(seed)
    else:
        assert result is None or result.verdict == "refuted", problem_of(seed)


@each_seed
def test_a_proved_policy_solves_other_sizes_and_a_witness_has_no_plan(seed):
    if planned(seed) is None:
        return
    solved = verifybag.solve(DOMAIN, problem_of(seed), conditional=bool(seed % 2))
    if solved.witness and solved.witness.problem:
        assert not Task(solved.witness.problem).has_a_plan(), solved.witness.problem
    for draw in range(3 if solved.verdict == "proved" else 0):
        other = verifybag.sample(DOMAIN, problem_of(seed), policy=solved, max_size=3, seed=draw)
        plan = verifybag.plan(DOMAIN, other.output, policy=solved)
        assert plan.verdict == "ok" and Task(other.output).accepts(plan.output), other.output


def test_a_choice_among_one_object_is_still_a_choice():
    def problem(*pots):
        init = " ".join(f"(raw {pot}) (fine {pot})" for pot in pots)
        return f"""(define (problem one) (:domain kiln) (:objects {" ".join(pots)} - pot l - log)
          (:init {init} (dry l)) (:goal (exists (?p - pot) (and (fine ?p) (fired ?p)))))"""

    policy = verifybag.solve(DOMAIN, problem("a"))
    plan = verifybag.plan(DOMAIN, problem("a", "b", "c"), policy=policy)
    assert (policy.verdict, plan.findings, len(parse(plan.output))) == ("proved", (), 2)


def test_two_choices_among_one_type_leave_it_baggable():
    problem = """(define (problem two) (:domain kiln) (:objects a b - pot l - log)
      (:init (raw a) (raw b) (dry l))
      (:goal (and (exists (?p - pot) (fired ?p)) (exists (?p - pot) (not (glazed ?p))))))"""
    solved = verifybag.solve(DOMAIN, problem)
    assert (solved.verdict, [kind.bagged for kind in solved.types]) == ("proved", [True, True])


def test_the_goals_are_both_in_and_out_of_reach():
    answers = Counter(Task(problem_of(seed)).has_a_plan() for seed in range(30))
    assert min(answers[True], answers[False]) >= 5, answers
