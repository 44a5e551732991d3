"""What makes the first answer come soon changes no behaviour."""

import copy
import dataclasses
import pickle
import subprocess
import sys

import pytest

import verifybag
from tests.support import COMMAND, case, example


def test_results_can_be_copied_pickled_and_extended():
    result = verifybag.check(*example("ferry"))
    assert pickle.loads(pickle.dumps(result)) == copy.deepcopy(result) == result

    @dataclasses.dataclass(frozen=True)
    class Span(verifybag.Location):
        length: int = 0

    assert dataclasses.astuple(Span("f", length=3)) == ("f", 1, 1, 3)


@pytest.mark.parametrize("command", ["lint", "check"])
def test_a_gate_loads_no_search_and_no_other_report(command):
    arguments = [sys.executable, "-X", "importtime", *COMMAND[1:], command, *example("ferry")]
    done = subprocess.run(arguments, capture_output=True, text=True)
    unwanted = (
        "._search.counters",
        "._search.rules",
        "._search.samples",
        "._report.page",
        "networkx",
        "click",
    )
    assert (done.returncode, "._prove.solver" in done.stderr) == (0, True)
    assert [name for name in unwanted if name in done.stderr] == []


@pytest.mark.parametrize("command", ["lint", "check"])
@pytest.mark.parametrize(
    "files", [example("ferry"), case("slips/forgotten-delete"), [*case("two-links"), "gone.pddl"]]
)
def test_a_gate_says_the_same_with_and_without_the_parser(cli, command, files):
    plain, parsed = cli(command, *files), cli(command, *files, "--format", "text")
    assert (plain.code, plain.out, plain.err) == (parsed.code, parsed.out, parsed.err)


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 3)])
def test_a_gate_stops_the_same_with_and_without_the_parser(cli, monkeypatch, error, code):
    def stop(*_):
        raise error

    monkeypatch.setattr("verifybag._commands.lint.lint", stop)
    plain, parsed = cli("lint", "file"), cli("lint", "file", "--strict")
    assert (plain.code, parsed.code, plain.err) == (code, code, parsed.err)
