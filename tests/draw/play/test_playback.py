"""The model of movers, against plain interpolation of the data."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest
import shapely

import trailscope as ts
from tests.builders import voyages
from trailscope.draw import colours
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.draw.map.opening import opened
from trailscope.draw.map.view import latitude_of, mercator_y
from trailscope.draw.map.world import in_world, meridian
from trailscope.draw.play import playback
from trailscope.draw.play.packing import play_header
from trailscope.draw.play.playback import BINS, playback_of
from trailscope.model import sphere
from trailscope.model.trails import Trails

NOON = datetime(2024, 5, 1, 12, tzinfo=UTC)
T0 = NOON.timestamp()


def scene_of(*layers):
    layers = [each if isinstance(each, TrailLayer) else TrailLayer(each) for each in layers]
    return opened(Scene([Panel("", [layer]) for layer in layers], layers[0].trails))


def moments(seconds):
    return pl.Series(
        [None if each is None else NOON + timedelta(seconds=float(each)) for each in seconds],
        dtype=pl.Datetime("us", "UTC"),
    )


def tracks(*fixes, crs=None):
    """Each track as rows of x, y and seconds after noon."""
    points = pl.DataFrame({"time": moments(np.concatenate(fixes)[:, 2])})
    return Trails.of([np.array(each)[:, :2] for each in fixes], crs=crs, points=points)


def trips(ends, starts=None, crs=None, **columns):
    table = pl.DataFrame(({} if starts is None else {"time": moments(starts)}) | columns)
    return Trails.of(ends, "trips", crs, table=table)


def heads(movers, moment):
    found = movers.heads(moment)
    return dict(zip(movers.trails[found.legs].tolist(), found.places, strict=True))


@pytest.fixture(scope="module")
def bundled():
    return ts.bundle(voyages(), "kdeeb")


def test_each_head_is_where_interpolating_its_track_puts_it():
    data = ts.sample("harbour-hour")
    played, seconds = playback_of(scene_of(data)), data.seconds()
    x, y = data.lonlat[:, 0], mercator_y(data.lonlat[:, 1])
    for moment in np.random.default_rng(0).uniform(played.start, played.end, 8):
        expected = {
            trail: [np.interp(moment, seconds[a:b], axis[a:b]) for axis in (x, y)]
            for trail, (a, b) in enumerate(zip(data.offsets, data.offsets[1:], strict=False))
            if seconds[a] <= moment <= seconds[b - 1]
        }
        found = heads(played.panels[0], moment)
        assert list(found) == list(expected)
        np.testing.assert_allclose(list(found.values()), list(expected.values()), rtol=0, atol=1e-9)


@pytest.mark.parametrize("redrawn", [False, True])
def test_nothing_moves_across_a_gap(redrawn):
    data = tracks([(0, 0, 0), (10, 0, 60), (20, 0, 120), (80, 0, 9000), (90, 0, 9060)])
    played = playback_of(scene_of(data, data.with_paths(data.paths.resampled(7)) if redrawn else data))
    movers = played.panels[1]
    assert heads(movers, T0 + 90)[0] == pytest.approx([15, 0], abs=0.01)
    assert heads(movers, T0 + 9030)[0] == pytest.approx([85, 0], abs=0.01)
    assert not any(heads(movers, T0 + moment) for moment in (121, 4000, 8999))
    tails = movers.tails(T0 + 9060, 1e5).paths
    assert tails.lengths() == pytest.approx([20, 10], abs=0.01)
    assert not played.activity[5:-3].any()


def test_a_gap_is_what_reading_was_told_it_is():
    fixes = voyages(count=1).with_columns(
        pl.col("time") + pl.duration(hours=2 * (pl.int_range(pl.len()) >= 20).cast(int))
    )
    legs = [len(playback_of(scene_of(ts.read(fixes, max_gap=gap))).panels[0]) for gap in (None, 0, 10_000)]
    assert legs == [2, 2, 1]


def test_bundled_movers_keep_step_with_the_raw_and_stay_on_their_lines(bundled):
    scene = scene_of(bundled.source, TrailLayer(bundled.trails, before=bundled.source))
    played, lines = playback_of(scene), in_world(bundled.trails, meridian(scene.fit))
    raw, drawn = played.panels
    np.testing.assert_allclose([drawn.starts, drawn.ends], [raw.starts, raw.ends], rtol=0, atol=1e-3)
    assert (np.diff(drawn.seconds)[np.diff(drawn.paths.owners) == 0] >= 0).all()
    for moment in np.linspace(played.start + 1, played.end - 1, 9):
        before, after = heads(raw, moment), heads(drawn, moment)
        assert list(before) == list(after) != []
        for trail, place in after.items():
            assert shapely.LineString(lines[trail]).distance(shapely.Point(place)) < 1e-6
            assert np.hypot(*(place - before[trail])) < 0.02


def test_a_bundled_ship_waits_while_the_raw_one_does():
    data = tracks([(0, 0, 0), (50, 0, 100), (50, 0, 900), (100, 0, 1000)])
    bent = data.with_paths(Trails.of([[(0, 0), (30, 9), (70, 9), (100, 0)]]).paths)
    movers = playback_of(scene_of(data, bent)).panels[1]
    assert heads(movers, T0 + 110)[0] == pytest.approx(heads(movers, T0 + 890)[0], abs=0.05)
    assert movers.heads(T0 + 500).resting.all()
    assert not movers.heads(T0 + 50).resting.any()


def test_every_kind_of_result_plays_its_input(bundled, tmp_path):
    bundled.save(tmp_path / "bundles.parquet")
    data = bundled.source
    results = [bundled, ts.simplify(data), ts.density(data), ts.lanes(bundled), ts.compare(data, ["kdeeb"])]
    for scene in [*(opened(result.scene()) for result in results), scene_of(ts.read(tmp_path / "bundles.parquet"))]:
        played = playback_of(scene)
        assert (played.start, played.end) == (data.seconds().min(), data.seconds().max())
        assert played.notes == ()
        assert all(movers.trails.tolist() == list(range(24)) for movers in played.panels)


def test_a_matched_route_plays_only_the_part_of_its_trace_that_it_covers():
    road = Trails.of([[(0, 0), (1000, 0)], [(5000, 0), (6000, 0)]])
    along = [*range(0, 1001, 100), *range(5000, 6001, 100)]
    data = tracks([(x, 3, 10 * i) for i, x in enumerate(along)])
    movers = playback_of(opened(ts.match(data, ts.Roads(road), reach=50).scene())).panels[0]
    assert heads(movers, T0 + 45)[0] == pytest.approx([450, 0], abs=5)
    assert not heads(movers, T0 + 105)
    assert heads(movers, T0 + 155)[0] == pytest.approx([5450, 0], abs=5)


@pytest.mark.parametrize(
    "column",
    [
        {"dropoff_time": moments([100, 250])},
        {"trip_duration": [100, 200]},
        {"duration_min": [100 / 60, 200 / 60]},
        {"took": [timedelta(seconds=100), timedelta(seconds=200)]},
    ],
)
def test_trips_run_from_their_start_to_their_end(column):
    played = playback_of(scene_of(trips([[(0, 0), (10, 0)], [(0, 5), (0, 25)]], [0, 50], **column)))
    assert (played.start, played.end, played.notes) == (T0, T0 + 250, ())
    np.testing.assert_allclose(list(heads(played.panels[0], T0 + 75).values()), [(7.5, 0), (0, 7.5)], atol=1e-6)


def test_trips_with_no_end_or_no_time_are_counted():
    data = trips([[(0, 0), (10, 0)]] * 4, [0, 50, 70, None], end_time=moments([100, None, 10, 10]))
    played = playback_of(scene_of(data))
    assert played.panels[0].ends - T0 == pytest.approx([100, 150, 170])
    assert [note[:22] for note in played.notes] == ["2 trips have no usable", "1 trip has no time, an"]


@pytest.mark.parametrize(("apart", "said", "lasts"), [(600, "25 km/h", 1601), (3e7, "drawn out over", 3.92e5)])
def test_trips_with_only_a_start_take_a_likely_time_or_one_that_can_be_seen(apart, said, lasts):
    played = playback_of(scene_of(trips([[(0, 0), (0, 0.1)]] * 2, [0, apart], "EPSG:4326")))
    assert said in played.notes[0]
    assert played.panels[0].ends - played.panels[0].starts == pytest.approx(lasts, rel=0.01)


def test_a_flight_follows_its_great_circle_out_of_one_side_of_the_world_and_into_the_other():
    ends = np.array([(140.0, 36.0), (-122.0, 38.0)])
    data = trips([ends], [0], "EPSG:4326", arrival=moments([36_000]))
    europe = Trails.of([[(0, 40), (1, 41)]], crs="EPSG:4326")
    movers = playback_of(Scene([Panel("", [TrailLayer(data)])], europe)).panels[0]
    assert len(movers) == 2
    assert np.abs(movers.paths.xy[:, 0]).max() == pytest.approx(180, abs=1)
    for share in (0.1, 0.4, 0.5, 0.9):
        x, y = heads(movers, T0 + 36_000 * share)[0]
        expected = sphere.lonlat_of(sphere.between(*sphere.points_of(ends)[:, None], share))[0]
        assert [x, latitude_of(y)] == pytest.approx(expected, abs=0.05)


def test_a_crowd_gives_an_even_sample_which_is_the_same_in_every_panel_and_is_said():
    starts = np.arange(600.0)
    data = trips([[(i, 0), (i, 50)] for i in range(600)], starts, end=moments(starts + 200))
    some = np.arange(0, 600, 2)
    colouring = colours.by_values(starts[some], "start")
    played = playback_of(scene_of(data, TrailLayer(data.take(some), colouring)), most=40)
    whole, part = played.panels
    assert played.notes == ("An even sample moves: 120 of 600 trails.",)
    assert set(np.diff(whole.trails)) <= {4, 5, 6}
    assert part.trails.tolist() == [trail for trail in whole.trails if trail % 2 == 0]
    assert (part.rgb == colouring.rgb[part.trails // 2]).all()
    assert played.activity.max() == pytest.approx(200)


def test_too_many_vertices_give_a_sample_too(monkeypatch):
    monkeypatch.setattr(playback, "MOST_VERTICES", 240)
    assert playback_of(scene_of(ts.read(voyages()))).notes == ("An even sample moves: 6 of 24 trails.",)


def test_moored_ships_neither_count_as_activity_nor_crowd_out_the_moving():
    rng, seconds = np.random.default_rng(0), np.arange(20) * 60
    moored = [np.column_stack([rng.normal(10 * i, 0.2, (20, 2)), seconds]) for i in range(200)]
    moving = [np.column_stack([seconds, np.full(20, i), seconds]) for i in range(5)]
    played = playback_of(scene_of(tracks(*moored, *moving)), most=10)
    assert played.activity == pytest.approx(5)
    assert played.panels[0].heads(T0 + 500).resting.tolist() == [True] * 200 + [False] * 5


def test_activity_is_the_mean_number_under_way():
    starts, lasts = np.random.default_rng(1).integers(1, 500, (2, 30))
    played = playback_of(scene_of(trips([[(0, 0), (1, 1)]] * 30, starts, end=moments(starts + lasts))))
    edges = np.linspace(played.start, played.end, BINS + 1)[:, None] - T0
    inside = (np.minimum(edges[1:], starts + lasts) - np.maximum(edges[:-1], starts)).clip(0)
    np.testing.assert_allclose(played.activity, inside.sum(axis=1) / np.diff(edges[:, 0]), atol=1e-5)


def test_a_stray_time_does_not_stretch_the_span():
    starts = np.append(np.arange(199.0), -T0)
    played = playback_of(scene_of(trips([[(0, 0), (1, 1)]] * 200, starts, end=moments(starts + 9))))
    assert (played.start, played.end) == (T0, T0 + 207)
    assert played.notes == ("1 trail has times far from all others, and will not move.",)


@pytest.mark.parametrize("directed", [True, False])
def test_dots_show_the_direction_of_flows_and_loop(directed):
    nodes = ts.Graph(pl.DataFrame({"id": list("abc")}), np.eye(3)[:, :2], np.array([0, 0]), np.array([1, 2]), directed)
    data = replace(trips([[(0, 0), (10, 0)], [(0, 0), (10, 5)]], weight=[5.0, 1.0]), kind="graph", graph=nodes)
    played = playback_of(scene_of(data))
    (movers,) = played.panels
    assert not played.timed
    assert np.bincount(movers.trails).tolist() == [6, 2]
    assert set(np.sign(movers.paths.ends[:, 0] - movers.paths.starts[:, 0])) == ({1} if directed else {-1, 1})
    assert ("undirected" in played.notes[0]) != directed
    assert sorted(movers.heads(played.end - 1e-9).legs) == sorted(set(movers.heads(1e-9).legs) - {0})


def test_the_clock_keeps_the_zone_that_the_data_was_read_or_selected_in():
    fixes = voyages(count=2).with_columns(pl.col("time").dt.to_string("%F %T"))
    data = ts.read(fixes, timezone="Asia/Tokyo")
    played = playback_of(scene_of(data))
    assert played.clock(played.start) == "Wed 1 May 2024 00:00:00 Asia/Tokyo"
    assert playback_of(scene_of(ts.select(data, hours="0-23", zone="Europe/Oslo"))).zone == "Europe/Oslo"


@pytest.mark.parametrize(
    ("data", "said", "offered"),
    [
        (Trails.of([[(0, 0), (1, 1), (2, 0)]]), "no times", False),
        (tracks([(0, 0, 5), (1, 1, 5)], [(3, 3, 5)]), "single moment", False),
        (tracks([(0, 0, 5)], [(3, 3, 9)]), "single moment", False),
        (trips([[(0, 0), (1, 1)]] * 2, [7, 7]), "single moment", True),
        (trips([[(1, 1), (1, 1)]] * 2), "ends where it starts", True),
    ],
)
def test_what_cannot_move_gets_no_control_or_a_plain_message(data, said, offered):
    with pytest.raises(ts.TrailscopeError, match=said):
        playback_of(scene_of(data))
    header = play_header(scene_of(data), dark=False, movers=True)
    assert said in header["problem"] if offered else header is None


def test_trails_of_a_single_moment_are_counted():
    played = playback_of(scene_of(tracks([(0, 0, 0), (9, 9, 60)], [(3, 3, 5)], [(4, 4, 7)])))
    assert played.notes == ("2 trails have only a single moment, and will not move.",)
