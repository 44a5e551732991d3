"""Impossible goals, dead actions and odd starts, on the cases and against exhaustive search."""

from collections import Counter
from itertools import product
from random import Random

import pytest

import verifybag
from tests import naive
from tests.support import BENCHMARKS, case, edited, needs_benchmarks, task, texts
from tests.wide_domains import Printer, wide_domain, wide_objects, wide_problem
from verifybag._commands.inputs import load_pddl
from verifybag._explain.groups.impossible import impossibilities
from verifybag._explain.groups.odd_start import start_slips
from verifybag._pddl.sorts import sort_task
from verifybag._prove.groups.reachable import Reachable, is_narrowed
from verifybag._search.groups.invariants import invariants


def slips(domain, problem):
    pddl, _ = load_pddl(domain, problem)
    typed = sort_task(pddl.domain, pddl.problem)
    groups = [i.group for i in invariants(typed.domain, typed.problem)]
    task = pddl.domain, pddl.problem, typed
    return start_slips(*task) + impossibilities(*task, groups)


def said(findings, severity, rule):
    return "\n".join(
        f"{f.message} {f.details}" for f in findings if (f.severity, f.rule) == (severity, rule)
    )


@pytest.mark.parametrize("name", ["consumed", "crates", "propositional", "untyped"])
def test_a_correct_task_has_no_slip(name):
    assert slips(*case(f"slips/correct-{name}")) == []


@pytest.mark.parametrize(
    ("name", "severity", "rule", "words"),
    [
        ("slips/goal-never-added", "error", "impossible-goal", "nothing adds (signed p2)"),
        ("slips/missing-init-fact", "error", "impossible-goal", "the start has no (parked ?v"),
        ("slips/missing-init-fact", "warning", "dead-action", "`load`, `unload` and `drive`"),
        ("slips/goal-breaks-mutex", "error", "impossible-goal", "asks for (at p1"),
        ("slips/untyped-swapped-init", "warning", "odd-start", "(at shop p1) look swapped"),
        ("slips/untyped-swapped-init", "error", "impossible-goal", "(at p1 home) can never"),
        ("bad-init", "warning", "odd-start", "`p2` starts with"),
    ],
)
def test_a_slip_is_named(name, severity, rule, words):
    assert words in said(slips(*case(name)), severity, rule)


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ("(not (at p1 home))", "both true and false"),
        ("(not (road shop home))", "no action deletes it"),
        ("(not (parked v1 shop)) (not (parked v1 home))", "exactly one of: parked"),
    ],
)
def test_negative_goals_can_be_impossible(goal, words):
    domain, problem = texts(case("slips/goal-never-added"))
    found = slips(domain, edited(problem, "(signed p2)", goal))
    assert words in said(found, "error", "impossible-goal")


@pytest.mark.parametrize("command", [verifybag.solve, verifybag.plan])
def test_no_plan_comes_with_its_cause(command):
    result = command(*case("slips/goal-never-added"))
    assert "nothing adds (signed" in said(result.findings, "error", "no-plan")


def test_a_narrowed_parameter_allows_no_claim():
    assert not said(slips(*case("faults/narrowed-parameter")), "error", "impossible-goal")


def applies(domain, action, objects, states):
    ranges = (
        domain.members(k, objects) if domain.typed else objects for k in action.parameters.values()
    )
    bindings = (dict(zip(action.parameters, c, strict=True)) for c in product(*ranges))
    return any(naive.successor(action, b, s) is not None for b in bindings for s in states)


def test_search_never_contradicts_a_claim():
    seen = Counter()
    for seed in range(60):
        random = Random(seed)
        domain = wide_domain(random)
        domain.pins = []
        objects = wide_objects(random, domain)
        problem = wide_problem(random, domain, objects, ())
        facts = list(problem.init)
        problem.init = [f for f in facts if f[0] in domain.parents or random.random() < 0.5]
        states = list(naive.reachable(domain, problem, 100))
        if len(states) == 100 or not facts:
            continue
        problem.goal = random.sample(facts, min(2, len(facts)))
        printer = Printer(domain)
        files = printer.domain(), printer.problem(problem)
        pddl, _ = load_pddl(*files)
        if is_narrowed(pddl.domain, pddl.problem):
            continue
        reachable = Reachable(pddl.domain, pddl.problem)
        assert all(state <= reachable.facts for state in states), seed
        dead = {action.name for action in reachable.dead_actions}
        assert not any(
            applies(domain, a, objects, states) for a in domain.actions if a.name in dead
        ), seed
        found = slips(*files)
        if said(found, "error", "impossible-goal"):
            assert not any(state.issuperset(problem.goal) for state in states), seed
        seen.update({finding.rule for finding in found})
    assert min(seen["impossible-goal"], seen["dead-action"]) >= 5


def test_an_object_without_the_fact_of_its_fellows_is_odd():
    domain, problem = texts(case("slips/goal-never-added"))
    found = slips(domain, edited(problem, "(at p2 shop)", ""))
    assert "`p2` starts with none of" in said(found, "warning", "odd-start")


def test_a_type_without_objects_is_the_root_and_a_note_if_no_goal_needs_it():
    domain, problem = texts(case("slips/missing-init-fact"))
    problem = edited(problem, "v1 - van", "")
    assert "no object of type `van`" in said(slips(domain, problem), "error", "impossible-goal")
    found = slips(domain, edited(problem, "(at p1 home) (at p2 home)", "(at p1 shop)"))
    assert [(finding.severity, finding.rule) for finding in found] == [("note", "dead-action")]


@needs_benchmarks
@pytest.mark.parametrize("name", ["depot", "rovers", "woodworking"])
def test_competition_problems_get_no_warning(name):
    assert {finding.severity for finding in slips(*task(BENCHMARKS / "ipc" / name))} <= {"note"}


@pytest.mark.parametrize(
    ("init", "root"),
    [
        ("(road shop depot)", "nothing adds (road ?a shop)"),
        ("(road depot shop) (closed)", "(closed) is true at the start"),
    ],
)
def test_needs_that_are_never_met_together_are_followed_to_their_root(init, root):
    domain = """(define (domain van) (:types place)
      (:predicates (at ?p - place) (road ?a ?b - place) (box ?p - place) (closed) (done))
      (:action drive :parameters (?a ?b - place) :precondition (and (at ?a) (road ?a ?b))
        :effect (and (not (at ?a)) (at ?b)))
      (:action put :parameters (?p - place) :precondition (and (at ?p) (box ?p) (not (closed)))
        :effect (done)))"""
    problem = f"""(define (problem p) (:domain van) (:objects depot shop - place)
      (:init (at depot) (box shop) {init}) (:goal (done)))"""
    assert root in dict(verifybag.lint(domain, problem).findings[0].details)["why"]
