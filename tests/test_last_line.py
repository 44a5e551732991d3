"""The last line of a gate leads with what was found."""

import pytest

import verifybag
from tests.support import case, edited, example, rules_of, texts

SLIP = case("slips/forgotten-delete")[0]


@pytest.mark.parametrize("command", ["lint", "check"])
def test_a_warning_comes_first(cli, command):
    output = cli(command, SLIP)
    last = output.out.splitlines()[-1]
    assert last.startswith("1 warning (forgotten-delete); proved: ")
    assert (output.code, last.count("warning")) == (0, 1)
    assert cli(command, SLIP, "--format", "json").json["verdict"] == "proved"


@pytest.mark.parametrize("command", ["lint", "check"])
def test_a_batch_counts_apart_the_tasks_with_warnings(cli, command):
    output = cli(command, example("ferry")[0], SLIP)
    last = "1 warning (forgotten-delete); 2 tasks: 1 with warnings, 1 proved"
    assert (output.code, output.out.splitlines()[-1]) == (0, last)


def test_a_failure_comes_before_a_warning(cli):
    assert cli("lint", SLIP, "--strict").out.splitlines()[-1].startswith("refuted: 1 warning")


def test_a_goal_too_large_to_expand_leaves_the_pin_proved():
    result = verifybag.lint(*case("faults/big-goal"), strict=True)
    assert result.summary.endswith("1 pin kept, no warnings")
    [note] = (finding for finding in result.findings if finding.rule != "requirements")
    assert note.message.startswith("only the goal's plain literals were checked: more than")


def test_the_literals_beside_such_a_goal_are_still_checked():
    domain, problem = texts(case("faults/big-goal"))
    problem = edited(problem, "(:goal ", "(:goal (and (on b1 b0) ") + ")"
    assert rules_of(verifybag.lint(domain, problem)) == ["impossible-goal"]
