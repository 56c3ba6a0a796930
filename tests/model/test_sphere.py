import numpy as np
import pytest

from tests import globe
from trailscope.model import arcs, sphere
from trailscope.model.atlas import Atlas
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT, Plane
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

ZIGZAGS = Trails.of(globe.anywhere(200).reshape(-1, 5, 2), crs=LONLAT)


@pytest.mark.parametrize("trails", [ZIGZAGS, globe.voyages(fixes=400, ships=1)])
def test_lengths_and_even_points_follow_great_circles(trails):
    assert trails.ground.lengths() == pytest.approx(globe.lengths_of(trails), rel=1e-9)
    middles = sphere.lonlat_of(trails.ground.resampled(3).xy[1::3])
    assert globe.apart(middles, globe.middles_of(trails)).max() < 0.1


def test_opposite_and_equal_points_have_a_way_between_them():
    lines = [[(0, 0), (180, 0)], [(0, 90), (0, -90)], [(20, 30), (-160, -30)], [(5, 5), (5, 5)], [(7, 7)]]
    paths = Trails.of(lines, crs=LONLAT).ground
    wanted = np.pi * globe.RADIUS * np.array([1, 1, 1, 0, 0])
    for drawn in (
        paths,
        paths.resampled(9),
        arcs.divided(paths)[0],
        Paths(sphere.unrolled(paths.xy, paths.offsets)[0], paths.offsets),
    ):
        assert drawn.lengths() == pytest.approx(wanted, abs=1)


def test_the_map_about_a_place_keeps_distances_and_bearings_from_it():
    centres, places, each = globe.anywhere(100, 1), globe.anywhere(100, 2), np.arange(100)
    axes = sphere.axes_at(sphere.points_of(centres))
    xy = sphere.flattened(sphere.points_of(places), axes, each)
    bearings, _, distances = globe.GEOD.inv(*centres.T, *places.T)
    assert np.hypot(*xy.T) == pytest.approx(distances)
    assert np.degrees(np.arctan2(*xy.T)) == pytest.approx(bearings)
    assert sphere.lonlat_of(sphere.raised(xy, axes, each)) == pytest.approx(places)


def test_an_unrolled_path_keeps_its_lengths_and_turns():
    ground, corners = ZIGZAGS.ground, ZIGZAGS.coords.reshape(-1, 5, 2)
    xy, _ = sphere.unrolled(ground.xy, ground.offsets)
    assert Paths(xy, ground.offsets).steps() == pytest.approx(ground.steps())
    steps = np.diff(xy.view(complex).reshape(-1, 5))
    leaving, back, _ = globe.GEOD.inv(*np.moveaxis(corners[:, :-1], 2, 0), *np.moveaxis(corners[:, 1:], 2, 0))
    to_the_left = np.exp(1j * np.radians(back[:, :-1] + 180 - leaving[:, 1:]))
    assert np.abs(np.angle(steps[:, 1:] / steps[:, :-1] / to_the_left)).max() < 1e-6


@pytest.mark.parametrize("conformal", [True, False])
def test_each_place_belongs_to_one_chart(conformal):
    atlas, paths = Atlas(100.0, 0.1, conformal), arcs.divided(ZIGZAGS.ground)[0]
    runs, owners, vertices = atlas.charted(paths)
    own = vertices >= 0
    assert np.sort(vertices[own]).tolist() == list(range(len(paths.xy)))
    assert (paths.owners[vertices[own]] == owners[runs.owners[own]]).all()
    assert (atlas.is_own(*runs.xy.T) == own).all()


def test_a_move_in_a_chart_is_carried_to_the_sphere():
    atlas, paths = Atlas(globe.RADIUS, 0.1, True), arcs.divided(ZIGZAGS.ground)[0]
    axes, wanted = (
        sphere.unrolled(paths.xy, paths.offsets)[1],
        np.random.default_rng(0).normal(0, 1, (len(paths.xy), 2)),
    )
    before, after = atlas.charted(paths), atlas.charted(Paths(sphere.shifted(paths.xy, axes, wanted), paths.offsets))
    moves, own = after.runs.xy - before.runs.xy, before.vertices >= 0
    assert atlas.moves_along(axes, before, moves) == pytest.approx(wanted, abs=1e-4)
    enlarged = np.hypot(*moves[own].T) / np.hypot(*wanted[before.vertices[own]].T)
    assert enlarged == pytest.approx(atlas.scales(*before.runs.xy[own].T), rel=1e-4)


@pytest.mark.parametrize("passing", [60, 80, 84.5, 89.9, 90])
def test_curves_on_a_map_are_smooth_and_stay_on_their_great_circle(passing):
    ends = [globe.GEOD.fwd(10, passing, way, 5e6)[:2] for way in (90, 270)]
    curve = arcs.curved(Paths.of([ends]))[0]
    assert globe.apart(curve.xy[:-1], curve.xy[1:]).sum() == pytest.approx(1e7)
    lon, lat = np.radians(curve.xy.T)
    steps = np.diff(np.unwrap(lon) + 1j * np.arcsinh(np.tan(lat)))
    turns = np.degrees(np.abs(np.angle(steps[1:] / steps[:-1])))
    assert turns[np.degrees(lat[1:-1]) < 85.1].max() < 3


def test_short_steps_gain_no_vertex():
    paths = Paths.of([[(0, 70), (1, 70.5)], [(100, 0), (100, 50)], [(179.5, 0), (-179.5, 0)]])
    assert arcs.curved(paths) == (paths, None)


def test_only_wide_data_is_spherical():
    assert not any(catalogue.load(name).plane.spherical for name in ("us-flights", "coastal-day"))
    assert catalogue.load("world-flights").plane.breadth == 2e7
    band = np.column_stack([np.linspace(-50, 50, 101), np.zeros(101)])
    assert Plane.around(band, LONLAT).breadth == 1.1e7
    assert not Plane.around(band * 0.8, LONLAT).spherical
