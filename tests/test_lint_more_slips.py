"""Slips that show in how the files are written."""

from pathlib import Path

import pytest

import verifybag

WHY = Path(__file__).parent / "cases" / "why"


def rules(folder):
    return [
        f.rule for f in verifybag.lint(folder / "domain.pddl", folder / "problem.pddl").findings
    ]


@pytest.mark.parametrize(
    ("case", "rule"),
    [
        ("empty-goal", "empty-goal"),
        ("forgotten-add", "forgotten-add"),
        ("one-part-used-twice", "used-up-twice"),
        ("two-assignments", "assigned-twice"),
        ("types-run-on", "types-run-on"),
        ("unused-parameter", "unused"),
        ("requirement-missing", "requirements"),
    ],
)
def test_the_slip_is_named_until_it_is_fixed(case, rule):
    assert rule in rules(WHY / case)
    if (WHY / case / "fixed").exists():
        assert rule not in rules(WHY / case / "fixed")


@pytest.mark.parametrize(
    ("rule", "right", "wrong"),
    [
        ("forall-and", "(imply", "(and"),
        ("undeclared-function", "(= (total-cost) 0)", "(= (cots) 0)"),
        ("idle-effect", ":effect (and", ":effect (and (due ?x)"),
    ],
)
def test_a_slip_and_its_near_miss(tmp_path, rule, right, wrong):
    files = {
        "domain.pddl": "(define (domain d) (:predicates (due ?x) (done ?x)) (:action do "
        ":parameters (?x) :precondition (due ?x) :effect (and (done ?x))))",
        "problem.pddl": "(define (problem p) (:domain d) (:objects a b) (:init (due a) "
        "(= (total-cost) 0)) (:goal (forall (?x) (imply (due ?x) (done ?x)))))",
    }
    allow = f"; verifybag: allow {rule}\n"
    for head, written, found in (("", right, False), ("", wrong, True), (allow, wrong, False)):
        for name, text in files.items():
            (tmp_path / name).write_text(head + text.replace(right, written))
        assert (rule in rules(tmp_path)) == found


@pytest.mark.parametrize(("effect", "found"), [("", True), ("(not (powered))", False)])
def test_a_switch_that_no_effect_changes(tmp_path, effect, found):
    (domain := tmp_path / "domain.pddl").write_text(
        "(define (domain d) (:predicates (powered) (due ?x) (done ?x)) (:action do "
        f":parameters (?x) :precondition (and (powered) (due ?x)) :effect (and (done ?x) {effect})))"
    )
    notes = [f.message for f in verifybag.lint(domain).findings if f.rule == "never-changed"]
    assert ["(powered)" in note and "(due" not in note for note in notes] == [True] * found


def test_a_list_that_runs_on_comes_before_what_it_causes():
    assert rules(WHY / "types-run-on")[:2] == ["types-run-on", "impossible-goal"]
