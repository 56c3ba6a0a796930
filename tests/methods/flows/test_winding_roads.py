from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import trailscope as ts
from tests.methods.flows.ports import PAIRS, PORTS, flows_between
from tests.methods.flows.reference import graph_of, random_graph
from tests.methods.routes import fleets
from trailscope import threads
from trailscope.errors import TrailscopeError
from trailscope.methods.flows.winding.cells import voronoi
from trailscope.methods.flows.winding.grid import open_grid
from trailscope.methods.flows.winding.roads import routed
from trailscope.methods.flows.winding.waterways import CANALS
from trailscope.model import arcs, coast, sphere

ODD_PLACES = {
    "Madrid": (-3.70, 40.42),
    "Paris": (2.35, 48.86),
    "Chartres": (1.49, 48.45),
    "Baku": (49.88, 40.36),
    "Aktau": (51.21, 43.60),
    "Kiel": (10.18, 54.37),
}
ODD_PAIRS = [("Madrid", "Santos"), ("Baku", "Rotterdam"), ("Baku", "Aktau"), ("Paris", "Santos"), ("Paris", "Chartres")]
ODD_PAIRS += [("Kiel", "Gothenburg")]


def roads(data, **parameters):
    return ts.bundle(data, "winding-roads", **parameters)


@pytest.mark.parametrize("on_sphere", [False, True])
def test_a_voronoi_vertex_has_three_nearest_sites_and_a_side_two(on_sphere):
    sites = np.random.default_rng(0).normal(size=(200, 2 + on_sphere))
    sites = sphere.onto(sites, sphere.RADIUS) if on_sphere else sites
    diagram = voronoi(sites)
    inner = (diagram.sites < len(sites)).all(axis=1)
    assert (np.sort(KDTree(sites).query(diagram.vertices[inner], 3)[1]) == np.sort(diagram.sites[inner])).all()
    assert all(len(set(diagram.sites[a]) & set(diagram.sites[b])) == 2 for a, b in diagram.sides)


def test_rounds_equal_a_plain_loop_on_networkx():
    nodes, pairs = np.random.default_rng(0).random((12, 2)), np.array(list(combinations(range(12), 2)))
    grid, uses = open_grid(nodes, 0.2), {}
    for _ in range(3):
        graph = nx.Graph()
        for (a, b), length in zip(grid.ends.tolist(), grid.lengths() / 0.2, strict=True):
            discount = 1 + 0.7 * np.log(uses.get(frozenset((a, b)), 1))
            graph.add_edge(a, b, weight=length if a < 12 else length**0.8 / discount)
        paths = [nx.dijkstra_path(nx.restricted_view(graph, set(range(12)) - {a, b}, []), a, b) for a, b in pairs]
        steps = [frozenset(step) for path in paths for step in pairwise(path)]
        uses = {step: steps.count(step) for step in set(steps)}
    assert routed(grid, pairs, 0.2, 0.8, 0.7, 3).nodes.tolist() == [node for path in paths for node in path[1:]]


def test_threads_unit_and_row_order_play_no_part():
    graph = random_graph(1)
    with threads.using(1):
        usual = roads(graph).trails.paths
    with threads.using(3):
        assert np.array_equal(roads(graph).trails.paths.xy, usual.xy)
    pairs = np.column_stack([graph.graph.source, graph.graph.target])
    other = roads(graph_of(graph.graph.coords * 1000 + 7e5, pairs[::-1])).trails.paths
    assert other.lengths()[::-1] == pytest.approx(1000 * usual.lengths())


def test_an_edge_far_shorter_than_a_cell_is_no_spike():
    result = roads(graph_of([(0, 0), (0.01, 0), (100, 30), (100, 30 + 1e-12)], [(0, 1), (1, 2), (2, 3), (0, 3)]))
    assert result.trails.table["bundled"].to_list() == [False, True, False, True]
    assert result.distortion < 1.1


def test_turning_the_globe_changes_nothing():
    random = np.random.default_rng(0)
    points, pairs = random.normal(size=(40, 3)), random.integers(40, size=(200, 2))
    turned = Rotation.from_euler("zyx", [70, 50, 20], degrees=True).apply(points)
    one, other = (roads(graph_of(sphere.lonlat_of(each), pairs, "EPSG:4326")) for each in (points, turned))
    assert one.ink < 0.8
    assert one.trails.ground.lengths() == pytest.approx(other.trails.ground.lengths(), rel=1e-3)


def test_routes_find_the_gap_in_a_wall_and_an_end_inside_it_takes_a_short_way_out():
    wall = shapely.box(-10, -900, 10, 900) - shapely.box(-20, 300, 20, 330)
    graph = graph_of([(-400, 0), (400, 0), (-400, -100), (8, -50)], [(0, 1), (2, 1), (3, 1)])
    result = roads(graph, avoid=wall)
    for trail in 0, 1:
        line = shapely.LineString(result.trails.paths[trail])
        assert not line.intersects(wall)
        assert line.intersects(shapely.box(-10, 300, 10, 330))
    assert result.trails.table["overland"].to_list() == pytest.approx([0, 0, 2], abs=1.5)
    assert any("short way out: 1" in note for note in result.notes)


def test_planar_data_has_no_land_and_far_polygons_no_effect():
    with pytest.raises(TrailscopeError, match="no land"):
        roads(random_graph(0), avoid="land")
    assert "no effect" in roads(random_graph(0), avoid=fleets.as_polygons(shapely.box(50, 50, 60, 60))).notes[-1]


@pytest.fixture(scope="module")
def at_sea():
    return roads(flows_between(PORTS | ODD_PLACES, PAIRS + ODD_PAIRS), avoid="land")


def course(result, *pair):
    everything = PAIRS + ODD_PAIRS
    return result.trails.ground.take(np.array([everything.index(pair if pair in everything else pair[::-1])]))


def test_flows_between_twenty_ports_cross_no_land_but_in_canals_and_at_the_quay(at_sea):
    points = arcs.divided(at_sea.trails.ground.take(np.arange(len(PAIRS))), 0.02)[0].xy
    points = shapely.points(sphere.lonlat_of(points[np.unique(points[:, 0].round(), return_index=True)[1]]))
    land = coast.clipped(coast.level(1), (-180, -90, 180, 90), 0, 0)
    ashore = points[shapely.STRtree(points).query(land, "contains")[1]]
    canals = shapely.MultiLineString(list(CANALS.values())).buffer(0.02)
    quays = shapely.MultiPoint(list(PORTS.values())).buffer(0.04) | shapely.Point(PORTS["Hamburg"]).buffer(0.3)
    assert not len(ashore[~shapely.contains(canals | quays, ashore)])
    assert at_sea.trails.table["bundled"][: len(PAIRS)].all()
    assert any(all(name in note for name in CANALS) for note in at_sea.notes)


@pytest.mark.parametrize(
    ("start", "end", "place", "km"),
    [
        pytest.param("Shanghai", "Rotterdam", (32.33, 30.70), 5, id="Suez"),
        pytest.param("New York", "Los Angeles", (-79.70, 9.11), 5, id="Panama"),
        pytest.param("Hamburg", "Gdansk", (9.66, 54.28), 5, id="Kiel"),
        pytest.param("Rotterdam", "Valencia", (-5.60, 35.95), 10, id="Gibraltar"),
        pytest.param("Piraeus", "Constanta", (29.06, 41.08), 2, id="Bosporus"),
        pytest.param("Piraeus", "Constanta", (26.39, 40.15), 2, id="Dardanelles"),
        pytest.param("Singapore", "Mumbai", (101.0, 2.7), 40, id="Malacca"),
        pytest.param("Jebel Ali", "Mumbai", (56.5, 26.6), 40, id="Hormuz"),
        pytest.param("Jebel Ali", "Piraeus", (43.35, 12.6), 20, id="Bab-el-Mandeb"),
        pytest.param("Rotterdam", "Santos", (1.45, 51.0), 20, id="Dover"),
        pytest.param("Gothenburg", "Gdansk", (12.65, 56.04), 4, id="Øresund"),
        pytest.param("Kiel", "Gothenburg", (10.95, 55.33), 12, id="Great Belt"),
    ],
)
def test_routes_take_the_great_straits_and_canals(at_sea, start, end, place, km):
    way = arcs.divided(course(at_sea, start, end), 0.01)[0].xy
    assert sphere.distances(way, sphere.points_of(np.array([place]))).min() < 1000 * km


def test_places_inland_and_on_closed_seas_are_owned_up_to(at_sea):
    odd = at_sea.trails.table[len(PAIRS) :]
    assert odd["bundled"].to_list() == [False, False, True, True, False, True]
    assert odd["overland"][2] < 3_000 < 50_000 < odd["overland"][3] < 200_000
    notes = " ".join(at_sea.notes)
    assert "No way by sea" in notes
    assert "2 of 196 flows" in notes
    assert "up a narrow river" in notes
    assert "Left straight" in notes


def test_a_way_by_sea_may_lead_far_from_close_ports():
    """Across the neck of Thailand is 100 km, and round Singapore over 2,000."""
    result = roads(graph_of([(98.3, 9.6), (99.4, 9.7)], [(0, 1)], "EPSG:4326"), avoid="land")
    assert result.trails.lonlat[:, 1].min() < 1.4
    assert result.trails.table["overland"][0] == 0
    assert np.array_equal(result.trails.coords[[0, -1]], [(98.3, 9.6), (99.4, 9.7)])
