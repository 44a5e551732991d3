"""`generalize` where rules for single goals will not do: each repair, in a shape of its own."""

import re
from random import Random

import pytest

import verifybag
from tests.support import BENCHMARKS, CASES, edited, needs_benchmarks

LEARNING = CASES / "learning"


def files(name):
    return [LEARNING / name / f"{part}.pddl" for part in ("domain", "problem", "larger")]


def warnings(result):
    return [finding.message for finding in result.findings if finding.severity == "warning"]


def scrambled(texts, seed):
    """With other names, and the actions in another order."""
    names = set(re.findall(r"\((?::action )?([a-z][\w-]*)", texts[0]))
    names -= {"define", "domain", "and", "not", "or", "forall", "exists", "imply", "when"}
    order = sorted(names)
    Random(seed).shuffle(order)
    new = {name: f"n{number}" for number, name in enumerate(order)}
    domain, *problems = (
        re.sub(r"(?<![\w?:-])[a-z][\w-]*", lambda m: new.get(m[0], m[0]), re.sub(";.*", "", text))
        for text in texts
    )
    head, *actions = domain.strip().removesuffix(")").split("(:action")
    return ["(:action".join([head, *reversed(actions)]) + ")", *problems]


@pytest.mark.parametrize(
    ("name", "idea"),
    [
        ("rapids", "(:count "),
        ("voyage", "(:count "),
        ("varnish", "(:acyclic "),
        ("three-moves", "(:acyclic "),
        ("snowplough", "(:path "),
    ],
)
def test_a_policy_is_learnt_and_solves_a_larger_problem(name, idea):
    domain, problem, larger = files(name)
    learnt = verifybag.generalize(domain, problem)
    assert (learnt.verdict, idea in learnt.output) == ("proved", True)
    assert verifybag.certify(domain, larger, policy=learnt.output).verdict == "proved"
    assert verifybag.plan(domain, larger, policy=learnt.output).verdict == "ok"


@pytest.mark.parametrize("name", ["rapids", "voyage", "varnish"])
def test_names_and_order_change_nothing(name):
    texts = [path.read_text() for path in files(name)]
    found = []
    for domain, problem, larger in (texts, scrambled(texts, 1)):
        learnt = verifybag.generalize(domain, problem)
        plan = verifybag.plan(domain, larger, policy=learnt)
        found.append((learnt.summary, warnings(plan), plan.verdict))
    assert found[0] == found[1]


@pytest.mark.parametrize("name", ["pallets", "rapids", "varnish", "snowplough"])
def test_plan_with_no_policy_learns_one(name):
    domain, _, larger = files(name)
    assert verifybag.plan(domain, larger).verdict == "ok"


def test_the_family_is_tried_on_an_example_that_it_was_not_learnt_from():
    [note] = [f for f in verifybag.generalize(*files("varnish")).findings if f.rule == "held-out"]
    assert "the largest example" in note.message


LADDER = """(define (domain ladder) (:predicates (level ?x ?l) (next ?l ?m))
  (:action raise :parameters (?x ?l ?m) :precondition (and (level ?x ?l) (next ?l ?m))
    :effect (and (level ?x ?m) (not (level ?x ?l)))))"""
TWO_RUNGS = """(define (problem two) (:domain ladder) (:objects x l0 l1 l2)
  (:init (level x l0) (next l0 l1) (next l1 l2)) (:goal (level x l2)))"""
SIX_RUNGS = """(define (problem six) (:domain ladder) (:objects x l0 l1 l2 l3 l4 l5 l6)
  (:init (level x l0) (next l0 l1) (next l1 l2) (next l2 l3) (next l3 l4) (next l4 l5)
         (next l5 l6)) (:goal (level x l6)))"""


def test_a_one_way_road_of_any_length_is_learnt_and_a_bound_on_the_goals_is_told():
    learnt = verifybag.generalize(LADDER, TWO_RUNGS)
    assert verifybag.certify(LADDER, SIX_RUNGS, policy=learnt).verdict == "proved"
    assert warnings(learnt) == [
        "no problem of the family has more than 1 unmet goal like (level _ _)"
    ]


def test_a_failure_names_the_goal_and_the_step_and_shows_rules_to_edit():
    domain, problem = CASES / "one-use-keys/domain.pddl", CASES / "one-use-keys/problem.pddl"
    too_few = edited(problem.read_text(), "(whole k2) (whole k3)", "")
    result = verifybag.generalize(domain, too_few)
    [finding] = [f for f in result.findings if f.rule == "obstacle"]
    assert (result.verdict, result.output) == ("unknown", None)
    assert "`whole` runs out" in finding.message
    assert dict(finding.details)["goal"].startswith("(open c")
    assert "(unlock " in dict(finding.details)["step"]
    assert verifybag.generalize(domain, problem, rules=result.policy.text).verdict == "proved"


HAND = """(define (domain hand) (:predicates (on ?a ?b) (down ?a) (held ?a) (free))
  (:action off :parameters (?a ?b) :precondition (and (on ?a ?b) (free))
    :effect (and (held ?a) (not (on ?a ?b)) (not (free))))
  (:action onto :parameters (?a ?b) :precondition (held ?a)
    :effect (and (on ?a ?b) (free) (not (held ?a))))
  (:action lay :parameters (?a) :precondition (held ?a)
    :effect (and (down ?a) (free) (not (held ?a))))
  (:action lift :parameters (?a) :precondition (and (down ?a) (free))
    :effect (and (held ?a) (not (down ?a)) (not (free)))))"""


def test_a_thing_is_not_put_down_only_to_be_picked_up():
    problem = """(define (problem p) (:domain hand) (:objects a b c)
      (:init (on a b) (free)) (:goal (on a c)))"""
    tidy = """(define (policy tidy) (:domain hand)
      (:rule build :if (:goal (on ?a ?b)) :steps ((lift ?a) (onto ?a ?b)))
      (:rule down :steps ((off ?a ?b) (lay ?a))))"""
    assert verifybag.plan(HAND, problem, policy=tidy).output.split() == [
        "(off",
        "a",
        "b)",
        "(onto",
        "a",
        "c)",
    ]


@needs_benchmarks
@pytest.mark.parametrize("name", ["spanner", "visitall"])
def test_a_competition_domain(name):
    folder = BENCHMARKS / "learning" / name
    learnt = verifybag.generalize(folder / "domain.pddl", *sorted(folder.glob("examples/*.pddl")))
    assert (learnt.verdict, warnings(learnt)) == ("proved", [])
    for problem in folder.glob("problems/*.pddl"):
        plan = verifybag.plan(folder / "domain.pddl", problem, policy=learnt)
        assert (plan.verdict, warnings(plan)) == ("ok", [])
