"""Joining lines, snapping to them and finding ways along them, against shapely and NetworkX."""

import networkx as nx
import numpy as np
import pytest
import shapely

from tests.methods.routes.towns import random_town, roads_of
from trailscope import TrailscopeError
from trailscope.methods.routes.matching import stretches
from trailscope.methods.routes.matching.network import RoadNetwork
from trailscope.methods.routes.matching.snapping import Snapper
from trailscope.methods.routes.matching.stretches import Stretches
from trailscope.model.plane import Plane


def network_of(*lines, **columns):
    return RoadNetwork.of(roads_of(*lines, **columns), Plane())


def test_lines_join_at_shared_inner_vertices_but_not_where_they_only_cross():
    network = network_of([(0, 0), (3, 0), (5, 0), (5, 0), (9, 0)], [(5, -5), (5, 0), (5, 5)], [(1, -5), (1, 5)])
    assert sorted(network.arcs.lengths) == [4, 5, 5, 5, 10]
    assert len(set(network.pieces)) == 2


def test_a_street_drawn_once_each_way_is_one_two_way_link():
    line = [(0, 0), (1, 1), (2, 0)]
    assert network_of(line, line[::-1], oneway=[1, 1]).arcs.open.tolist() == [True, True]
    assert network_of(line, line[::-1], oneway=[1, -1]).arcs.open.tolist() == [True, False]


def test_classes():
    names = ["motorway_link", "Primary", "['secondary', 'residential']", "track", None]
    network = network_of(*([(0, y), (1, y)] for y in range(5)), road_class=names)
    assert network.classes.tolist() == [1, 0.75, 0.5, 0.25, 0.25]


def test_roads_of_no_length():
    with pytest.raises(TrailscopeError, match="no lines with any length"):
        network_of([(1, 1), (1, 1)], [(2, 2)])


@pytest.mark.parametrize("reach", [10, 70, 5000])
def test_snapping_finds_the_nearest_links(reach):
    network = RoadNetwork.of(random_town(0), Plane())
    lines = np.array([shapely.LineString(network.links[link]) for link in range(len(network.links))])
    xy = np.random.default_rng(0).uniform(-200, 700, (300, 2))
    found = Snapper.of(network, reach).near(xy, 4, np.arange(len(lines)))
    gaps = np.sort(shapely.distance(shapely.points(xy)[:, None], lines))[:, :4]
    assert found.distances == pytest.approx(np.where(gaps <= reach, gaps, np.inf))
    point, slot = np.nonzero(found.links >= 0)
    places = shapely.line_interpolate_point(lines[found.links[point, slot]], found.shares[point, slot], normalized=True)
    assert shapely.distance(places, shapely.points(xy[point])) == pytest.approx(gaps[point, slot])


def plain_distance(network, links, shares):
    """Cut the links at both places, and ask NetworkX."""
    arcs, graph = network.arcs, nx.MultiDiGraph()
    for link, length in enumerate(arcs.lengths):
        cuts = sorted((shares[end], f"place {end}") for end in (0, 1) if links[end] == link)
        stops = [(0, arcs.tails[2 * link]), *cuts, (1, arcs.tails[2 * link + 1])]
        for (a, u), (b, v) in nx.utils.pairwise(stops):
            for is_open, ends in zip(arcs.open[2 * link :], [(u, v), (v, u)], strict=False):
                if is_open or a == b:
                    graph.add_edge(*ends, weight=(b - a) * length)
    return nx.single_source_dijkstra_path_length(graph, "place 0").get("place 1", np.inf)


@pytest.mark.parametrize("seed", range(4))
def test_ways_are_shortest_unbroken_and_legal(seed, monkeypatch):
    monkeypatch.setattr(stretches, "_BUFFER", 1)
    network, random = RoadNetwork.of(random_town(seed), Plane()), np.random.default_rng(seed)
    links, shares = random.integers(len(network.links), size=120), random.uniform(-0.2, 1.2, 120).clip(0, 1)
    links[1:20:2] = links[:20:2]
    routes = Stretches.shortest(network, links, shares, np.arange(0, 120, 2))
    expected = np.array([plain_distance(network, links[i : i + 2], shares[i : i + 2]) for i in range(0, 120, 2)])
    assert np.array_equal(routes.counts > 0, np.isfinite(expected))
    found = routes.take(np.flatnonzero(routes.counts))
    assert found.drawn(network).lengths() == pytest.approx(expected[np.isfinite(expected)], abs=1e-6)
    assert found.flows(network, np.ones(len(found))) @ network.arcs.lengths == pytest.approx(
        found.drawn(network).lengths().sum()
    )
    start, stop = found.shares.T
    assert network.arcs.open[2 * found.links + (stop < start)][start != stop].all()


def test_tidying_removes_short_spurs_and_keeps_real_turns():
    network = network_of([(0, 0), (100, 0)], [(100, 0), (100, 100)], [(100, 0), (200, 0)])

    def tidied(*rows):
        rows = np.array(rows)
        route = Stretches(rows[:, 0].astype(np.int32), rows[:, 1:].copy(), np.array([0, len(rows)]))
        return route.tidied(network, 30).drawn(network).lengths()[0]

    assert tidied((0, 0, 0.5), (0, 0.5, 1), (1, 0, 0.2), (1, 0.2, 0), (2, 0, 1)) == pytest.approx(200)
    assert tidied((0, 0, 1), (1, 0, 0.6), (1, 0.6, 0.4), (1, 0.4, 0.2), (1, 0.2, 0), (2, 0, 1)) == pytest.approx(320)
    assert tidied((1, 0.5, 0.6), (1, 0.6, 0.5)) == 0
