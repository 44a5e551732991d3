"""The signs by which `lint` tells a forgotten delete, and a meant group, from chance."""

import pytest

import verifybag
from benchmarks.mutants import mutants_of
from tests.support import edited, rules_of

GARDEN = """(define (domain garden) (:requirements :typing) (:types bed)
  (:predicates (bare ?b - bed) (planted ?b - bed) (sunny ?b - bed))
  (:action sow :parameters (?b - bed) :precondition (and (bare ?b) (sunny ?b))
    :effect (and (not (bare ?b)) (planted ?b)))
  (:action transplant :parameters (?b - bed) :precondition (bare ?b)
    :effect (and (planted ?b) (not (bare ?b)))))"""


def test_an_action_that_keeps_what_its_twin_uses_up():
    assert not verifybag.lint(GARDEN).findings
    [finding] = verifybag.lint(edited(GARDEN, "(not (bare ?b)) (planted", "(planted")).findings
    assert (finding.rule, finding.message.split()[0]) == ("forgotten-delete", "`sow`")


def test_a_held_crate_may_stay_clear():
    domain = """(define (domain yard) (:requirements :typing) (:types crate)
      (:predicates (on ?x ?y - crate) (clear ?x - crate) (held ?x - crate))
      (:action lift :parameters (?x ?y - crate) :precondition (and (on ?x ?y) (clear ?x))
        :effect (and (held ?x) (clear ?y) (not (on ?x ?y))))
      (:action place :parameters (?x ?y - crate) :precondition (and (held ?x) (clear ?y))
        :effect (and (on ?x ?y) (clear ?x) (not (held ?x)) (not (clear ?y)))))"""
    assert "forgotten-delete" not in [finding.rule for finding in verifybag.lint(domain).findings]


def test_a_life_cycle_is_pinned_though_nothing_adds_its_first_stage():
    domain = """(define (domain taxi) (:requirements :typing) (:types fare stop)
      (:predicates (waits ?f - fare ?s - stop) (rides ?f - fare))
      (:action hail :parameters (?f - fare ?s - stop) :precondition (waits ?f ?s)
        :effect (and (not (waits ?f ?s)) (rides ?f))))"""
    assert verifybag.lint(domain).pins == (
        "; verifybag: mutex (?f - fare) (waits ?f *) (rides ?f)",
    )


def test_the_benchmark_leaves_out_deletes_and_no_conditions():
    text = """(:action a :precondition (not (p))
      :effect (and (not (q)) (forall (?x) (when (not (r ?x)) (not (s ?x))))))"""
    assert [mutant.delete for mutant in mutants_of(text)] == ["(not (q))", "(not (s ?x))"]


COPYING = """(define (domain kitchen) (:predicates (sweet ?x) (held ?x) (standing ?x))
  (:action take :parameters (?x) :precondition (standing ?x) :effect (and (held ?x) (not (standing ?x))))
  (:action scoop :parameters (?spoon ?bowl)
    :precondition (and (held ?spoon) (standing ?bowl) (sweet ?bowl)) :effect (sweet ?spoon)))"""
PERMIT = """(define (domain gates) (:requirements :typing) (:types plane gate)
  (:predicates (free ?g - gate) (docked ?p - plane ?g - gate) (may-leave ?p - plane ?g - gate))
  (:action dock :parameters (?p - plane ?g - gate) :precondition (free ?g)
    :effect (and (docked ?p ?g) (not (free ?g))))
  (:action revoke :parameters (?p - plane ?g - gate) :precondition (may-leave ?p ?g)
    :effect (not (may-leave ?p ?g)))
  (:action leave :parameters (?p - plane ?g - gate) :precondition (and (docked ?p ?g) (may-leave ?p ?g))
    :effect (and (free ?g) (not (docked ?p ?g)))))"""


@pytest.mark.parametrize("text", [COPYING, PERMIT], ids=["a copy", "a permit"])
def test_a_fact_that_may_well_stay_is_no_forgotten_delete(text):
    assert verifybag.lint(text).findings == ()


LAUNDRY = """(define (domain laundry) (:requirements :typing) (:types shirt washer)
  (:predicates (dirty ?s - shirt) (wet ?s - shirt) (in ?s - shirt ?w - washer) (empty ?w - washer))
  (:action load :parameters (?s - shirt ?w - washer) :precondition (and (dirty ?s) (empty ?w))
    :effect (and (in ?s ?w) (not (dirty ?s)) (not (empty ?w))))
  (:action unload :parameters (?s - shirt ?w - washer) :precondition (in ?s ?w)
    :effect (and (wet ?s) (empty ?w) %s)))"""


def test_giving_back_what_a_fact_was_traded_for_must_end_that_fact():
    assert verifybag.lint(LAUNDRY % "(not (in ?s ?w))").findings == ()
    [slip] = verifybag.lint(LAUNDRY % "").findings
    assert dict(slip.details)["help"].endswith("does not delete (in ?s ?w)")


def test_a_life_cycle_that_starts_from_a_supply_is_pinned():
    domain = """(define (domain trips) (:requirements :typing) (:types car place)
      (:predicates (starts ?c - car ?p - place) (at ?c - car ?p - place) (ends ?c - car ?p - place))
      (:action go :parameters (?c - car ?p ?q - place) :precondition (starts ?c ?p)
        :effect (and (not (starts ?c ?p)) (at ?c ?q)))
      (:action park :parameters (?c - car ?p - place) :precondition (at ?c ?p)
        :effect (and (not (at ?c ?p)) (ends ?c ?p))))"""
    assert verifybag.lint(domain).pins == (
        "; verifybag: mutex (?c - car) (starts ?c *) (at ?c *) (ends ?c *)",
    )


def warnings(*files):
    return rules_of(verifybag.lint(*files), "warning")


def test_a_fact_that_may_spread_is_only_a_note():
    domain = """(define (domain gossip) (:requirements :typing) (:types person secret)
      (:predicates (knows ?p - person ?s - secret) (friends ?p ?q - person))
      (:action tell :parameters (?p ?q - person ?s - secret)
        :precondition (and (knows ?p ?s) (friends ?p ?q)) :effect (knows ?q ?s)))"""
    assert not warnings(domain)


FLOOD = """(define (domain flood) (:requirements :typing) (:types cell) (:predicates (wet ?c - cell) (next ?a ?b - cell))
  (:action flow :parameters (?a ?b - cell) :precondition (and (wet ?a) (next ?a ?b))
    :effect (wet ?b)))"""


def test_a_goal_that_wants_two_facts_shows_that_they_are_no_group():
    problem = """(define (problem p) (:domain flood) (:objects a b c - cell)
      (:init (wet a) (next a b) (next b c)) (:goal (and %s)))"""
    assert warnings(FLOOD, problem % "(wet c)") == ["forgotten-delete"]
    assert not warnings(FLOOD, problem % "(wet b) (wet c)")


PRESS = """(define (domain press) (:requirements :typing) (:types story)
  (:predicates (draft ?s - story) (approved ?s - story) (published ?s - story) (archived ?s - story))
  (:action approve :parameters (?s - story) :precondition (draft ?s)
    :effect (and (approved ?s) (not (draft ?s))))
  (:action reject :parameters (?s - story) :precondition (approved ?s)
    :effect (and (draft ?s) (not (approved ?s))))
  (:action publish :parameters (?s - story) :precondition (approved ?s) :effect (published ?s))
  (:action archive :parameters (?s - story) :precondition (published ?s)
    :effect (and (draft ?s) (not (published ?s)) %s)))"""


def test_facts_that_end_together_are_meant_to_hold_together():
    assert warnings(PRESS % "") == ["forgotten-delete"]
    assert not warnings(PRESS % "(not (approved ?s))")
    for_good = edited(PRESS, "(draft ?s) (not (published", "(archived ?s) (not (published")
    assert not warnings(for_good % "(not (approved ?s))")
