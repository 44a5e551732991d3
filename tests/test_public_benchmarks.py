"""Verdicts and sizes on other people's files. Times are in docs/benchmarks.md.

A sample from each of the paper's domains is used, or all 112 problems with VERIFYBAG_ALL_PROBLEMS=1.
"""

import os
from itertools import groupby

import pytest

import verifybag
from benchmarks.public import expected
from tests.support import BENCHMARKS, bagged, needs_benchmarks, task
from verifybag import UnsupportedError, Verdict

pytestmark = needs_benchmarks

BEYOND_STRIPS = {
    "citycar-adl": "`forall`.*`verifybag lint`",
    "miconic-fulladl": "`forall`.*`verifybag lint`",
    "psr-middle": "derived",
    "schedule": "`forall`.*`verifybag lint`",
}
NOTHING_TO_BAG = {"blocks", "parking", "snake", "visitall"}


def paper_files(row):
    folder = BENCHMARKS / "paper" / row["domain"]
    return folder / "domain.pddl", folder / f"{row['problem']}.pddl"


def paper_sample(step):
    """All the problems of a domain that has few; of the others, the first and every so many."""
    step = 1 if os.environ.get("VERIFYBAG_ALL_PROBLEMS") else step
    domains = groupby(expected("paper"), key=lambda row: row["domain"])
    suites = (list(rows) for _, rows in domains)
    return [row for rows in suites for row in (rows if len(rows) <= 3 else rows[::step])]


def label(row):
    return "-".join(list(row.values())[:2])


@pytest.mark.parametrize("row", paper_sample(7), ids=label)
def test_the_sizes_of_the_papers_abstractions(row):
    sizes = vars(verifybag.abstract(*paper_files(row)).sizes)
    assert sizes == {key: int(row[key]) for key in sizes}


@pytest.mark.parametrize("row", paper_sample(20), ids=label)
def test_the_papers_problems_are_checked_solved_certified_and_simulated(row):
    files = paper_files(row)
    solved = verifybag.solve(*files)
    assert verifybag.check(*files).verdict is solved.verdict is Verdict.PROVED
    assert verifybag.certify(*files, policy=solved).verdict is Verdict.PROVED
    assert verifybag.simulate(*files, policy=solved, samples=4).verdict is Verdict.PASSED


@pytest.mark.parametrize("row", expected("qnp"), ids=label)
def test_qnp_verdicts(row):
    path = BENCHMARKS / "qnp" / row["file"]
    solved = verifybag.solve(path, semantics="qnp")
    assert solved.verdict is (
        Verdict.PROVED if row["qnp_verdict"] == "solvable" else Verdict.REFUTED
    )
    if solved.verdict is Verdict.PROVED:
        assert verifybag.sieve(path, policy=solved)
        assert verifybag.solve(path).verdict is Verdict.PROVED


@pytest.mark.parametrize("folder", sorted(BENCHMARKS.glob("ipc/*/")), ids=lambda path: path.name)
def test_competition_domains(folder):
    if folder.name in BEYOND_STRIPS:
        with pytest.raises(UnsupportedError, match=BEYOND_STRIPS[folder.name]):
            verifybag.check(folder / "domain.pddl")
        return
    result = verifybag.check(folder / "domain.pddl")
    assert result.verdict is (Verdict.REFUTED if folder.name in NOTHING_TO_BAG else Verdict.PROVED)
    assert all(report.bagged or report.reason for report in result.types)


@pytest.mark.parametrize(
    ("name", "types", "sizes"),
    [
        ("spanner", ["nut", "spanner"], "5 nuts, 4 spanners"),
        ("childsnack", ["child", "bread-portion", "content-portion", "sandwich"], "1 sandwich"),
    ],
)
def test_families_that_run_out_of_something(name, types, sizes):
    result = verifybag.solve(*task(BENCHMARKS / "ipc" / name))
    assert (result.verdict, bagged(result)) == (Verdict.REFUTED, types)
    assert sizes in result.witness.summary
