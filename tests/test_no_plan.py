"""Pairs, whole searches, ranges and windows: each says "no plan" only where there is none."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import verifybag
from tests.no_plan_tasks import RandomTask
from tests.support import case, edited, rules_of, seed_count, texts
from verifybag import Verdict
from verifybag._core.errors import LimitError
from verifybag._core.files import Source
from verifybag._pddl.evaluation import InvalidStepError
from verifybag._pddl.ground import GroundTask
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_problem
from verifybag._prove.groups.bounds import RangesAndTimes
from verifybag._prove.groups.goal import closed_set_flaw
from verifybag._prove.groups.pairs import Pairs
from verifybag._prove.groups.reachable import Reachable
from verifybag._prove.groups.states import States
from verifybag._search.groups.closed_sets import find_bounds, find_pairs, find_states

SEARCHES = (find_bounds, find_pairs, find_states)


def ground(domain_text, problem_text):
    """None where ignoring deletes already shows that there is no plan."""
    domain = read_domain(Source("domain", domain_text))
    problem = read_problem(Source("problem", problem_text), domain)
    reachable = Reachable(domain, problem)
    return None if reachable.unmet_goals else GroundTask(domain, problem, reachable.facts, 10**5)


def closed_sets(task):
    for search in SEARCHES:
        with suppress(LimitError, InvalidStepError):
            yield from filter(None, [search(task)])


def reasons(result):
    assert result.verdict is Verdict.REFUTED
    first = next(finding for finding in result.findings if finding.severity == "error")
    return " ".join([first.message, *(text for _, text in first.details)])


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("why/one-way-links", "`door` leads from hall to pantry and not back"),
        ("why/one-value-missing", "(burn lock port) has no value"),
        ("temporal/window-too-short", "(gate-open) lasts 20, and (haul c) needs it for 30"),
    ],
)
def test_the_cause_is_named_and_the_mended_task_passes(name, reason):
    assert reason in reasons(verifybag.lint(*case(name)))
    assert verifybag.lint(*case(f"{name}/fixed"), strict=True).verdict is Verdict.PROVED


@pytest.mark.parametrize(
    "name", ["why/unused-function", "temporal/numeric-wait", "temporal/til-alone"]
)
def test_a_task_with_a_plan_has_no_impossible_goal(name):
    result = verifybag.lint(*case(name))
    assert result.verdict is Verdict.PROVED
    assert "impossible-goal" not in rules_of(result, "warning")


@pytest.mark.parametrize(
    ("diesel", "reason"), [(4, "(diesel) is always 4"), (9, "just 2 states"), (10, None)]
)
def test_fuel_that_is_never_enough(diesel, reason):
    domain, problem = texts(case("why/one-value-missing/fixed"))
    result = verifybag.lint(domain, edited(problem, "(diesel) 20", f"(diesel) {diesel}"))
    assert reason in reasons(result) if reason else result.verdict is Verdict.PROVED


@pytest.mark.parametrize(
    ("times", "has_plan"),
    [
        ("(at 40 (not (gate-open)))", True),
        ("(at 39.9 (not (gate-open)))", False),
        ("(at 20 (not (gate-open))) (at 25 (gate-open)) (at 50 (not (gate-open)))", False),
        ("(at 20 (not (gate-open))) (at 25 (gate-open))", True),
    ],
)
def test_a_window_must_be_long_enough_by_itself(times, has_plan):
    domain, problem = texts(case("temporal/window-too-short/fixed"))
    result = verifybag.lint(domain, edited(problem, "(at 50 (not (gate-open)))", times))
    assert result.verdict is (Verdict.PROVED if has_plan else Verdict.REFUTED)


@pytest.mark.parametrize(
    ("effect", "start", "goal"),
    [
        ("(increase (x) (* #t 1))", "(= (x) 0)", "(>= (x) 5)"),
        ("(at end (p))", "(= (x) 0) (at 3 (= (x) 9))", "(>= (x) 5)"),
        ("(at end (increase (total-cost) 1))", "(= (total-cost) 0)", "(>= (total-cost) 5)"),
        ("(at end (and (p) (increase (x) 1)))", "", "(p)"),
    ],
)
def test_a_number_that_is_not_followed_rules_out_nothing(effect, start, goal):
    domain = f"""(define (domain d) (:predicates (p)) (:functions (x) (total-cost))
      (:durative-action a :parameters () :duration (= ?duration 9) :effect {effect}))"""
    problem = f"(define (problem p) (:domain d) (:init {start}) (:goal {goal}))"
    assert not list(closed_sets(ground(domain, problem)))


def test_two_ends_at_one_instant_may_each_break_what_the_other_needs():
    actions = (
        f"""(:durative-action make-{x} :parameters () :duration (= ?duration 1)
          :condition (over all (may-{x})) :effect (at end (and ({x}) (not (may-{y})))))"""
        for x, y in ("ab", "ba")
    )
    domain = f"(define (domain d) (:predicates (a) (b) (may-a) (may-b)) {' '.join(actions)})"
    problem = "(define (problem p) (:domain d) (:init (may-a) (may-b)) (:goal (and (a) (b))))"
    assert not list(closed_sets(ground(domain, problem)))


@pytest.mark.parametrize("closed", [Pairs(()), States(()), RangesAndTimes({}, {})])
def test_evidence_that_fails_its_check_gives_unknown(monkeypatch, closed):
    monkeypatch.setattr("verifybag._commands.lint.closed_set", lambda task: closed)
    assert verifybag.lint(*case("why/one-way-links/fixed")).verdict is Verdict.UNKNOWN


def lessened(closed):
    """With one member less. The searches give least sets, so none of these is closed."""
    if isinstance(closed, States):
        for state in closed.states[:8]:
            yield States(tuple(other for other in closed.states if other != state))
    elif isinstance(closed, Pairs):
        for n, row in enumerate(closed.partners):
            if row:
                m, rows = row.bit_length() - 1, list(closed.partners)
                rows[n] &= ~(1 << m)
                rows[m] &= ~(1 << n)
                yield Pairs(tuple(rows))
    else:
        for number, time in closed.earliest.items():
            if not closed.ranges:
                yield replace(closed, earliest={**closed.earliest, number: time + Fraction(1, 2)})
        for fluent in closed.ranges:
            yield replace(closed, ranges={f: r for f, r in closed.ranges.items() if f != fluent})


@pytest.mark.parametrize("kind", ["strips", "adl", "numeric", "temporal"])
def test_against_brute_force(kind):
    found = Counter()
    for seed in range(seed_count(70)):
        random_task = RandomTask(Random(seed), kind)
        task = ground(*random_task.texts())
        sets = list(closed_sets(task)) if task else []
        if sets or not task:
            assert not random_task.has_plan(), (seed, sets)
        elif kind in ("strips", "adl"):
            assert random_task.has_plan(), seed
        for closed in sets:
            found[type(closed).__name__] += 1
            assert closed_set_flaw(task, closed) is None, seed
            assert all(closed_set_flaw(task, less) for less in lessened(closed)), seed
    print(kind, found)
    assert len(found) == (3 if kind in ("adl", "numeric") else 2)


@pytest.mark.parametrize("kind", ["strips", "adl"])
def test_without_types_no_plan_is_said_only_where_there_is_none(kind):
    for seed in range(seed_count(8)):
        task = RandomTask(Random(seed), kind)
        untyped = (t.replace(" - thing", "").replace("(:types thing)", "") for t in task.texts())
        if verifybag.lint(*untyped).summary == "this problem has no plan":
            assert not task.has_plan(), seed


@pytest.mark.parametrize(("wanted", "has_plan"), [(10**6, True), (10**6 + 2, False)])
def test_a_precondition_bounds_a_number_that_grows_in_small_steps(wanted, has_plan):
    domain = """(define (domain d) (:functions (level))
      (:action pour :precondition (< (level) 1000000) :effect (increase (level) 1)))"""
    problem = (
        f"(define (problem p) (:domain d) (:init (= (level) 0)) (:goal (>= (level) {wanted})))"
    )
    result = verifybag.lint(domain, problem)
    assert result.verdict is Verdict.PROVED if has_plan else "to 1000001" in reasons(result)


@pytest.mark.parametrize(("closes", "has_plan"), [(45, False), (51, True)])
def test_a_window_may_close_before_a_step_is_ready(closes, has_plan):
    domain, problem = texts(case("temporal/window-too-short/fixed"))
    unpack = """(:durative-action unpack :parameters (?c - crate) :duration (= ?duration 20)
      :effect (at end (outside ?c)))"""
    domain = edited(domain, "(:durative-action haul", f"{unpack} (:durative-action haul")
    problem = edited(edited(problem, "(outside c) ", ""), "(at 50", f"(at {closes}")
    result = verifybag.lint(domain, problem)
    late = "(haul c) cannot start before 20 and takes 30, but (gate-open) holds only from 10 to 45"
    assert result.verdict is Verdict.PROVED if has_plan else late in reasons(result)
