"""Quantified goals decide what is bagged, and a policy has to keep to that choice."""

import json

import verifybag
from tests.support import bagged, policy_text
from verifybag import Verdict

POST = """(define (domain post) (:types letter house) (:predicates (fresh ?l - letter)
    (sent ?l - letter) (for ?l - letter ?h - house) (dark ?h - house) (lit ?h - house))
  (:action send :parameters (?l - letter) :precondition (fresh ?l)
    :effect (and (sent ?l) (not (fresh ?l))))
  (:action light :parameters (?h - house) :precondition (dark ?h)
    :effect (and (lit ?h) (not (dark ?h)))))"""
ROUND = """(define (problem p) (:domain post) (:objects l1 l2 - letter h1 h2 - house)
  (:init (fresh l1) (fresh l2) (for l1 h1) (for l2 h2) (dark h1) (dark h2))
  (:goal (and (lit h1) (forall (?l - letter) (imply (for ?l h1) (sent ?l))))))"""


def test_a_policy_keeps_the_type_that_its_goal_left_unbagged():
    solved = verifybag.solve(POST, ROUND)
    saved = json.loads(solved.output)
    assert (bagged(solved), saved["unbagged"]) == (["letter"], ["house"])
    assert "bag" not in saved
    larger = verifybag.sample(POST, ROUND, max_size=5, seed=1).output
    planned = verifybag.plan(POST, larger, policy=solved.output)
    assert (planned.verdict, planned.findings) == (Verdict.OK, ())


LAMPS = """(define (domain lamps) (:predicates (lamp ?l) (plug ?p) (dark ?l) (lit ?l))
  (:action light :parameters (?l ?p) :precondition (and (lamp ?l) (plug ?p) (dark ?l))
    :effect (and (lit ?l) (not (dark ?l)))))"""


def test_an_untyped_exists_is_a_choice_though_one_object_alone_could_meet_it():
    problem = """(define (problem p) (:domain lamps) (:objects a p) (:init (lamp a) (plug p) (dark a))
      (:goal (exists (?l) (and (lamp ?l) (lit ?l)))))"""
    solved = verifybag.solve(LAMPS, problem)
    assert solved.verdict is Verdict.PROVED
    assert json.loads(solved.output)["family"]["choices"]


DOCKS = """(define (domain docks) (:types ship berth)
  (:predicates (away ?s - ship) (free ?b - berth) (moored ?s - ship ?b - berth)
               (laden ?s - ship) (deep ?b - berth))
  (:action moor :parameters (?s - ship ?b - berth) :precondition (and (away ?s) (free ?b))
    :effect (and (moored ?s ?b) (not (away ?s)) (not (free ?b)))))"""


def test_a_policy_is_not_refuted_at_a_goal_that_the_counters_cannot_see():
    """The goal picks a ship and a berth from two tuples, for which there is no abstract action."""
    problem = """(define (problem p) (:domain docks) (:objects s t - ship b c - berth)
      (:init (moored s b) (moored t c) (laden s) (deep c))
      (:goal (exists (?s - ship ?b - berth) (and (laden ?s) (deep ?b)))))"""
    result = verifybag.certify(DOCKS, problem, policy=policy_text())
    assert result.verdict is Verdict.UNKNOWN
    assert "add rules that do `goal!`" in result.summary


def test_plan_learns_rules_where_no_type_can_be_bagged():
    domain = """(define (domain calls) (:types person)
      (:predicates (near ?a ?b - person) (met ?a ?b - person))
      (:action greet :parameters (?a ?b - person) :precondition (near ?a ?b) :effect (met ?a ?b)))"""
    problem = """(define (problem p) (:domain calls) (:objects a b - person)
      (:init (near a b)) (:goal (met a b)))"""
    assert verifybag.check(domain, problem).verdict is Verdict.REFUTED
    assert verifybag.plan(domain, problem).output == "(greet a b)\n"
