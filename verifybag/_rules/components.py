"""Strongly connected components, in time and memory that grow as the map does."""

from collections.abc import Collection, Iterator, Mapping

from verifybag._core.limits import checkpoint, timed

Graph = Mapping[str, Collection[str]]
"""The places that each place has an edge to. Each place that an edge touches is a key."""


def reverse(graph: Graph) -> Graph:
    backward: dict[str, list[str]] = {place: [] for place in graph}
    for here, ends in timed(graph.items()):
        for there in ends:
            backward[there].append(here)
    return backward


def components(graph: Graph) -> Iterator[Graph]:
    """The strongly connected ones, each with the edges within it, by Kosaraju's algorithm."""
    backward, left = reverse(graph), set(graph)
    for root in timed(reversed(_postorder(graph))):
        if root in left:
            left.remove(root)
            members = [root]
            for place in timed(members):
                members += (new := [other for other in backward[place] if other in left])
                left.difference_update(new)
            inside = set(members)
            if len(inside) == len(graph):
                yield graph
            else:
                yield {p: [other for other in graph[p] if other in inside] for p in members}


def _postorder(graph: Graph) -> list[str]:
    order, seen = [], set[str]()
    stack = [("", iter(graph))]
    while stack:
        checkpoint()
        for other in stack[-1][1]:
            if other not in seen:
                seen.add(other)
                stack.append((other, iter(graph[other])))
                break
        else:
            order.append(stack.pop()[0])
    return order[:-1]
