"""No sample or witness breaks a pin, and the family that is printed says so."""

import json
import re
from itertools import product
from random import Random

import pytest

import verifybag
from tests.support import case, edited, policy_text, seed_count, subject_of, texts
from verifybag import Verdict
from verifybag._pddl.read.pins import group_pin
from verifybag._prove.bags.pinned import pinned_bags
from verifybag._prove.groups.pins import group_of

FERRY = texts(case("faults/sample-breaks-pin"))
HAND = texts(case("faults/witness-breaks-pin"))
ONE = "exactly 1, to keep the pins: "

POST = """; verifybag: at-most-one () (open *)
(define (domain post) (:types pad letter)
  (:predicates (open ?p - pad) (dry ?p - pad) (blank ?l - letter) (stamped ?l - letter))
  (:action stamp :parameters (?p - pad ?l - letter) :precondition (and (open ?p) (blank ?l))
    :effect (and (not (open ?p)) (dry ?p) (not (blank ?l)) (stamped ?l))))"""
LETTER = """(define (problem p) (:domain post) (:objects p - pad l - letter)
  (:init (open p) (blank l)) (:goal (stamped l)))"""


def count(predicate, problem):
    start = problem.partition("(:init")[2].partition("(:goal")[0]
    return len(re.findall(rf"\({predicate} ", start))


@pytest.mark.parametrize("conditional", [False, True])
def test_no_sample_has_two_cars_aboard(conditional):
    domain, problem = FERRY
    problem = edited(
        edited(problem, "c1 - car", "c1 c2 - car"), "(aboard c1)", "(aboard c1) (at c2 mainland)"
    )
    problem = edited(problem, "(at c1 island)", "(and (at c1 island) (at c2 island))")
    solved = verifybag.solve(domain, problem, conditional=conditional)
    assert solved.verdict is Verdict.PROVED
    assert ONE + "car bound for island that is aboard" in solved.family
    assert not solved.conditions
    for policy in (None, solved):
        drawn = [verifybag.sample(domain, problem, policy=policy, seed=n).output for n in range(4)]
        assert {count("aboard", text) for text in drawn} == {1}
        assert max(count("at", text) for text in drawn) > 1


def test_a_policy_is_proved_for_the_sizes_that_keep_the_pin():
    solved = verifybag.solve(*HAND)
    assert solved.verdict is Verdict.PROVED
    assert solved.family[1:] == (ONE + "ball to be stored that is holding",)
    assert json.loads(solved.output)["version"] == 1
    assert verifybag.certify(*HAND, policy=solved).verdict is Verdict.PROVED
    simulated = verifybag.simulate(*HAND, policy=solved)
    assert simulated.verdict is Verdict.PASSED
    assert simulated.family == solved.family
    unpinned = HAND[0].partition("\n")[2], HAND[1]
    assert count("holding", verifybag.certify(*unpinned, policy=solved).witness.problem) == 2
    assert verifybag.solve(*unpinned).verdict is Verdict.REFUTED


def test_a_pin_in_an_option_counts_too():
    domain, problem = FERRY[0].partition("\n")[2], FERRY[1]
    solved = verifybag.solve(domain, problem, mutex=["() (deck-clear) (aboard *)"])
    assert solved.family[1].startswith(ONE)
    two = edited(
        edited(problem, "c1 - car", "c1 c2 - car"), "(aboard c1)", "(aboard c1) (aboard c2)"
    )
    two = edited(two, "(at c1 island)", "(and (at c1 island) (at c2 island))")
    [warning] = verifybag.plan(domain, two, policy=solved).findings
    assert "more than one object in the bag" in dict(warning.details)["why"]


def test_an_object_that_a_pin_makes_single_is_followed_into_other_bags():
    domain = edited(HAND[0], "(:predicates", "(:predicates (wrapped ?b - ball) (paper)")
    domain = edited(domain, "(and (holding ?b) (space))", "(and (wrapped ?b) (space))")
    domain = edited(domain, "(not (holding ?b))", "(not (wrapped ?b))")
    wrap = """(:action wrap :parameters (?b - ball) :precondition (and (holding ?b) (paper))
      :effect (and (not (holding ?b)) (not (paper)) (wrapped ?b))) (:action store"""
    problem = edited(HAND[1], "(space)", "(space) (paper)")
    assert (
        verifybag.solve(edited(domain, "(:action store", wrap), problem).verdict is Verdict.PROVED
    )


def test_a_witness_keeps_the_pin():
    greedy = policy_text(({}, "stamp(pad[open],letter[blank->stamped])"))
    for result in (verifybag.solve(POST, LETTER), verifybag.certify(POST, LETTER, policy=greedy)):
        assert result.verdict is Verdict.REFUTED
        assert (count("open", result.witness.problem), count("blank", result.witness.problem)) == (
            1,
            2,
        )


def test_a_policy_s_own_conditions_come_on_top_of_the_pins():
    solved = verifybag.solve(POST, LETTER, conditional=True)
    assert solved.verdict is Verdict.PROVED
    assert [condition.necessary for condition in solved.conditions] == [True]
    assert verifybag.certify(POST, LETTER, policy=solved).verdict is Verdict.PROVED
    for seed in range(3):
        assert count("open", verifybag.sample(POST, LETTER, policy=solved, seed=seed).output) <= 1


def test_a_sample_for_a_rule_policy_keeps_the_pins():
    rules = "(define (policy p) (:domain hand) (:rule :goal (stored ?b) :steps ((store ?b))))"
    drawn = [verifybag.sample(HAND[0], policy=rules, seed=seed).output for seed in range(6)]
    assert max(count("holding", text) for text in drawn) == 1
    simulated = verifybag.simulate(HAND[0], policy=rules)
    assert simulated.witness is None or count("holding", simulated.witness.problem) <= 1


YARD = """(define (domain yard) (:types ball hand room)
  (:predicates (at ?b - ball ?r - room) (carry ?h - hand ?b - ball) (free ?h - hand) (lit ?r - room))
  (:action pick :parameters (?h - hand ?b - ball ?r - room) :precondition (and (free ?h) (at ?b ?r))
    :effect (and (not (free ?h)) (not (at ?b ?r)) (carry ?h ?b)))
  (:action light :parameters (?r ?s - room) :precondition (lit ?r) :effect (lit ?s)))"""
STARTS = [
    ("b - ball h - hand", "(carry h b)"),
    ("b c - ball h - hand", "(carry h b) (at c r)"),
    ("b c - ball h - hand", "(free h) (at b r) (at c s)"),
    ("b c - ball g h - hand", "(carry h b) (free g) (at c s)"),
]
ATOMS = ["at ?b ?r", "carry ?h ?b", "free ?h", "lit ?r"]
KINDS = {"?b": "ball", "?h": "hand", "?r": "room"}


def keeps(exact, patterns, problem):
    """The pin's meaning, spelt out."""
    names = sorted({term for pattern in patterns for term in pattern if term in KINDS})
    ranges = [[o for o, kind in problem.objects.items() if kind == KINDS[n]] for n in names]
    for objects in product(*ranges):
        value = dict(zip(names, objects, strict=True))
        matches = sum(
            all(
                term in ("*", name) or value.get(term) == name
                for term, name in zip(p, fact, strict=True)
            )
            for p in patterns
            for fact in problem.init
            if fact[0] == p[0]
        )
        if matches > 1 or (exact and not matches):
            return False
    return True


@pytest.mark.parametrize(("objects", "start"), STARTS)
def test_the_bounds_admit_just_the_sizes_that_keep_a_random_pin(objects, start):
    problem = f"""(define (problem p) (:domain yard) (:objects {objects} r s - room)
      (:init (lit r) {start}) (:goal (lit s)))"""
    bagged, random, bounded = subject_of(YARD, problem).bagged, Random(0), 0
    abstraction = bagged.abstraction
    bags = list(abstraction.contents)
    every = [dict(zip(bags, sizes, strict=True)) for sizes in product((1, 2, 3), repeat=len(bags))]
    instances = [bagged.instance(sizes).problem for sizes in every]
    for _ in range(seed_count(150)):
        patterns = [
            ["*" if term in KINDS and random.random() < 0.4 else term for term in atom.split()]
            for atom in random.sample(ATOMS, random.randint(1, 3))
        ]
        exact = random.random() < 0.5
        if not keeps(exact, patterns, bagged.pddl.problem):
            continue
        names = " ".join(
            f"{n} - {kind}" for n, kind in KINDS.items() if any(n in p for p in patterns)
        )
        text = f"({names}) " + " ".join(f"({' '.join(pattern)})" for pattern in patterns)
        pin = group_pin("mutex" if exact else "at-most-one", text)
        pinned = pinned_bags(abstraction, [group_of(abstraction.task.domain, pin)])
        for sizes, instance in zip(every, instances, strict=True):
            admitted = all(sizes.get(bag, 0) <= 1 for bag in pinned)
            assert admitted == keeps(exact, patterns, instance), (text, exact, sizes)
            bounded += not admitted
        for bag in (bag for bag in bags if not pinned.get(bag)):
            assert keeps(exact, patterns, bagged.instance(every[0] | {bag: 0}).problem), (text, bag)
    assert bounded


def test_conditions_are_suggested_only_where_something_is_used_up():
    def advice(domain, problem):
        result = verifybag.solve(domain, problem)
        assert result.verdict is Verdict.REFUTED
        return " ".join(dict(finding.details).get("help", "") for finding in result.findings)

    assert "--conditional" in advice(POST, LETTER)
    domain, problem = texts(case("faults/warehouse"))
    cut_off = edited(problem, "(adjacent aisle shelf) (adjacent shelf aisle)", "")
    assert "--conditional" not in advice(domain, cut_off)


def test_a_pin_does_not_make_a_policy_that_moves_whole_bags_harder_to_certify():
    """Counting exactly would double the graph with each stop's bag, as it may hold one or many."""
    stops = [f"s{n}" for n in range(16)]
    domain = """; verifybag: at-most-one () (driving *)
    ; verifybag: bag parcel driver
    (define (domain round) (:types parcel stop driver)
      (:predicates (at ?p - parcel ?s - stop) (sorted ?p - parcel ?s - stop) (sent ?p - parcel)
        (driving ?d - driver) (home ?d - driver))
      (:action sort :parameters (?p - parcel ?s - stop) :precondition (at ?p ?s)
        :effect (and (not (at ?p ?s)) (sorted ?p ?s)))
      (:action send :parameters (?p - parcel ?s - stop) :precondition (sorted ?p ?s)
        :effect (and (not (sorted ?p ?s)) (sent ?p)))
      (:action rest :parameters (?d - driver) :precondition (driving ?d)
        :effect (and (not (driving ?d)) (home ?d))))"""
    problem = f"""(define (problem p) (:domain round)
      (:objects {" ".join(f"p{s}" for s in stops)} - parcel {" ".join(stops)} - stop d - driver)
      (:init (driving d) {" ".join(f"(at p{s} {s})" for s in stops)})
      (:goal (and {" ".join(f"(sent p{s})" for s in stops)})))"""
    rules = [
        ({bag: ">0"}, f"{verb}({bag},{stop})")
        for verb, fact in (("sort", "at"), ("send", "sorted"))
        for stop in stops
        for bag in [f"parcel[{fact}:{stop}->sent]"]
    ]
    certified = verifybag.certify(domain, problem, policy=policy_text(*rules), timeout=20)
    assert certified.verdict is Verdict.PROVED
    assert ONE + "driver that is driving" in certified.family


def test_a_pin_on_an_inferred_type_does_not_stop_sampling():
    assert verifybag.generalize(*case("faults/untyped-vacuous")).verdict is Verdict.PROVED
