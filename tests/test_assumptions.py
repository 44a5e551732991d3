"""What a proof may rest on, and what the report says of it."""

import subprocess
import sys

import pytest

import verifybag
from tests.support import case, edited, example, rules_of, texts
from verifybag import InputError, Verdict
from verifybag._prove import solver

# `drop` deletes where the crane is, but needs where the hook is: one place, as a crane has one.
CRANE = """; verifybag: at-most-one (?b - box) (at ?b *) (hangs ?b *)
(define (domain yard) (:types box crane place)
  (:predicates (at ?b - box ?p - place) (hangs ?b - box ?c - crane) (over ?c - crane ?p - place))
  (:action swing :parameters (?c - crane ?a ?b - place)
    :precondition (over ?c ?a) :effect (and (not (over ?c ?a)) (over ?c ?b)))
  (:action lift :parameters (?b - box ?c - crane ?p ?q - place)
    :precondition (and (at ?b ?p) (over ?c ?p) (over ?c ?q))
    :effect (and (not (at ?b ?q)) (hangs ?b ?c))))"""
YARD = """(define (problem p) (:domain yard) (:objects b - box c - crane p q - place)
  (:init (at b p) (over c p)) (:goal (hangs b c)))"""


def test_a_pin_names_the_inferred_group_that_it_leans_on():
    result = verifybag.check(CRANE)
    assert "mutex" not in rules_of(result)
    [assumption] = result.assumptions
    assert assumption.startswith("mutex (?c - crane) (over ?c *): inferred")


def test_it_leans_on_no_group_that_the_problem_breaks():
    assert "mutex" not in rules_of(verifybag.check(CRANE, YARD))
    assert "mutex" in rules_of(
        verifybag.check(CRANE, edited(YARD, "(over c p)", "(over c p) (over c q)"))
    )


def test_a_guess_that_disables_an_action_for_one_subtype_is_no_support():
    domain = """; verifybag: mutex car: ashore aboard
    (define (domain d) (:types old new - crane car)
      (:predicates (ashore ?c - car) (aboard ?c - car) (oiled ?k - old) (worn ?k - crane))
      (:action wear :parameters (?k - old) :precondition (oiled ?k) :effect (and (worn ?k) (not (oiled ?k))))
      (:action lift :parameters (?c - car ?k - old)
        :precondition (and (ashore ?c) (worn ?k) (oiled ?k)) :effect (aboard ?c)))"""
    assert "mutex" in rules_of(verifybag.check(domain))


def test_pins_that_contradict_each_other_fail_at_the_last_of_them():
    pins = "; verifybag: mutex car: at\n; verifybag: mutex car: aboard\n; verifybag: mutex car: at aboard\n"
    result = verifybag.check(pins + example("ferry")[0].read_text())
    [finding] = [finding for finding in result.findings if finding.rule == "pin"]
    assert (result.verdict, finding.location.line) == (Verdict.REFUTED, 3)


def test_a_bag_pin_speaks_for_a_subtype_that_the_problem_lacks():
    domain = """; verifybag: bag vehicle
    (define (domain d) (:types car van - vehicle) (:predicates (ashore ?v - vehicle) (tows ?a ?b - van))
      (:action load :parameters (?v - car) :precondition (ashore ?v) :effect (not (ashore ?v))))"""
    problem = "(define (problem p) (:domain d) (:objects c - car) (:init (ashore c)) (:goal (and)))"
    assert verifybag.check(domain, problem).summary == "cannot bag van"


def test_a_pin_speaks_for_objects_of_the_parent_type_itself():
    domain = """; verifybag: mutex vehicle: ashore aboard
    (define (domain d) (:types car - vehicle) (:predicates (ashore ?v - vehicle) (aboard ?v - vehicle))
      (:action load :parameters (?v - car) :precondition (ashore ?v) :effect (and (aboard ?v) (not (ashore ?v)))))"""
    problem = """(define (problem p) (:domain d) (:objects c - car v - vehicle)
      (:init (ashore c) (ashore v) (aboard v)) (:goal (aboard c)))"""
    assert verifybag.check(domain).verdict is Verdict.PROVED
    assert rules_of(verifybag.check(domain, problem)) == ["initial"]


def test_guessed_types_are_named_only_where_no_problem_checks_them():
    domain, problem = texts(case("untyped"))
    [assumption] = verifybag.check(domain).assumptions
    assert (
        assumption
        == "types: no object is two of sock and place; facts are (sink place) (at sock place) (washed sock)"
    )
    assert not verifybag.check(domain, problem).assumptions


@pytest.mark.parametrize(
    ("pin", "message"),
    [
        ("mutex (?c - car)", "expected an atom"),
        ("mutex (?c - cra) (aboard ?c)", "did you mean `car`"),
        ("mutex (?c - car) (at ?c)", "takes 2 arguments"),
        ("mutex (?c - car) (at ?d *)", "does not use its parameter"),
        ("mutex () (at ?d *)", "no parameter, constant or"),
        ("mutex (?c - port) (aboard ?c)", "of the wrong type"),
        ("mutex (?c ?c - car) (aboard ?c)", "twice"),
        ("mutex (?c - car) (aboard ?c", "never closed"),
        ("mutex (?c - car) (aboard ?c)) (x", "pin reads"),
    ],
)
def test_a_mistaken_long_pin_is_a_located_error(pin, message):
    with pytest.raises(InputError, match=message) as caught:
        verifybag.check(f"\n; verifybag: {pin}\n" + example("ferry")[0].read_text())
    assert caught.value.location.line == 2


def test_a_domain_with_many_problems_is_proved_once(monkeypatch):
    domain, problem = texts(example("gripper"))
    scripts, decide = [], solver.decide
    monkeypatch.setattr(
        solver, "decide", lambda s, effort=0: scripts.append(s) or decide(s, effort)
    )

    def domain_queries(count):
        scripts.clear()
        assert verifybag.check(domain, *[problem] * count).verdict is Verdict.PROVED
        return sum("victim." in script or "x.ball" in script for script in scripts)

    assert domain_queries(3) == domain_queries(1) > 0


def test_a_query_does_not_grow_with_the_states_that_its_action_leaves_alone():
    def largest(count):
        predicates = " ".join(f"(s{n} ?x - x)" for n in range(count))
        actions = " ".join(
            f"(:action a{n} :parameters (?x - x) :precondition (s{n} ?x) :effect (and (not (s{n} ?x)) (s{n + 1} ?x)))"
            for n in range(count - 1)
        )
        result = verifybag.check(
            f"(define (domain d) (:types x) (:predicates {predicates}) {actions})"
        )
        assert result.verdict is Verdict.PROVED
        return max(o.smtlib.count("(assert") for o in result.obligations if o.subject)

    assert largest(20) == largest(5)


def test_the_api_works_in_a_thread_that_outlives_the_main_one():
    program = """
import sys, threading, verifybag
def work():
    threading.main_thread().join()
    print(verifybag.solve(*sys.argv[1:]).verdict)
threading.Thread(target=work).start()
"""
    done = subprocess.run(
        [sys.executable, "-c", program, *example("ferry")], capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("proved\n", "")


WASH = """; verifybag: at-most-one (?v - vehicle) (dirty ?v) (clean ?v)
(define (domain wash) (:types car van bus - vehicle)
  (:predicates (dirty ?v - vehicle) (clean ?v - vehicle) (waxed ?c - car) (sunny))
  (:action wash :parameters (?v - vehicle) :precondition (dirty ?v)
    :effect (and (clean ?v) %s)))"""


def test_a_narrowed_parameter_is_an_assumption():
    result = verifybag.lint(WASH % "(not (dirty ?v)) (waxed ?v)")
    assert result.verdict is Verdict.PROVED
    assert any(
        "no step of `wash` with ?v of type bus, van or vehicle" in a for a in result.assumptions
    )


def test_a_pin_is_not_proved_by_leaving_out_steps_that_may_be_real():
    """On a dull day, washing a van adds no ill-typed fact."""
    domain = WASH % "(not (dirty ?v)) (when (sunny) (waxed ?v))"
    assert verifybag.lint(domain).verdict is Verdict.UNKNOWN


def test_an_invariant_names_the_part_of_its_type_that_it_leaves_out():
    domain = """(define (domain d) (:types box - thing) (:constants floor - thing)
      (:predicates (up ?t - thing) (down ?t - thing))
      (:action raise :parameters (?t - thing) :precondition (down ?t)
        :effect (and (up ?t) (not (down ?t))))
      (:action lower :parameters (?t - thing) :precondition (up ?t)
        :effect (and (down ?t) (not (up ?t))))
      (:action heap :parameters (?b - box) :effect (and (up ?b) (down ?b))))"""
    problem = """(define (problem p) (:domain d) (:objects t - thing b - box)
      (:init (up t) (up floor) (up b)) (:goal (down t)))"""
    claim = verifybag.check(domain, problem).obligations[0].claim
    assert "each thing (other than floor and any box) is in exactly one of: up, down" in claim
