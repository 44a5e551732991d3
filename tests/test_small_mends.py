"""Cases that each rest on one small rule of type inference, of advice or of a warning."""

import verifybag
from tests.support import bagged, edited, rules_of
from verifybag import Verdict
from verifybag._commands.inputs import load_task
from verifybag._pddl.read.pins import group_pin
from verifybag._pddl.sorts import sort_task
from verifybag._prove.groups.pins import group_of
from verifybag._search.groups.incidental import is_unlikely

PAINT = """(define (domain paint) (:predicates (ball ?x) (toy ?x) (plain ?x) (painted ?x))
  (:action paint :parameters (?x) :precondition (and (ball ?x) (toy ?x) (plain ?x))
    :effect (and (not (plain ?x)) (painted ?x))))"""
ONE_TOY = """(define (problem p) (:domain paint) (:objects a)
  (:init (ball a) (toy a) (plain a)) (:goal (painted a)))"""


def test_of_two_type_predicates_that_serve_alike_a_policy_s_own_is_taken():
    solved = verifybag.solve(PAINT, ONE_TOY)
    [own] = bagged(solved)
    [other] = {"ball", "toy"} - {own}
    swapped = solved.output.replace(own, "\0").replace(other, own).replace("\0", other)
    swapped = swapped.replace("plain,ball", "ball,plain").replace("toy,plain", "plain,toy")
    certified = verifybag.certify(PAINT, ONE_TOY, policy=swapped)
    assert certified.verdict is Verdict.PROVED
    assert bagged(certified) == [other]


SHELF = """(define (domain shelf) (:types book)
  (:predicates (loose ?b - book) (shelved ?b - book) (signed ?b - book))
  (:action shelve :parameters (?b - book) :precondition (loose ?b)
    :effect (and (not (loose ?b)) (shelved ?b))))"""
BOOKS = """(define (problem p) (:domain shelf) (:objects a b - book)
  (:init (loose a) (loose b)) (:goal (and (signed a) (signed b))))"""


def test_a_witness_at_other_sizes_does_not_ask_for_a_change_to_the_file():
    def details(problem):
        [finding] = [f for f in verifybag.solve(SHELF, problem).findings if f.rule == "no-plan"]
        return dict(finding.details)

    one = edited(edited(edited(BOOKS, "a b -", "a -"), " (loose b)", ""), " (signed b)", "")
    given, other = details(one), details(BOOKS)
    assert "signed" in given["cause"] and "signed" in other["cause"]
    assert other["help"] != given["help"]
    assert "verifybag plan" in other["help"]


RADIO = """(define (domain radio) (:types van town)
  (:predicates (at ?v - van ?t - town) (road ?t ?u - town) (called ?v ?w - van) (idle ?v - van))
  (:action drive :parameters (?v - van ?t ?u - town) :precondition (and (at ?v ?t) (road ?t ?u))
    :effect (and (not (at ?v ?t)) (at ?v ?u)))
  (:action call :parameters (?v ?w - van ?t ?u - town)
    :precondition (and (at ?v ?t) (at ?w ?u) (road ?t ?u)) :effect (called ?v ?w))
  (:action answer :parameters (?v ?w - van) :precondition (called ?v ?w)
    :effect (and (not (called ?v ?w)) (called ?w ?v) (idle ?w))))"""


def test_two_parameters_are_not_one_object_if_that_takes_a_road_from_a_town_to_itself():
    assert "one-object-twice" not in rules_of(verifybag.lint(RADIO), "warning")
    anywhere = edited(RADIO, "(at ?w ?u) (road ?t ?u)", "(at ?w ?u)")
    assert "one-object-twice" in rules_of(verifybag.lint(anywhere), "warning")


def test_a_fact_that_is_deleted_and_added_again_is_no_trade():
    domain = """(define (domain bell) (:types bell room)
      (:predicates (at ?b - bell ?r - room) (rung ?b - bell) (heard))
      (:action ring :parameters (?b - bell ?r - room) :precondition (at ?b ?r)
        :effect (and (not (at ?b ?r)) (at ?b ?r) (rung ?b)))
      (:action echo :parameters (?b - bell ?r ?s - room)
        :precondition (and (at ?b ?r) (at ?b ?s) (not (= ?r ?s))) :effect (heard)))"""
    problem = "(define (problem p) (:domain bell) (:init) (:goal (heard)))"

    def unlikely(text):
        typed = sort_task(load_task(text, problem)[0].domain, None).domain
        return is_unlikely(typed, group_of(typed, group_pin("at-most-one", "bell: at")))

    moving = edited(domain, "(at ?b ?r) (rung ?b)", "(at ?b ?s) (rung ?b)")
    assert unlikely(domain)
    assert not unlikely(edited(moving, "?b - bell ?r - room) :pre", "?b - bell ?r ?s - room) :pre"))
