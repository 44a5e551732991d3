"""Strongly connected components."""

from collections.abc import Iterable


def components(nodes: Iterable[int], edges: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Each component comes after all those that it has an edge to."""
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    # Tarjan's algorithm finishes components in this order. Z3 checks whatever is built on it.
    return [sorted(component) for component in nx.strongly_connected_components(graph)]
