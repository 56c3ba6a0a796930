from collections import Counter

import numpy as np
import pytest

import trailscope as ts
from tests.methods.flows.reference import graph_of, random_graph
from trailscope import threads, work
from trailscope.methods.flows.curves import curves
from trailscope.model.digest import digest_of
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails

METHODS = ["edge-path", "hcp", "hcpp"]
each_method = pytest.mark.parametrize("method", METHODS)
ARCH = [(0, 0), (1, 0.5), (2, 0.5), (3, 0)], [(0, 1), (1, 2), (2, 3), (0, 3)]


def bundled(result):
    return result.trails.table["bundled"].to_numpy()


@each_method
@pytest.mark.parametrize("directed", [False, True])
def test_edges_bundle_between_their_exact_ends(method, directed):
    graph = random_graph(1, nodes=80, edges=1500)
    result = ts.bundle(graph, method, directed=directed)
    assert result.ink < 0.9
    assert (result.trails.paths.starts == graph.paths.starts).all()
    assert (result.trails.paths.ends == graph.paths.ends).all()
    assert (bundled(result) == (result.trails.paths.counts > 2)).all()


@each_method
def test_the_shape_is_the_same_in_any_unit_and_on_any_threads(method):
    graph = random_graph(2)
    with threads.using(1):
        expected = ts.bundle(graph, method).trails.paths.xy
    with threads.using(3):
        assert (ts.bundle(graph, method).trails.paths.xy == expected).all()
    larger = graph_of(graph.graph.coords * 1000, np.column_stack([graph.graph.source, graph.graph.target]))
    assert ts.bundle(larger, method).trails.paths.xy == pytest.approx(expected * 1000)


@each_method
def test_curves_follow_the_papers_control_points(method):
    graph, options = random_graph(3), {"mu": 0.5, "alpha": 3, "beta": 0.8} if method == "hcpp" else {}
    result = ts.bundle(graph, method, **options)
    flows, polygons, left_out = result.details, [], 0
    points = graph.graph.coords if method == "edge-path" else flows.homologous.points
    for edge, (start, end) in enumerate(graph.end_coords):
        inner, length = points[flows.route(edge)], np.hypot(*(end - start))
        if method == "hcpp":
            weight = 3 if length >= 0.5 * np.ptp(graph.coords[:, 0]) else 0.8
            inside = ((inner - (start + end) / 2) ** 2).sum(axis=1) < weight * (length / 2) ** 2
            inner, left_out = inner[inside], left_out + (~inside).sum()
        polygons.append([start, *inner, end])
    assert (left_out > 0) == (method == "hcpp")
    assert result.trails.paths.xy == pytest.approx(curves(Paths.of(polygons), 1, 1, graph.extent).xy)


def test_repeated_and_opposite_edges_share_a_route_unless_directed():
    graph = graph_of(ARCH[0], [*ARCH[1], (0, 3), (3, 0)])
    paths = ts.bundle(graph, "edge-path").trails.paths
    assert paths[3][:, 1].max() > 0.3
    assert (paths[3] == paths[4]).all()
    assert paths[5][::-1] == pytest.approx(paths[3])
    assert bundled(ts.bundle(graph, "edge-path", directed=True)).tolist() == [False] * 3 + [True, True, False]


def test_strength_and_smoothing_draw_the_curve_towards_the_path():
    def height(**options):
        return ts.bundle(graph_of(*ARCH), "edge-path", **options).trails.paths[3][:, 1].max()

    assert 0 == height(strength=0) < height(strength=0.5) < height(smoothing=0) < height() < height(smoothing=4) <= 0.5


def test_a_given_value_overrides_the_preset():
    params = ts.bundle(graph_of(*ARCH), "hcpp", preset="railways", beta=2).params
    assert (params.d, params.t, params.mu, params.alpha, params.beta) == (2, 5, 0.7, 1, 2)


def test_only_what_a_parameter_affects_is_computed_again():
    class Cache(work.Watcher):
        def __init__(self):
            self.kept, self.runs = {}, Counter()

        def stage(self, name, key, compute):
            if (key := digest_of(name, key)) not in self.kept:
                self.runs[name] += 1
                self.kept[key] = compute()
            return self.kept[key]

    graph, cache = random_graph(4), Cache()
    with work.watched_by(cache):
        ts.bundle(graph, "edge-path")
        ts.bundle(graph, "hcp", smoothing=3, strength=0.5, t=4)
        assert cache.runs["routes"] == 1
        ts.bundle(graph, "hcp", k=1.2)
        ts.bundle(graph, "hcpp", preset="railways")
    assert (cache.runs["routes"], cache.runs["bypasses"], cache.runs["network"]) == (3, 1, 1)


@each_method
def test_loops_twin_nodes_and_separate_components(method):
    xy = [*ARCH[0], *(np.array(ARCH[0]) + 10), (3, 0), (20, 20)]
    pairs = [*ARCH[1][:3], (0, 8), *(np.array(ARCH[1]) + 4), (1, 1), (3, 8)]
    result = ts.bundle(graph_of(xy, pairs), method)
    assert np.flatnonzero(bundled(result)).tolist() == [3, 7]
    assert np.isfinite(np.hstack([result.trails.coords.ravel(), *result.metrics.values()])).all()
    assert "leaves 9 of 10" in result.notes[0]
    assert "one node: 2 of 10" in result.notes[1]


@each_method
@pytest.mark.parametrize("pairs", [[(0, 1), (1, 2), (1, 3), (1, 0)], [(0, 1)], [(2, 2)]])
def test_a_tree_says_that_nothing_can_bundle(method, pairs):
    graph = graph_of(ARCH[0], pairs)
    result = ts.bundle(graph, method)
    assert "tree" in result.notes[0]
    assert (result.trails.coords == graph.coords).all()
    assert result.metrics["ink"] == 1


def test_other_causes_of_a_straight_drawing_name_their_remedy():
    assert "Raise k" in ts.bundle(graph_of(*ARCH), "hcp", k=1).notes[0]
    assert "Raise α and β" in ts.bundle(graph_of(*ARCH), "hcpp", alpha=0, beta=0).notes[0]
    ring = graph_of(ARCH[0], [(0, 1), (1, 2), (2, 3), (3, 0)])
    assert "no edge has another path that follows" in ts.bundle(ring, "hcpp", directed=True).notes[0]


@each_method
def test_nodes_on_one_line_stay_on_it(method):
    result = ts.bundle(graph_of([(0, y) for y in range(5)], [(a, b) for a in range(5) for b in range(a)]), method)
    assert bundled(result).any()
    assert (result.trails.coords[:, 0] == 0).all()


@each_method
@pytest.mark.parametrize("worldwide", [False, True])
def test_pacific_routes_cross_the_pacific(method, worldwide):
    places = [(-118.4, 33.9), (-157.9, 21.3), (177.4, -17.8), (151.2, -33.9), (140.4, 35.8), (-150, 61.2)]
    pairs = [(0, 1), (1, 2), (2, 3), (0, 3), (0, 5), (5, 4), (0, 4)]
    if worldwide:
        places, pairs = [*places, (-0.5, 51.5), (28, -26), (0, -90)], [*pairs, (6, 7), (7, 8)]
    result = ts.bundle(graph_of(places, pairs, "EPSG:4326"), method)
    assert bundled(result)[[3, 6]].all()
    assert np.isfinite(result.trails.coords).all()
    assert np.abs(result.trails.take(np.arange(7)).coords[:, 0]).min() > 115
    assert result.distortions.max() < 1.3


@each_method
def test_tracks_bundle_between_their_own_ends(method):
    random, ports = np.random.default_rng(0), np.array(ARCH[0]) * 0.1 + (4, 52)
    lines = [np.linspace(ports[a], ports[b], 5) + random.normal(0, 1e-3, (5, 2)) for a, b in ARCH[1] * 5]
    tracks = Trails.of(lines, crs="EPSG:4326")
    result = ts.bundle(tracks, method, node_radius=600)
    assert bundled(result).tolist() == [False, False, False, True] * 5
    assert (result.trails.end_coords == tracks.end_coords).all()
    assert "600 m" in result.notes[0]
    assert "4 nodes" in result.notes[0]


def test_edges_that_name_unknown_nodes_are_listed(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,x,y\na,0,0\nb,1,0.5\nc,2,0\n")
    (tmp_path / "edges.csv").write_text("source,target\na,b\nb,c\na,c\na,Atlantis\n")
    graph = ts.read(tmp_path / "edges.csv", nodes=tmp_path / "nodes.csv")
    assert sum(graph.report.dropped.values()) == 1
    assert "Atlantis" in " ".join([*graph.report.notes, *graph.report.doubts])
    assert bundled(ts.bundle(graph, "edge-path")).tolist() == [False, False, True]


def test_too_many_edges_are_refused(monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_MAX_FLOW_EDGES", "3")
    with pytest.raises(ts.TrailscopeError, match="past the limit of 3"):
        ts.bundle(graph_of(*ARCH), "hcp")


def test_migrations_comes_near_table_2_of_the_paper(real_data):
    ours = ts.compare(real_data / "graphs" / "migrations.json", METHODS).metrics
    for title, ink, distortion, tolerance, ambiguity in [
        ("Input", 1, 1, 0, [0.69, 0.24, 0.06, 0.02, 0.01]),
        ("Edge-Path", 0.48, 1.07, 0.03, [0.89, 0.24, 0.03, 0.01, 0.01]),
        ("HCP", 0.51, 1.19, 0.15, [0.91, 0.28, 0.04, 0.01, 0.01]),
        ("HCPP", 0.55, 1.05, 0.03, [0.86, 0.28, 0.06, 0.02, 0.01]),
    ]:
        assert ours[title]["ink"] == pytest.approx(ink, abs=0.1)
        assert ours[title]["distortion"] == pytest.approx(distortion, abs=tolerance)
        assert [ours[title][f"ambiguity_{hops}"] for hops in range(1, 6)] == pytest.approx(ambiguity, abs=0.06)


def test_migrations_with_a_record_for_each_end_still_bundles(real_data):
    result = ts.bundle(real_data / "graphs" / "migrations.xml.gz", "edge-path")
    assert len(result.trails) == 9_780
    assert result.ink < 0.5
