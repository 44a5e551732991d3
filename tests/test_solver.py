"""Each technique, on a problem that needs it."""

import json
from itertools import pairwise

import pytest

import verifybag
from benchmarks import problems
from tests.support import (
    BENCHMARKS,
    case,
    edited,
    example,
    needs_benchmarks,
    policy_text,
    subject_of,
    texts,
)
from verifybag import Verdict
from verifybag._core.files import from_text
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_problem
from verifybag._pddl.successors import has_plan

COURIER = """(define (domain courier) (:types box town level)
  (:predicates (at ?b - box ?t - town) (aboard ?b - box) (van-in ?t - town) (charge ?l - level)
               (road ?a ?b - town) (below ?low ?high - level))
  (:action ride :parameters (?a ?b - town ?low ?high - level)
    :precondition (and (van-in ?a) (road ?a ?b) (charge ?high) (below ?low ?high))
    :effect (and (not (van-in ?a)) (van-in ?b) (not (charge ?high)) (charge ?low)))
  (:action stow :parameters (?x - box ?t - town) :precondition (and (van-in ?t) (at ?x ?t))
    :effect (and (not (at ?x ?t)) (aboard ?x)))
  (:action leave :parameters (?x - box ?t - town) :precondition (and (van-in ?t) (aboard ?x))
    :effect (and (not (aboard ?x)) (at ?x ?t))))"""

MOPPING = """(define (domain mopping) (:types cleaner cell)
  (:predicates (in ?c - cleaner ?x - cell) (dry ?x - cell) (mopped ?x - cell)
               (beside ?x ?y - cell) (in-line ?x ?y - cell))
  (:action step :parameters (?c - cleaner ?x ?y - cell) :precondition (and (in ?c ?x) (beside ?x ?y) (dry ?y))
    :effect (and (not (in ?c ?x)) (in ?c ?y) (dry ?x) (not (dry ?y))))
  (:action mop :parameters (?c - cleaner ?x ?y - cell) :precondition (and (in ?c ?x) (in-line ?x ?y) (dry ?y))
    :effect (and (not (dry ?y)) (mopped ?y))))"""


def courier_problem(towns, charge):
    """Towns in a row, the van in the middle, and each box bound for the mirror image of its town."""
    names, levels = [f"t{n}" for n in range(towns)], [f"l{n}" for n in range(charge + 1)]
    init = [f"(road {a} {b}) (road {b} {a})" for a, b in pairwise(names)]
    init += [f"(below {low} {high})" for low, high in pairwise(levels)]
    init += [f"(at b{name} {name})" for name in names]
    goal = [f"(at b{name} {mirror})" for name, mirror in zip(names, reversed(names), strict=True)]
    return f"""(define (problem p) (:domain courier)
      (:objects {" ".join(names)} - town {" ".join(levels)} - level b{" b".join(names)} - box)
      (:init (van-in {names[towns // 2]}) (charge {levels[-1]}) {" ".join(init)}) (:goal (and {" ".join(goal)})))"""


def mopping_problem(size):
    cells = {(r, c): f"x{r}-{c}" for r in range(size + 1) for c in range(size)}
    init = ["(in ann x0-0)", f"(in bob x{size}-1)"]
    for (r, c), name in cells.items():
        init += [f"(dry {name})"] * ((r, c) not in ((0, 0), (size, 1)))
        for other in ((r + 1, c), (r - 1, c), (r, c + 1), (r, c - 1)):
            if other in cells:
                init += [
                    f"({p} {name} {cells[other]})"
                    for p in ("beside", "in-line")[: 1 + (other[1] == c)]
                ]
    goal = [f"(mopped {name})" for (r, _), name in cells.items() if r]
    return f"""(define (problem p) (:domain mopping) (:objects ann bob - cleaner {" ".join(cells.values())} - cell)
      (:init {" ".join(init)}) (:goal (and {" ".join(goal)})))"""


def solved(domain, problem):
    stages = []
    result = verifybag.solve(domain, problem, progress=stages.append)
    assert result.verdict is Verdict.PROVED
    assert verifybag.simulate(domain, problem, policy=result, samples=4).verdict is Verdict.PASSED
    return result, " ".join(stages)


def test_loops_are_told_in_the_domains_words():
    result, _ = solved(*example("gripper"))
    assert result.policy.loops == (
        "while some red ball bound for garden is at hall: pick at hall, move to garden, charge, "
        "drop at garden, move to hall, charge",
        "while some blue ball bound for hall is at garden: pick at garden, move to hall, charge, "
        "drop at hall, charge, move to garden",
    )


def test_a_tight_budget_needs_bulk_moves():
    result, stages = solved(COURIER, courier_problem(9, 20))
    assert "within the budget" in stages
    assert {loop.rpartition(": ")[2].split(" at ")[0] for loop in result.policy.loops} == {
        "stow",
        "leave",
    }


def test_dead_ends_are_found_by_working_back_from_the_goal():
    result, stages = solved(MOPPING, mopping_problem(5))
    assert "working back from the goal" in stages
    assert result.policy.loops == ()


def test_a_delivery_that_changes_things_for_good_is_done_once_before_the_loop():
    domain, problem = texts(example("ferry"))
    domain = edited(domain, "(deck-clear)\n", "(deck-clear) (used)\n")
    result, _ = solved(edited(domain, "(not (aboard ?c))", "(used) (not (aboard ?c))"), problem)
    assert len(result.policy.loops) == 1


@needs_benchmarks
@pytest.mark.parametrize(
    ("folder", "problem"),
    [
        ("logistics00", problems.logistics(10, 3, 30, seed=1)),
        ("driverlog", problems.driverlog(10, 4, 3, seed=2)),
    ],
    ids=["a bag lies on another's way", "the last moves borrow objects that are in place"],
)
def test_deliveries_that_depend_on_each_other_need_no_second_round(folder, problem):
    _, stages = solved(BENCHMARKS / "ipc" / folder / "domain.pddl", problem)
    assert stages.count("looking for loops (0 found") == 1
    assert "state equation" not in stages


def test_bags_along_a_one_way_street_are_taken_in_order():
    domain = """(define (domain street) (:types bin house)
      (:predicates (at ?b - bin ?h - house) (lifted ?b - bin) (tipped ?b - bin) (arm-free) (by ?h - house) (next ?a ?b - house))
      (:action go :parameters (?a ?b - house) :precondition (and (by ?a) (next ?a ?b)) :effect (and (not (by ?a)) (by ?b)))
      (:action lift :parameters (?b - bin ?h - house) :precondition (and (by ?h) (at ?b ?h) (arm-free))
        :effect (and (not (at ?b ?h)) (lifted ?b) (not (arm-free))))
      (:action tip :parameters (?b - bin) :precondition (lifted ?b) :effect (and (not (lifted ?b)) (tipped ?b) (arm-free))))"""
    problem = """(define (problem p) (:domain street) (:objects a b c - bin x y z - house)
      (:init (arm-free) (by z) (next z y) (next y x) (at a x) (at b y) (at c z))
      (:goal (and (tipped a) (tipped b) (tipped c))))"""
    result, _ = solved(domain, problem)
    assert [loop.partition(" at ")[2][0] for loop in result.policy.loops] == ["z", "y", "x"]


@pytest.mark.parametrize(
    ("files", "sizes"),
    [
        (texts(case("one-use-keys")), "1 key, 2 chests"),
        (texts(case("goal-pairs")), "3 parcels, 3 drones"),
        (texts(example("stamps")), "1 stamp, 2 letters"),
        ((COURIER, courier_problem(3, 4)), "1 box (at t2), 1 box (at t1), 1 box (at t0)"),
    ],
)
def test_no_policy_comes_with_an_instance_that_has_no_plan(files, sizes):
    result = verifybag.solve(*files)
    assert (result.verdict, result.witness.summary) == (Verdict.REFUTED, sizes)
    domain = read_domain(from_text("domain", files[0]))
    assert (
        has_plan(domain, read_problem(from_text("witness", result.witness.problem), domain), 10_000)
        is False
    )


def test_a_family_is_not_refuted_on_counters_that_miss_a_real_step():
    """Only a step on one parcel and another parcel's drone reaches the goal."""
    domain = """(define (domain d) (:types parcel drone)
      (:predicates (holds ?d - drone ?p - parcel) (loose ?p - parcel) (idle ?d - drone) (red ?p - parcel) (big ?d - drone) (done))
      (:action drop :parameters (?p - parcel ?d - drone) :precondition (and (holds ?d ?p) (done))
        :effect (and (not (holds ?d ?p)) (loose ?p) (idle ?d)))
      (:action wave :parameters (?p - parcel ?d - drone) :precondition (and (red ?p) (big ?d)) :effect (done)))"""
    problem = """(define (problem p) (:domain d) (:objects p1 p2 - parcel d1 d2 - drone)
      (:init (holds d1 p1) (holds d2 p2) (red p1) (big d2)) (:goal (done)))"""
    assert verifybag.solve(domain, problem).verdict is Verdict.UNKNOWN
    assert verifybag.plan(domain, problem).output == "(wave p1 d2)\n"
    assert verifybag.plan(domain, problem, bag=["parcel", "drone"]).verdict is Verdict.UNKNOWN
    assert verifybag.solve(domain, edited(problem, "(big d2)", "")).verdict is Verdict.REFUTED


def test_rules_keep_only_the_conditions_that_matter():
    files = example("gripper")
    saved = json.loads(verifybag.solve(*files).output)
    rules = [(rule["if"], rule["do"]) for rule in saved["rules"]]
    actions, extras = subject_of(*files).problem.actions, 0
    for number, (condition, action) in enumerate(rules):
        precondition = dict(actions[action].precondition)
        for name in condition.keys() - precondition.keys():
            weaker = ({key: value for key, value in condition.items() if key != name}, action)
            result = verifybag.certify(
                *files, policy=policy_text(*rules[:number], weaker, *rules[number + 1 :])
            )
            assert result.verdict is Verdict.REFUTED or len(result.policy.nodes) > len(
                saved["certificate"]["nodes"]
            )
            extras += 1
    assert 0 < extras < len(rules)
