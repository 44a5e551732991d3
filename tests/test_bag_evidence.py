"""A wrong choice of bags, a wrong mapping or wrong evidence leaves the verdict unknown."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

import verifybag
from tests.support import case, example
from verifybag import Verdict
from verifybag._commands import bagging
from verifybag._core.files import from_text
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_problem
from verifybag._pddl.sorts import sort_task
from verifybag._prove.bags.refusal import Refusal, is_refused
from verifybag._prove.groups.pins import Pins
from verifybag._search.bags.refusal import refute_groupings


def damage(monkeypatch, name, change):
    search = getattr(bagging, name)
    monkeypatch.setattr(bagging, name, lambda *given, **named: change(search(*given, **named)))


def regrouped(change):
    return lambda choice: choice._replace(groups=change(choice.groups))


@pytest.mark.parametrize(
    "change",
    [
        lambda groups: {},
        lambda groups: {sort: own[1:] for sort, own in groups.items()},
        lambda groups: {sort: own * 2 for sort, own in groups.items()},
        lambda groups: {**groups, "room": groups["ball"]},
        lambda groups: {"ball": groups["gripper"], "gripper": groups["ball"]},
    ],
)
def test_a_damaged_choice_refutes_nothing(monkeypatch, change):
    damage(monkeypatch, "choose_bags", regrouped(change))
    assert verifybag.check(*example("gripper")).verdict is Verdict.UNKNOWN


def test_leaving_out_a_type_does_not_hide_a_failure(monkeypatch):
    assert verifybag.check(*case("two-links")).verdict is Verdict.REFUTED
    damage(monkeypatch, "choose_bags", regrouped(lambda groups: dict([*groups.items()][1:])))
    assert verifybag.check(*case("two-links")).verdict is Verdict.UNKNOWN


@pytest.mark.parametrize(
    "change",
    [
        lambda numeric: replace(numeric, goal=numeric.goal[1:]),
        lambda numeric: replace(numeric, init=numeric.init[1:]),
        lambda numeric: replace(numeric, counters=numeric.counters[1:]),
        lambda numeric: replace(numeric, actions=dict([*numeric.actions.items()][1:])),
    ],
)
def test_a_damaged_numeric_problem_proves_nothing(monkeypatch, change):
    damage(monkeypatch, "build", lambda guess: replace(guess, numeric=change(guess.numeric)))
    assert verifybag.check(*example("gripper")).verdict is Verdict.UNKNOWN


@pytest.mark.parametrize(
    "change",
    [
        lambda numeric: replace(numeric, name=""),
        lambda numeric: replace(numeric, init=tuple((n, not sign) for n, sign in numeric.init)),
    ],
)
def test_a_wrong_name_or_start_is_malformed(monkeypatch, change):
    damage(monkeypatch, "build", lambda guess: replace(guess, numeric=change(guess.numeric)))
    result = verifybag.check(*example("gripper"))
    assert result.verdict is Verdict.UNKNOWN
    assert "malformed" in result.summary


def test_the_mapping_of_another_goal_proves_nothing(monkeypatch):
    build = bagging.build

    def with_less_to_do(task, groups):
        return build(replace(task, problem=replace(task.problem, goal=())), groups)

    monkeypatch.setattr(bagging, "build", with_less_to_do)
    assert verifybag.check(*example("gripper")).verdict is Verdict.UNKNOWN


@pytest.mark.parametrize(
    ("more", "verdict", "if_damaged"),
    [("", Verdict.REFUTED, Verdict.REFUTED), ("(not (loose b2))", Verdict.PROVED, Verdict.UNKNOWN)],
)
def test_only_partners_with_the_same_goals_refute(monkeypatch, tmp_path, more, verdict, if_damaged):
    domain, problem = case("faults/link-goal")[0], tmp_path / "problem.pddl"
    problem.write_text(
        "(define (problem p) (:domain d) (:objects b1 b2 - ball x - box)"
        " (:init (loose b1) (loose b2) (empty x) (open x))"
        f" (:goal (and (in b1 x) (in b2 x) {more})))"
    )
    assert verifybag.check(domain, problem).verdict is verdict
    damage(
        monkeypatch, "build", lambda guess: replace(guess, numeric=replace(guess.numeric, goal=()))
    )
    assert verifybag.check(domain, problem).verdict is if_damaged


NAMES = "pqr"


def subset(random, chance):
    return frozenset(name for name in NAMES if random.random() < chance)


def atoms(names, term, form="{}"):
    return " ".join(form.format(f"({name} {term})") for name in sorted(names))


def has_exact_groups(actions, start):
    """By brute force, on the facts of one object: some partition is true and stays true."""
    states = [frozenset(n for n, on in zip(NAMES, bits, strict=True) if on) for bits in BITS]
    for labels in product(range(3), repeat=3):
        groups = [{n for n, k in zip(NAMES, labels, strict=True) if k == own} for own in labels]
        good = {state for state in states if all(len(group & state) == 1 for group in groups)}
        after = {
            (state - deletes) | adds
            for state in good
            for needs, adds, deletes in actions
            if needs <= state
        }
        if start in good and after <= good:
            return True
    return False


BITS = list(product((False, True), repeat=3))


def test_the_case_split_agrees_with_brute_force():
    outcomes = set()
    for seed in range(40):
        random = Random(seed)
        start = subset(random, 0.5)
        actions = [
            (subset(random, 0.3) | {name}, subset(random, 0.3), subset(random, 0.2) | {name})
            for name in NAMES
        ]
        schemas = " ".join(
            f"(:action a{n} :parameters (?x - t) :precondition (and {atoms(needs, '?x')})"
            f" :effect (and {atoms(adds, '?x')} {atoms(deletes, '?x', '(not {})')}))"
            for n, (needs, adds, deletes) in enumerate(actions)
        )
        head = f"(define (domain d) (:types t) (:predicates {atoms(NAMES, '?x - t')})"
        domain = read_domain(from_text("d", f"{head} {schemas})"))
        body = f"(:objects o - t) (:init {atoms(start, 'o')}) (:goal (p o))"
        problem = read_problem(from_text("p", f"(define (problem p) (:domain d) {body})"), domain)
        claim = sort_task(domain, problem), Pins({}, {}), Refusal(["t"], ["t"], exact=True)
        refused = is_refused(*claim, refute_groupings(*claim))
        assert refused != has_exact_groups(actions, start), seed
        outcomes.add(refused)
    assert outcomes == {True, False}
