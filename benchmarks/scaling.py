"""Time against size on Gripper, beside Fast Downward. Needs the `benchmark` extra.

Writes the measurements to docs/scaling.tsv, and draws docs/scaling.svg from that file.
"""

import compileall
import csv
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
from matplotlib import rc_context
from matplotlib.figure import Figure

from benchmarks.measure import verifybag
from benchmarks.problems import gripper
from benchmarks.public import PUBLIC, ROOT, present
from benchmarks.versus import Attempt, fast_downward, ours

_DATA = ROOT / "docs" / "scaling.tsv"
_DOMAIN = "paper/Gripper-Sim/domain.pddl"
_BALLS = (10, 30, 100, 300, 1_000, 2_000, 10_000, 30_000, 100_000)
_SECONDS = 120
_OURS, _THEIRS = "verifybag plan --policy", "Fast Downward (lama-first)"
_COLOURS = {_OURS: "#0b62b8", _THEIRS: "#c2570c"}
_COLUMNS = ("planner", "balls", "seconds", "steps")

_Row = dict[str, Any]


def _series(name: str, problem: Path, plan: Callable[[], Attempt]) -> Iterator[_Row]:
    """Up to the first size that gets no plan."""
    for balls in _BALLS:
        click.echo(f"{name}: {balls:,} balls", err=True)
        problem.write_text(gripper(balls))
        done = plan()
        cells = name, balls, f"{done.seconds:.2f}", done.steps
        yield dict(zip(_COLUMNS, cells, strict=True))
        if done.steps is None:
            return


def _measure(names: Sequence[str]) -> list[_Row]:
    """Our policy is found once, on five balls."""
    present(_DOMAIN)
    compileall.compile_dir(ROOT / "verifybag", quiet=1)  # as installing it does
    with TemporaryDirectory() as scratch:
        domain, problem, policy = PUBLIC / _DOMAIN, Path(scratch, "p.pddl"), Path(scratch, "p.json")
        problem.write_text(gripper(5))
        verifybag("solve", domain, problem, "-o", policy)
        planners = {
            _OURS: lambda: ours(domain, problem, _SECONDS, "--policy", policy),
            _THEIRS: lambda: fast_downward(domain, problem, _SECONDS),
        }
        return [row for name in names for row in _series(name, problem, planners[name])]


def _read() -> list[_Row]:
    lines = _DATA.read_text().splitlines() if _DATA.exists() else []
    return list(csv.DictReader(lines, delimiter="\t"))


def _write(rows: Sequence[_Row]) -> None:
    with _DATA.open("w") as file:
        writer = csv.DictWriter(file, _COLUMNS, delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def _line(axes: Any, name: str, rows: Sequence[_Row]) -> None:
    """A run that gave no plan is a cross, at the time when it ended."""
    colour = _COLOURS[name]
    points = [(int(row["balls"]), float(row["seconds"])) for row in rows]
    solved = [point for point, row in zip(points, rows, strict=True) if row["steps"]]
    axes.plot(*zip(*solved, strict=True), "o-", color=colour, markersize=4, label=name)
    for last in points[len(solved) :]:
        axes.plot(*zip(*points[-2:], strict=True), ":X", color=colour, markevery=[-1])
        words = f"no plan in {last[1]:.0f} s"
        axes.annotate(words, last, (8, -3), textcoords="offset points", color=colour)


def _draw(rows: Sequence[_Row]) -> None:
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.set(xscale="log", yscale="log", xlabel="balls", ylabel="seconds, whole process")
    for name in (_THEIRS, _OURS):
        _line(axes, name, [row for row in rows if row["planner"] == name])
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e4e4e4")
    axes.legend(frameon=False, loc="upper left")
    with rc_context({"svg.hashsalt": "scaling"}):  # the same data gives the same file
        figure.savefig(_DATA.with_suffix(".svg"), metadata={"Date": None})


@click.command(help=__doc__)
@click.option("--ours-only", is_flag=True, help="Keep the saved figures of Fast Downward.")
def main(ours_only: bool) -> None:
    kept = [row for row in _read() if row["planner"] == _THEIRS] if ours_only else []
    _write(_measure([_OURS] if kept else [_OURS, _THEIRS]) + kept)
    _draw(_read())


if __name__ == "__main__":
    main()
