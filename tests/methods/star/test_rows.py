from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.methods.star.tables import blobs
from trailscope.methods.star.rows import rows_of
from trailscope.model.trails import Trails


def tracks(*lines, crs=None, **columns):
    seconds = [10 * step for line in lines for step in range(len(line))]
    times = [datetime(2020, 1, 1, tzinfo=UTC) + timedelta(seconds=s) for s in seconds]
    return Trails.of(lines, crs=crs, points=pl.DataFrame({"time": times, **columns}))


def test_motion_is_derived_within_each_track():
    data = tracks([(0, 0), (0, 10), (20, 10), (20, 10)], [(500, 500)], [(9, 9), (-21, 9)])
    frame = rows_of(data, "fix", True, None).frame.fill_nan(None)
    assert frame["derived speed"].to_list() == [1, 1, 2, 0, None, 3, 3]
    assert frame["derived heading"].to_list() == [0, 0, 90, 90, None, 270, 270]
    assert frame["derived turn rate"].to_list() == [0, 0, 9, 0, None, 0, 0]


def test_motion_across_the_antimeridian():
    frame = rows_of(tracks([(179.999, 0), (-179.999, 0)], crs="EPSG:4326"), "fix", True, None).frame
    assert frame.select("derived speed", "derived heading").row(1) == pytest.approx((22.26, 90), abs=0.01)


def test_a_track_is_summarised_and_its_label_is_not_averaged():
    data = tracks([(0, 0), (30, 0), (30, 40)], [(1, 1), (2, 1)], load=[1, 2, 6, 4, None], code=[1, 5, 5, 2, 2])
    frame = rows_of(data, "track", False, "code").frame
    assert frame.select("id", "load", "code", "track length", "straightness", "duration").rows() == [
        ("0", 3, 5, 70, 5 / 7, 20),
        ("1", 4, 2, 1, 1, 10),
    ]
    assert ts.star(data, per="track").to_polars().columns == ["x", "y", "id", "time"]


def test_a_trip_is_one_row():
    trips = Trails.of(np.random.default_rng(0).normal(size=(9, 2, 2)), "trips")
    found = ts.star(trips)
    assert found.axes["axis"].to_list() == ["start x", "start y", "end x", "end y", "distance"]
    assert len(found.points) == 9


def test_a_plain_table_has_no_motion():
    with pytest.raises(ts.TrailscopeError, match="need coordinates"):
        ts.star(blobs(), derive=True)
