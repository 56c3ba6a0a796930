from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from trailscope import TrailscopeError, threads
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails


def walks(seed, count=6):
    rng = np.random.default_rng(seed)
    return [rng.normal(size=(rng.integers(1, 12), 2)).cumsum(axis=0) for _ in range(count)]


@given(st.integers(0, 999), st.integers(2, 30))
def test_resampling_agrees_with_interpolation(seed, count):
    lines = walks(seed)
    with threads.using(3):
        even = Paths.of(lines).resampled(count)
    for i, line in enumerate(lines):
        along = np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])
        wanted = np.linspace(0, along[-1], count)
        assert np.allclose(even[i].T, [np.interp(wanted, along, column) for column in line.T])
        assert (even[i][[0, -1]] == line[[0, -1]]).all()


def test_lengths_are_metres():
    trails = Trails.of([[(-74.1, 40.5), (-73.8, 40.9)]], crs=LONLAT)
    assert trails.paths.lengths()[0] == pytest.approx(Geod(ellps="WGS84").inv(-74.1, 40.5, -73.8, 40.9)[2], rel=1e-4)


def test_the_date_line_is_crossed_the_short_way():
    assert Trails.of([[(179, 0), (-179, 0)]], crs=LONLAT).paths.lengths()[0] == pytest.approx(222_600, rel=0.002)


def test_the_whole_globe_projects_to_finite_points_and_back():
    coords = np.random.default_rng(0).uniform([-180, -60], [180, 80], (200, 2))
    trails = Trails.of([coords, [(0, -90), (140, 35)]], crs=LONLAT)
    assert np.isfinite(trails.paths.xy).all()
    assert np.allclose(trails.plane.inverse(trails.paths[0]), coords, atol=1e-6)


def test_new_paths_keep_exact_ends_and_attributes():
    times = pl.DataFrame({"time": [datetime(2020, 1, day, tzinfo=UTC) for day in (1, 2, 3)]})
    trails = Trails.of(
        [[(583000.1, 4507000.2), (584000, 4508000), (585000.3, 4507000.7)]], crs="EPSG:32618", points=times
    )
    moved = trails.with_paths(trails.paths.resampled(9))
    assert (moved.coords[[0, -1]] == trails.coords[[0, -1]]).all()
    assert moved.to_polars().columns == ["trail", "id", "x", "y", "weight", "time", "time_along"]
    assert moved.table["time"][0] == times["time"][0]


def test_a_stray_point_does_not_set_the_frame():
    assert Trails.of([*walks(1, 20), [(1e6, 1e6)]]).extent < 50


def test_one_changed_row_changes_the_digest():
    xy = np.random.default_rng(0).random((60_000, 2))
    other = xy.copy()
    other[31_337, 1] += 1e-9
    assert Trails.of([xy]).digest == Trails.of([xy.copy()]).digest != Trails.of([other]).digest


def test_an_unknown_crs_is_named():
    with pytest.raises(TrailscopeError, match="EPSG:99999"):
        Trails.of([[(0, 0), (1, 1)]], crs="EPSG:99999")
