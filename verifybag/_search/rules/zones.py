"""The zones of one problem: where each mover can go and come back from, and by which steps."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.facts import Facts
from verifybag._pddl.model import Atom, Step, substitute
from verifybag._rules.components import Graph, components
from verifybag._rules.edges import edges_of
from verifybag._rules.moves import FROM, TO, Move, Way
from verifybag._search.rules.routes import Routes, depths

Owner = tuple[Move, tuple[str, ...]]
"""A move, and an object for each variable that its edges depend on."""

_Row = tuple[str, ...]
_Edges = dict[str, dict[str, _Row]]


def owner_of(move: Move, binding: Binding) -> Owner:
    return move, tuple(map(binding.__getitem__, move.owners))


class Zones:
    """Only static facts are read. Each zone is worked out when it is first asked for."""

    def __init__(self, objects: Mapping[str, str], facts: Collection[Atom] | Facts) -> None:
        self.objects, self.universe, self._facts = objects, Universe(objects), facts
        self._graphs: dict[tuple[int, tuple[str, ...]], MoveGraph] = {}

    @cached_property
    def facts(self) -> Facts:
        return self._facts if isinstance(self._facts, Facts) else Facts(self._facts)

    def _graph(self, owner: Owner) -> "MoveGraph":
        key = id(owner[0]), owner[1]  # a move is slow to hash, and its graph keeps it alive
        return self._graphs.get(key) or self._graphs.setdefault(key, MoveGraph(self, owner))

    def zone(self, owner: Owner, place: str) -> Mapping[str, None]:
        """The places, as a set that keeps its order."""
        known = self._graph(owner).zones
        if place not in known:
            zone = dict.fromkeys(self._graph(owner).members(place))
            known.update(dict.fromkeys(zone, zone))
        return known[place]

    def by_distance(self, owner: Owner, place: str) -> Iterator[str]:
        """The places that can be reached, each as it is asked for. In a clique, only the one."""
        graph = {} if owner[0].clique else self._graph(owner).forward
        queue, seen = [place], {place}
        for here in queue:
            yield here
            queue += (new := [other for other in graph.get(here, ()) if other not in seen])
            seen.update(new)

    def distance(self, owner: Owner, start: str, end: str) -> int:
        return self._graph(owner).distance(start, end)

    def path(self, move: Move, binding: Binding, start: str, end: str) -> list[Step]:
        """A shortest one within the zone, for these objects as the move's variables."""
        graph = self._graph(owner_of(move, binding))
        return graph.steps({name: binding[name] for name, _ in move.variables}, start, end)


class MoveGraph:
    """The map of one owner."""

    def __init__(self, zones: Zones, owner: Owner) -> None:
        self._world, self._move = zones, owner[0]
        self._binding = dict(zip(owner[0].owners, owner[1], strict=True))
        self.zones: dict[str, Mapping[str, None]] = {}
        self._routes: dict[int, Routes] = {}
        self._steps: dict[_Row, dict[tuple[str, str], Step]] = {}

    def members(self, place: str) -> list[str]:
        return self._clique(place) if self._move.clique else self._component(place)

    def distance(self, start: str, end: str) -> int:
        """Between two places of one zone."""
        return int(start != end) if self._move.clique else len(self._route(start, end)) - 1

    def steps(self, binding: Binding, start: str, end: str) -> list[Step]:
        """A step is made once, however often a plan takes it."""
        made = self._steps.setdefault(tuple(binding.values()), {})
        return [
            made.get(ends) or made.setdefault(ends, self._step(binding, *ends))
            for ends in pairwise(self._route(start, end))
        ]

    def _route(self, start: str, end: str) -> Sequence[str]:
        if start == end:
            return (start,)
        if self._move.clique or end in self.forward[start]:
            return start, end
        graph = self._components[start]
        if id(graph) not in self._routes:
            self._routes[id(graph)] = Routes(graph)
        return self._routes[id(graph)].between(start, end)

    def _step(self, binding: Binding, here: str, there: str) -> Step:
        way, chosen = self._move.ways[0], {**binding, FROM: here, TO: there}
        for way, columns, edges in () if self._move.clique else self._ways:  # noqa: B007
            if row := edges.get(here, {}).get(there):
                chosen = dict(zip(columns, row, strict=True)) | chosen
                break
        return (way.action.name, *map(chosen.__getitem__, way.edge.parameters))

    def _clique(self, place: str) -> list[str]:
        assert self._move.clique
        (requires, forbids), holds = self._move.clique, self._world.facts.holds

        def is_inside(name: str) -> bool:
            here = self._binding | {FROM: name}
            true = all(holds(substitute(atom, here), {}) for atom in requires)
            return true and not any(holds(substitute(atom, here), {}) for atom in forbids)

        places = self._move.places
        inside = self._world.objects[place] in places and is_inside(place)
        return list(filter(is_inside, self._world.universe.of(places))) if inside else [place]

    def _component(self, place: str) -> list[str]:
        """The nearest places come first."""
        graph = self._components.get(place)
        return list(depths(graph, place)) if graph else [place]

    @cached_property
    def _ways(self) -> Sequence[tuple[Way, Sequence[str], _Edges]]:
        """For each action: some of its variables, and objects for them along each edge."""
        found, facts, universe = [], self._world.facts, self._world.universe
        for way in self._move.ways:
            columns, rows = edges_of(self._move, way, self._binding, facts, universe)
            here, there, edges = columns.index(FROM), columns.index(TO), _Edges()
            for row in rows:
                edges.setdefault(row[here], {})[row[there]] = row
            found.append((way, list(map(str, columns)), edges))
        return found

    @cached_property
    def forward(self) -> _Edges:
        """Each place that an edge touches is a key."""
        forward: _Edges = {}
        for _, _, edges in self._ways:
            for here, ends in edges.items():
                forward.setdefault(here, {}).update(ends)
        for end in sorted(set[str]().union(*forward.values()).difference(forward)):
            forward[end] = {}
        return forward

    @cached_property
    def _components(self) -> Mapping[str, Graph]:
        return {place: graph for graph in components(self.forward) for place in graph}
