"""The competition domains, the .qnp files, and reading large problems."""

import csv
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import pddl

from benchmarks.measure import FOLDER, print_table, tasks_in, verifybag
from benchmarks.problems import gripper
from verifybag._commands.steps.inputs import load_pddl

_SOLVE_SECONDS = 20


@click.command(help=__doc__)
@click.argument("benchmarks", type=FOLDER)
def main(benchmarks: Path) -> None:
    heads = [
        "domain",
        "`check` domain",
        "s",
        "with problem",
        "s",
        "bagged with problem",
        "`solve`",
        "s",
    ]
    print_table(heads, (_competition(*task) for task in tasks_in(benchmarks / "ipc")))
    print_table(["file", "DSET", "s", "qnp", "s", "bqnp", "s"], _numeric(benchmarks / "qnp"))
    print_table(
        ["objects", "our seconds", "`pddl` seconds"],
        _reading(benchmarks / "paper/Gripper-Sim/domain.pddl"),
    )


def _competition(domain: Path, problem: Path) -> list[object]:
    runs = [
        verifybag("check", domain, "--format", "json"),
        verifybag("check", domain, problem, "--format", "json"),
        verifybag("solve", domain, problem, "--format", "json", timeout=_SOLVE_SECONDS),
    ]
    cells = [(run.report["verdict"], run.seconds) for run in runs]
    types = ", ".join(report["name"] for report in runs[1].report["types"] if report["bagged"])
    if runs[0].code == 2:
        types = runs[0].report["summary"].partition(" (")[0] + ": unsupported"
    return [domain.parent.name, *cells[0], *cells[1], types or "none", *cells[2]]


def _numeric(folder: Path) -> Iterator[list[object]]:
    for row in csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        runs = (
            verifybag("solve", folder / row["file"], "--semantics", s, "--format", "json")
            for s in ("qnp", "bqnp")
        )
        yield [
            *row.values(),
            *(cell for run in runs for cell in (run.report["verdict"], run.seconds)),
        ]


def _reading(domain: Path) -> Iterator[list[object]]:
    def seconds(read: Callable[[], object]) -> float:
        started = time.perf_counter()
        read()
        return time.perf_counter() - started

    with TemporaryDirectory() as scratch:
        problem = Path(scratch, "problem.pddl")
        for objects in (10_000, 100_000):
            problem.write_text(gripper(objects))
            theirs = (
                seconds(lambda: pddl.parse_problem(problem)) if objects <= 10_000 else "not run"
            )
            yield [objects, f"{seconds(lambda: load_pddl(domain, problem)):.2f}", theirs]


if __name__ == "__main__":
    main()
