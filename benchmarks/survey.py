"""Verdicts on the competition domains and on the .qnp files."""

from collections.abc import Iterator
from pathlib import Path

import click

from benchmarks.measure import print_table, tasks_in, verifybag
from benchmarks.public import PUBLIC, expected, present

_SOLVE_SECONDS = 20


@click.command(help=__doc__)
def main() -> None:
    parts = present("ipc", "qnp")
    if "ipc" in parts:
        heads = "domain", "`lint`", "s", "`check`", "s", "`solve`", "s", "bagged"
        print_table(heads, (_competition(*task) for task in tasks_in(PUBLIC / "ipc")))
    if "qnp" in parts:
        print_table(["file", "DSET", "s", "qnp", "s", "bqnp", "s"], _numeric(PUBLIC / "qnp"))


def _competition(domain: Path, problem: Path) -> list[object]:
    runs = {
        command: verifybag(command, domain, problem, "--format", "json", timeout=_SOLVE_SECONDS)
        for command in ("lint", "check", "solve")
    }
    cells = (cell for run in runs.values() for cell in (run.report["verdict"], run.seconds))
    types = [report["name"] for report in runs["check"].report.get("types", ()) if report["bagged"]]
    return [domain.parent.name, *cells, ", ".join(types) or "none"]


def _numeric(folder: Path) -> Iterator[list[object]]:
    dset = {row["file"]: (row["qnp_verdict"], row["dset_seconds"]) for row in expected("qnp")}
    for path in sorted(folder.glob("*.qnp")):
        runs = (
            verifybag("solve", path, "--semantics", semantics, "--format", "json")
            for semantics in ("qnp", "bqnp")
        )
        cells = (cell for run in runs for cell in (run.report["verdict"], run.seconds))
        yield [path.name, *dset.get(path.name, "--"), *cells]


if __name__ == "__main__":
    main()
