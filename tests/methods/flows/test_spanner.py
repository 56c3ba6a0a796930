import numpy as np
import pytest

import trailscope as ts
from tests.benchmarks.bench_flows import towns
from tests.methods.flows.reference import as_dict, graph_of, links_of, plain_spanner, plain_spanner_routes, random_graph
from trailscope import threads
from trailscope.methods.flows import spanner
from trailscope.methods.flows.network import TOLERANCE, LinkGraph
from trailscope.methods.flows.spanner import greedy_spanner, spanner_routes
from trailscope.samples.catalogue import load


def equals_networkx(network, d, k):
    plain = plain_spanner_routes(links_of(network), d, k * (1 + TOLERANCE), network.directed)
    return as_dict(network, spanner_routes(network, d, k)) == plain


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("seed", "d", "k"), [(0, 2, 2), (1, 1, 1.3), (2, 3, 1.1), (3, 1.5, 4), (4, 6, 2), (5, 2, 1)])
def test_routes_equal_those_of_networkx(seed, d, k, directed):
    assert equals_networkx(LinkGraph.of(random_graph(seed, 50, 60 + 70 * seed), directed), d, k)


def test_routes_equal_those_of_networkx_on_a_lattice_full_of_ties_and_on_the_sphere():
    random = np.random.default_rng(0)
    pairs = random.integers(49, size=(400, 2))
    lattice = graph_of(np.indices((7, 7)).reshape(2, -1).T, pairs)
    world = graph_of(random.uniform((-180, -70), (180, 70), (49, 2)), pairs, "EPSG:4326")
    assert equals_networkx(LinkGraph.of(lattice, False), 2, 2)
    assert equals_networkx(LinkGraph.of(world, False), 2, 1.5)


@pytest.mark.parametrize("directed", [False, True])
def test_hubs_and_hasty_searches_change_nothing(directed, monkeypatch):
    monkeypatch.setattr(spanner, "_HUB_COST", 0)
    network = LinkGraph.of(towns(150, 2400), directed)
    plain = plain_spanner(links_of(network), 1.5, directed)
    for count in (1, 3):
        with threads.using(count):
            assert greedy_spanner(network, 1.5).tolist() == [plain.has_edge(*link[:2]) for link in links_of(network)]


def test_it_draws_much_as_edge_path_does():
    ours, theirs = (ts.bundle(load("us-flights"), method) for method in ("s-epb", "edge-path"))
    assert ours.ink == pytest.approx(theirs.ink, abs=0.07)
    assert ours.distortion == pytest.approx(theirs.distortion, abs=0.04)
