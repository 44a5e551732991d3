"""Quantified goals and goals that leave a choice agree with brute force, at every size.

VERIFYBAG_SEEDS sets how many random goals each property sees.
"""

import json
import os
from collections import Counter
from functools import cache
from itertools import product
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


def quantified(random, scope=(), depth=3):
    kind = random.choice(["forall", "forall", "exists", "and", "or", "or", "atom"])
    if depth and (not scope or kind in ("forall", "exists")):
        variable = (f"?v{len(scope)}", random.choice(["pot", "pot", "log"]))
        body = quantified(random, (*scope, variable), depth - 1)
        return ("exists" if kind == "exists" else "forall", (variable[0], "-", variable[1]), body)
    if depth and kind != "atom":
        return (kind, *(quantified(random, scope, depth - 1) for _ in range(2)))
    name, own = random.choice(scope)
    fellows = [other for other, its in scope if its == own and other != name]
    if fellows and random.random() < 0.5:
        return random.choice([("=", name, fellows[0]), ("not", ("=", name, fellows[0]))])
    return literal(random, [name]) if own == "pot" else ("not", ("dry", name))


@cache
def with_one_of_each(seed):
    """The goal's text, and what `solve` says of it: or None, where it refuses the goal."""
    random = Random(seed)
    goal = f"(:goal {show(quantified(random))}))"
    problem = f"""(define (problem small) (:domain kiln) (:objects p - pot l - log)
      (:init (raw p) (dry l) {"(fine p)" * (seed % 3 > 0)} {"(hot)" * (seed % 5 > 1)}) {goal}"""
    try:
        return problem, goal, verifybag.solve(DOMAIN, problem, conditional=bool(seed % 2))
    except verifybag.InputError:
        return problem, goal, None


@each_seed
def test_a_verdict_on_a_family_holds_for_the_goal_as_it_was_written(seed):
    problem, goal, solved = with_one_of_each(seed)

    def as_written(other):
        return Task(other.partition("(:goal")[0] + goal)

    if solved and solved.witness and solved.witness.problem:
        assert not as_written(solved.witness.problem).has_a_plan(), problem
    if not solved or solved.verdict != "proved":
        return
    for draw in range(3):
        other = verifybag.sample(DOMAIN, problem, policy=solved, max_size=2, seed=draw).output
        plan = verifybag.plan(DOMAIN, other, policy=solved)
        assert as_written(other).accepts(plan.output), f"{problem}\n{other}"
    needed = [condition for condition in solved.conditions if condition.necessary]
    for pots, logs in product(range(3), repeat=2) if needed else ():
        counts = {"pot": pots, "log": logs}
        sizes = {bag.counter: counts[bag.counter[:3]] for bag in solved.bags if bag.size}
        sentence, *lines = solved.family
        lows = [line.startswith("1 or more") or "1 or more" in sentence for line in lines]
        if len(sizes) < 2 or any(n < low for n, low in zip(sizes.values(), lows, strict=False)):
            continue
        if not all(meets(condition.text, sizes) for condition in needed):
            assert not Task(resized(problem, counts)).has_a_plan(), f"{counts}\n{problem}"


def meets(condition, sizes):
    return eval(" ".join(str(sizes.get(word, word)) for word in condition.split()))


def resized(problem, counts):
    """With copies of the one pot and the one log."""
    names = {kind[0]: [f"{kind}{n}" for n in range(count)] for kind, count in counts.items()}
    parts = {part[0]: part[1:] for part in parse(problem)[0][1:]}
    objects = " ".join(f"{name} - {name[:3]}" for some in names.values() for name in some)
    init = [(f[0], n) if f[1:] else f for f in parts[":init"] for n in names.get(f[-1], [""])]
    return f"""(define (problem resized) (:objects {objects})
      (:init {" ".join(map(show, init))}) (:goal {show(parts[":goal"][0])}))"""


def test_a_goal_about_two_of_a_type_keeps_it_from_being_bagged():
    problem = """(define (problem one) (:domain kiln) (:objects a - pot l - log)
      (:init (raw a) (dry l)) (:goal (and (forall (?p - pot) (fired ?p))
        (forall (?p ?q - pot) (or (= ?p ?q) (raw ?p) (raw ?q))))))"""
    pot, log = verifybag.solve(DOMAIN, problem).types
    assert (pot.bagged, "goal" in pot.reason, log.bagged) == (False, True, True)
    assert verifybag.plan(DOMAIN, problem, bag=["pot", "log"]).output == "(stoke l)\n(fire a)\n"


@pytest.mark.parametrize("command", [verifybag.certify, verifybag.simulate, verifybag.plan])
def test_a_run_stops_at_a_goal_that_leaves_a_choice(command):
    problem = """(define (problem two) (:domain kiln) (:objects a b - pot l - log)
      (:init (raw a) (raw b) (dry l)) (:goal (and (not (hot))
        (exists (?p - pot) (fired ?p)) (exists (?p - pot) (not (raw ?p))))))"""
    rules = [{"if": {"hot": True}, "do": "fire(pot[raw])"}, {"if": {}, "do": "stoke(log[dry])"}]

    def verdict(rules):
        policy = json.dumps({"format": "verifybag-policy", "version": 1, "rules": rules})
        return command(DOMAIN, problem, policy=policy).verdict

    assert verdict(rules) in ("proved", "passed", "ok")
    assert verdict(rules[1:]) == "refuted"


def test_a_choice_that_cannot_be_met_has_no_plan():
    problem = """(define (problem one) (:domain kiln) (:objects a - pot l - log) (:init (raw a))
      (:goal (exists (?p ?q - pot) (and (raw ?p) (raw ?q) (not (= ?p ?q))))))"""
    assert "no plan" in verifybag.plan(DOMAIN, problem).summary


def test_the_goals_are_both_in_and_out_of_reach():
    answers = Counter(Task(problem_of(seed)).has_a_plan() for seed in range(30))
    assert min(answers[True], answers[False]) >= 5, answers
