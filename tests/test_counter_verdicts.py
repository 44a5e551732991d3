"""The checkers on counters take no sizes, conditions or notes on trust."""

import json
from dataclasses import replace
from itertools import product, repeat
from random import Random

import pytest

import verifybag
from tests.support import case, example, policy_text
from verifybag import Verdict
from verifybag._commands import bagging, certify, sample, simulate, solve
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import CounterRule, NumericProblem
from verifybag._prove.counters.conditions import has_start
from verifybag._search.counters.conditional import ConditionalGuess

COUNT_DOWN = "down\n2 X 1 on 0\n2 X 1 on 1\n1 X 0\n1\ndown\n2 X 1 on 1\n1 X 0\n"
POLICY = policy_text(({"X": ">0", "on": True}, "down"))


def test_whether_some_start_meets_the_conditions_agrees_with_enumeration():
    random, answers = Random(0), set()
    small = [SizeCondition(((name, -1),), -3) for name in "xy"]
    for _ in range(40):
        init = tuple((name, random.random() < 0.7) for name in "xyb" if random.random() < 0.6)
        sums = [([random.randint(-2, 2) for _ in "xyb"], random.randint(-2, 4)) for _ in range(2)]
        expected = any(
            all(bool(values["xyb".index(name)]) == sign for name, sign in init)
            and all(sum(w * v for w, v in zip(ws, values, strict=True)) >= n for ws, n in sums)
            for values in product(range(4), range(4), range(2))
        )
        problem = NumericProblem("p", ("x", "y"), ("b",), init, (), {})
        conditions = [SizeCondition(tuple(zip("xyb", ws, strict=True)), n) for ws, n in sums]
        assert has_start(problem, [*small, *conditions]) is expected
        answers.add(expected)
    assert answers == {True, False}


@pytest.mark.parametrize(
    "starts",
    [(), [{"X": 1, "on": 1}], repeat({"X": 1, "on": 0}), repeat({"X": 0, "on": 1})],
    ids=["none", "too few", "would fail", "would pass"],
)
def test_samples_count_only_if_all_are_in_the_family(monkeypatch, starts):
    assert verifybag.simulate(COUNT_DOWN, policy=POLICY).verdict is Verdict.PASSED
    monkeypatch.setattr(simulate, "sample_starts", lambda *_: starts)
    assert verifybag.simulate(COUNT_DOWN, policy=POLICY).verdict is Verdict.UNKNOWN


def test_a_sample_outside_the_family_is_not_written(monkeypatch):
    monkeypatch.setattr(sample, "random_start", lambda *_: {})
    result = verifybag.sample(*example("ferry"))
    assert (result.verdict, result.output) == (Verdict.UNKNOWN, None)


@pytest.mark.parametrize(
    "condition",
    [SizeCondition((("X", -1),), 0), SizeCondition((("Y", 1),), 0)],
    ids=["empty family", "unknown name"],
)
@pytest.mark.parametrize("with_policy", [True, False])
def test_wrong_conditions_prove_and_refute_nothing(monkeypatch, condition, with_policy):
    def guesses(problem, *_):
        policy = (CounterRule((), "down"),)
        solution = policy, solve.find_certificate(problem, policy, "bqnp")
        yield ConditionalGuess((condition,), solution if with_policy else None)

    monkeypatch.setattr(solve, "conditional_guesses", guesses)
    assert verifybag.solve(COUNT_DOWN, conditional=True).verdict is Verdict.UNKNOWN


def test_notes_cannot_replace_what_was_proved(monkeypatch):
    rules = json.loads(verifybag.solve(*case("push")).output)["rules"]
    notes = {"rules": [], "version": 2, "conditions": ["a >= 1"]}
    monkeypatch.setattr(certify, "notes_for", lambda *_: notes)
    saved = json.loads(verifybag.solve(*case("push")).output)
    assert saved == {"format": "verifybag-policy", "version": 1, "rules": rules}


@pytest.mark.parametrize(
    "change",
    [
        {"rules": []},
        {"version": 2, "conditions": ["X >= 2"]},
        {"version": 2, "may_be_empty": ["X"]},
        {"format": "other"},
    ],
    ids=str,
)
def test_a_file_that_says_something_else_is_not_delivered(monkeypatch, change):
    saved = json.loads(verifybag.solve(COUNT_DOWN).output)
    monkeypatch.setattr(certify, "policy_text", lambda *_: json.dumps(saved | change))
    result = verifybag.solve(COUNT_DOWN)
    assert (result.verdict, result.output) == (Verdict.UNKNOWN, None)


@pytest.mark.parametrize("command", [verifybag.plan, verifybag.simulate])
@pytest.mark.parametrize("part", ["goal", "precondition"])
def test_counters_that_ask_too_much_refute_no_policy(monkeypatch, command, part):
    files, build = example("ferry"), bagging.build
    policy = verifybag.solve(*files)

    def stricter(*arguments):
        guess = build(*arguments)
        numeric = guess.numeric
        never = ((numeric.booleans[0], True), (numeric.booleans[0], False))
        actions = {
            name: action._replace(precondition=action.precondition + never)
            for name, action in numeric.actions.items()
        }
        change = {"goal": numeric.goal + never} if part == "goal" else {"actions": actions}
        return replace(guess, numeric=replace(numeric, **change))

    monkeypatch.setattr(bagging, "build", stricter)
    assert command(*files, policy=policy).verdict is Verdict.UNKNOWN
