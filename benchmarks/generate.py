"""Problems for the paper's domains that are larger than any it ships."""

import shutil
from collections.abc import Iterable, Mapping
from itertools import combinations, pairwise, product
from math import ceil, dist
from pathlib import Path
from random import Random

import click
import networkx as nx

from benchmarks.measure import FOLDER


def _problem(
    domain: str, objects: Mapping[str, Iterable[str]], init: Iterable[str], goal: Iterable[str]
) -> str:
    declared = (f"{name} - {kind}" for kind, names in objects.items() for name in names)
    sections = ["\n".join(lines) for lines in (declared, init, goal)]
    template = "(define (problem p) (:domain {})\n(:objects {})\n(:init {})\n(:goal (and {})))\n"
    return template.format(domain, *sections)


def gripper(balls: int) -> str:
    """For Gripper-Sim. Each object has its own `- type`."""
    names = [f"ball{number}" for number in range(balls)]
    return _problem(
        "gripper",
        {"ball": names, "room": ["rooma", "roomb"], "gripper": ["left", "right"]},
        ["(at-robby rooma) (free left) (free right)", *(f"(at {name} rooma)" for name in names)],
        [f"(at {name} roomb)" for name in names],
    )


def floortile(rows: int, columns: int, robots: int, seed: int) -> str:
    """All rows but the lowest are to be painted like a chessboard."""
    tiles = {(r, c): f"tile-{r}-{c}" for r, c in product(range(rows + 1), range(columns))}
    colours = ["white", "black"]
    random = Random(seed)
    starts = [(random.randint(0, rows), column) for column in random.sample(range(columns), robots)]
    init = [f"(available-color {colour})" for colour in colours]
    for number, start in enumerate(starts):
        init += [
            f"(robot-at robot{number} {tiles[start]})",
            f"(robot-has robot{number} {colours[number % 2]})",
        ]
    init += [f"(clear {name})" for place, name in tiles.items() if place not in starts]
    for (r, c), name in tiles.items():
        neighbours = {"up": (r + 1, c), "down": (r - 1, c), "right": (r, c + 1), "left": (r, c - 1)}
        init += [
            f"({way} {tiles[place]} {name})" for way, place in neighbours.items() if place in tiles
        ]
    return _problem(
        "floor-tile",
        {"tile": tiles.values(), "robot": [f"robot{n}" for n in range(robots)], "color": colours},
        init,
        [f"(painted {name} {colours[(r + c) % 2]})" for (r, c), name in tiles.items() if r],
    )


def nomystery(places: int, packages: int, trucks: int, slack: float, seed: int) -> str:
    """A truck's fuel is `slack` times that of the best tour found for its share of packages."""
    random = Random(seed)
    points = [(random.random(), random.random()) for _ in range(places)]
    lengths = {
        (a, b): ceil(20 * dist(points[a], points[b])) for a, b in combinations(range(places), 2)
    }
    complete: nx.Graph[int] = nx.Graph()
    complete.add_weighted_edges_from((a, b, length) for (a, b), length in lengths.items())
    roads = nx.minimum_spanning_tree(complete)
    roads.add_weighted_edges_from(
        (a, b, lengths[a, b]) for a, b in random.sample(list(lengths), places)
    )
    distance = dict(nx.all_pairs_dijkstra_path_length(roads))
    jobs = [tuple(random.sample(range(places), 2)) for _ in range(packages)]
    starts = [random.randrange(places) for _ in range(trucks)]
    fuel = [
        ceil(slack * _best_tour(s, jobs[n::trucks], distance, random)) for n, s in enumerate(starts)
    ]
    levels = range(max(*fuel, *lengths.values()) + 1)
    init = [f"(at t{n} l{start}) (fuel t{n} level{fuel[n]})" for n, start in enumerate(starts)]
    init += [f"(at p{number} l{job[0]})" for number, job in enumerate(jobs)]
    for a, b in roads.to_directed().edges():
        cost = lengths[min(a, b), max(a, b)]
        init.append(f"(connected l{a} l{b}) (fuelcost level{cost} l{a} l{b})")
    init += [
        f"(sum level{a} level{b} level{a + b})"
        for a, b in product(levels, range(30))
        if a + b in levels
    ]
    objects = {
        "location": ("l", places),
        "truck": ("t", trucks),
        "package": ("p", packages),
        "fuellevel": ("level", len(levels)),
    }
    return _problem(
        "transport-strips",
        {kind: [f"{stem}{n}" for n in range(count)] for kind, (stem, count) in objects.items()},
        init,
        [f"(at p{number} l{job[1]})" for number, job in enumerate(jobs)],
    )


def _best_tour(
    start: int,
    jobs: list[tuple[int, ...]],
    distance: Mapping[int, Mapping[int, float]],
    random: Random,
) -> float:
    """Local search over the order of events. A job's first event is its pick-up."""

    def length(order: list[int]) -> float:
        stops = [iter(job) for job in jobs]
        return sum(
            distance[a][b] for a, b in pairwise([start, *(next(stops[job]) for job in order)])
        )

    order = [*range(len(jobs))] * 2
    best = current = length(order)
    for step in range(60_000):
        changed = list(order)
        changed.insert(random.randrange(len(order)), changed.pop(random.randrange(len(order))))
        if (cost := length(changed)) <= current + 6 * random.random() * (1 - step / 60_000):
            order, current, best = changed, cost, min(best, cost)
    return best


@click.command(help=__doc__)
@click.argument("paper", type=FOLDER)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def main(paper: Path, folder: Path) -> None:
    problems = {
        "Floortile": {
            f"{rows}x{columns}-{robots}-robots": floortile(rows, columns, robots, seed)
            for seed, (rows, columns, robots) in enumerate(
                [(7, 7, 2), (8, 8, 3), (10, 6, 3), (10, 10, 4), (12, 12, 4)]
            )
        },
        "Nomystery": {
            f"{size}-packages-{trucks}-trucks-{slack}-fuel": nomystery(
                size, size, trucks, slack, seed
            )
            for seed, (size, trucks, slack) in enumerate(
                [
                    (15, 1, 1.1),
                    (20, 1, 1.1),
                    (25, 1, 1.1),
                    (30, 1, 1.5),
                    (15, 2, 1.5),
                    (12, 2, 1.1),
                    (12, 3, 1.2),
                ]
            )
        },
    }
    for domain, texts in problems.items():
        (folder / domain).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(paper / domain / "domain.pddl", folder / domain / "domain.pddl")
        for name, text in texts.items():
            (folder / domain / f"{name}.pddl").write_text(text)


if __name__ == "__main__":
    main()
