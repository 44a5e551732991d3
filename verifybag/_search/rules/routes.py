"""Shortest routes, in memory that grows as the map does."""

from collections.abc import Mapping, Sequence
from operator import sub

from verifybag._core.limits import checkpoint, timed
from verifybag._rules.components import Graph, reverse

_LANDMARKS = 4
_REMEMBERED = 200_000
"""How many places the routes that are remembered may have between them."""


def depths(graph: Graph, root: str) -> dict[str, int]:
    """The distance to each place that can be reached, in breadth-first order."""
    found, queue = {root: 0}, [root]
    for place in timed(queue):
        if len(found) == len(graph):
            break
        new = [other for other in graph[place] if other not in found]
        found.update(dict.fromkeys(new, found[place] + 1))
        queue += new
    return found


class Routes:
    """Shortest routes in a strongly connected graph.

    A search from both ends is quick where the graph fans out, but covers much of a grid. So once
    such searches have cost enough, the distances to and from a few far-apart landmarks are worked
    out. By the triangle inequality they bound every distance from below, and a route that meets
    the bound is a shortest one: on an open grid it is found with hardly a wrong turn.
    """

    def __init__(self, graph: Graph) -> None:
        self._forward, self._backward = graph, reverse(graph)
        self._known: dict[tuple[str, str], Sequence[str]] = {}
        self._remembered = self._searched = 0
        self._bearings: dict[str, tuple[int, ...]] = {}

    def between(self, start: str, end: str) -> Sequence[str]:
        """The places along the way, with both ends, which differ."""
        if (start, end) not in self._known:
            checkpoint()
            if self._remembered > _REMEMBERED:
                self._known, self._remembered = {}, 0
            if not self._bearings and self._searched > 10 * _LANDMARKS * len(self._forward):
                self._bearings = self._from_landmarks()
            route = self._meeting_the_bound(start, end) or self._from_both_ends(start, end)
            self._known[start, end] = route
            self._remembered += len(route)
        return self._known[start, end]

    def _from_landmarks(self) -> dict[str, tuple[int, ...]]:
        """For each place, some numbers of which none rises by more than one along an edge."""
        places = list(self._forward)
        nearest = dict.fromkeys(places, len(places))
        columns: list[list[int]] = []
        for _ in range(_LANDMARKS):
            # The place farthest from the landmarks may be central; the farthest from it is not.
            remote = max(places, key=nearest.__getitem__)
            opposite = next(reversed(depths(self._forward, remote)))
            landmark = opposite if nearest[opposite] else remote
            out, back = depths(self._forward, landmark), depths(self._backward, landmark)
            nearest = {place: min(nearest[place], out[place]) for place in places}
            columns += [out[place] for place in places], [-back[place] for place in places]
        return dict(zip(places, zip(*columns, strict=True), strict=True))

    def _meeting_the_bound(self, start: str, end: str) -> list[str]:
        """Depth first, by edges that each lower the bound. Empty if that does not get there."""
        if not self._bearings:
            return []
        graph, bearings, aim = self._forward, self._bearings, self._bearings[end]
        left = max(map(sub, aim, bearings[start]))
        route, tried = [start], {start}
        while route and route[-1] != end:
            for other in graph[route[-1]]:
                if other not in tried and max(map(sub, aim, bearings[other])) < left:
                    tried.add(other)
                    route.append(other)
                    left -= 1
                    break
            else:
                route.pop()
                left += 1
        return route

    def _from_both_ends(self, start: str, end: str) -> list[str]:
        """Breadth first, a layer at a time, on the side whose last layer is the smaller."""
        graphs, layers = (self._forward, self._backward), [[start], [end]]
        parents = {start: start}, {end: end}
        while True:
            side = int(len(layers[1]) < len(layers[0]))
            graph, own, theirs, layer = graphs[side], parents[side], parents[1 - side], []
            for place in layers[side]:
                for other in graph[place]:
                    if other not in own:
                        own[other] = place
                        if other in theirs:
                            self._searched += len(own) + len(theirs)
                            return _to_root(parents[0], other)[:0:-1] + _to_root(parents[1], other)
                        layer.append(other)
            layers[side] = layer


def _to_root(parents: Mapping[str, str], place: str) -> list[str]:
    places = [place]
    while parents[places[-1]] != places[-1]:
        places.append(parents[places[-1]])
    return places
