"""Zones and shortest routes, against networkx."""

from itertools import pairwise
from random import Random

import networkx as nx
import pytest

from verifybag._rules.components import components
from verifybag._search.rules.routes import Routes


def random_map(random):
    """A grid with some one-way and missing edges, or a sparse graph of any shape."""
    if random.random() < 0.3:
        graph = nx.gnm_random_graph(60, 130, seed=random, directed=True)
    else:
        graph = nx.grid_2d_graph(random.randint(5, 9), random.randint(5, 9)).to_directed()
        graph.remove_edges_from(random.sample(list(graph.edges), random.choice([0, 10, 30])))
    return nx.relabel_nodes(graph, str)


@pytest.mark.parametrize("seed", range(12))
def test_routes_are_shortest_before_and_after_landmarks_are_chosen(seed):
    random = Random(seed)
    graph = random_map(random)
    zones = list(components(nx.to_dict_of_lists(graph)))
    assert sorted(map(sorted, zones)) == sorted(
        map(sorted, nx.strongly_connected_components(graph))
    )
    zone, distances = max(zones, key=len), dict(nx.all_pairs_shortest_path_length(graph))
    routes = Routes(zone)
    for start, end in (random.sample(list(zone), 2) for _ in range(600)):
        route = routes.between(start, end)
        assert (route[0], route[-1], len(route) - 1) == (start, end, distances[start][end])
        assert all(graph.has_edge(*edge) for edge in pairwise(route))
    assert routes._bearings


def test_the_routes_that_are_remembered_are_bounded(monkeypatch):
    monkeypatch.setattr("verifybag._search.rules.routes._REMEMBERED", 100)
    routes = Routes({str(n): [str((n + 1) % 50)] for n in range(50)})
    for n in range(1, 50):
        assert len(routes.between("0", str(n))) == n + 1
    assert sum(map(len, routes._known.values())) <= 150
