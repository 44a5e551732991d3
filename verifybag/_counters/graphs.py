"""Strongly connected components."""

from collections.abc import Iterable


def components(nodes: Iterable[int], edges: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Each component comes after all those that it has an edge to."""
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    parts = [sorted(component) for component in nx.strongly_connected_components(graph)]
    # networkx gives this order without promising it, and a lost game rests on it.
    position = {node: number for number, part in enumerate(parts) for node in part}
    if any(position[source] < position[target] for source, target in graph.edges):
        raise AssertionError("the components are not in reverse topological order")
    return parts
