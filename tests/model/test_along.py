from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.release.calls import ROADS, SHIPS, TRIPS
from trailscope.model.along import in_step, values_at
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.model.trip_times import end_times

START = datetime(2024, 5, 1, tzinfo=UTC)


def moments(*minutes):
    return [None if each is None else START + timedelta(minutes=each) for each in minutes]


def assert_keeps_time(source, frame, name="time_along"):
    times = frame.group_by("trail", maintain_order=True).agg(
        first=pl.col(name).first(),
        last=pl.col(name).last(),
        back=(pl.col(name).diff().dt.total_microseconds() < 0).any(),
    )
    assert not times["back"].any()
    assert times["first"].equals(source.points["time"].gather(source.offsets[:-1]), check_names=False)
    assert times["last"].equals(source.points["time"].gather(source.offsets[1:] - 1), check_names=False)


@pytest.mark.parametrize("method", ["fdeb", "kdeeb", "edge-path"])
def test_bundles_keep_time_in_new_columns_after_the_old(method):
    result = ts.bundle(SHIPS, method)
    assert "pairing" not in vars(result.trails)
    frame, old = result.to_polars(), replace(result.trails, origin=None).to_polars()
    assert frame.columns == [*old.columns, *(f"{name}_along" for name in result.source.points.columns)]
    assert frame.select(old.columns).equals(old)
    assert_keeps_time(result.source, frame)


def test_bundling_in_parts_keeps_time(tmp_path):
    result = ts.bundle(ts.scan(SHIPS), "kdeeb")
    assert_keeps_time(ts.read(SHIPS), result.to_polars())
    result.save(tmp_path / "out.parquet")
    assert ts.read(tmp_path / "out.parquet").points["time_along"].equals(result.to_polars()["time_along"])


def test_bundles_of_bundles_and_parts_of_them_keep_time():
    once = ts.bundle(SHIPS, "kdeeb")
    for result in (ts.bundle(once, "kdeeb"), ts.simplify(once, 50)):
        assert result.to_polars().columns == once.to_polars().columns
        assert_keeps_time(once.source, result.to_polars())
    some = once.trails.take(np.array([4, 2])).to_polars()
    assert some.filter(trail=1)["time_along"].equals(once.to_polars().filter(trail=2)["time_along"])


@pytest.mark.parametrize("extension", ["csv", "parquet", "geojson", "gpkg"])
def test_an_export_is_read_back_with_its_times(extension, tmp_path):
    result, path = ts.bundle(SHIPS, "kdeeb"), tmp_path / f"out.{extension}"
    result.save(path)
    back = ts.read(path, **({"crs": "EPSG:4326"} if extension == "csv" else {}))
    assert in_step(back).points["time"].equals(result.to_polars()["time_along"], check_names=False)
    assert_keeps_time(result.source, ts.bundle(back, "kdeeb").to_polars(), "time_along_")


def test_a_drawing_waits_where_its_track_waits():
    points = pl.DataFrame({"time": moments(0, 10, 1450, 1460)})
    track = Trails.of([[(0, 0), (500, 0), (500, 0), (1000, 0)]], points=points)
    played = in_step(track.with_paths(Paths.of([[(0, 0), (100, 20), (900, 20), (1000, 0)]])))
    x = np.interp(START.timestamp() + 60 * np.array([5, 11, 700, 1449, 1455]), played.seconds(), played.paths.xy[:, 0])
    assert x == pytest.approx([250, 500, 500, 500, 750], abs=15)


def test_a_time_that_steps_back_in_the_input_does_not_in_the_drawing():
    track = Trails.of([[(x, 0) for x in range(5)]], points=pl.DataFrame({"time": moments(0, 9, 4, 30, 20)}))
    assert_keeps_time(track, track.with_paths(track.paths.resampled(40)).to_polars())


def test_each_kind_of_attribute_between_two_fixes():
    fixes = pl.DataFrame(
        {
            "speed": [2.0, 6.0, None],
            "cog": [350.0, 30.0, 511.0],
            "WindDirection": [350.0, 30.0, 40.0],
            "status": [0.0, 5.0, 5.0],
            "count": [1, 9, 9],
            "state": pl.Series(["a", "b", None], dtype=pl.Categorical),
        }
    )
    found = values_at(fixes, np.array([0.25, 0.75, 1, 1.25, 1.75]), {"heading": "cog", "status": "status"})
    assert found.schema == fixes.schema
    assert found.to_dict(as_series=False) == {
        "speed": [3, 5, 6, 6, None],
        "cog": [0, 20, 30, 30, 511],
        "WindDirection": [350, 30, 30, 30, 40],
        "status": [0, 5, 5, 5, 5],
        "count": [1, 9, 9, 9, 9],
        "state": ["a", "b", "b", "b", None],
    }


def test_a_name_that_is_taken_gains_an_underscore():
    track = Trails.of([[(0, 0), (2, 0)]], points=pl.DataFrame({"v": [0.0, 2]}), table=pl.DataFrame({"v_along": ["x"]}))
    frame = track.with_paths(track.paths.resampled(3)).to_polars()
    assert frame.select("v", "v_along", "v_along_").rows() == [(0, "x", 0), (0, "x", 1), (0, "x", 2)]


def test_a_trip_runs_from_its_start_to_its_end():
    table = pl.DataFrame({"time": moments(0, 0, 5), "tpep_dropoff_datetime": moments(20, None, 1)})
    trips = Trails.of([[(0, 0), (4, 0)]] * 3, "trips", table=table)
    drawn = trips.with_paths(Paths.of([[(0, 0), (1, 0), (4, 0)]] * 3))
    assert drawn.to_polars()["time_along"].to_list() == moments(0, 5, 20, 0, None, None, 5, None, None)
    assert in_step(trips).points["time"].to_list() == moments(0, 20, 0, None, 5, None)


@pytest.mark.parametrize(
    ("name", "is_end"),
    [
        ("ended_at", True),
        ("stoptime", True),
        ("Trip End Timestamp", True),
        ("ArrivalTime", True),
        ("key", False),
        ("calendar", False),
    ],
)
def test_the_end_is_known_by_its_name(name, is_end):
    assert (end_times(pl.DataFrame({"time": moments(0), name: moments(1)})) is not None) == is_end


def test_trips_with_no_end_gain_no_column():
    assert not any("along" in name for name in ts.bundle(TRIPS, "kdeeb").to_polars().columns)


def test_matched_routes_keep_the_times_of_their_traces():
    rows = ts.match(TRIPS, ROADS).to_polars()
    traces = ts.read(
        rows.select("id", lon="x", lat="y", time=pl.col("time") + pl.duration(minutes=pl.int_range(pl.len())))
    )
    matched = ts.match(traces, ROADS)
    assert len(matched.trails) == len(traces)
    assert_keeps_time(traces, matched.to_polars())
    assert_keeps_time(traces, ts.bundle(traces, "raeb", roads=ROADS).to_polars())


def test_worldwide_bundles_keep_time_in_every_list(tmp_path):
    table = pl.DataFrame({"time": moments(0, 0, 0), "arrival": moments(600, 610, 620)})
    lines = [[(140, 35), (-122, 48)], [(139, 36), (-123, 49)], [(0, 51), (-122, 47)]]
    result = ts.bundle(Trails.of(lines, "trips", "EPSG:4326", table=table), "kdeeb")
    result.save(tmp_path / "out.parquet")
    for played in (in_step(result.trails), in_step(ts.read(tmp_path / "out.parquet"))):
        assert played.points["time"].gather(played.offsets[1:] - 1).to_list() == moments(600, 610, 620)
        assert all((np.diff(times) >= 0).all() for times in np.split(played.seconds(), played.offsets[1:-1]))


def test_bundles_that_are_cut_to_an_area_keep_their_times():
    bundled = ts.bundle(ts.sample("harbour-hour"), "kdeeb")
    whole, cut = bundled.to_polars(), ts.select(bundled, area=(-74.1, 40.66, -74.0, 40.72)).to_polars()
    shared = cut.join(whole, ["id", "x", "y", "time_along"], "semi")
    assert 0.8 * len(cut) < len(shared) < len(whole) / 2
    assert (cut["time_along"].diff().filter(cut["trail"].diff() == 0).dt.total_microseconds() >= 0).all()
