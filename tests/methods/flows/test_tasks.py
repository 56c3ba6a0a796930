from itertools import pairwise

import networkx as nx
import pytest

from tests.methods.flows.reference import graph_of, links_of, random_graph
from trailscope.methods.flows.network import LinkGraph
from trailscope.methods.flows.tasks import flows_of, shortest_path


@pytest.mark.parametrize("directed", [False, True])
def test_the_shortest_path_is_that_of_networkx(directed):
    edges = random_graph(0)
    network, plain = LinkGraph.of(edges, directed), nx.DiGraph() if directed else nx.Graph()
    plain.add_weighted_edges_from((tail, head, 1000 + length) for tail, head, length in links_of(network))
    for end, expected in list(nx.single_source_dijkstra_path(plain, 0).items())[1:]:
        nodes, steps = shortest_path(network, 0, end)
        assert nodes == expected
        assert [{edges.graph.source[i], edges.graph.target[i]} for i in steps] == list(map(set, pairwise(nodes)))


def test_a_path_prefers_the_edge_that_points_its_way_and_may_not_exist():
    edges = graph_of([(0, 0), (1, 0), (2, 0), (3, 1)], [(0, 1), (1, 0), (2, 3)])
    network = LinkGraph.of(edges, False)
    assert shortest_path(network, 1, 0)[1].tolist() == [1]
    assert shortest_path(network, 0, 3)[0] == []
    assert flows_of(edges.graph, 1).tolist() == [0, 1]
