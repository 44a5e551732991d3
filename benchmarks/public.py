"""Where the tests and benchmarks find other people's files. docs/benchmarks.md has the layout."""

import csv
import os
from pathlib import Path

import click

ROOT = Path(__file__).resolve().parent.parent
SETTING = "VERIFYBAG_BENCHMARKS"
PUBLIC = Path(os.environ.get(SETTING) or ROOT.parent / "shared" / "benchmarks").resolve()


def absence(*names: str) -> str:
    """Why what needs these files or folders cannot run; empty if it can."""
    missing = ", ".join(name for name in names if not (PUBLIC / name).exists())
    return missing and f"no {missing} in {PUBLIC}: set {SETTING}, as in docs/benchmarks.md"


def present(*names: str) -> list[str]:
    """Those that are there. The others are reported, and it is an error if none is left."""
    found = [name for name in names if (PUBLIC / name).exists()]
    if not found:
        raise click.ClickException(absence(*names))
    if reason := absence(*names):
        click.echo(f"skipped: {reason}", err=True)
    return found


def expected(part: str) -> list[dict[str, str]]:
    """The peers' figures for one folder. They are optional."""
    path = PUBLIC / part / "expected.tsv"
    lines = path.read_text().splitlines() if path.exists() else []
    return list(csv.DictReader(lines, delimiter="\t"))


def sarif_schema() -> Path:
    """In the folder, or else beside it."""
    inside = PUBLIC / "sarif-schema-2.1.0.json"
    beside = PUBLIC.parent / inside.name
    return beside if beside.exists() and not inside.exists() else inside
