"""Plans beside those of Fast Downward's lama-first. Needs the `benchmark` extra."""

import sys
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.measure import FOLDER, measure, plan_length, print_table, tasks_in, verifybag
from benchmarks.problems import gripper


@click.command(help=__doc__)
@click.argument("paper", type=FOLDER)
def main(paper: Path) -> None:
    heads = ["our seconds", "our MB", "our steps", "its seconds", "its steps"]
    with TemporaryDirectory() as scratch:
        print_table(["balls", *heads], _at_scale(paper / "Gripper-Sim", Path(scratch)))
    print_table(["problem", *heads], _lengths(paper))


def _at_scale(folder: Path, scratch: Path) -> Iterator[list[object]]:
    domain, problem, policy = (
        folder / "domain.pddl",
        scratch / "problem.pddl",
        scratch / "policy.json",
    )
    problem.write_text(gripper(5))
    verifybag("solve", domain, problem, "-o", policy)
    for balls in (1_000, 10_000, 100_000):
        problem.write_text(gripper(balls))
        yield [balls, *_compare(domain, problem, 120, "--policy", policy)]


def _lengths(paper: Path) -> Iterator[list[object]]:
    """The first, middle and last problem of each domain; of the small domains, the last."""
    for domain, tasks in groupby(tasks_in(paper), key=lambda task: task[0]):
        problems = sorted((problem for _, problem in tasks), key=lambda p: (len(p.name), p.name))
        for index in (0, len(problems) // 2 - 1, -1) if len(problems) > 3 else (-1,):
            yield [
                f"{domain.parent.name} {problems[index].stem}",
                *_compare(domain, problems[index], 20),
            ]


def _compare(domain: Path, problem: Path, timeout: int, *options: object) -> list[object]:
    package = find_spec("up_fast_downward")
    if package is None or package.origin is None:
        raise click.ClickException("Fast Downward is missing: pip install '.[benchmark]'")
    driver = Path(package.origin).parent / "downward" / "fast-downward.py"
    with TemporaryDirectory() as scratch:
        plan = Path(scratch, "plan")
        ours = verifybag("plan", domain, problem, "-o", plan, *options, timeout=timeout)
        command = [
            sys.executable,
            driver,
            "--overall-memory-limit",
            "8G",
            "--alias",
            "lama-first",
            domain,
            problem,
        ]
        theirs = measure(command, timeout, Path(scratch))
        lengths = [plan_length(path) or "no plan" for path in (plan, Path(scratch, "sas_plan"))]
    return [ours.seconds, ours.megabytes, lengths[0], theirs.seconds, lengths[1]]


if __name__ == "__main__":
    main()
