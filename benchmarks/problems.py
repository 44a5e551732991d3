"""Seeded generators of problems for the public domains, at any size."""

from collections.abc import Iterable, Mapping
from itertools import combinations, pairwise, product
from math import ceil, dist
from random import Random

import networkx as nx


def _problem(
    domain: str, objects: Mapping[str, Iterable[str]], init: Iterable[str], goal: Iterable[str]
) -> str:
    declared = (f"{name} - {kind}" for kind, names in objects.items() for name in names)
    sections = ["\n".join(lines) for lines in (declared, init, goal)]
    template = "(define (problem p) (:domain {})\n(:objects {})\n(:init {})\n(:goal (and {})))\n"
    return template.format(domain, *sections)


def _untyped_problem(
    domain: str, objects: Mapping[str, list[str]], init: Iterable[str], goal: Iterable[str]
) -> str:
    """Each type is a static predicate."""
    kinds = [f"({kind} {name})" for kind, names in objects.items() for name in names]
    names = dict.fromkeys(name for names in objects.values() for name in names)
    return _problem(domain, {"object": names}, [*kinds, *init], goal)


def _names(stem: str, count: int) -> list[str]:
    return [f"{stem}{number}" for number in range(count)]


def _scattered(things: Iterable[str], places: list[str], random: Random) -> list[str]:
    return [f"(at {thing} {random.choice(places)})" for thing in things]


def _roads(places: list[str], random: Random) -> list[tuple[str, str]]:
    """A sparse, connected map of two-way roads."""
    graph = nx.connected_watts_strogatz_graph(len(places), 4, 0.2, seed=random)
    return [(places[a], places[b]) for a, b in graph.to_directed().edges()]


def gripper(balls: int) -> str:
    """For Gripper-Sim. Each object has its own `- type`."""
    names = _names("ball", balls)
    return _problem(
        "gripper",
        {"ball": names, "room": ["rooma", "roomb"], "gripper": ["left", "right"]},
        ["(at-robby rooma) (free left) (free right)", *(f"(at {name} rooma)" for name in names)],
        [f"(at {name} roomb)" for name in names],
    )


def transport(places: int, trucks: int, packages: int, seed: int) -> str:
    random = Random(seed)
    towns, fleet, loads = _names("l", places), _names("t", trucks), _names("p", packages)
    levels = _names("room", 5)
    init = [f"(road {a} {b})" for a, b in _roads(towns, random)]
    init += [f"(capacity-predecessor {low} {high})" for low, high in pairwise(levels)]
    init += [f"(capacity {truck} {random.choice(levels[2:])})" for truck in fleet]
    return _problem(
        "transport",
        {"location": towns, "vehicle": fleet, "package": loads, "capacity-number": levels},
        init + _scattered(fleet + loads, towns, random),
        _scattered(loads, towns, random),
    )


def logistics(cities: int, planes: int, packages: int, seed: int) -> str:
    """For the competition's domain. Each city has an airport, an office and a truck."""
    random = Random(seed)
    airports, offices = _names("airport", cities), _names("office", cities)
    objects = {
        "city": _names("city", cities),
        "truck": _names("truck", cities),
        "airport": airports,
        "location": airports + offices,
        "airplane": _names("plane", planes),
        "package": _names("p", packages),
    }
    init = [
        f"(in-city airport{n} city{n}) (in-city office{n} city{n}) (at truck{n} office{n})"
        for n in range(cities)
    ]
    init += _scattered(objects["airplane"], airports, random)
    init += _scattered(objects["package"], objects["location"], random)
    goal = _scattered(objects["package"], objects["location"], random)
    return _untyped_problem("logistics", objects, init, goal)


def driverlog(places: int, trucks: int, packages: int, seed: int) -> str:
    """There are as many drivers as trucks, and a footpath with a halt beside each road."""
    random = Random(seed)
    towns, fleet, drivers = _names("l", places), _names("t", trucks), _names("d", trucks)
    loads, roads = _names("p", packages), _roads(towns, random)
    halts = {(a, b): "-".join(sorted((a, b))) for a, b in roads}
    init = [f"(link {a} {b}) (path {a} {halt}) (path {halt} {a})" for (a, b), halt in halts.items()]
    init += [f"(empty {truck})" for truck in fleet]
    places_and_halts = [*towns, *dict.fromkeys(halts.values())]
    return _untyped_problem(
        "driverlog",
        {"location": places_and_halts, "truck": fleet, "driver": drivers, "obj": loads},
        init + _scattered(fleet + drivers + loads, towns, random),
        _scattered(fleet + drivers + loads, towns, random),
    )


def spanner(places: int, spanners: int, nuts: int, seed: int) -> str:
    """The places lie on a one-way path from the shed to the gate, where the nuts are."""
    path, tools, loose = _names("l", places), _names("spanner", spanners), _names("nut", nuts)
    chain = ["shed", *path, "gate"]
    init = ["(at bob shed)", *(f"(link {a} {b})" for a, b in pairwise(chain))]
    init += [f"(usable {tool})" for tool in tools]
    init += [f"(at {nut} gate) (loose {nut})" for nut in loose]
    return _problem(
        "spanner",
        {"man": ["bob"], "spanner": tools, "nut": loose, "location": chain},
        init + _scattered(tools, path, Random(seed)),
        [f"(tightened {nut})" for nut in loose],
    )


def childsnack(children: int, allergic: int, tables: int, trays: int, seed: int) -> str:
    """There is just enough bread and filling, with and without gluten, and spare sandwiches."""
    random = Random(seed)
    objects = {
        "child": (guests := _names("child", children)),
        "bread-portion": _names("bread", children),
        "content-portion": _names("content", children),
        "sandwich": _names("sandwich", ceil(1.3 * children)),
        "tray": _names("tray", trays),
        "place": _names("table", tables),
    }
    init = [f"(at {tray} kitchen)" for tray in objects["tray"]]
    init += [f"(notexist {sandwich})" for sandwich in objects["sandwich"]]
    for food in ("bread", "content"):
        portions = objects[f"{food}-portion"]
        init += [f"(at_kitchen_{food} {portion})" for portion in portions]
        init += [f"(no_gluten_{food} {portion})" for portion in random.sample(portions, allergic)]
    for number, child in enumerate(guests):
        init.append(f"({'' if number < allergic else 'not_'}allergic_gluten {child})")
        init.append(f"(waiting {child} {random.choice(objects['place'])})")
    return _problem("child-snack", objects, init, [f"(served {child})" for child in guests])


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
        {"tile": tiles.values(), "robot": _names("robot", robots), "color": colours},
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
        {kind: _names(stem, count) for kind, (stem, count) in objects.items()},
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
