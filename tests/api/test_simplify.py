from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from trailscope.model.trails import Trails

# About 111 m apart, with a 56 m kink at the third fix and a corner at the fifth.
LINE = np.array([(0, 0), (1, 0.2), (2, 0.5), (3, 0.2), (4, 0), (4, 2), (4, 4)]) / 1000


@pytest.fixture
def track():
    times = [datetime(2020, 1, 1, tzinfo=UTC) + timedelta(minutes=minute) for minute in range(len(LINE))]
    return Trails.of([LINE], crs="EPSG:4326", points=pl.DataFrame({"time": times, "speed": range(len(LINE))}))


def test_the_tolerance_is_in_metres_and_kept_rows_are_unchanged(track):
    assert ts.simplify(track, epsilon=50).indices.tolist() == [0, 2, 4, 6]
    result = ts.simplify(track, epsilon=60)
    assert result.to_polars().equals(track.to_polars()[[0, 4, 6]])
    figures = {"epsilon": 60, "points_before": 7, "points_after": 3, "compression": 4 / 7, "largest_error": 55.3}
    assert result.metrics == pytest.approx(figures, rel=0.01)
    assert result.notes == ()


def test_without_a_tolerance_the_suggested_one_is_used(track):
    result = ts.simplify(track)
    assert result.params.epsilon == result.suggested > 0
    assert result.curve()[1][-1] == 2


def test_a_huge_tolerance_leaves_two_points_and_says_so(track):
    result = ts.simplify(track, epsilon=10_000_000)
    assert result.trails.size == 2
    assert "10,000,000 m every track is left with two points" in result.notes[0]


def test_trips_have_nothing_to_simplify(track):
    assert "nothing to simplify" in ts.simplify(track.as_trips()).notes[0]


@pytest.mark.parametrize("epsilon", [-1, float("nan"), "wide"])
def test_a_bad_tolerance_is_named(track, epsilon):
    with pytest.raises(ts.TrailscopeError, match="epsilon"):
        ts.simplify(track, epsilon=epsilon)


def test_no_trails_get_a_plain_message():
    with pytest.raises(ts.TrailscopeError, match="no trails"):
        ts.simplify(Trails.of([]))
