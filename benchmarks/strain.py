"""Inputs that are hard on one part of the tool, and how soon a command stops when time is up."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks import measure, public
from benchmarks.warehouse import warehouse

_FAULTS = public.ROOT / "tests" / "cases" / "faults"
_DOMAIN, _PROBLEM = (_FAULTS / "warehouse" / f"{name}.pddl" for name in ("domain", "problem"))
_TIMEOUT = 2


def _policy(detours: Sequence[int]) -> str:
    """For each number, a rule that carries a box, with so many single moves on the way."""

    def rule(number: int, moves: int) -> str:
        places = [f"?p{number}-{n}" for n in range(moves + 1)]
        walk = " ".join(f"(move ?r {places[n]} {places[n + 1]})" for n in range(moves))
        return (
            f"(:rule :goal (box-at ?b ?to) :steps ((:go (robot-at ?r {places[0]}))"
            f" (pick ?r ?b {places[0]}) {walk} (:go (robot-at ?r ?to)) (drop ?r ?b ?to)))"
        )

    rules = "\n".join(rule(number, moves) for number, moves in enumerate(detours))
    return f"(define (policy strain) (:domain warehouse) (:version 1)\n{rules})"


def _whole_runs() -> Iterator[Sequence[object]]:
    guards = _FAULTS / "guards-hang"
    runs: dict[str, Sequence[object]] = {
        "warehouse": ("solve", _DOMAIN, _PROBLEM),
        "guards-hang": ("plan", *measure.tasks_in(guards)[0], "--policy", guards / "x.policy"),
    }
    if not public.absence("sound"):
        runs |= {n: ("lint", public.PUBLIC / "sound" / n) for n in ("settlers", "airport-temporal")}
    for name, arguments in runs.items():
        run = measure.verifybag(*arguments)
        yield name, arguments[0], run.code, run.seconds, run.megabytes


def _stopped_runs(scratch: Path) -> Iterator[Sequence[object]]:
    (grid := scratch / "grid.pddl").write_text(warehouse(3_000, 60))
    policies = {"3,000 rules": [n % 10 for n in range(3_000)], "a rule of 1,200 steps": [1_196]}
    for name, detours in policies.items():
        (policy := scratch / "strain.policy").write_text(_policy(detours))
        for command in ("certify", "simulate", "sample", "plan"):
            run = measure.verifybag(command, _DOMAIN, grid, "--policy", policy, timeout=_TIMEOUT)
            yield name, command, run.code, run.seconds


@click.command()
def main() -> None:
    """Time the hard inputs, and then very large policies under a short time-out."""
    measure.print_table(("input", "command", "exit", "seconds", "MB"), _whole_runs())
    with TemporaryDirectory() as scratch:
        heads = ("policy", "command", "exit", f"seconds, with {_TIMEOUT} allowed")
        measure.print_table(heads, _stopped_runs(Path(scratch)))


if __name__ == "__main__":
    main()
