import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.methods.flows.reference import as_dict, graph_of, links_of, plain_routes, random_graph
from trailscope import threads
from trailscope.methods.flows import routing, search
from trailscope.methods.flows.network import TOLERANCE, LinkGraph
from trailscope.methods.flows.routing import routes


def lattice(seed, scale=1.0):
    """Full of ties: equal lengths, right angles, parallelograms and nodes in line."""
    xy = np.array([(x, y) for x in range(7) for y in range(7)]) * scale
    return graph_of(xy, np.random.default_rng(seed).integers(49, size=(250, 2)))


def check(graph, d, k, directed):
    network = LinkGraph.of(graph, directed)
    ours = as_dict(network, routes(network, d, k))
    assert ours == plain_routes(links_of(network), d, k * (1 + TOLERANCE), directed)
    return ours


@given(
    seed=st.integers(0, 10_000),
    edges=st.integers(1, 300),
    d=st.sampled_from([1, 1.5, 2, 3, 6]),
    k=st.sampled_from([1.1, 2, np.inf]),
    directed=st.booleans(),
)
def test_routes_equal_the_published_loop(seed, edges, d, k, directed):
    check(random_graph(seed, edges=edges), d, k, directed)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("d", [1, 2])
@pytest.mark.parametrize("steered", [False, True])
def test_ties_fall_as_in_the_published_loop(steered, d, directed, monkeypatch):
    monkeypatch.setattr(search, "_GOOD", 0 if steered else 2)
    monkeypatch.setattr(routing, "_LINKS_A_ROUND", 20)
    assert all(len(check(lattice(seed), d, 2, directed)) > 30 for seed in range(3))


def test_ties_do_not_depend_on_unit_row_order_or_threads():
    def found(graph):
        network = LinkGraph.of(graph, False)
        return as_dict(network, routes(network, 2, 2))

    with threads.using(1):
        expected = found(lattice(0))
    with threads.using(5):
        assert found(lattice(0)) == expected
    assert found(lattice(0, scale=1234.567)) == expected
    assert found(lattice(0).take(np.random.default_rng(0).permutation(250))) == expected


def test_a_path_of_exactly_k_times_the_length_is_taken():
    network = LinkGraph.of(graph_of([(0, 0), (3, 4), (6, 0)], [(0, 1), (1, 2), (0, 2)]), False)
    assert as_dict(network, routes(network, 2, 10 / 6)) == {(0, 2): [1]}
    assert as_dict(network, routes(network, 2, 1.66)) == {}


@pytest.mark.thorough
def test_migrations_has_the_routes_of_networkx(real_data):
    graph = ts.read(real_data / "graphs" / "migrations.json")
    network = LinkGraph.of(graph, False)
    ours = as_dict(network, routes(network, 2, 2))
    assert len(ours) == 4_093

    # With the true lengths NetworkX breaks ties its own way, so a route may differ only where the weights are equal.
    lengths = np.hypot(*(network.xy[network.head] - network.xy[network.tail]).T)
    links = list(zip(network.tail.tolist(), network.head.tolist(), lengths.tolist(), strict=True))
    theirs, plain = plain_routes(links, 2, 2), nx.Graph()
    plain.add_weighted_edges_from((tail, head, length**2) for tail, head, length in links)
    assert ours.keys() == theirs.keys()
    different = [link for link in ours if ours[link] != theirs[link]]
    assert len(different) <= 3
    for tail, head in different:
        one, other = (nx.path_weight(plain, [tail, *found[tail, head], head], "weight") for found in (ours, theirs))
        assert one == pytest.approx(other, rel=1e-13)
