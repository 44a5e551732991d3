"""A search that is wrong never gets a refutation, nor a malformed certificate a proof."""

from dataclasses import replace

import pytest

import verifybag
from tests.support import example, policy_text, subject_of
from verifybag import Verdict
from verifybag._commands import certify
from verifybag._core.errors import LimitError
from verifybag._counters.cells import Cell
from verifybag._counters.model import CounterRule, NumericAction, NumericProblem
from verifybag._prove.counters.certificate import Certificate, Linear, check_certificate
from verifybag._prove.counters.no_plan import Unsolvable
from verifybag._prove.counters.runs import BadRun
from verifybag._search.counters import pinned, plans
from verifybag._search.counters.examine import examine
from verifybag._search.counters.portfolio import Lost

# X must be emptied, which `down` does while `on` holds. As signs, X is bit 0 and `on` bit 1.
HEAD = "toy\n2 X 1 on 0\n2 X 1 on 1\n1 X 0\n"
UP = "up\n1 on 1\n1 X 1\n"
SOLVABLE = HEAD + "2\ndown\n2 X 1 on 1\n1 X 0\n" + UP
HOPELESS = HEAD + "1\n" + UP
START = {"X": 1, "on": 1}
COUNT_DOWN = policy_text(({"X": ">0", "on": True}, "down"))


def solved_with(monkeypatch, proposal, text, semantics):
    def proposals(*_):
        yield proposal
        raise LimitError("nothing more")

    monkeypatch.setattr(pinned, "proposals", proposals)
    return verifybag.solve(text, semantics=semantics).verdict


@pytest.mark.parametrize("claim", [Unsolvable(START, None), Lost(0b11)])
def test_a_true_claim_is_confirmed(monkeypatch, claim):
    text = HEAD + "1\noff\n1 on 1\n1 on 0\n"
    assert solved_with(monkeypatch, claim, text, "qnp") is Verdict.REFUTED


@pytest.mark.parametrize(
    "claim",
    [
        Unsolvable(START, None),
        Unsolvable({"X": 1, "on": 0}, None),
        Unsolvable({"X": -1, "on": 1}, None),
        Unsolvable(START, False),
        *map(Lost, (0b11, 0b01, 0b10, 0b111, -1)),
    ],
)
def test_a_false_claim_of_no_policy_is_unknown(monkeypatch, claim):
    assert solved_with(monkeypatch, claim, SOLVABLE, "qnp") is Verdict.UNKNOWN


def test_a_lost_game_says_nothing_of_unit_steps(monkeypatch):
    assert solved_with(monkeypatch, Lost(0b11), HOPELESS, "bqnp") is Verdict.UNKNOWN


def test_a_search_that_overlooks_a_plan_refutes_nothing(monkeypatch):
    monkeypatch.setattr(pinned, "proposals", lambda *_: iter(()))
    monkeypatch.setattr(plans, "follow_equation", lambda *_: None)
    monkeypatch.setattr(plans, "search_numbers", lambda *_: None)
    assert verifybag.plan(*example("ferry"), bag=["car"]).verdict is Verdict.UNKNOWN


@pytest.mark.parametrize(
    "run",
    [
        BadRun(START, (), "no rule", START, None),
        BadRun(START, ("down",), "goal", {"X": 0, "on": 1}, None),
        BadRun({"X": 1, "on": 0}, (), "no rule", {"X": 1, "on": 0}, None),
        BadRun(START, ("down",), "loop", START, 0),
        BadRun(START, ("down",), "loop", START, 0, 0, (0b11, 0b11)),
        BadRun(START, (), "loop", START, 0, 0, (0b11,)),
        BadRun(START, ("down",), "no rule", {"X": 1, "on": 0}, None, 1, (0b11, 0b01)),
    ],
    ids=["not stuck", "goal", "not initial", "no loop", "only lowers", "empty loop", "no outcome"],
)
def test_a_run_that_does_not_replay_is_unknown(monkeypatch, run):
    monkeypatch.setattr(certify, "examine", lambda *_: run)
    result = verifybag.certify(SOLVABLE, policy=COUNT_DOWN, semantics="qnp")
    assert result.verdict is Verdict.UNKNOWN


@pytest.mark.parametrize(
    ("semantics", "verdict"), [("qnp", Verdict.REFUTED), ("bqnp", Verdict.UNKNOWN)]
)
def test_a_loop_of_signs_counts_only_under_qnp_semantics(monkeypatch, semantics, verdict):
    run = BadRun(START, ("up",), "loop", START, 0, 0, (0b11, 0b11))
    monkeypatch.setattr(certify, "examine", lambda *_: run)
    result = verifybag.certify(SOLVABLE, policy=policy_text(({}, "up")), semantics=semantics)
    assert result.verdict is verdict


def accepted(problem, policy, certificate):
    obligations = check_certificate(problem, policy, certificate, "bqnp")
    return all(obligation.verdict is Verdict.PROVED for obligation in obligations)


def test_a_node_cannot_borrow_a_rank_by_a_negative_number():
    problem, policy = subject_of(SOLVABLE).problem, (CounterRule((), "up"),)
    cell, ranks = Cell(0b10, (0b11,)), ((Linear(1),), (Linear(1),), (Linear(0),), (Linear(0),))
    forged = Certificate((0,), (cell, cell), (0, 0), ((-2,), (-2,)), ranks)
    assert not accepted(problem, policy, forged)


def test_a_certificate_with_a_part_missing_is_rejected():
    problem, policy = subject_of(SOLVABLE).problem, (CounterRule((), "down"),)
    certificate = examine(problem, policy, "bqnp")
    assert accepted(problem, policy, certificate)
    for part in ("rules", "successors", "ranks"):
        assert not accepted(problem, policy, replace(certificate, **{part: ()}))


def test_lowering_an_empty_counter_is_not_excused():
    actions = {"down": NumericAction("down", (), (("X", False),))}
    problem = NumericProblem("toy", ("X",), (), (("X", False),), (("X", True),), actions)
    forged = Certificate((0,), (Cell(1, (0,)),), (0,), ((),), ((),))
    assert not accepted(problem, (CounterRule((), "down"),), forged)
