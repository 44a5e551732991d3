"""Preferences, trajectory constraints, continuous effects and objects of two types."""

import random
import re
from contextlib import nullcontext
from fractions import Fraction
from functools import partial

import pytest

import verifybag
from tests.support import case, edited, example, rules_of, texts
from verifybag import InputError, UnsupportedError, Verdict
from verifybag._core.files import from_text
from verifybag._explain.reading import explain
from verifybag._pddl.logic import Operation, Update
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_task
from verifybag._pddl.semantics import InvalidStepError, World

DOMAIN = """(define (domain post) (:types van bike - vehicle town)
  (:predicates (at ?v - vehicle ?t - town) (seen ?t - town) (lit ?t - town))
  (:functions (fuel ?v - vehicle))
  (:constraints (forall (?v - van) (always (exists (?t - town) (at ?v ?t)))))
  (:action go :parameters (?v - vehicle ?a ?b - town)
    :precondition (and (at ?v ?a) (preference safe (lit ?b)))
    :effect (and (not (at ?v ?a)) (at ?v ?b) (seen ?b))))"""
PROBLEM = """(define (problem round) (:domain post) (:objects v - van x y - town)
  (:init (at v x) (= (fuel v) 1))
  (:goal (and (at v y) (forall (?t - town) (preference bright (lit ?t)))))
  (:constraints (and (within 5 (seen y)) (preference calm (at-most-once (at v x)))))
  (:metric minimize (+ (total-time) (fuel v) (is-violated safe) (* 2 (is-violated calm)))))"""
MOWER, LAWNS = texts(case("continuous-drain"))
DRAIN = "(decrease (charge) (* #t 2))"


def read(domain, problem=PROBLEM):
    model = read_domain(from_text("domain", domain), explain)
    return read_task(from_text("problem", problem), lambda _: model, explain)[:2]


def assumed(result):
    return "\n".join(result.assumptions)


def test_what_is_only_preferred_is_neither_needed_nor_a_goal():
    result = verifybag.lint(DOMAIN, PROBLEM)
    assert (result.verdict, rules_of(result, "warning")) == (Verdict.PROVED, [])
    assert "preferences are left free" in assumed(result)
    assert "trajectory constraints are left free" in assumed(result)
    needed = verifybag.lint(
        edited(DOMAIN, "(preference safe (lit ?b))", "(lit ?b) (preference safe ())"), PROBLEM
    )
    assert needed.verdict is Verdict.REFUTED


def test_what_stands_beside_a_preference_under_forall_must_hold():
    both = edited(PROBLEM, "(preference bright (lit ?t))", "(and (preference (seen ?t)) (lit ?t))")
    assert verifybag.lint(DOMAIN, both).verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    "constraint",
    [
        "(at end (seen y))",
        "(sometime (> (fuel v) 0))",
        "(sometime-after (seen x) (seen y))",
        "(sometime-before (seen x) (seen y))",
        "(always-within 2.5 (seen x) (seen y))",
        "(hold-during 1 2 (seen y))",
        "(hold-after 1 (seen y))",
        "(always (sometime (seen y)))",
        "(forall (?t - town) (preference far (and (at end (seen y)) (always (lit ?t)))))",
    ],
)
def test_each_constraint_is_read_and_its_names_are_checked(constraint):
    text = edited(PROBLEM, "(within 5 (seen y))", constraint)
    assert len(read(DOMAIN, text)[1].asides) == 3
    wrong = constraint.replace("(seen y)", "(seen v)").replace("(fuel v)", "(fuel y)")
    with pytest.raises(InputError, match="has the wrong type") as caught:
        read(DOMAIN, edited(text, constraint, wrong))
    assert caught.value.location.line == 4


@pytest.mark.parametrize(
    ("right", "wrong", "line", "message"),
    [
        ("safe (lit ?b)", "safe (lot ?b)", 6, "undeclared predicate `lot`"),
        ("safe (lit ?b)", "safe (lit ?v)", 6, "wrong type"),
        ("(preference safe (lit ?b))", "(not (preference safe (lit ?b)))", 6, "cannot stand here"),
        ("(preference safe (lit ?b))", "(always (lit ?b))", 6, "belongs in :constraints"),
        ("(seen ?b))))", "(preference (seen ?b)))))", 7, "cannot stand here"),
        ("(?v - van)", "(?v - vans)", 4, "undeclared type `vans`"),
        ("(always (", "(allways (", 4, "did you mean `always`"),
        ("(:constraints (for", "(:constraint (for", 4, "did you mean `:constraints`"),
        ("(within 5 (seen y))", "(seen y)", 4, "says when its condition holds"),
        ("within 5", "within", 4, "expected a time"),
        ("within 5", "sometime-after", 4, "two formulas"),
        ("(within 5 (seen y))", "(at end (seen y) (seen x))", 4, "join the formulas"),
        ("(at v x)))))", "(at v z)))))", 4, "undeclared object `z`"),
        ("(is-violated calm)", "(is-violated clam)", 5, "undeclared preference `clam`"),
        ("(total-time) (fuel v)", "(total-time) (feul v)", 5, "undeclared function `feul`"),
        ("minimize", "minimise", 5, "`minimize` or `maximize`"),
    ],
)
def test_a_mistake_is_located_and_reported_once(right, wrong, line, message):
    with pytest.raises(InputError, match=message) as caught:
        read(DOMAIN.replace(right, wrong), PROBLEM.replace(right, wrong))
    assert (caught.value.location.line, caught.value.others) == (line, ())


def test_a_violated_preference_must_exist_even_if_there_is_no_other():
    with pytest.raises(InputError, match="undeclared preference `late`"):
        read(MOWER, edited(LAWNS, "(:goal", "(:metric minimize (is-violated late)) (:goal"))


@pytest.mark.parametrize(
    "preference", ["(preference p (at start (cut ?a)))", "(at start (preference p (cut ?a)))"]
)
def test_a_durative_action_may_have_preferences(preference):
    domain, _ = read(edited(MOWER, "(at start (on ?a))", f"(at start (on ?a)) {preference}"), LAWNS)
    assert domain.actions["mow"].requires == (("on", "?a"),)
    assert [(a.name, a.formulas) for a in domain.asides] == [("p", (("cut", "?a"),))]


def test_a_damaged_file_is_read_or_gets_a_located_error():
    chance, errors = random.Random(0), []
    for _ in range(400):
        files = list(chance.choice([(DOMAIN, PROBLEM), (MOWER, LAWNS)]))
        which = chance.randrange(2)
        words = re.findall(r"[()]|[^\s()]+", files[which])
        a, b = (chance.randrange(len(words)) for _ in "ab")
        words[a], words[b] = words[b], words[a]
        files[which] = " ".join(words)
        try:
            read(*files)
        except InputError as error:
            errors += (error, *error.others)
    assert len(errors) > 300
    assert all(error.location for error in errors)


def test_a_continuous_effect_is_left_free():
    result = verifybag.lint(MOWER, LAWNS)
    assert (result.verdict, rules_of(result, "warning")) == (Verdict.PROVED, [])
    assert "continuous effects change is left free: charge" in assumed(result)


@pytest.mark.parametrize(
    ("right", "other"),
    [
        ("(:goal (cut back))", "(:goal (< (charge) 30))"),
        ("(over all (>= (charge) 0))", "(at start (= (charge) 40)) (at end (= (charge) 28))"),
    ],
)
def test_what_only_a_continuous_effect_brings_about_is_possible(right, other):
    result = verifybag.lint(MOWER.replace(right, other), LAWNS.replace(right, other))
    assert (result.verdict, rules_of(result, "warning")) == (Verdict.PROVED, [])


def test_a_pin_is_not_proved_as_if_nothing_flowed():
    drained = "(at start (= (charge) 40))"
    lost = "(when (at end (< (charge) 30)) (at end (on ?a)))"
    text = edited(edited(MOWER, "(over all (>= (charge) 0))", drained), DRAIN, f"{DRAIN} {lost}")
    pin = "; verifybag: no-overlap\n; verifybag: at-most-one () (on *)\n"
    assert verifybag.lint(pin + text, LAWNS).verdict is Verdict.REFUTED
    assert verifybag.lint(pin + edited(text, DRAIN, ""), LAWNS).verdict is Verdict.PROVED


@pytest.mark.parametrize(
    ("amount", "rate"),
    [
        ("#t", Fraction(1)),
        ("(* (charge) #t)", Operation("*", ("charge",), Fraction(1))),
        ("(/ #t 4)", Operation("/", Fraction(1), Fraction(4))),
    ],
)
def test_rates(amount, rate):
    domain, _ = read(edited(MOWER, "(* #t 2)", amount), LAWNS)
    (effect,) = domain.actions["mow"].continuous
    assert effect.updates == (Update("decrease", ("charge",), rate),)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ("(decrease (charg) (* #t 2))", "undeclared function `charg`"),
        ("(decrease (charge) (* #t (on ?a)))", "is a predicate"),
        ("(decrease (charge) (+ #t 2))", "times a rate"),
        ("(decrease (charge) (* #t #t))", "times a rate"),
        ("(assign (charge) (* #t 2))", "`increase` or `decrease`"),
        (f"(at end {DRAIN})", "`#t` cannot stand here"),
    ],
)
def test_mistakes_in_a_continuous_effect(wrong, message):
    with pytest.raises(InputError, match=message) as caught:
        read(edited(MOWER, DRAIN, wrong), LAWNS)
    assert caught.value.location.line == 10


@pytest.mark.parametrize(
    ("invariant", "charge", "applies"),
    [
        ("(>= (charge) 0)", 12, True),
        ("(>= (charge) 0)", 11, False),
        ("(<= (charge) 20)", 21, False),
        ("(not (= (charge) 5))", 12, False),
        ("(> (* (charge) (charge)) 1)", 6, False),
    ],
)
def test_a_step_is_replayed_only_if_over_all_holds_throughout(invariant, charge, applies):
    domain, problem = read(edited(MOWER, "(>= (charge) 0)", invariant), LAWNS)
    world = World(domain, problem.objects, problem.init, {("charge",): Fraction(charge)})
    with nullcontext() if applies else pytest.raises(InvalidStepError):
        world.apply(("mow", "front", "back"))
    assert (("cut", "back") in world.facts) == applies


SHOP = """(define (domain shop) (:types oven grill - tool) (:predicates (hot ?t - tool) (fed))
  (:action heat :parameters (?o - oven) :effect (hot ?o))
  (:action cook :parameters (?g - grill) :precondition (hot ?g) :effect (fed)))"""
KITCHEN = """(define (problem k) (:domain shop) (:objects t - oven
  t - grill) (:init) (:goal (fed)))"""


def test_an_object_of_two_types_has_both():
    result = verifybag.lint(SHOP, KITCHEN)
    assert (result.verdict, result.parts) == (Verdict.PROVED, ())
    assert "has them all: `t`" in assumed(result)
    assert (
        verifybag.lint(SHOP, edited(KITCHEN, "t - grill", "u - grill")).verdict is Verdict.REFUTED
    )


def test_the_pins_offered_for_such_an_object_can_be_written():
    domain = """(define (domain shop) (:types oven grill - tool)
      (:predicates (hot ?t - tool) (cold ?t - tool) (fed))
      (:action heat :parameters (?o - oven) :precondition (cold ?o)
        :effect (and (not (cold ?o)) (hot ?o)))
      (:action cook :parameters (?g - grill) :precondition (hot ?g)
        :effect (and (not (hot ?g)) (cold ?g) (fed))))"""
    problem = edited(KITCHEN, "grill) (:init)", "grill u - grill w - oven) (:init (cold t))")
    pins = verifybag.lint(domain, problem).pins
    assert pins
    assert verifybag.lint("\n".join([*pins, domain]), problem).verdict is Verdict.PROVED


def test_a_constant_may_have_two_types():
    domain = edited(SHOP, "(:predicates", "(:constants t - oven t - grill) (:predicates")
    problem = "(define (problem k) (:domain shop) (:init) (:goal (fed)))"
    assert verifybag.lint(domain, problem).verdict is Verdict.PROVED


def test_of_a_type_and_its_subtype_the_narrower_counts():
    assert read(SHOP, edited(KITCHEN, "t - grill", "t - tool"))[1].objects == {"t": "oven"}


def test_a_pin_that_rests_on_disjoint_types_is_not_proved_of_such_an_object():
    domain = """; verifybag: at-most-one (?t - tool) (hot ?t) (cold ?t)
      (define (domain shop) (:types oven grill - tool) (:predicates (hot ?t - tool) (cold ?t - tool) (fed))
      (:action use :parameters (?o - oven ?g - grill)
        :effect (and (hot ?o) (not (cold ?o)) (cold ?g) (not (hot ?g)) (fed))))"""
    assert verifybag.lint(domain).verdict is Verdict.PROVED
    assert verifybag.lint(domain, KITCHEN).verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(:goal", "(:constraints (always (and))) (:goal", "trajectory constraints"),
        ("(:predicates", "(:constraints (always (and))) (:predicates", "trajectory constraints"),
        ("(:goal (and", "(:goal (and (preference p (and))", "preferences"),
        (":precondition (and", ":precondition (and (preference p (and))", "preferences"),
        ("(:objects", "(:objects extra - plant extra - spot", "declared twice"),
        ("(:objects", "(:objects extra - plant extra - object", "declared twice"),
    ],
)
def test_every_other_command_refuses(old, new, message):
    files = texts(example("garden"))
    domain, problem = (text.replace(old, new) for text in files)
    policy = example("garden")[0].with_name("garden.policy")
    assert verifybag.lint(domain, problem).verdict is Verdict.PROVED
    commands = [
        *(partial(f, domain, problem) for f in (verifybag.check, verifybag.abstract)),
        *(
            partial(f, domain, problem)
            for f in (verifybag.solve, verifybag.generalize, verifybag.plan)
        ),
        *(
            partial(f, domain, problem, policy=policy)
            for f in (verifybag.plan, verifybag.certify, verifybag.simulate, verifybag.sample)
        ),
    ]
    for command in commands:
        with pytest.raises(UnsupportedError, match=message):
            command()
