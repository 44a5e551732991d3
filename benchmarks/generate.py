"""Write problems for the public domains that are larger than any that come with them."""

import shutil
from collections.abc import Callable
from pathlib import Path

import click

from benchmarks import problems
from benchmarks.public import PUBLIC, present

_SUITES: dict[str, tuple[Callable[..., str], str, list[tuple[float, ...]]]] = {
    "paper/Floortile": (
        problems.floortile,
        "{}x{}-{}-robots",
        [(7, 7, 2), (8, 8, 3), (10, 6, 3), (10, 10, 4), (12, 12, 4)],
    ),
    "paper/Nomystery": (
        problems.nomystery,
        "{}-places-{}-packages-{}-trucks-{}-fuel",
        [
            (15, 15, 1, 1.1),
            (20, 20, 1, 1.1),
            (25, 25, 1, 1.1),
            (30, 30, 1, 1.5),
            (15, 15, 2, 1.5),
            (12, 12, 2, 1.1),
            (12, 12, 3, 1.2),
        ],
    ),
    "paper/Transport": (
        problems.transport,
        "{}-places-{}-trucks-{}-packages",
        [(50, 4, 22), (75, 4, 25), (100, 4, 30), (200, 4, 30)],
    ),
    "ipc/logistics00": (
        problems.logistics,
        "{}-cities-{}-planes-{}-packages",
        [(5, 2, 15), (10, 3, 30), (14, 4, 42)],
    ),
    "ipc/driverlog": (
        problems.driverlog,
        "{}-places-{}-trucks-{}-packages",
        [(8, 3, 8), (12, 4, 8), (20, 5, 15), (20, 8, 25)],
    ),
}
"""For each domain: its generator, the names of its problems, and the generator's arguments."""


@click.command(help=__doc__)
@click.argument("output", type=click.Path(file_okay=False, path_type=Path))
def main(output: Path) -> None:
    for source in present(*_SUITES):
        generator, name, sizes = _SUITES[source]
        folder = output / Path(source).name
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(PUBLIC / source / "domain.pddl", folder / "domain.pddl")
        for seed, size in enumerate(sizes):
            (folder / f"{name.format(*size)}.pddl").write_text(generator(*size, seed))


if __name__ == "__main__":
    main()
