import networkx as nx
import numpy as np
import pytest

from trailscope.methods.flows import hierarchy
from trailscope.methods.flows.hierarchy import Hierarchy


def links_among(nodes, count, random):
    ends = np.unique(np.sort(random.integers(nodes, size=(count, 2))), axis=0)
    return ends[ends[:, 0] != ends[:, 1]]


@pytest.mark.parametrize(("links", "closed", "at_once"), [(70, 0, 1000), (200, 0, 20), (200, 15, 1000), (900, 5, 1000)])
def test_paths_equal_those_of_networkx(links, closed, at_once, monkeypatch):
    monkeypatch.setattr(hierarchy, "_ENDS_AT_ONCE", at_once)
    random = np.random.default_rng(links)
    ends, pairs = links_among(80, links, random), links_among(80, 150, random)
    ends = ends[ends[:, 1] >= closed]
    weight, length = random.random((2, len(ends)))
    found = Hierarchy.of(80, ends, weight, closed).paths(pairs, length)

    graph, uses = nx.empty_graph(80), np.zeros(len(ends), int)
    graph.add_edges_from((*pair, {"weight": weight[i], "link": i}) for i, pair in enumerate(ends.tolist()))
    paths = np.split(found.nodes, np.cumsum(found.counts)[:-1])
    for pair, path, total in zip(pairs.tolist(), paths, found.lengths, strict=True):
        allowed = graph.subgraph([*pair, *range(closed, 80)])
        plain = nx.dijkstra_path(allowed, *pair) if nx.has_path(allowed, *pair) else pair[:1]
        steps = [graph.edges[step]["link"] for step in nx.utils.pairwise(plain)]
        assert path.tolist() == plain[1:]
        assert total == pytest.approx(length[steps].sum())
        uses[steps] += 1
    assert (found.uses == uses).all()


def test_a_tangled_graph_is_given_up():
    random = np.random.default_rng(0)
    ends = links_among(700, 30_000, random)
    assert Hierarchy.of(700, ends, random.random(len(ends)), patient=False) is None
