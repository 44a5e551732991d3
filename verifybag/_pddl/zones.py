"""The zones of one problem: where each mover can go and come back from, and by which steps."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from verifybag._limits import timed
from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.model import EQUALS, Atom, Step, substitute
from verifybag._pddl.moves import FROM, TO, Move, Way
from verifybag._pddl.successors import Matcher

Owner = tuple[Move, tuple[str, ...]]
"""A move, and an object for each variable that its edges depend on."""

_Edges = dict[str, dict[str, tuple[Way, Step]]]


def owner_of(move: Move, binding: Binding) -> Owner:
    return move, tuple(binding[name] for name in move.owners)


class Zones:
    """Only static facts are read. Each zone is worked out when it is first asked for."""

    def __init__(self, objects: Mapping[str, str], facts: Collection[Atom]) -> None:
        self._objects, self._facts, self._universe = objects, facts, Universe(objects)
        self._zones: dict[Owner, dict[str, Mapping[str, None]]] = {}
        self._edges: dict[Owner, tuple[_Edges, _Edges]] = {}
        self._trees: dict[tuple[Owner, str, bool], dict[str, tuple[str, int]]] = {}

    def zone(self, owner: Owner, place: str) -> Mapping[str, None]:
        """The places, as a set that keeps its order."""
        known = self._zones.setdefault(owner, {})
        if place not in known:
            zone = dict.fromkeys(self._members(owner, place))
            known.update(dict.fromkeys(zone, zone))
        return known[place]

    def distance(self, owner: Owner, start: str, end: str) -> int:
        """Between two places of one zone."""
        if start == end or owner[0].hub:
            return int(start != end)
        direct = end in self._graph(owner)[0][start]
        return 1 if direct else self._tree(owner, start, forward=True)[end][1]

    def path(self, move: Move, binding: Binding, start: str, end: str) -> list[Step]:
        """A shortest one within the zone, for these objects as the move's variables."""
        owner, places = owner_of(move, binding), [end]
        if self.distance(owner, start, end) == 1:
            places.append(start)
        while places[-1] != start:
            places.append(self._tree(owner, start, forward=True)[places[-1]][0])
        steps = []
        for here, there in zip(places[:0:-1], places[-2::-1], strict=True):
            way, step = (move.ways[0], ()) if move.hub else self._graph(owner)[0][here][there]
            chosen = {**dict(zip(self._free(way, move), step[1:], strict=False)), **binding}
            chosen |= {FROM: here, TO: there}
            steps.append((way.action.name, *(chosen[name] for name in way.edge.parameters)))
        return steps

    def _members(self, owner: Owner, place: str) -> list[str]:
        move, objects = owner
        if move.hub is None:
            back = self._tree(owner, place, forward=False)
            return [other for other in self._tree(owner, place, forward=True) if other in back]
        (requires, forbids), binding = move.hub, dict(zip(move.owners, objects, strict=True))

        def is_inside(name: str) -> bool:
            here = binding | {FROM: name}
            true = all(self._holds(substitute(atom, here)) for atom in requires)
            return true and not any(self._holds(substitute(atom, here)) for atom in forbids)

        inside = self._objects[place] in move.places and is_inside(place)
        return list(filter(is_inside, self._universe.of(move.places))) if inside else [place]

    def _holds(self, fact: Atom) -> bool:
        return fact[1] == fact[2] if fact[0] == EQUALS else fact in self._facts

    def _tree(self, owner: Owner, root: str, forward: bool) -> dict[str, tuple[str, int]]:
        """By breadth-first search: each place's parent, and its depth."""
        if (key := (owner, root, forward)) not in self._trees:
            edges = self._graph(owner)[not forward]
            tree, queue = {root: (root, 0)}, [root]
            for place in queue:
                new = [other for other in edges.get(place, ()) if other not in tree]
                tree.update(dict.fromkeys(new, (place, tree[place][1] + 1)))
                queue += new
            self._trees[key] = tree
        return self._trees[key]

    def _graph(self, owner: Owner) -> tuple[_Edges, _Edges]:
        """The edges from each place, and those into it."""
        if owner not in self._edges:
            forward, backward = self._edges[owner] = ({}, {})
            for way, here, there, step in self._each_edge(owner):
                forward.setdefault(here, {}).setdefault(there, (way, step))
                backward.setdefault(there, {}).setdefault(here, (way, step))
        return self._edges[owner]

    def _each_edge(self, owner: Owner) -> Iterator[tuple[Way, str, str, Step]]:
        move, objects = owner
        binding = dict(zip(move.owners, objects, strict=True))
        for way in move.ways:
            free = self._free(way, move)
            requires = tuple(substitute(atom, binding) for atom in way.edge.requires)
            tests = [(atom, True) for atom in requires if atom[0] == EQUALS]
            tests += [(substitute(atom, binding), False) for atom in way.edge.forbids]
            here, there = (1 + list(free).index(end) for end in (FROM, TO))
            edge = replace(way.edge, parameters=free, requires=requires)
            for step in timed(self._matcher.steps(edge)):
                chosen = dict(zip(free, step[1:], strict=True)) if tests else {}
                if all(self._holds(substitute(atom, chosen)) == sign for atom, sign in tests):
                    yield way, step[here], step[there], step

    @staticmethod
    def _free(way: Way, move: Move) -> dict[str, frozenset[str]]:
        own = dict(move.variables)
        return {name: types for name, types in way.edge.parameters.items() if name not in own}

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self._objects, self._facts)
