"""Pins, invariants and dead actions of temporal domains, where actions may overlap."""

from dataclasses import replace
from fractions import Fraction

import pytest

from tests.support import case, edited, rules_of, texts
from verifybag import Verdict, lint
from verifybag._commands import overlap as command
from verifybag._prove.groups.overlap import WhileRunning
from verifybag._prove.groups.schedule import TimedStep
from verifybag._prove.groups.temporal import OverlapGuess

PIN = "; verifybag: mutex (?r - robot) (at ?r *)\n"
HERE, THERE = "(at ?r ?a)", "(at ?r ?b)"
LATE = f"(at end (not {HERE})) (at end {THERE})"
LOCK = "(at start (free ?r))", "(at start (not (free ?r))) (at end (free ?r))"


def moving(condition, effect, more="", pin=PIN):
    return f"""{pin}(define (domain d) (:requirements :typing :durative-actions) (:types robot spot)
      (:predicates (at ?r - robot ?s - spot) (free ?r - robot) (busy ?r - robot))
      (:durative-action move :parameters (?r - robot ?a ?b - spot) :duration (= ?duration 4)
        :condition (and {condition}) :effect (and {effect})) {more})"""


def assumes_no_overlap(result):
    return any("do not overlap" in line for line in result.assumptions)


def details(result, rule):
    [finding] = [finding for finding in result.findings if finding.rule == rule]
    return dict(finding.details)


@pytest.mark.parametrize(
    ("name", "delete"),
    [("overlap-move", "(not (robot_at ?r ?from))"), ("overlap-pick", "(not (hand_free ?r))")],
)
def test_a_late_delete_breaks_the_pin_and_is_named(name, delete):
    result = lint(*case(f"temporal/{name}"))
    assert result.verdict is Verdict.REFUTED
    shown = details(result, "mutex")
    assert [line[:3] for line in shown["schedule"].split("\n")] == ["0: ", "1: "]
    assert f"move {delete} from `at end` to `at start`" in shown["help"]


@pytest.mark.parametrize(("name", "count"), [("overlap-move-ok", 1), ("overlap-lamp-ok", 2)])
def test_a_sound_domain_is_proved_with_no_assumption(name, count):
    """The goal of `overlap-move-ok` is met only by the overlap that its domain rules out."""
    result = lint(*case(f"temporal/{name}")[:count], strict=True)
    assert result.verdict is Verdict.PROVED
    assert result.invariants
    assert not assumes_no_overlap(result)


def test_without_the_pin_it_is_a_warning_that_can_be_allowed():
    domain = moving(f"(at start {HERE})", LATE, pin="")
    result = lint(domain)
    assert (result.verdict, rules_of(result, "warning")) == (Verdict.PROVED, ["overlap"])
    assert not result.invariants
    assert not result.pins
    assert "overlap" not in rules_of(lint("; verifybag: allow overlap\n" + domain), "warning")


def test_the_comment_says_that_actions_run_one_at_a_time():
    result = lint("; verifybag: no-overlap\n" + moving(f"(at start {HERE})", LATE))
    assert result.verdict is Verdict.PROVED
    assert assumes_no_overlap(result)


@pytest.mark.parametrize(
    ("condition", "effect"),
    [
        (f"(at start {HERE}) {LOCK[0]}", f"{LATE} {LOCK[1]}"),
        (f"(over all {HERE}) {LOCK[0]}", f"{LATE} {LOCK[1]}"),
        (
            f"(at start {HERE}) (at start (not (busy ?r)))",
            f"{LATE} (at start (busy ?r)) (at end (not (busy ?r)))",
        ),
        (f"(at end {HERE})", LATE),
    ],
)
def test_a_late_delete_is_safe_under_a_lock_or_a_late_condition(condition, effect):
    result = lint(moving(condition, effect))
    assert result.verdict is Verdict.PROVED
    assert not assumes_no_overlap(result)


def test_over_all_does_not_stop_two_ends_at_one_instant():
    result = lint(moving(f"(over all {HERE})", LATE))
    assert result.verdict is Verdict.REFUTED
    assert [line[:3] for line in details(result, "mutex")["schedule"].split("\n")] == ["0: "] * 2
    unpinned = lint(moving(f"(over all {HERE})", LATE, pin=""))
    assert [f.severity for f in unpinned.findings if f.rule == "overlap"] == ["note"]


def test_a_lock_that_a_timed_literal_opens_proves_nothing():
    domain = moving(f"(at start {HERE}) {LOCK[0]}", f"{LATE} {LOCK[1]}")
    problem = """(define (problem p) (:domain d) (:objects r - robot s t u - spot)
      (:init (at r s) (free r) (at 1 (free r))) (:goal (and)))"""
    assert assumes_no_overlap(lint(domain, problem))
    assert not assumes_no_overlap(lint(domain, edited(problem, "(at 1 (free r))", "")))


def test_two_facts_in_mid_action_break_a_pin():
    effect = f"(at start {THERE}) (at end (not {HERE}))"
    result = lint(moving(f"(at start {HERE}) (at start (not (= ?a ?b)))", effect))
    assert result.verdict is Verdict.REFUTED
    assert f"move (not {HERE}) from `at end` to `at start`" in details(result, "mutex")["help"]


@pytest.mark.parametrize(
    ("name", "count"), [("numeric-wait", 2), ("til-alone", 2), ("til-alone", 1)]
)
def test_an_action_that_waits_for_something_else_is_not_dead(name, count):
    result = lint(*texts(case(f"temporal/{name}"))[:count])
    assert "dead-action" not in [finding.rule for finding in result.findings]


@pytest.mark.parametrize(("time", "is_dead"), [("over all", True), ("at end", False)])
def test_another_copy_can_restore_what_the_start_deleted_only_by_the_end(time, is_dead):
    mend = "(:action mend :parameters (?r - robot) :effect (free ?r))"
    domain = moving(f"({time} (free ?r))", "(at start (not (free ?r)))", mend, pin="")
    assert ("dead-action" in rules_of(lint(domain), "warning")) == is_dead


def test_a_false_lemma_proves_nothing(monkeypatch):
    def guess(task, pinned, inferred):
        return OverlapGuess((*pinned, WhileRunning("move", ("at", "?r", "?a"), True, over_all)))

    monkeypatch.setattr(command, "guess_overlap", guess)
    for over_all in (False, True):  # noqa: B007
        assert assumes_no_overlap(lint(moving(f"(at start {HERE}) (over all {HERE})", LATE)))


def test_a_schedule_whose_events_interfere_refutes_nothing(monkeypatch):
    real = command.guess_overlap

    def guess(task, pinned, inferred):
        [(group, schedule)] = real(task, pinned, inferred).schedules
        steps = tuple(TimedStep(Fraction(0), *step[1:]) for step in schedule.steps)
        return OverlapGuess((), ((group, replace(schedule, steps=steps)),))

    monkeypatch.setattr(command, "guess_overlap", guess)
    reads_and_adds = moving(
        f"(at start {HERE}) (at start (free ?r))", f"{LATE} (at start (free ?r))"
    )
    assert lint(reads_and_adds).verdict is Verdict.PROVED
