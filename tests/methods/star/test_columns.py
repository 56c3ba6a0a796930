from datetime import date, datetime, time, timedelta

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.methods.star.tables import blobs
from trailscope.methods.star.columns import prepare


@pytest.mark.parametrize(
    "values",
    [
        [10, 20, 50],
        [" 1.0", "2", "5e0"],
        [date(2020, 1, day) for day in (1, 2, 5)],
        [datetime(2020, 1, 1, hour) for hour in (1, 2, 5)],
        [f"2020-01-01T0{hour}:00:00" for hour in (1, 2, 5)],
        [time(hour) for hour in (1, 2, 5)],
        [timedelta(seconds=seconds) for seconds in (1, 2, 5)],
    ],
)
def test_numbers_and_times_go_to_minus_one_to_one(values):
    found = prepare(pl.DataFrame({"a": values, "b": [True, False, True]}), None, None, {}, False)
    np.testing.assert_allclose(found.values, [[-1, -0.5, 1], [1, -1, 1]])


def test_categories_are_evenly_spaced_and_an_enum_keeps_its_order():
    sizes = ["small", "large", "medium"] * 2
    frame = pl.DataFrame({"text": sizes, "enum": pl.Series(sizes, dtype=pl.Enum(["small", "medium", "large"]))})
    assert prepare(frame, None, None, {}, False).values[:, :3].tolist() == [[1, -1, 0], [-1, 1, 0]]


def test_a_stray_word_among_numbers_is_a_missing_value():
    frame = blobs(40).with_columns(c0=pl.Series(["?", *(str(number / 2) for number in range(39))]))
    assert prepare(frame, None, "kind", {}, False).missing == {"c0": 1}


def test_every_column_left_out_has_its_reason():
    frame = blobs(40).with_columns(
        same=pl.lit(7),
        blank=pl.lit(None, pl.Float64),
        spaces=pl.lit(" "),
        nothing=pl.lit(None),
        remark=pl.format("note {}", "c0"),
        vessel_id=pl.col("c1"),
        MMSI=pl.col("c1"),
        n=pl.int_range(40),
        nested=pl.concat_list("c0"),
        vast=pl.col("c0").sign() * 1.7e308,
        acid=pl.col("c2"),
    )
    assert prepare(frame, None, "kind", {}, False).left_out == {
        "same": "constant",
        **dict.fromkeys(["blank", "spaces", "nothing"], "blank"),
        "remark": "text with 40 different values",
        **dict.fromkeys(["vessel_id", "MMSI", "n"], "an id"),
        "nested": "not numbers, times or text",
        "vast": "numbers too large or small to scale",
    }
    assert "same (constant), blank (blank)" in ts.star(frame, "kind").notes[0]
    assert ts.star(frame, axes=["n", "remark", "same"]).axes["axis"].to_list() == ["n", "remark"]


def test_missing_values_are_counted_and_take_the_mean_or_no_position():
    frame = pl.DataFrame({"a": [0, None, 1, np.nan, np.inf, 5], "b": [0, 1, 2, 3, 4, None]}, strict=False)
    found = prepare(frame, None, None, {}, False)
    assert found.missing == {"a": 3, "b": 1}
    np.testing.assert_allclose(found.values[0], [-1, -0.2, -0.6, -0.2, -0.2, 1])
    filled, skipped = ts.star(frame), ts.star(frame, missing="skip")
    assert np.isfinite(filled.points).all()
    assert filled.notes == ("4 rows have missing values: a (3), b (1). Each stands at its column's mean.",)
    assert skipped.to_polars()["x"].is_null().to_list() == [False, True, False, True, True, True]
    assert skipped.metrics["rows_without_position"] == 4


@pytest.mark.parametrize(
    ("frame", "options", "said"),
    [
        (blobs().clear(), {}, "no rows"),
        (blobs(1), {}, r"at least two columns.*c0 \(constant\)"),
        (blobs(), {"axes": ["c0", "speed"]}, "no column 'speed'; choose from c0"),
        (pl.DataFrame({"a": [1, 2, None, None], "b": [None, None, 1, 2]}), {"missing": "skip"}, "Every row misses"),
    ],
)
def test_a_table_that_cannot_serve_says_why(frame, options, said):
    with pytest.raises(ts.TrailscopeError, match=said):
        ts.star(frame, **options)


def test_limits_are_named(monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_MAX_STAR_COLUMNS", "4")
    with pytest.raises(ts.TrailscopeError, match="5 columns in a star plot is past the limit of 4"):
        ts.star(blobs(), "kind")
