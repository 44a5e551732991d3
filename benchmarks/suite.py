"""Every command on every problem under FOLDER, or else on the paper's problems."""

import csv
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, TextIO

import click

from benchmarks.measure import FOLDER, plan_length, print_table, tasks_in, verifybag
from benchmarks.public import PUBLIC, present

_SIZES = ("baggable_types", "subtypes", "counters", "booleans", "actions")
_STAGES = ("check-domain", "abstract", "check", "solve", "certify", "simulate", "plan")
_SUMMED_UP = ("solve", "check-domain", "check")
_COLUMNS = (
    "domain",
    "problem",
    *_SIZES,
    "verdict",
    "rules",
    "plan_length",
    *_STAGES,
    "peak_mb",
    "failed",
)

_Row = dict[str, Any]


@click.command(help=__doc__)
@click.argument("folder", type=FOLDER, required=False)
@click.option(
    "-o", "--output", type=click.File("w"), default="-", help="A row for each problem, as TSV."
)
@click.option("--jobs", default=2, show_default=True)
@click.option("--timeout", default=60.0, show_default=True, help="For each command.")
def main(folder: Path | None, output: TextIO, jobs: int, timeout: float) -> None:
    folder = folder or PUBLIC / present("paper")[0]
    writer = csv.DictWriter(output, _COLUMNS, delimiter="\t", lineterminator="\n")
    writer.writeheader()
    rows = []
    with ThreadPoolExecutor(jobs) as pool:
        for row in pool.map(lambda task: _row(task[0], task[1], timeout), tasks_in(folder)):
            writer.writerow(row)
            output.flush()
            rows.append(row)
    groups = [(name, list(some)) for name, some in groupby(rows, key=lambda row: row["domain"])]
    heads = [
        "domain",
        "solved",
        "median solve",
        *(f"worst {stage}" for stage in _SUMMED_UP),
        "peak MB",
    ]
    print_table(heads, (_summary(*group) for group in [*groups, ("all", rows)]))


def _row(domain: Path, problem: Path, timeout: float) -> _Row:
    with TemporaryDirectory() as scratch:
        policy, plan = Path(scratch, "policy.json"), Path(scratch, "plan")
        task = (domain, problem)
        runs = {
            "check-domain": verifybag("check", domain, timeout=timeout),
            "abstract": verifybag("abstract", *task, timeout=timeout),
            "check": verifybag("check", *task, timeout=timeout),
            "solve": verifybag("solve", *task, "-o", policy, "--format", "json", timeout=timeout),
        }
        for stage in ("certify", "simulate", "plan") if policy.exists() else ():
            output = ("-o", plan) if stage == "plan" else ()
            runs[stage] = verifybag(stage, *task, "--policy", policy, *output, timeout=timeout)
        report = runs["solve"].report
        return {
            "domain": domain.parent.name,
            "problem": problem.stem,
            **(report.get("sizes") or {}),
            "verdict": report["verdict"],
            "rules": len(report["policy"]["rules"]) if policy.exists() else None,
            "plan_length": plan_length(plan),
            **{stage: round(run.seconds, 2) for stage, run in runs.items()},
            "peak_mb": max(run.megabytes for run in runs.values()),
            "failed": ",".join(stage for stage, run in runs.items() if run.code) or "none",
        }


def _summary(name: str, rows: list[_Row]) -> list[object]:
    """A problem is solved if every command succeeded on it."""
    solved = sum(row["failed"] == "none" for row in rows)
    worst = (max(row.get(stage, 0.0) for row in rows) for stage in _SUMMED_UP)
    peak = max(row["peak_mb"] for row in rows)
    return [name, f"{solved} of {len(rows)}", median(row["solve"] for row in rows), *worst, peak]


if __name__ == "__main__":
    main()
