"""Policies under conditions: `solve --conditional`, then `certify` with each condition weakened."""

import compileall
import json
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

import verifybag
from benchmarks import measure, problems
from benchmarks.measure import Measurement, print_table
from benchmarks.public import PUBLIC, ROOT, present

_SECONDS = 10
_GENERATED = {
    "spanner": {"50 places, 50 spanners": problems.spanner(50, 50, 25, 0)},
    "childsnack": {
        "50 children, 3 tables": problems.childsnack(50, 20, 3, 4, 0),
        "50 children, 10 tables": problems.childsnack(50, 20, 10, 4, 1),
    },
}


def _tasks(scratch: Path) -> Iterator[tuple[str, Path, Path]]:
    """Each with its name, domain and problem."""
    for small in (ROOT / "tests/cases/one-use-keys", ROOT / "examples/stamps"):
        yield small.name, small / "domain.pddl", small / "problem.pddl"
    for folder in present(*(f"ipc/{name}" for name in _GENERATED)):
        name, domain = Path(folder).name, PUBLIC / folder / "domain.pddl"
        yield name.title(), domain, domain.with_name("problem.pddl")
        for size, text in _GENERATED[name].items():
            (problem := scratch / f"{name}, {size}.pddl").write_text(text)
            yield f"{name.title()}, {size}", domain, problem


def _weakened(policy: Path) -> Iterator[Path]:
    """For each condition, the file with one added to its larger side."""
    saved, weaker = json.loads(policy.read_text()), policy.with_name("weaker.json")
    for number, condition in enumerate(conditions := saved.get("conditions", [])):
        changed = [
            *conditions[:number],
            condition.replace(" >= ", " + 1 >= "),
            *conditions[number + 1 :],
        ]
        weaker.write_text(json.dumps(saved | {"conditions": changed}))
        yield weaker


def _certify(files: Sequence[Path], policy: Path, timeout: float) -> Measurement:
    options = "--policy", policy, "--format", "json"
    return measure.verifybag("certify", *files, *options, timeout=timeout)


def _row(files: Sequence[Path], policy: Path, timeout: float) -> tuple[bool, Sequence[object]]:
    """Whether all went as it should, and the figures."""
    options = "--conditional", "-o", policy, "--format", "json"
    solved = measure.verifybag("solve", *files, *options, timeout=timeout)
    row = solved.report["verdict"], solved.seconds, solved.megabytes
    if solved.report["verdict"] != "proved":
        return False, (*row, *"-----")
    necessary = [condition["necessary"] for condition in solved.report["conditions"]]
    again = _certify(files, policy, timeout)
    weaker = [_certify(files, each, timeout) for each in _weakened(policy)]
    refuted = [run.report["verdict"] == "refuted" for run in weaker]
    is_certified = again.report["verdict"] == "proved"
    return solved.seconds <= _SECONDS and is_certified and all(necessary + refuted), (
        *row,
        len(json.loads(policy.read_text())["rules"]),
        f"{sum(necessary)} of {len(necessary)}",
        again.seconds if is_certified else again.report["verdict"],
        f"{sum(refuted)} of {len(refuted)}",
        max((run.seconds for run in weaker), default="-"),
    )


@click.command()
@click.option("--only", multiple=True, help="Just the tasks whose names hold this text.")
@click.option("--timeout", default=30.0, help="Seconds for each command.")
def main(only: Sequence[str], timeout: float) -> None:
    """Measure tasks that run out of something.

    Fails unless each is proved within 10 s, under necessary conditions that cannot be weakened.
    """
    compileall.compile_dir(Path(verifybag.__file__).parent, quiet=1)  # as installing it does
    rows, missed = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for name, *files in _tasks(Path(scratch)):
            if not only or any(text in name for text in only):
                click.echo(name, err=True)
                is_met, row = _row(files, Path(scratch, "policy.json"), timeout)
                rows.append((name, *row))
                missed += [name] * (not is_met)
    heads = "rules", "conditions necessary", "`certify`", "weakenings refuted", "slowest of those"
    print_table(("task", "`solve --conditional`", "seconds", "MB", *heads), rows)
    if missed:
        raise click.ClickException(f"short of the mark: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
