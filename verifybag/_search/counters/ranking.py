"""Looking for a lexicographic ranking that falls along each edge of a policy's graph."""

from collections.abc import Mapping, Sequence
from math import lcm
from typing import NamedTuple

from verifybag._core.limits import checkpoint
from verifybag._counters.graphs import components
from verifybag._counters.model import NumericProblem, Policy
from verifybag._prove import smt, solver
from verifybag._prove.counters.certificate import GOAL, Linear, Rank
from verifybag._search.counters.explore import Graph

_Edge = tuple[int, int]
_Changes = Mapping[int, Mapping[str, int]]


class Ranking(NamedTuple):
    ranks: tuple[Rank, ...]
    unranked: Sequence[int]
    """A component for which nothing was found. If it is empty, the ranks prove termination."""


def find_ranking(
    problem: NumericProblem, policy: Policy, graph: Graph, sieve_only: bool = False
) -> Ranking:
    """Number the components; in each, find a sum that never rises; drop edges where it falls."""
    changes = {
        node: {
            f: 1 if up else -1
            for f, up in problem.actions[policy[rule].action].effect
            if problem.is_counter(f)
        }
        for node, rule in enumerate(graph.rules)
    }
    ranks: list[list[Linear]] = [[] for _ in graph.cells]
    edges = [(a, b) for a, targets in enumerate(graph.successors) for b in targets if b != GOAL]
    waiting = [(list(range(len(ranks))), edges)]
    while waiting:
        checkpoint()
        nodes, edges = waiting.pop()
        parts = components(nodes, edges)
        part_of = {node: number for number, part in enumerate(parts) for node in part}
        inner: dict[int, list[_Edge]] = {}
        for a, b in edges:
            if part_of[a] == part_of[b]:
                inner.setdefault(part_of[a], []).append((a, b))
        for node in nodes:
            ranks[node].append(Linear(part_of[node]))
        for number, cycle in inner.items():
            part = parts[number]
            sums = _sieve_step(part, changes)
            if not sums and not sieve_only:
                sums = _linear_program(part, cycle, changes)
            if not sums:
                return Ranking((), part)
            for node in part:
                ranks[node].append(sums[node])
            waiting.append(
                (part, [(a, b) for a, b in cycle if not _fall(sums[a], sums[b], changes[a])])
            )
    return Ranking(tuple(map(tuple, ranks)), ())


def _fall(source: Linear, target: Linear, change: Mapping[str, int]) -> int:
    """How far a sum drops along an edge. The two ends have the same weights."""
    return (
        source.offset - target.offset - sum(w * change.get(name, 0) for name, w in source.weights)
    )


def _moved(nodes: Sequence[int], changes: _Changes, direction: int) -> set[str]:
    return {name for node in nodes for name, step in changes[node].items() if step == direction}


def _sieve_step(nodes: Sequence[int], changes: _Changes) -> dict[int, Linear]:
    """The sum of the counters that these nodes lower and never raise, if there are any."""
    falling = sorted(_moved(nodes, changes, -1) - _moved(nodes, changes, 1))
    return dict.fromkeys(nodes if falling else (), Linear(0, tuple((name, 1) for name in falling)))


def _linear_program(
    nodes: Sequence[int], edges: Sequence[_Edge], changes: _Changes
) -> dict[int, Linear]:
    """Weights on counters and offsets on nodes under which no edge rises and one falls."""
    weight = {name: f"w{n}" for n, name in enumerate(sorted(_moved(nodes, changes, -1)))}
    if not weight:
        return {}
    unknowns = [*weight.values(), *(f"o{node}" for node in nodes)]
    falls = []
    for a, b in edges:
        terms = [
            f"(* {smt.number(-d)} {weight[name]})"
            for name, d in changes[a].items()
            if name in weight
        ]
        falls.append(smt.total([f"(- o{a} o{b})", *terms]))
    lines = [f"(declare-const {name} Real)(assert (>= {name} 0))" for name in unknowns]
    lines += [f"(assert (>= {fall} 0))" for fall in falls]
    lines.append(f"(assert (>= {smt.total(falls)} 1))")
    model = solver.evaluate("\n".join(lines), dict.fromkeys(unknowns, "Real"))
    if not model:
        return {}
    values = {name: solver.rational(model[name]) for name in unknowns}
    scale = lcm(*(value.denominator for value in values.values()))
    weights = tuple((name, int(values[w] * scale)) for name, w in weight.items() if values[w])
    return {node: Linear(int(values[f"o{node}"] * scale), weights) for node in nodes}
