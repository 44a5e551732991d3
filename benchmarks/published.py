"""The warnings and errors that `lint` gives published domains, alone and with a problem.

FOLDERS are searched for files named domain.pddl. Without any, the public benchmarks are.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click

import verifybag
from benchmarks.measure import FOLDER
from benchmarks.mutants import without_comments
from benchmarks.public import PUBLIC, present

_PUBLISHED = ("paper", "ipc", "adl", "general", "learning", "sound")


def distinct(paths: Sequence[Path]) -> list[Path]:
    """Files that differ only in comments, case and spacing count once."""
    texts = {"".join(without_comments(p.read_text()).split()): p for p in sorted(paths)}
    return sorted(texts.values())


def _runs(domain: Path) -> Iterator[verifybag.Result]:
    """The problem is the smallest one beside the domain or below it."""
    yield verifybag.lint(domain)
    problems = (p for p in domain.parent.rglob("*.pddl") if not p.name.startswith("domain"))
    if problem := min(problems, key=lambda path: (path.stat().st_size, path), default=None):
        yield verifybag.lint(domain, problem)


def complaints(domain: Path) -> list[str]:
    """One that both runs give counts once."""
    found = (f for result in _runs(domain) for f in result.findings if f.severity != "note")
    return list(dict.fromkeys(f"{f.severity}: {f.rule}: {f.message}" for f in found))


@click.command(help=__doc__)
@click.argument("folders", type=FOLDER, nargs=-1)
def main(folders: Sequence[Path]) -> None:
    folders = folders or [PUBLIC / name for name in present(*_PUBLISHED)]
    counts = []
    for domain in distinct([path for folder in folders for path in folder.rglob("domain.pddl")]):
        name = "/".join(domain.parts[-3:-1])
        try:
            lines = complaints(domain)
        except verifybag.InputError as error:
            click.echo(f"not read: {name}: {error}")
            continue
        counts.append(len(lines))
        for line in lines:
            click.echo(f"- {name}: {line}")
    click.echo(f"{sum(map(bool, counts))} of {len(counts)} domains have any; {sum(counts)} in all")


if __name__ == "__main__":
    main()
