"""With no problem given, what pins lean on and what `--pin` prints is true of typical problems."""

import pytest

import verifybag
from tests.support import BENCHMARKS, case, edited, needs_benchmarks, rules_of, task, texts
from tests.test_assumptions import CRANE
from verifybag import Verdict

SIDINGS = case("faults/pin-leans-on-a-guess")[0].read_text()
BOATS, HARBOUR = texts(case("faults/narrowed-support"))


def files(types, predicates, actions, objects, init):
    """An action is its parameters, what it needs and deletes, and what it adds."""
    written = "".join(
        f"(:action a{n} :parameters ({parameters}) :precondition (and {' '.join(gone)})"
        f" :effect (and {new} {' '.join(f'(not {atom})' for atom in gone)}))"
        for n, (parameters, gone, new) in enumerate(actions)
    )
    return (
        f"(define (domain d) (:types {types}) (:predicates {predicates}) {written})",
        f"(define (problem p) (:domain d) (:objects {objects}) (:init {init}) (:goal (and)))",
    )


MOVE = "?r - robot ?a ?b - cell"
TYPICAL = {
    "two robots": files(
        "robot cell",
        "(at ?r - robot ?c - cell) (clear ?c - cell)",
        [(MOVE, ["(at ?r ?a)", "(clear ?b)"], "(at ?r ?b) (clear ?a)")],
        "r s - robot a b c wall - cell",
        "(at r a) (at s b) (clear c)",
    ),
    "two sockets": files(
        "socket lamp",
        "(free ?s - socket) (lit ?l - lamp)",
        [
            ("?s - socket ?l - lamp", ["(free ?s)"], "(lit ?l)"),
            ("?s - socket ?l - lamp", ["(lit ?l)"], "(free ?s)"),
        ],
        "s t - socket l - lamp",
        "(free s) (free t)",
    ),
    "a spare dish": files(
        "dish",
        "(dirty ?d - dish) (clean ?d - dish)",
        [("?d - dish", ["(dirty ?d)"], "(clean ?d)")],
        "d spare - dish",
        "(dirty d)",
    ),
    "anything may lie somewhere": files(
        "room",
        "(lies ?o - object ?r - room) (held ?o - object)",
        [("?o - object ?r - room", ["(lies ?o ?r)"], "(held ?o)")],
        "hall - room key sky - object",
        "(lies key hall)",
    ),
}


def assert_pins_hold(command, domain, problem):
    pinned = "\n".join([*command(domain).pins, domain])
    assert verifybag.lint(pinned, problem).verdict is Verdict.PROVED, pinned


@pytest.mark.parametrize("command", [verifybag.lint, verifybag.check])
@pytest.mark.parametrize("name", TYPICAL)
def test_a_correct_problem_breaks_no_printed_pin(command, name):
    assert_pins_hold(command, *TYPICAL[name])


@needs_benchmarks
@pytest.mark.parametrize("name", ["satellite", "depot", "tpp"])
def test_nor_does_a_competition_problem(name):
    for command in (verifybag.lint, verifybag.check):
        assert_pins_hold(command, *texts(task(BENCHMARKS / "ipc" / name)))


@pytest.mark.parametrize("command", ["lint", "check"])
def test_what_is_held_back_is_named_until_a_problem_settles_it(cli, write, command):
    domain, problem = TYPICAL["a spare dish"]
    alone = cli(command, write("domain.pddl", domain), "--pin")
    assert ("at-most-one" in alone.out, "mutex" in alone.out) == (True, False)
    for words in ("1 pin held back", "printed as at-most-one", "give a typical problem"):
        assert words in alone.err
    settled = cli(
        command,
        write("domain.pddl", domain),
        write("p.pddl", edited(problem, " spare", "")),
        "--pin",
    )
    assert ("mutex" in settled.out, "held back" in settled.err) == (True, False)


def test_a_pin_leans_on_no_group_of_one_fact_in_the_whole_state():
    result = verifybag.lint(SIDINGS)
    assert (result.verdict, result.assumptions) == (Verdict.REFUTED, ())
    assert rules_of(result) == ["mutex"]


def test_the_group_that_would_keep_the_pin_can_be_pinned():
    [note] = [f for f in verifybag.lint(SIDINGS).findings if f.severity == "note"]
    pin = dict(note.details)["help"].splitlines()[-1]
    assert verifybag.lint(f"{pin}\n{SIDINGS}").verdict is Verdict.PROVED


def test_only_pins_are_labelled_as_pinned(cli, write):
    domain = write("domain.pddl", CRANE)
    assert cli("lint", domain).out.count("(pinned)") == 1
    labels = {
        r["atoms"][0]: r["pinned"]
        for r in cli("lint", domain, "--format", "json").json["invariants"]
        if not r["incidental"] and (r["pinned"] or "over" in r["pin"])
    }
    assert labels == {"(at ?b *)": True, "(over ?c *)": False}


@pytest.mark.parametrize("command", [verifybag.lint, verifybag.check])
def test_narrowing_casts_doubt_on_what_a_pin_leans_on(command):
    assert command(BOATS, HARBOUR).verdict.exit_code in (1, 3)
    assert command(BOATS).verdict.exit_code in (1, 3)


def test_a_group_that_the_steps_left_out_may_break_is_not_listed():
    result = verifybag.lint(BOATS.split("\n", 1)[1], HARBOUR)
    assert result.verdict is Verdict.PROVED
    assert "permit" not in str((result.invariants, result.pins))
