"""Time and memory of `plan --policy` on large maps: a robot carries boxes across a square grid."""

import compileall
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import click

import verifybag
from benchmarks import measure
from benchmarks.public import ROOT

_CASE = ROOT / "tests" / "cases" / "faults" / "warehouse"
_SIZES = ((3_000, 60), (10_000, 100))


def warehouse(boxes: int, side: int) -> str:
    """Each box starts in a random cell, and is wanted in another."""
    random = Random(0)
    cells = {(x, y): f"c{x}-{y}" for x, y in product(range(side), repeat=2)}
    facts = ["(robot-at r1 c0-0)", "(free r1)"]
    for (x, y), cell in cells.items():
        around = (x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)
        facts += [f"(adjacent {cell} {cells[other]})" for other in around if other in cells]
    names, goals = list(cells.values()), []
    for box in range(boxes):
        start, end = random.sample(names, 2)
        facts.append(f"(box-at b{box} {start})")
        goals.append(f"(box-at b{box} {end})")
    return f"""(define (problem grid) (:domain warehouse)
  (:objects r1 - robot {" ".join(f"b{box}" for box in range(boxes))} - box
            {" ".join(names)} - location)
  (:init {" ".join(facts)})
  (:goal (and {" ".join(goals)})))
"""


def _row(boxes: int, side: int, timeout: float) -> Sequence[object]:
    with TemporaryDirectory() as scratch:
        problem, plan = Path(scratch, "problem.pddl"), Path(scratch, "plan")
        problem.write_text(warehouse(boxes, side))
        arguments = _CASE / "domain.pddl", problem, "--policy", _CASE / "good.policy", "-o", plan
        run = measure.verifybag("plan", *arguments, timeout=timeout)
        steps = measure.plan_length(plan) or "no plan"
    return boxes, side * side, steps, run.seconds, run.cpu_seconds, run.megabytes


@click.command()
@click.option("--size", "sizes", type=(int, int), multiple=True, help="Boxes, and the grid's side.")
@click.option("--timeout", default=300.0, help="Seconds for each `plan`.")
def main(sizes: Sequence[tuple[int, int]], timeout: float) -> None:
    """Measure `plan --policy` on large grids, validation and writing the plan included."""
    compileall.compile_dir(Path(verifybag.__file__).parent, quiet=1)  # as installing it does
    rows = [_row(boxes, side, timeout) for boxes, side in sizes or _SIZES]
    measure.print_table(("boxes", "cells", "steps", "seconds", "CPU seconds", "MB"), rows)


if __name__ == "__main__":
    main()
