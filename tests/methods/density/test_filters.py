import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.methods.density.reference import difference, fleet, tracks
from trailscope.methods.density.attributes import TimeOrigin, names
from trailscope.methods.density.distribution import distribution
from trailscope.methods.density.filters import select
from trailscope.methods.density.movement import Movement


def seconds_in(trails, *rectangles):
    movement = Movement.of(trails)
    return select(movement, movement.duration, rectangles, TimeOrigin()).amount.sum()


@given(st.floats(0, 8), st.floats(12, 12.7), st.floats(0, 359))
def test_subsets_that_partition_the_data_sum_to_the_whole(speed, hour, heading):
    trails = fleet()
    sector = (heading + 90) % 360
    partitions = (
        [{"speed": (None, speed)}, {"speed": (speed, None)}],
        [{"time of day": (hour, 3)}, {"time of day": (3, hour)}],
        [{"type": ["Cargo", "(unknown)"]}, {"type": ["Tanker"]}],
    )
    options = {"radius": 300, "cell": 100, "bounds": (3.9, 51.94, 4.1, 52.06), "utc_offset": 0}
    whole = ts.density(trails, **options).values
    for partition in partitions:
        parts = ts.density(trails, subsets=[{"where": [box]} for box in partition], **options)
        assert difference(parts.values, whole) < 1e-4
    some = {"where": [{"heading": (heading, sector)}, {"speed": (speed, None), "type": ["Cargo"]}]}
    assert difference(ts.density(trails, subsets=[some, {"rest": True}], **options).values, whole) < 1e-4


@given(
    st.lists(st.tuples(st.floats(0, 8), st.floats(0, 4), st.floats(0, 24), st.floats(0, 24)), min_size=1, max_size=3)
)
def test_agrees_with_testing_every_moment(boxes):
    times, speeds = np.array([0, 40_000, 250_000, 260_000]), np.array([1.0, 7, 2, 2])
    trails = tracks(np.column_stack([times, times, times]), speed=speeds)
    moments = np.arange(2.5, times[-1], 5)
    speed, hour = np.interp(moments, times, speeds), (12 + moments / 3600) % 24
    inside = np.zeros(len(moments), bool)
    for low, width, since, until in boxes:
        in_hours = (hour >= since) & (hour < until) if since <= until else (hour >= since) | (hour < until)
        inside |= (speed >= low) & (speed < low + width) & in_hours
    rectangles = [{"speed": (low, low + width), "time of day": hours} for low, width, *hours in boxes]
    assert seconds_in(trails, *rectangles) == pytest.approx(5 * inside.sum(), abs=60)


def test_a_segment_is_cut_where_it_crosses_the_boundary():
    trails = tracks([(0, 0, 0), (1000, 0, 100)], speed=[0, 20])
    cells = ts.density(trails, 1, 2, subsets=[{"where": [{"speed": (10, None)}]}]).to_polars()
    assert cells["x"].min() == pytest.approx(250, abs=3)


def test_heading_turns_the_short_way():
    trails = tracks([(0, 0, 0), (0, 100, 100)], heading=[350, 30])
    assert seconds_in(trails, {"heading": (0, 180)}) == pytest.approx(75)


def test_missing_values_and_times_as_text():
    trails = tracks([(0, 0, 0), (1, 0, 10), (2, 0, 30), (3, 0, 70)], draught=[4.0, None, None, 9.0])
    assert seconds_in(trails, {"draught": (None, 5)}) == 10
    assert seconds_in(trails, {"draught": (None, None)}) == 50
    assert seconds_in(trails, {"time": ("2020-06-30T14:01+02:00", None)}) == pytest.approx(10)


def test_a_column_named_like_a_derived_attribute_can_still_be_used():
    trails = tracks([(0, 0, 0), (1, 0, 10)], table={"age": ["juvenile"]})
    assert {"age", "age (column)"} <= set(names(trails))
    assert seconds_in(trails, {"age (column)": ["juvenile"]}) == 10


@pytest.mark.parametrize(
    ("rectangle", "message"),
    [
        ({"area": (0, 1)}, "needs length and width"),
        ({"speed": (1,)}, "two numbers"),
        ({"speed": (3, 1)}, "lower end"),
        ({"time": ("noon", None)}, "ISO 8601"),
    ],
)
def test_bad_rectangles_are_explained(rectangle, message):
    with pytest.raises(ts.TrailscopeError, match=message):
        seconds_in(fleet(), rectangle)


def test_the_distribution_map_holds_the_time_that_a_rectangle_selects():
    movement = Movement.of(fleet())
    found = distribution(movement, True, TimeOrigin(), "speed", "type")
    assert found.y.labels == ("(unknown)", "Cargo", "Tanker")
    assert found.amounts.sum() == pytest.approx(movement.duration.sum())
    slow_cargo = {"speed": (None, (found.x.low + found.x.high) / 2), "type": ["Cargo"]}
    assert found.amounts[1, : found.x.bins // 2].sum() == pytest.approx(seconds_in(fleet(), slow_cargo), rel=0.02)
