"""Idioms of correct domains get no warning, and the slips that look like them still do."""

import pytest

import verifybag
from tests.support import edited, rules_of


def domain(predicates, *actions):
    return f"(define (domain d) (:predicates {predicates}) {' '.join(actions)})"


def action(name, parameters, condition, effect):
    return f"""(:action {name} :parameters ({parameters})
      :precondition (and {condition}) :effect (and {effect}))"""


def durative(name, condition, effect):
    return f"""(:durative-action {name} :parameters () :duration (= ?duration 2)
      :condition (and {condition}) :effect (and {effect}))"""


def severities(text, rule):
    return [finding.severity for finding in verifybag.lint(text).findings if finding.rule == rule]


BACKGROUND = domain(
    "(awake) (fed)",
    durative("eat", "(over all (awake))", "(at end (fed))"),
    durative("digest", "(at start (fed))", "(at start (not (fed))) (at end (awake))"),
)
DAYS = domain(
    "(open ?d) (next ?d ?e) (today ?w ?d)",
    action("dawn", "?d ?e", "(open ?d) (next ?d ?e)", "(open ?e)"),
    action(
        "wake",
        "?w ?d ?e",
        "(today ?w ?d) (next ?d ?e) (open ?e)",
        "(not (today ?w ?d)) (today ?w ?e)",
    ),
)
RECORD = domain(
    "(fresh ?w) (slept ?w ?d) (next ?d ?e) (today ?w ?d)",
    action("sleep", "?w ?d", "(fresh ?w)", "(not (fresh ?w)) (slept ?w ?d)"),
    action(
        "wake",
        "?w ?d ?e",
        "(slept ?w ?d) (today ?w ?d) (next ?d ?e)",
        "(not (today ?w ?d)) (today ?w ?e) (fresh ?w)",
    ),
)
PILES = domain(
    "(in ?c ?p) (top ?c) (loose ?c)",
    action(
        "deal",
        "?c ?below ?p",
        "(loose ?c) (top ?c) (top ?below) (in ?below ?p)",
        "(not (top ?below)) (in ?c ?p)",
    ),
    action("shift", "?c ?p ?q", "(in ?c ?p)", "(not (in ?c ?p)) (in ?c ?q)"),
)
PHASES = domain(
    "(dealing) (tidying) (messy ?c)",
    action("deal", "?c", "(dealing)", "(when (messy ?c) (tidying))"),
    action("tidy", "", "(tidying)", "(not (tidying)) (dealing)"),
)
CASES = domain(
    "(bonus) (ready) (moving)",
    action("play", "", "(ready)", "(not (ready)) (bonus) (moving)"),
    action("stop-rich", "", "(moving) (bonus)", "(not (moving)) (ready)"),
    action("stop-poor", "", "(moving) (not (bonus))", "(ready) (not (moving))"),
)
SETTING = domain(
    "(calm ?q) (due ?q) (shows ?q ?m)",
    action("read", "?q ?m", "(calm ?q) (shows ?q ?m)", "(not (calm ?q)) (due ?q)"),
    action("fetch", "?q ?m", "(due ?q)", "(not (due ?q)) (calm ?q) (shows ?q ?m)"),
    action("write", "?q ?m ?n", "(shows ?q ?m)", "(not (shows ?q ?m)) (shows ?q ?n)"),
)


@pytest.mark.parametrize(
    ("text", "sign", "without"),
    [
        (BACKGROUND, "(over all (awake))", "(at start (awake))"),
        (DAYS, "(next ?d ?e) (open ?e)", "(next ?d ?e) (open ?d)"),
        (RECORD, "(not (today ?w ?d)) (today ?w ?e)", ""),
        (PILES, "(not (top ?below))", ""),
        (PHASES, "(when (messy ?c) (tidying))", "(tidying)"),
        (CASES, "(ready) (not (moving))", "(not (moving))"),
        (SETTING, "(not (shows ?q ?m)) (shows ?q ?n)", "(not (shows ?q ?m)) (due ?q)"),
    ],
    ids=["over all", "a way opened", "a record", "a pile", "a phase", "a case", "a setting"],
)
def test_a_fact_that_may_be_meant_to_stay_makes_a_note(text, sign, without):
    assert set(severities(text, "forgotten-delete")) == {"note"}
    assert "warning" in severities(edited(text, sign, without), "forgotten-delete")


RING = domain(
    "(next ?x ?y) (head ?x) (tail ?x) (old ?x) (young ?x)",
    action("close", "?x ?y", "(tail ?x) (head ?y)", "(not (tail ?x)) (not (head ?y)) (next ?x ?y)"),
    action("cut", "?x ?y", "(next ?x ?y)", "(not (next ?x ?y)) (tail ?x) (head ?y)"),
    action("turn", "?x ?y", "(next ?x ?y)", "(not (next ?x ?y)) (next ?y ?x)"),
)
ALIKE = edited(RING, "(and (tail ?x) (head ?y))", "(and (tail ?x) (head ?x) (head ?y))")
GRID = domain(
    "(at ?r ?x ?y) (after ?a ?b)",
    action(
        "east", "?r ?x ?y ?z", "(at ?r ?x ?y) (after ?x ?z)", "(not (at ?r ?x ?y)) (at ?r ?z ?y)"
    ),
    action(
        "down", "?r ?x ?y ?z", "(at ?r ?x ?y) (after ?y ?z)", "(not (at ?r ?x ?y)) (at ?r ?x ?z)"
    ),
)


def test_one_object_may_fill_two_parameters_that_are_asked_the_same():
    assert severities(ALIKE, "one-object-twice") == ["warning"]


@pytest.mark.parametrize(
    "text",
    [
        RING,
        GRID,
        edited(ALIKE, "(head ?x) (head ?y))", "(head ?x) (head ?y) (old ?x) (young ?y))"),
        edited(ALIKE, "(next ?y ?x)", "(next ?y ?x) (next ?y ?y)"),
    ],
    ids=["a ring of one", "coordinates", "two kinds", "a loop that is meant"],
)
def test_an_object_may_be_meant_to_relate_to_itself(text):
    assert "one-object-twice" not in rules_of(verifybag.lint(text), "warning")


def test_a_forgotten_delete_is_put_beside_the_conditional_add_that_needs_it():
    text = domain(
        "(at ?x) (road ?x ?y)",
        action("go", "?x ?y", "(road ?x ?y)", "(when (at ?x) (at ?y))"),
    )
    [finding] = (f for f in verifybag.lint(text).findings if f.severity != "note")
    assert [edit.text for edit in finding.fix.edits] == ["(and (at ?y) (not (at ?x)))"]
