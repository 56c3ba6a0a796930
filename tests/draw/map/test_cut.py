import json

import numpy as np
import pytest

import trailscope as ts
from tests import globe
from trailscope.draw.map import cut, world
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.draw.map.painting import Painter
from trailscope.draw.map.view import View, mercator_y
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails
from trailscope.samples import catalogue


def ring(quiet):
    """Edges all round the globe, twice over but for one stretch of 20°."""
    starts = [lon for lon in range(0, 360, 20) for _ in range(1 if lon == quiet else 2)]
    return Trails.of(
        [[((lon + 180) % 360 - 180, 10), ((lon + 200) % 360 - 180, 10)] for lon in starts], "trips", LONLAT
    )


@pytest.mark.parametrize("quiet", [0, 60, 180, 340])
def test_the_world_is_cut_where_least_traffic_crosses(quiet):
    west, _, east, _ = world.box_of(ring(quiet))
    assert east - west == 360
    assert 5 < (west - quiet) % 360 < 15


def test_traffic_is_the_weight_across_each_meridian():
    trips = globe.trips(200)
    weights = np.random.default_rng(0).random(len(trips))
    start, end = trips.end_coords[:, :, 0].T
    step, beyond = (end - start + 180) % 360 - 180, (np.arange(360)[:, None] - start + 180) % 360 - 180
    crosses = (beyond * step > 0) & (np.abs(beyond) < np.abs(step))
    assert cut.traffic_of(Paths(trips.coords, trips.offsets), weights) == pytest.approx(
        crosses @ weights / weights.max(), abs=1e-5
    )


def test_a_line_leaves_at_one_edge_and_comes_in_at_the_other():
    lines = [
        [(170, 0), (190, 10)],
        [(0, 0), (1, 1)],
        [(0, 170), (10, 190), (20, 170)],
        [(5, 200), (6, 200)],
        [(3, 300)],
    ]
    pieces, owners = cut.within(Paths.of(lines), (-180, -180, 180, 180))
    assert owners[:5].tolist() == [0, 1, 2, 3, 4]
    found = [sorted(pieces[i].tolist() for i in np.flatnonzero(owners == line)) for line in range(5)]
    assert found[0] == [[[-180, 5], [-170, 10]], [[170, 0], [180, 5]]]
    assert found[2] == [[[0, 170], [5, 180]], [[15, 180], [20, 170]]]
    assert found[3:] == [[[[5, 180]]], [[[3, 180]]]]


@pytest.mark.parametrize("density", [False, True])
def test_the_world_is_painted_once_and_nothing_runs_along_its_top(density):
    flights = catalogue.load("world-flights")
    scene = ts.density(flights).scene() if density else Scene([Panel("", [TrailLayer(flights)])], flights)
    centre = world.meridian(scene.fit)
    assert abs((centre - world.meridian(flights) + 180) % 360 - 180) < 15
    ink = Painter(scene, View(centre, 0, 1, 800, 400)).mark(scene.panels[0].layers[0]).pixels[..., 3] > 0
    assert np.flatnonzero(ink.any(axis=0))[[0, -1]].tolist() == [220, 579]
    assert not ink[:20].any()
    assert density or 0 < ink[20].sum() < 2 * ink[30].sum()


def test_an_unbundled_edge_is_drawn_and_exported_along_its_great_circle():
    edges = Trails.of([[(-122, 38), (0, 51)], [(151, -34), (-71, -33)]], "trips", LONLAT)
    middles, result = globe.middles_of(edges), ts.simplify(edges)
    layer = TrailLayer(edges)
    drawn = Painter(Scene([Panel("", [layer])], edges), View(0, 0, 2, 720, 720)).whole_lines(layer).paths
    for i, (lon, lat) in enumerate(middles):
        x, y = drawn[i].T
        assert np.interp(lon + 360 * np.round((x.mean() - lon) / 360), x, y) == pytest.approx(mercator_y(lat), abs=0.02)
    line = np.array(json.loads(result.formats()["geojson"]())["features"][0]["geometry"]["coordinates"])
    assert np.interp(middles[0, 0], *line.T) == pytest.approx(middles[0, 1], abs=0.02)
