"""Refuting a policy: initial values, and a run from them that gets stuck or repeats."""

from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

from verifybag._core.limits import checkpoint
from verifybag._counters.cells import Cell
from verifybag._counters.model import NumericProblem, Policy, bits
from verifybag._counters.run import Controller, Run, is_initial
from verifybag._counters.sieve import Edges, SignGraph, sieve, sign_graph
from verifybag._counters.signs import only_lowered
from verifybag._prove.counters.runs import MAX_STEPS, BadRun, replay, replay_signs
from verifybag._search.counters.explore import Graph
from verifybag._search.counters.sizes import sizes_meeting

_GUIDES = 20
_RANDOM_TRIES = 60

_Values = dict[str, int]


def find_bad_run(
    problem: NumericProblem, policy: Policy, graph: Graph, unranked: Sequence[int]
) -> BadRun | None:
    """Run the policy on values that the graph points to, and on some others; shrink what fails."""
    checkpoint("looking for a run that fails")
    controller = Controller(problem, policy)
    given = dict(problem.init)
    least = {name: int(given.get(name, False)) for name in problem.features}

    def fails(values: _Values) -> bool:
        if problem.conditions and not is_initial(problem, values):
            return False
        run = Run(controller, values, MAX_STEPS)
        for _ in run:
            pass
        return run.ending not in ("goal", "too long")

    places = [*graph.stuck, *((graph.parents[node], graph.cells[node]) for node in unranked)]
    guides = [least, *(_leading_to(problem, policy, graph, *p) for p in islice(places, _GUIDES))]
    values = next((values for values in _variations(problem, guides) if fails(values)), None)
    if values is None:
        return None
    shrunk = True
    while shrunk:
        shrunk = False
        larger = [name for name in values if values[name] > least[name]]
        tries = [{name: least[name]} for name in larger]
        tries += [{name: values[name] - 1} for name in larger]
        for change in [*tries, {name: values[name] - 1 for name in larger}] if larger else ():
            if all(n < values[name] for name, n in change.items()) and fails(values | change):
                values, shrunk = values | change, True
    return replay(controller, values)


def _leading_to(
    problem: NumericProblem, policy: Policy, graph: Graph, parent: int | None, cell: Cell
) -> _Values:
    """The least initial values that meet the bounds of every cell on the way to this one."""
    path = [(cell, "")]
    while parent is not None:
        path.append((graph.cells[parent], policy[graph.rules[parent]].action))
        parent = graph.parents[parent]
    values = dict.fromkeys(problem.features, 0) | {name: int(sign) for name, sign in problem.init}
    moved = dict.fromkeys(problem.features, 0)
    settled = {name for name, sign in problem.init if not (sign and problem.is_counter(name))}
    for place, action in reversed(path):
        for feature in bits(place.true):
            if (name := problem.features[feature]) not in settled:
                values[name] = max(values[name], place.bound(feature)[0] - moved[name])
        for name, up in problem.actions[action].effect if action else ():
            moved[name] += 1 if up else -1
            if not problem.is_counter(name):
                settled.add(name)
    return values


def _variations(problem: NumericProblem, guides: list[_Values]) -> Iterator[_Values]:
    """Initial values to try: the guides, larger ones like them, and then random ones."""
    given = dict(problem.init)
    free = [name for name in problem.counters if given.get(name, True)]
    if problem.conditions:
        yield from islice(
            sizes_meeting(problem, 4, Random(0)), 2 * len(problem.conditions) + _RANDOM_TRIES
        )
    for extra in (0, 1, 2, 5):
        for guide in guides:
            yield guide | {name: guide[name] + extra for name in free if guide[name]}
    yield from (guides[-1] | {name: size} for size in (2, 3, 8) for name in free)
    random = Random(0)
    for _ in range(_RANDOM_TRIES):
        values = {name: random.randint(0, 1) for name in problem.booleans if name not in given}
        yield guides[0] | values | {name: random.randint(int(name in given), 9) for name in free}


def find_bad_qnp_run(problem: NumericProblem, policy: Policy) -> BadRun | None:
    """Under QNP semantics any path of signs is a run, and a cycle that SIEVE leaves can go on."""
    graph = sign_graph(problem, policy)
    cycles = [] if graph.stuck else sieve(graph)
    if not graph.stuck and not cycles:
        return None
    stem = [graph.stuck[0] if graph.stuck else cycles[0][0][0]]
    while (parent := graph.parents[stem[0]]) is not None:
        stem.insert(0, parent)
    path = stem + (_tour(graph, cycles[0]) if cycles else [])
    return replay_signs(Controller(problem, policy), path, len(stem) - 1)


def _tour(graph: SignGraph, cycle: Edges) -> list[int]:
    """A closed walk that raises each counter that it lowers."""
    import networkx as nx

    network: nx.DiGraph[int] = nx.DiGraph(cycle)
    walk = list(cycle[0])
    while True:
        closed = walk + nx.shortest_path(network, walk[-1], walk[0])[1:]
        falling = only_lowered(graph.steps[signs] for signs in closed[:-1])
        if not falling:
            return closed[1:]
        source, target = next(e for e in cycle if graph.steps[e[0]].raises & falling)
        walk = [*closed, *nx.shortest_path(network, closed[-1], source)[1:], target]
