import numpy as np
import pytest
from sklearn.cluster import DBSCAN

import trailscope as ts
from tests.methods.flows.reference import graph_of, random_graph
from trailscope.methods.flows.bundlers import about_nodes
from trailscope.methods.flows.nodes import as_graph, automatic_radius
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails


def trips_between(ends, crs=None):
    return Trails.of(Paths.straight(ends[::2], ends[1::2]), "trips", crs)


def labels(edges):
    return np.column_stack([edges.graph.source, edges.graph.target]).ravel()


@pytest.mark.parametrize("seed", range(4))
def test_ends_cluster_as_in_dbscan(seed):
    ends = np.random.default_rng(seed).random((600, 2)) * 1000
    edges = as_graph(trips_between(ends), 20)
    ours, theirs = labels(edges), DBSCAN(20, min_samples=1).fit_predict(ends)
    assert len(set(zip(ours, theirs, strict=True))) == len(set(ours)) == len(set(theirs)) < 500
    assert edges.graph.coords == pytest.approx(np.array([ends[ours == n].mean(axis=0) for n in range(ours.max() + 1)]))
    assert (edges.coords == ends).all()


@pytest.mark.parametrize("radius", [None, 50, 400])
def test_a_crowded_city_is_not_chained_into_one_node(radius):
    ends = np.random.default_rng(0).normal(0, 1000, (20_000, 2))
    trips = trips_between(ends)
    edges = as_graph(trips, radius)
    assert np.bincount(labels(edges)).max() < 0.2 * len(ends)
    assert np.hypot(*(edges.graph.coords[labels(edges)] - ends).T).max() < 5 * (radius or automatic_radius(trips))


def test_the_automatic_radius_follows_the_unit():
    ends = np.random.default_rng(0).normal(size=(2000, 2))
    assert (labels(as_graph(trips_between(ends))) == labels(as_graph(trips_between(ends * 1000)))).all()


def test_trips_between_stations_keep_their_stations():
    random = np.random.default_rng(0)
    stations = random.random((12, 2)) * 0.01 + (-74, 40.7)
    trips = trips_between(stations[random.integers(12, size=200)], "EPSG:4326")
    assert automatic_radius(trips) == 0
    assert sorted(as_graph(trips).graph.coords.tolist()) == sorted(stations.tolist())


def test_a_graph_stays_as_it_is():
    graph = random_graph(0)
    assert as_graph(graph) is graph


def test_nodes_at_one_spot_take_the_name_of_the_busiest():
    graph = as_graph(graph_of([(0, 0), (1, 0), (1, 0), (2, 2)], [(0, 1), (2, 3), (2, 0)])).graph
    assert graph.nodes["id"].to_list() == ["0", "2", "3"]
    assert (graph.source.tolist(), graph.target.tolist()) == ([0, 1, 1], [1, 2, 0])


def test_manhattan_taxis_give_a_graph_that_bundles(real_data):
    result = ts.bundle(ts.read(real_data / "manhattan" / "train_10k.csv"), "edge-path")
    assert np.bincount(labels(result.details.edges)).max() < 0.1 * result.source.size
    assert result.trails.table["bundled"].mean() > 0.7
    assert result.ink < 0.8


def test_a_note_tells_when_a_chain_of_ends_is_cut():
    street = np.column_stack([np.arange(40.0), np.zeros(40)])
    trips = Trails.of(Paths.straight(street, street[::-1] + np.array([0, 500])), "trips")
    assert "cut into several nodes: 2 of them" in " ".join(about_nodes(trips, 1.5))
    assert "cut" not in " ".join(about_nodes(trips, 6))
