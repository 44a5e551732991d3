"""`plan` with no policy, beside Fast Downward's lama-first. Needs the `benchmark` extra."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click

from benchmarks.measure import measure, plan_length, print_table, tasks_in, verifybag
from benchmarks.public import PUBLIC, present

_SECONDS = 20


@dataclass(frozen=True)
class Attempt:
    seconds: float
    steps: int | None
    """None if there was no plan in time."""


def ours(domain: Path, problem: Path, timeout: float, *options: object) -> Attempt:
    with TemporaryDirectory() as scratch:
        plan = Path(scratch, "plan")
        run = verifybag("plan", domain, problem, "-o", plan, *options, timeout=timeout)
        return Attempt(run.seconds, plan_length(plan))


def fast_downward(domain: Path, problem: Path, timeout: float) -> Attempt:
    package = find_spec("up_fast_downward")
    if package is None or package.origin is None:
        raise click.ClickException("Fast Downward is missing: pip install '.[benchmark]'")
    driver = Path(package.origin).parent / "downward" / "fast-downward.py"
    options = "--overall-memory-limit", "8G", "--alias", "lama-first"
    with TemporaryDirectory() as scratch:
        run = measure([sys.executable, driver, *options, domain, problem], timeout, Path(scratch))
        return Attempt(run.seconds, plan_length(Path(scratch, "sas_plan")))


def _tasks(paper: Path) -> Iterator[tuple[Path, Path]]:
    """The first, middle and last problem of each domain; of the small domains, the last."""
    for domain, tasks in groupby(tasks_in(paper), key=lambda task: task[0]):
        problems = sorted((problem for _, problem in tasks), key=lambda p: (len(p.name), p.name))
        for index in (0, len(problems) // 2 - 1, -1) if len(problems) > 3 else (-1,):
            yield domain, problems[index]


@click.command(help=__doc__)
def main() -> None:
    present("paper")
    rows, ratios = [], []
    for domain, problem in _tasks(PUBLIC / "paper"):
        we, it = ours(domain, problem, _SECONDS), fast_downward(domain, problem, _SECONDS)
        cells = (cell for one in (we, it) for cell in (one.seconds, one.steps or "no plan"))
        rows.append([f"{domain.parent.name} {problem.stem}", *cells])
        if we.steps and it.steps:
            ratios.append(we.steps / it.steps)
    print_table(["problem", "our seconds", "our steps", "its seconds", "its steps"], rows)
    if ratios:
        click.echo(f"our steps to its: median {median(ratios):.1f}, worst {max(ratios):.1f}")


if __name__ == "__main__":
    main()
