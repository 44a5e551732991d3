"""What makes the first answer come soon changes no behaviour."""

import copy
import dataclasses
import inspect
import itertools
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import field
from functools import cached_property

import pytest

import verifybag
from tests.support import COMMAND, case, example
from verifybag import _records
from verifybag._prove import solver


def classes(dataclass):
    @dataclass(frozen=True)
    class Wide:
        first: int
        unhashed: int = field(hash=False)
        ignored: int = field(default=0, compare=False)
        hidden: tuple = field(default_factory=tuple, repr=False)

        @cached_property
        def double(self):
            return 2 * self.first

    @dataclass(frozen=True)
    class Child(Wide):
        more: int = 5

    @dataclass(frozen=True)
    class One:
        first: int

    @dataclass(frozen=True)
    class Twin:
        first: int

    @dataclass(frozen=True)
    class Empty:
        pass

    return Wide, Child, One, Twin, Empty


def behaviour(dataclass):
    wide, child, one, twin, empty = classes(dataclass)
    rows = list(itertools.product((0, 1), repeat=4))
    records = [child(1, 1), *(kind(*row) for kind in (wide, child) for row in rows)]
    records += [wide(unhashed=1, first=0), one(0), one(1), one(1), twin(1), empty(), empty()]
    return (
        [(repr(r), hash(r), dataclasses.asdict(r), r.__match_args__) for r in records],
        [(a == b, a != b) for a in records for b in [*records, None, (1,)]],
        dataclasses.replace(wide(1, 2), first=4).double,
        str(inspect.signature(one)),
    )


def test_records_behave_as_standard_dataclasses():
    assert behaviour(_records.dataclass) == behaviour(dataclasses.dataclass)


def test_records_refuse_changes_and_wrong_arguments():
    record = classes(_records.dataclass)[0](1, 2)
    for change in (lambda: setattr(record, "new", 1), lambda: delattr(record, "first")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            change()
    with pytest.raises(TypeError, match=r"Wide\.__init__.*unhashed"):
        type(record)(1)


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
    unwanted = ("._solve", "._generalize", "._simulate", "._report.page", "networkx", "click")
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


def test_a_prepared_context_is_the_one_that_its_thread_uses():
    def context():
        solver.prepare()
        first = solver._context()
        solver.prepare()
        assert (solver.decide("(assert false)"), solver._context() is first) == ("unsat", True)
        return first

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(context).result() is not context()
