"""Verdicts on the competition domains, the .qnp files and the files from the wild."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from benchmarks.measure import print_table, tasks_in, verifybag
from benchmarks.public import PUBLIC, expected, present
from verifybag import InputError, UnsupportedError, lint

_SECONDS, _LEARNING_SECONDS = 20, 60


@click.command(help=__doc__)
def main() -> None:
    parts = present("ipc", "qnp", "wild")
    if "ipc" in parts:
        heads: Sequence[str] = "domain", "`lint`", "s", "`check`", "s", "`solve`", "s", "bagged"
        print_table(heads, (_competition(*task) for task in tasks_in(PUBLIC / "ipc")))
        heads = "domain", "`generalize`", "s", "rules", "warning, or obstacle"
        print_table(heads, (_generalized(*task) for task in tasks_in(PUBLIC / "ipc")))
    if "qnp" in parts:
        print_table(["file", "DSET", "s", "qnp", "s", "bqnp", "s"], _numeric(PUBLIC / "qnp"))
    if "wild" in parts:
        outcomes = Counter(map(_outcome, PUBLIC.glob("wild/*/*.pddl")))
        print_table(["`lint`", "files"], sorted(outcomes.items()))


def _competition(domain: Path, problem: Path) -> list[object]:
    runs = {
        command: verifybag(command, domain, problem, "--format", "json", timeout=_SECONDS)
        for command in ("lint", "check", "solve")
    }
    cells = (cell for run in runs.values() for cell in (run.report["verdict"], run.seconds))
    types = [report["name"] for report in runs["check"].report.get("types", ()) if report["bagged"]]
    return [domain.parent.name, *cells, ", ".join(types) or "none"]


def _generalized(domain: Path, problem: Path) -> list[object]:
    run = verifybag("generalize", domain, problem, "--format", "json", timeout=_LEARNING_SECONDS)
    report, rules = run.report, (run.report.get("policy") or {}).get("macros", ())
    narrow = (f["message"] for f in report.get("findings", ()) if f["rule"] == "bounded-family")
    remark = next(narrow, "") if report["verdict"] == "proved" else report.get("summary", "")
    return [domain.parent.name, report["verdict"], run.seconds, len(rules), remark]


def _numeric(folder: Path) -> Iterator[list[object]]:
    dset = {row["file"]: (row["qnp_verdict"], row["dset_seconds"]) for row in expected("qnp")}
    for path in sorted(folder.glob("*.qnp")):
        runs = (
            verifybag("solve", path, "--semantics", semantics, "--format", "json")
            for semantics in ("qnp", "bqnp")
        )
        cells = (cell for run in runs for cell in (run.report["verdict"], run.seconds))
        yield [path.name, *dset.get(path.name, "--"), *cells]


def _outcome(domain: Path) -> str:
    try:
        return lint(domain, timeout=_SECONDS).verdict.value
    except UnsupportedError:
        return "unsupported"
    except InputError:
        return "mistakes"


if __name__ == "__main__":
    main()
