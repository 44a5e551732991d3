"""What the reader makes of formulas, effects, axioms, numbers and durations."""

import random
import re
from dataclasses import replace
from fractions import Fraction

import pytest

from verifybag import InputError, UnsupportedError
from verifybag._commands.inputs import read_domain, read_problem
from verifybag._core.files import from_text
from verifybag._pddl.logic import (
    DURATION,
    And,
    Comparison,
    Effect,
    Exists,
    Not,
    Operation,
    Update,
    either,
    for_all,
)

A, B, ANY = frozenset("a"), frozenset("b"), frozenset(["object", "a", "b"])
P, Q, R = ("p",), ("q",), ("r",)
DERIVED = "(:derived (d ?x) (on ?x))"


def domain(body, functions="(f) (g ?x - a) - number (owner ?x) - a"):
    text = f"""(define (domain d) (:types a b) (:functions {functions})
      (:predicates (p) (q) (r) (on ?x - a) (off ?x - b) (at ?x ?y) (d ?x - a))\n{body})"""
    return read_domain(from_text("d", text))


def plain(condition="()", effect="()", parameters="?x - a"):
    return f"(:action act :parameters ({parameters}) :precondition {condition} :effect {effect})"


def durative(condition="()", effect="()", duration="(= ?duration 2)"):
    return (
        f"(:durative-action act :parameters (?x) :duration {duration} "
        f":condition {condition} :effect {effect})"
    )


def action(*parts, **named):
    return domain(DERIVED + plain(*parts, **named)).actions["act"]


def problem(init="", goal="(p)"):
    text = f"(define (problem p) (:objects start end - a)\n(:init {init}) (:goal {goal}))"
    return read_problem(from_text("p", text), domain(DERIVED))


def test_literals_are_taken_out_of_formulas():
    act = action("(and (not (or (p) (not (q)))) (not (imply (r) (on ?x))) (or (p) (q)) (d ?x))")
    assert (act.requires, act.forbids) == ((Q, R), (P, ("on", "?x")))
    assert act.formulas == (either(P, Q), ("d", "?x"))


def test_each_name_is_bound_once():
    act = action(
        "(and (exists (?x - a) (forall (?x-2 - b) (at ?x ?x-2))) (exists (?x - b) (off ?x)))",
        "(when (on ?x) (forall (?x - b) (and (off ?x) (when (p) (not (off ?x))))))",
    )
    assert act.formulas == (
        Exists((("?x-2", A),), for_all((("?x-2-2", B),), ("at", "?x-2", "?x-2-2"))),
        Exists((("?x-3", B),), ("off", "?x-3")),
    )
    assert act.conditional == (
        Effect((("?x-4", B),), ("on", "?x"), adds=(("off", "?x-4"),)),
        Effect((("?x-5", B),), And((("on", "?x"), P)), deletes=(("off", "?x-5"),)),
    )


@pytest.mark.parametrize(
    ("condition", "effect", "types", "lost"),
    [
        ("()", "(when (p) (on ?x))", A, ANY - A),
        ("()", "(when (or (on ?x) (p)) (on ?x))", A, ANY - A),
        ("()", "(when (and (p) (d ?x)) (on ?x))", ANY, None),
        ("()", "(when (p) (not (on ?x)))", ANY, None),
        ("(or (on ?x) (not (off ?x)))", "(p)", ANY, None),
        ("(d ?x)", "(when (p) (on ?x))", A, None),
    ],
)
def test_no_add_makes_an_ill_typed_fact(condition, effect, types, lost):
    act = action(condition, effect, "?x")
    assert (act.parameters["?x"], act.narrowed.get("?x")) == (types, lost)


def test_a_quantified_variable_is_narrowed_only_for_the_add_that_needs_it():
    act = action(effect="(forall (?y) (and (on ?y) (at ?y ?y) (when (off ?y) (p))))")
    assert [e.variables for e in act.conditional] == [
        (("?y", A),),
        (("?y-2", ANY),),
        (("?y-3", B),),
    ]


def test_numbers():
    act = action("(and (= f 0.1) (< (- (g ?x)) (+ 1 2 3)))", "(scale-up f (/ 1 -2))")
    one, two, three = map(Fraction, (1, 2, 3))
    total = Operation("+", one, Operation("+", two, three))
    assert act.formulas == (
        Comparison("=", ("f",), Fraction(1, 10)),
        Comparison("<", Operation("-", Fraction(0), ("g", "?x")), total),
    )
    update = Update("scale-up", ("f",), Operation("/", one, -two))
    assert act.conditional == (Effect(updates=(update,)),)


def test_a_cost_is_ignored_until_something_reads_it():
    effect = "(when (p) (increase (total-cost) (unheard-of ?x)))"
    assert domain(plain(effect=effect), functions="(f ?x - nothing) junk").is_strips
    read = action("(< (total-cost) 3)", "(increase (total-cost) 1)")
    assert read.conditional[0].updates == (Update("increase", ("total-cost",), Fraction(1)),)
    with pytest.raises(InputError, match="undeclared type `nothing`"):
        domain(plain("(< (f ?x) 1)"), functions="(f ?x - nothing)")


def test_axioms_come_in_strata():
    read = domain(f"(:derived (top) (not (mid))) (:derived (mid) (exists (?x) (d ?x))) {DERIVED}")
    assert [axiom.predicate for axiom in read.axioms] == ["d", "mid", "top"]
    assert (read.axioms[0].parameters, read.predicates["top"]) == ((("?x", A),), ())


def test_a_durative_action_has_two_phases():
    condition = "(and (at start (p)) (forall (?y) (and (over all (at ?x ?y)))) (at end (not (q))))"
    effect = "(and (at start (not (p))) (at end (on ?x)) (when (at end (q)) (at end (r))))"
    start = domain(durative(condition, effect)).actions["act"]
    assert (start.requires, start.deletes, start.adds) == ((P,), (P,), ())
    assert start.formulas == (Comparison("=", DURATION, Fraction(2)),)
    assert start.end == replace(
        start,
        requires=(),
        forbids=(Q,),
        adds=(("on", "?x"),),
        deletes=(),
        formulas=(for_all((("?y", ANY),), ("at", "?x", "?y")),),
        conditional=(Effect((), Q, adds=(R,)),),
        end=None,
        over_all=None,
        at_end=None,
    )
    assert start.over_all == replace(start.end, forbids=(), adds=(), conditional=())
    assert start.at_end == replace(start.end, formulas=())
    assert start.parameters == {"?x": A}


def test_timed_literals_and_goal_formulas():
    init = "(at start end) (at 1.5 (not (at start end))) (at 2 (= (f) 1))"
    read = problem(init, "(and (not (or (p) (d end))) (forall (?x - a) (on ?x)))")
    fact = ("at", "start", "end")
    assert list(read.init) == [fact]
    assert [(t.time, t.atom, t.positive) for t in read.timed] == [(Fraction(3, 2), fact, False)]
    assert read.goal == ((P, False),)
    assert read.goal_formulas == (Not(("d", "end")), for_all((("?x", A),), ("on", "?x")))
    assert read.locate_goal(("on", "end")) == read.goal_location


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (DERIVED + plain(effect="(when (p) (not (d ?x)))"), "cannot change the derived"),
        ("(:derived (p) (q)) (:derived (q) (imply (p) (r)))", "own negation, through `p`"),
        ("(:derived (d ?x - b) (p))", "wrong type"),
        ("(:derived (d) (p))", "wrong arity"),
        ("(:derived (p) (on ?y))", "free variable"),
        (plain("(and (exists (?y) (on ?y)) (on ?y))"), "free variable"),
        (plain("(< (ff) 1)"), "undeclared function `ff`; did you mean `f`"),
        (plain("(< g 1)"), "wrong arity"),
        (plain("(< (g ?x) 1)", parameters="?x - b"), "wrong type"),
        (plain("(< ?duration 1)"), "expected a function"),
        (plain("(imply (p))"), "two formulas"),
        (plain("(at start (p))"), "outside a :durative-action"),
        (plain(effect="(or (p) (q))"), "`or` cannot stand here"),
        (durative("(p)"), "around this condition"),
        (durative(effect="(over all (p))"), "around this effect"),
        ("(:durative-action act :precondition ())", "did you mean `:condition`"),
        ("(:derive (p) (q))", "did you mean `:derived`"),
    ],
)
def test_mistakes(body, cause):
    with pytest.raises(InputError, match=cause) as caught:
        domain(body)
    error = caught.value
    assert (type(error), error.location.line, error.others) == (InputError, 3, ())


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        (
            plain("(g ?x 5)"),
            "`g` is a function, not a predicate; compare it, as in `(>= (g ?x) 5)`",
        ),
        (plain("(not (f))"), "compare it, as in `(>= (f) NUMBER)`"),
        (plain(effect="(g ?x 5)"), "change it, as in `(assign (g ?x) 5)`"),
        (plain("(> (on ?x) 1)"), "`on` is a predicate, not a function"),
        (plain(effect="(assign (p) 1)"), "`p` is a predicate, not a function"),
        (plain("(> (f) 1,5)"), "`1,5` is not a number; write decimals with a point"),
        (plain(effect="(increase (f) 10km)"), "`10km` is not a number"),
        (plain(effect="(if (p) (q))"), "unknown keyword `if`; did you mean `when`?"),
        (plain("(if (p) (q))"), "did you mean `imply`?"),
        (plain("(implies (p) (q))"), "did you mean `imply`?"),
        (plain(effect="(implies (p) (q))"), "did you mean `when`?"),
        (plain("(adn (p) (q))"), "did you mean `and`?"),
        (plain("(for-all (?y) (p))"), "did you mean `forall`?"),
        (plain("(exist (?y) (p))"), "did you mean `exists`?"),
        (plain("(!= ?x ?x)"), "did you mean `(not (= ...))`?"),
        (plain(effect="(incrase (f) 1)"), "did you mean `increase`?"),
        (plain("(some ?x)"), "undeclared predicate `some`"),
        (plain("(forall ?y - a (on ?y))"), "variables in parentheses: `forall (?y - a)`"),
        (plain("(exists ?y (on ?y))"), "variables in parentheses: `exists (?y)`"),
        ("(:action act :parameters ?x - a :effect (on ?x))", "`:parameters (?x - a)`"),
        (plain("(when (p) (q))"), "in a condition, write `imply`"),
        (plain("(increase (f) 1)"), "a condition changes nothing; move it to :effect"),
        (plain(effect="(or (p) (q))"), "an effect leaves no choice; write an action for each"),
        (plain(effect="(exists (?y) (on ?y))"), "make the variable a parameter"),
        (plain(effect="(imply (p) (q))"), "write `(when CONDITION EFFECT)`"),
        (plain(effect="(> (f) 1)"), "set a function with `assign`"),
        (plain(effect="(not (and (p) (q)))"), "give each atom a `not` of its own"),
        (durative("(overall (p))"), "did you mean `over all`?"),
        (durative("(at_start (p))"), "did you mean `at start`?"),
        (durative("(at begin (p))"), "did you mean `at start`?"),
        (durative(effect="(at-end (p))"), "did you mean `at end`?"),
        (durative(duration="5"), "write `(= ?duration 5)`"),
        (durative(duration="(* 2 (f))"), "write `(= ?duration (* 2 (f)))`"),
        (durative(duration="(f)"), "write `(= ?duration (f))`"),
        (durative(duration="(= duration 5)"), "did you mean `?duration`?"),
        (durative("(at end (p))").replace("durative-", ""), "did you mean `:durative-action`?"),
        ("(:action act :precondition (p) :duration 5)", "which only a `:durative-action` has"),
        ("(:action act :condition (p))", "`:durative-action` has; did you mean `:precondition`?"),
        (durative().replace(":condition", ":precondition"), "did you mean `:condition`?"),
        (plain("(p) (q)"), "join the preconditions with `and`"),
        (plain(effect="(p) (q) (r)"), "join the effects with `and`"),
        (plain(effect="(when (p) (q) (r))"), "join the effects with `and`"),
        (plain("(exists (?y) (p) (q))"), "join the formulas with `and`"),
        (durative("(at start (p) (q))"), "join the formulas with `and`"),
        ("(:derived (p) (q) (r))", "join the formulas with `and`"),
    ],
)
def test_a_mistake_says_what_to_write(body, advice):
    with pytest.raises(InputError, match=re.escape(advice)) as caught:
        domain(body)
    error = caught.value
    assert (type(error), error.location.line, error.others) == (InputError, 3, ())


@pytest.mark.parametrize(
    ("init", "advice"),
    [
        ("(g end 50)", "`g` is a function, not a predicate; write `(= (g end) 50)`"),
        ("(total-cost 0)", "write `(= (total-cost) 0)`"),
        ("(= (g end) 1,5)", "`1,5` is not a number"),
        ("(= (undeclared) 1,5)", "`1,5` is not a number"),
        ("(at 2 (= f high))", "`high` is not a number"),
        ("(= (f) (+ 1 2))", "`(+ 1 2)` is not a number"),
        ("(= (on end) true)", "`on` is a predicate, not a function"),
        ("(> (f) 1)", ":init lists facts, and values"),
    ],
)
def test_a_mistake_in_a_value_says_what_to_write(init, advice):
    with pytest.raises(InputError, match=re.escape(advice)) as caught:
        problem(init)
    error = caught.value
    assert (type(error), error.location.line, error.others) == (InputError, 2, ())


def test_a_derived_fact_cannot_be_given():
    for init in ("(d end)", "(at 1 (d end))"):
        with pytest.raises(InputError, match="derived predicate"):
            problem(init)


@pytest.mark.parametrize(
    ("body", "construct"),
    [
        ("(:process flow)", "processes"),
        ("(:event burst)", "events"),
        ("(:task go)", "hierarchical"),
        ("(:job paint)" + plain("(painted)"), "vendors' sections"),
        ("(:action act :observe (p))", "sensing"),
        ("(:action act :effect (p) :priority 3)", "vendors' action keywords"),
        ("(:action act :vars (?y) :effect (on ?y))", "local variables"),
        (plain(effect="(oneof (p) (q))"), "non-deterministic"),
        (plain(effect="(and (increase (reward) 1) (probabilistic 0.5 (p)))"), "probabilistic"),
        (plain("(= (owner ?x) ?x)"), "object fluents"),
        (plain("(on (owner ?x))"), "object fluents"),
        (durative(effect="(when (at start (p)) (at end (q)))"), "another time"),
    ],
)
def test_what_is_unsupported_is_named_first(body, construct):
    with pytest.raises(UnsupportedError, match=construct):
        domain(body)


def test_other_kinds_of_file_and_of_start_are_named():
    with pytest.raises(UnsupportedError, match="`stream`"):
        read_domain(from_text("d", "(define (stream s) (:stream t))"))
    for init in ("(unknown (p))", "(oneof (p) (q))", "(or (p) (q))", "(= (owner end) end)"):
        with pytest.raises(UnsupportedError):
            problem(init)


def test_a_damaged_file_is_read_or_gets_a_located_error():
    chance = random.Random(0)
    effect = "(forall (?y) (when (at end (imply (p) (d ?y))) (at end (assign (g ?x) (- f 1)))))"
    text = DERIVED + durative("(over all (exists (?y) (or (on ?y) (> (g ?y) 1))))", effect)
    errors = []
    for _ in range(1500):
        words = re.findall(r"[()]|[^\s()]+", text)
        a, b = (chance.randrange(len(words)) for _ in "ab")
        words[a], words[b] = words[b], words[a]
        try:
            domain(" ".join(words))
        except InputError as error:
            errors += (error, *error.others)
    assert len(errors) > 1000
    assert all(error.location for error in errors)
