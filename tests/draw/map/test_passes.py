import itertools
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.dashboard.apps import open_app, pictures
from trailscope.draw import colours
from trailscope.draw.map import picture
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.draw.map.painting import Painter
from trailscope.draw.map.passes import turns_of
from trailscope.draw.map.raster import rasterise
from trailscope.draw.map.view import View
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails

METRE = 1 / 111_320  # in degrees, at the equator


def loads(line, jitter, scale=1.0):
    view = View(50, 50, scale, int(120 * scale), int(120 * scale), geographic=False)
    return rasterise(Paths.of([line]), view, np.ones(1), np.ones(1), jitter=jitter).load


def ferry(crossings=20):
    """Between piers 2 km apart, with 50 fixes of 20 m error at each call."""
    random, parts = np.random.default_rng(0), []
    for crossing in range(crossings):
        start, end = ((0, 0), (2000, 0)) if crossing % 2 else ((2000, 0), (0, 0))
        parts += [random.normal(start, 20, (50, 2)), np.linspace(start, end, 9)]
    return np.vstack(parts) * METRE


def painted(lines, **options):
    trails = Trails.of(lines, crs=LONLAT)
    layer = TrailLayer(trails, **options)
    scene = Scene([Panel("", [layer])], trails)
    painter = Painter(scene, picture.panel_view(scene, width=400))
    return scene, painter.mark(layer), painter.legends[0]


@given(st.integers(0, 999))
def test_no_leg_goes_out_and_back_by_more_than_the_jitter_and_none_is_shorter(seed):
    xy = np.random.default_rng(seed).normal(size=(120, 2)).cumsum(axis=0)
    cuts = [0, *np.flatnonzero(turns_of(Paths.of([xy]), 3)), len(xy) - 1]
    for start, end in itertools.pairwise(cuts):
        assert np.ptp(xy[start : end + 1], axis=0).max() > 3
    for start, end in itertools.pairwise(cuts):
        leg = np.hstack([xy, -xy])[start : end + 1]
        risen, fallen = leg - np.minimum.accumulate(leg), leg - np.minimum.accumulate(leg[::-1])[::-1]
        assert np.minimum(risen, fallen).max() <= 3


def test_every_crossing_and_every_lap_is_a_pass():
    to_and_fro = [(10, 50.5), (90, 50.5)] * 10
    assert np.allclose(loads(to_and_fro, 5)[59, 25:95], 19)
    assert loads(to_and_fro, None).max() == pytest.approx(1)
    lap = [(10.5, 10.5), (90.5, 10.5), (90.5, 90.5), (10.5, 90.5)]
    assert loads(lap * 7 + lap[:1], 5)[60].max() == pytest.approx(7)


def test_a_winding_track_is_one_pass_at_any_zoom():
    along = np.linspace(0, 100, 400)
    winding = np.column_stack([along, 50 + 8 * np.sin(along / 4)])
    assert loads(winding, 5, scale=3).max() < 1.05
    assert loads(winding, 5, scale=0.1).max() < 1.05


def test_a_moored_ship_is_one_pass_beside_a_ferry():
    moored = np.random.default_rng(1).normal((1000, 1000), 30, (5000, 2)) * METRE
    _, mark, legend = painted([ferry(), moored])
    raster = mark.raster
    assert raster.load[raster.trail == 1].max() < 1.01
    assert raster.load[:, raster.load.shape[1] // 2][raster.trail[:, raster.load.shape[1] // 2] == 0].sum() == (
        pytest.approx(20, abs=0.1)
    )
    assert raster.load.max() < 25
    assert legend.title == "Passes in a lane"


def test_tracks_can_be_counted_instead():
    _, mark, legend = painted([ferry()] * 3, count="trails")
    assert mark.raster.load.max() == pytest.approx(3)
    assert (legend.title, legend.labels[-1]) == ("Tracks in a lane", "≥ 3")


def test_an_svg_has_the_shades_and_the_legend_as_vectors():
    scene, _, _ = painted([ferry(), np.array([(0, 900), (2000, 900)]) * METRE])
    svg = picture.svg(scene).decode()
    faintest, *_, busiest = colours.SHADES["ember"][0]
    assert {faintest, busiest} <= set(re.findall(r'stroke="(#\w+)"', svg))
    assert "Passes in a lane" in svg


@pytest.mark.parametrize(("colour", "title"), [("fire", b"Passes in a lane"), ("tracks-fire", b"Tracks in a lane")])
def test_a_link_chooses_what_the_page_counts(colour, title):
    rows = "".join(f"a,{lon},{lat}\n" for lon, lat in ferry(6) + np.array([-30, 0.5]))
    app = open_app("tracks", {"colour": colour}, files=[("ferry.csv", f"id,lon,lat\n{rows}".encode())])
    assert title in pictures(app)[0].proto.bytes


def test_a_heavy_picture_of_single_fixes_has_no_stretches():
    trails = Trails.of(np.random.default_rng(0).random((4000, 1, 2)))
    assert picture.svg(Scene([Panel("", [TrailLayer(trails)])], trails)).count(b"<circle") == 4000
