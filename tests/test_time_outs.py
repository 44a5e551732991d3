"""A time-out ends a command whether or not its loops look at the clock."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

import verifybag
from tests.support import example
from verifybag import Verdict
from verifybag._prove import solver


def spin(*_, **__):
    while True:
        with suppress(Exception):
            sum(number for number in range(10_000))


def solve():
    return verifybag.solve(*example("ferry"), timeout=0.5)


def in_a_thread():
    with ThreadPoolExecutor() as pool:
        return pool.submit(solve).result()


@pytest.mark.parametrize("run", [solve, in_a_thread])
def test_a_loop_that_never_looks_at_the_clock_is_stopped(monkeypatch, run):
    with monkeypatch.context() as patch:
        patch.setattr(solver, "decide", spin)
        result = run()
    assert result.verdict is Verdict.UNKNOWN
    assert result.summary.startswith("timed out after 0.5 s")
    assert verifybag.solve(*example("ferry"), timeout=1e12).verdict is Verdict.PROVED
