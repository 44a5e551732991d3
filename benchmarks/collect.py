"""Copy the public files out of CLONES, into the folder that VERIFYBAG_BENCHMARKS names.

A file is known by the digest in benchmarks/public.tsv, whatever its name and spacing.
"""

import hashlib
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import click

from benchmarks.measure import FOLDER
from benchmarks.public import PUBLIC, ROOT

_LIST = ROOT / "benchmarks" / "public.tsv"


def digest(path: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes().split())).hexdigest()[:12]


def collect(wanted: Mapping[str, str], clones: Iterable[Path], target: Path) -> list[str]:
    """`wanted` has a digest for each name. Returns the names that are still missing."""
    paths = (path for clone in clones for path in clone.rglob("*") if ".git" not in path.parts)
    found = {digest(path): path for path in paths if path.is_file()}
    for name, key in wanted.items():
        if key in found and not (target / name).exists():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(found[key], target / name)
    return [name for name in wanted if not (target / name).exists()]


@click.command(help=__doc__)
@click.argument("clones", type=FOLDER, nargs=-1, required=True)
def main(clones: Sequence[Path]) -> None:
    wanted = dict(line.split("\t") for line in _LIST.read_text().splitlines())
    missing = collect(wanted, clones, PUBLIC)
    for name in missing:
        click.echo(f"not found: {name}", err=True)
    click.echo(f"{len(wanted) - len(missing)} of {len(wanted)} files are in {PUBLIC}")


if __name__ == "__main__":
    main()
