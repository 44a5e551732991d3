"""The checkers of pins and invariants believe no guess."""

from dataclasses import replace

import pytest

import verifybag
from tests.support import ROOT
from verifybag._commands import groups, lint
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.invariants import Invariant
from verifybag._search.groups.examples import small_example

FERRY = (ROOT / "examples/ferry/domain.pddl").read_text()
ONE_CAR = "; verifybag: at-most-one () (aboard *)\n" + FERRY
CAR_PIN = "; verifybag: mutex car: at aboard\n"
FORGETFUL = CAR_PIN + FERRY.replace("(not (at ?c ?p)) ", "")


def problem(init="", goal="(at a y)"):
    return f"""(define (problem p) (:domain ferry) (:objects a b - car x y - port)
      (:init (crossing x y) (crossing y x) (moored x) (deck-clear) (at a x) (at b x) {init})
      (:goal {goal}))"""


def group(*atoms, exact=False):
    return Group((), atoms, exact, ())


DECK = group(("deck-clear",), ("aboard", "*"))


def test_a_pin_may_lean_on_a_group_that_is_then_stated(monkeypatch):
    monkeypatch.setattr(groups, "support_for", lambda *_, **__: (DECK,))
    result = verifybag.lint(ONE_CAR, problem())
    assert result.verdict == "proved"
    assert any(DECK.pin in sentence for sentence in result.assumptions)


@pytest.mark.parametrize(
    "guess",
    [
        group(("no-such",)),
        group(("aboard",)),
        group(("aboard", "?0")),
        replace(DECK, sorts=(frozenset(["car"]),), names=("car",)),  # an unused parameter
        group(("at", "*", "*")),  # false at the start
        group(("deck-clear",), exact=True),  # not kept
        group(("deck-clear",), ("deck-clear",)),  # disables `roll-on`
    ],
)
def test_wrong_support_decides_nothing(monkeypatch, guess):
    monkeypatch.setattr(groups, "support_for", lambda *_, **__: (guess,))
    assert verifybag.lint(ONE_CAR, problem()).verdict == "unknown"


@pytest.mark.parametrize(
    "guess", [group(("at", "*", "y")), group(("at", "*", "*")), group(("aboard", "*"), exact=True)]
)
def test_a_false_invariant_is_not_listed_and_rules_out_no_goal(monkeypatch, guess):
    monkeypatch.setattr(lint, "invariants", lambda *_: [Invariant(guess, (guess,))])
    result = verifybag.lint(FERRY, problem(goal="(and (at a y) (at b y))"))
    assert (result.verdict, result.invariants) == ("proved", ())


def test_a_group_that_the_clock_breaks_is_no_invariant(monkeypatch):
    monkeypatch.setattr(lint, "invariants", lambda *_: [Invariant(group(("moored", "*")))])
    goal = "(and (moored x) (moored y))"
    assert verifybag.lint(FERRY, problem(goal=goal)).verdict == "refuted"
    assert verifybag.lint(FERRY, problem("(at 5 (moored y))", goal)).verdict == "proved"


def test_an_impossible_goal_does_not_wait_for_its_explanation(monkeypatch):
    monkeypatch.setattr(lint, "goal_findings", lambda _: [])
    assert verifybag.lint(FERRY, problem(goal="(crossing x x)")).verdict == "refuted"


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: None,
        lambda e: replace(e, step=()),
        lambda e: replace(e, step=("sail", *e.step[1:])),
        lambda e: replace(e, before=frozenset()),
        lambda e: replace(e, before=e.before | {("aboard", e.step[1])}),
        lambda e: replace(e, before=e.before | {("moored", e.step[1])}),
        lambda e: replace(e, before=e.before | {("at", "nobody")}),
        lambda e: replace(e, objects={**e.objects, "z": "no-such"}),
    ],
)
def test_only_an_example_that_replays_breaks_a_pin(monkeypatch, damage):
    monkeypatch.setattr(groups, "support_for", lambda *_, **__: ())
    assert verifybag.lint(FORGETFUL).verdict == "refuted"

    def damaged(wanted):
        example = small_example(wanted)
        return damage(example) if example and example.step else example

    monkeypatch.setattr(groups, "small_example", damaged)
    assert verifybag.lint(FORGETFUL).verdict == "unknown"


def test_a_search_cannot_add_to_the_query_that_it_is_shown(monkeypatch):
    shown = []

    def meddling(wanted):
        if not wanted.satisfiable:
            return small_example(wanted)
        shown.append(wanted.satisfiable)
        wanted.satisfiable.atoms.clear()
        return None

    monkeypatch.setattr(groups, "small_example", meddling)
    assert verifybag.lint(FORGETFUL).verdict == "unknown"
    assert shown
    assert all(isinstance(v, str | tuple | dict) for query in shown for v in vars(query).values())


def test_a_search_that_finds_no_state_does_not_shift_the_blame_to_a_sound_pin(monkeypatch):
    pins = CAR_PIN + "; verifybag: mutex () (deck-clear) (aboard *)\n"
    pins += "; verifybag: mutex (?c - car) (aboard ?c)\n; verifybag: mutex () (deck-clear)\n"

    def blamed():
        result = verifybag.lint(pins + FERRY)
        assert result.verdict == "refuted"
        return [f.message for f in result.findings if f.rule == "pin" and f.severity == "error"]

    [truth] = blamed()
    assert truth.endswith('of: (deck-clear)", along with the pins before it')
    monkeypatch.setattr(groups, "small_example", lambda _: None)
    assert blamed() == [truth]
