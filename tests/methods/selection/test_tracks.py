"""Cutting tracks, against shapely and against the standard library's clocks."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest
import shapely
from pyproj import Geod

import trailscope as ts
from trailscope.api.select import as_area
from trailscope.methods.selection.region import region_of
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT, transform
from trailscope.model.trails import Trails

START = datetime(2024, 3, 29, tzinfo=UTC)  # Europe's clocks go forward on the 31st
DISC = shapely.Point(0, 0).buffer(4)
SHAPES = {
    "box": shapely.box(-3, -2, 4, 1),
    "ring": DISC - shapely.Point(1, 0).buffer(1.5),
    "slivers": shapely.MultiPolygon([shapely.box(x, -5, x + 0.01, 5) for x in range(-4, 5)]),
    "comb": DISC - shapely.union_all([shapely.box(x, -2, x + 0.4, 5) for x in range(-4, 5)]),
}


def timed(lines, seconds, crs=None, **columns):
    times = pl.Series("time", [START + timedelta(seconds=float(each)) for each in seconds])
    return Trails.of(lines, crs=crs, points=pl.DataFrame([times]).with_columns(**columns))


def walks(seed, crs=None, east=0.0, pace=5000):
    rng = np.random.default_rng(seed)
    lines = rng.uniform(-4, 4, (20, 1, 2)) + rng.normal(0, 1, (20, 30, 2)).cumsum(axis=1) + (east, 0)
    lines[..., 0] = (lines[..., 0] + 180) % 360 - 180
    return timed(lines, rng.exponential(pace, (20, 30)).cumsum(axis=1).ravel(), crs)


def lines_of(trails):
    return [trails.geometry[number] for number in range(len(trails))]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SHAPES)
def test_each_track_keeps_what_shapely_finds_inside(name, seed):
    tracks, shape = walks(seed), SHAPES[name]
    part = ts.select(tracks, area=shape.bounds if name == "box" else shape)
    expected = [shapely.LineString(line).intersection(shape).length for line in lines_of(tracks)]
    owners = part.table["id"].cast(int).to_numpy()
    np.testing.assert_allclose(np.bincount(owners, part.geometry.lengths(), len(tracks)), expected, atol=1e-9)
    assert shape.buffer(1e-9).covers(shapely.MultiLineString(lines_of(part)))
    inside = shapely.intersects_xy(shape, *tracks.coords.T).sum()
    assert f"keeps {inside} of 600 fixes" in part.report.notes[-1]
    for axis in range(2):  # every point, old or new, is where its track was at that time
        for number, line in enumerate(lines_of(tracks)):
            own = owners[part.geometry.owners] == number
            then = np.interp(part.seconds()[own], tracks.seconds()[30 * number : 30 * number + 30], line[:, axis])
            np.testing.assert_allclose(part.coords[own, axis], then, atol=1e-5)


def test_many_places_get_the_answers_that_each_would_get_alone():
    places, region = np.random.default_rng(0).uniform(-4, 4, (300_000, 2)), region_of(as_area(SHAPES["comb"]), None)
    np.testing.assert_array_equal(region.contains(places), shapely.intersects_xy(SHAPES["comb"], places))


def test_tracks_far_from_the_border_stay_or_go_whole():
    lines = [[(0, 0), (1, 1)], [(9, 9), (8, 9)], [(1, 0), (9, 0)], [(-1, 0)]]
    part = ts.select(Trails.of(lines), area=DISC)
    assert [line.tolist() for line in lines_of(part)] == [[[0, 0], [1, 1]], [[1, 0], [4, 0]], [[-1, 0]]]


def test_a_track_that_leaves_and_comes_back_becomes_pieces_with_one_id():
    track = timed([[(1, 1), (5, 1), (5, 2), (1, 2)]], [0, 40, 50, 90], state=pl.Series(list("abcd")))
    part = ts.select(track, area=(0, 0, 2, 3))
    assert [line.tolist() for line in lines_of(part)] == [[[1, 1], [2, 1]], [[2, 2], [1, 2]]]
    assert (part.seconds() - START.timestamp()).tolist() == [0, 10, 80, 90]
    assert part.table["id"].to_list() == ["0", "0"]
    assert part.points["state"].to_list() == list("aadd")


@pytest.mark.parametrize(
    ("line", "pieces"),
    [
        ([(-1, 1), (3, 1)], [[[0, 1], [2, 1]]]),
        ([(-1, -1), (3, 3)], [[[0, 0], [2, 2]]]),
        ([(-1, 0), (3, 0)], [[[0, 0], [2, 0]]]),
        ([(-2, 1), (0, 1), (1, 1), (1, 1), (2, 1), (4, 1)], [[[0, 1], [1, 1], [1, 1], [2, 1]]]),
        ([(0, 1), (4, 1)], [[[0, 1], [2, 1]]]),
        ([(1, 1)], [[[1, 1]]]),
    ],
    ids=["between two fixes", "through corners", "along a side", "fixes on the border", "from the border", "one fix"],
)
def test_awkward_steps(line, pieces):
    assert [each.tolist() for each in lines_of(ts.select(Trails.of([line]), area=(0, 0, 2, 2)))] == pieces


def test_no_line_is_drawn_over_a_bay_between_two_fixes_on_its_shores():
    shore = shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 3)
    assert ts.select(Trails.of([[(0, 2), (1, 2), (2, 2), (3, 2)]]), area=shore).geometry.counts.tolist() == [2, 2]


@pytest.mark.parametrize(
    "area",
    [
        (177, -2, -176, 1),
        (177, -2, 184, 1),
        (-183, -2, -176, 1),
        shapely.box(177, -2, 184, 1),
        shapely.Polygon([(177, -2), (-176, -2), (-176, 1), (177, 1)]),
        shapely.MultiPolygon([shapely.box(177, -2, 180, 1), shapely.box(-180, -2, -176, 1)]),
    ],
    ids=["west beyond east", "past 180", "before -180", "polygon past 180", "polygon that leaps", "split polygon"],
)
def test_an_area_across_longitude_180_is_like_any_other(area):
    expected, found = ts.select(walks(0, LONLAT), area=(-3, -2, 4, 1)), ts.select(walks(0, LONLAT, 180), area=area)
    np.testing.assert_array_equal(found.offsets, expected.offsets)
    np.testing.assert_allclose(found.coords % (360, 1e3), np.add(expected.coords, (180, 0)) % (360, 1e3), atol=1e-9)
    assert np.abs(found.coords).max() <= 180
    np.testing.assert_allclose(found.paths.lengths(), expected.paths.lengths(), rtol=1e-6)


def test_a_band_round_the_world_does_not_cut_at_longitude_180():
    tracks = walks(0, LONLAT, 180)
    np.testing.assert_array_equal(ts.select(tracks, area=(-180, -60, 180, 60)).coords, tracks.coords)


def test_a_ring_round_the_pole_holds_the_pole():
    cap = shapely.Polygon([*((lon, 80) for lon in range(-170, 170, 20)), (170, 79)])
    part = ts.select(Trails.of([[(10, 70), (10, 89)]], crs=LONLAT), area=cap)
    np.testing.assert_allclose(part.coords, [(10, 80), (10, 89)])


def test_a_long_step_is_cut_on_its_great_circle():
    flight = timed([[(-74, 40.7), (0, 51.5)]], [0, 7 * 3600], LONLAT)
    globe = Geod(a=1, b=1)
    heading, _, length = globe.inv(*flight.coords.ravel())
    for asked in ({"area": (-40, 51.8, -30, 60)}, {"hours": (3, 4)}):
        part = ts.select(flight, **asked)
        lon, lat, _ = globe.fwd(
            [-74] * 2, [40.7] * 2, [heading] * 2, (part.seconds() - START.timestamp()) / 25_200 * length
        )
        np.testing.assert_allclose(part.coords, np.column_stack([lon, lat]), atol=0.02)
    np.testing.assert_array_equal(ts.select(flight, area=(-80, 0, 10, 80)).coords, flight.coords)


def test_projected_data_takes_a_box_in_degrees_or_in_its_own_units():
    corners = np.array([(-74.2, 40.5), (-73.8, 40.5)])
    track = Trails.of([transform(corners, LONLAT, "EPSG:32618")], crs="EPSG:32618")
    np.testing.assert_allclose(ts.select(track, area=(-74, 40, -73, 41)).lonlat, [(-74, 40.5), corners[1]])
    assert ts.select(track, area=(580_000, 4e6, 590_000, 5e6)).coords[:, 0].tolist() == [580_000, 590_000]


@pytest.mark.parametrize("zone", ["UTC", "Europe/Oslo", "Asia/Kathmandu"])
@pytest.mark.parametrize(
    ("asked", "is_open"),
    [
        ({"hours": (6, 9)}, lambda at: 6 <= at.hour < 9),
        ({"hours": "22-2:30"}, lambda at: at.hour >= 22 or (at.hour, at.minute) < (2, 30)),
        ({"weekdays": "sun-mon"}, lambda at: at.weekday() in (6, 0)),
        (
            {"hours": "7:10-9,20-4", "weekdays": ["Saturday"]},
            lambda at: at.weekday() == 5 and ((7, 10) <= (at.hour, at.minute) < (9, 0) or not 4 <= at.hour < 20),
        ),
    ],
    ids=["morning", "night", "days", "both"],
)
def test_hours_and_weekdays_keep_the_minutes_that_a_clock_says(asked, is_open, zone):
    tracks = walks(1, pace=12_000).take(np.arange(3))
    part = ts.select(tracks, zone=zone, **asked)
    minutes = START.timestamp() + 30 + 60 * np.arange(8 * 1440)
    wanted = np.array([is_open(datetime.fromtimestamp(each, ZoneInfo(zone))) for each in minutes])

    def under_way(trails):
        seconds = trails.seconds()
        return (
            (seconds[trails.offsets[:-1], None] <= minutes) & (minutes <= seconds[trails.offsets[1:] - 1, None])
        ).sum(0)

    np.testing.assert_array_equal(under_way(part), under_way(tracks) * wanted)
    assert all(is_open(each.astimezone(ZoneInfo(zone))) for each in part.points["time"])


def test_hours_cut_where_the_track_was_then():
    part = ts.select(timed([[(0, 0), (4, 8)]], [0, 4 * 3600]), hours=(1, 2))
    np.testing.assert_allclose(part.coords, [(1, 2), (2, 4)])


def test_a_filter_on_fixes_draws_no_line_over_those_left_out():
    track = timed([[(x, 0) for x in range(6)]], range(6), speed=pl.Series([5, 6, 0, None, 7, 8]))
    part = ts.select(track, where={"speed": (1, None)})
    assert [line[:, 0].tolist() for line in lines_of(part)] == [[0, 1], [4, 5]]


def test_a_port_out_of_a_worldwide_file_is_as_if_read_alone():
    port = walks(2, LONLAT)
    port = Trails.of(Paths(port.coords / 100 + (151.2, -33.9), port.offsets), crs=LONLAT)
    others = np.random.default_rng(0).uniform((-180, 0), (180, 80), (900, 2, 2))
    part = ts.select(Trails.of([*others, *lines_of(port)], crs=LONLAT), area=(150, -35, 152, -33))
    assert part.plane == port.plane
    np.testing.assert_array_equal(part.paths.xy, port.paths.xy)
