"""Simulated AIS in daily files, and the comparison of a result in parts with the one in memory."""

import gzip

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

DAY = 86_400
START = 1_717_200_000


def fleet(vessels=30, fixes=300, days=3, seed=0):
    """Vessels on three lanes, sailing through midnight, with gaps, spikes, repeats and unusable rows. In time order."""
    random = np.random.default_rng(seed)
    vessel, share = np.repeat(np.arange(vessels), fixes), np.tile(np.linspace(0, 1, fixes), vessels)
    count = len(vessel)
    leaves = random.uniform(0, (days - 0.6) * DAY, vessels)[vessel]
    seconds = leaves + share * 0.4 * DAY + random.uniform(0, 3, count) + 9000 * ((vessel % 4 == 0) & (share > 0.5))
    lon = -74 + share + random.normal(0, 1e-4, count)
    lat = 40 + 0.3 * (vessel % 3) * share + random.normal(0, 0.02, vessels)[vessel] + 0.01 * np.sin(20 * share + vessel)
    lat[random.integers(0, count, 6)] += 0.8
    lat[random.integers(0, count, 9)] = 91
    rows = pl.DataFrame(
        {
            "MMSI": random.permutation(vessels)[vessel] * 7919 + 999_000,  # as text, these sort in another order
            "BaseDateTime": pl.from_epoch(pl.Series((START + seconds).astype(np.int64))),
            "LAT": lat.round(6),
            "LON": lon.round(6),
            "SOG": random.uniform(0, 7, count).round(1),
            "VesselName": [f"=SHIP {number}" for number in vessel],
            "VesselType": np.array([70, 80, 52, 60])[vessel % 4],
            "Status": np.where((vessel == 5) & (share > 0.3), 5, 0),  # changes along one track only
            "Cargo": np.where(vessel == vessels - 1, 70.5, 70),
            "Deck": vessel % 5,
        }
    )
    return pl.concat([rows, rows.sample(12, seed=seed)]).sort("BaseDateTime", maintain_order=True)


def write_days(folder, rows, suffixes=("csv",)):
    folder.mkdir(exist_ok=True)
    paths = []
    for number, day in enumerate(rows.with_columns(day=pl.col("BaseDateTime").dt.date()).partition_by("day")):
        day, suffix = day.drop("day"), suffixes[number % len(suffixes)]
        paths.append(folder / f"day-{number}.{suffix}")
        if suffix == "parquet":
            day.write_parquet(paths[-1])
        else:
            text = day.write_csv(datetime_format="%Y-%m-%dT%H:%M:%S").encode()
            paths[-1].write_bytes(gzip.compress(text) if suffix == "csv.gz" else text)
    return paths


def assert_same_trails(found, expected):
    assert found.params == expected.params
    rows, wanted = found.to_polars(), expected.to_polars()
    if "time_along" in wanted.columns:  # it is interpolated, and then rounded to the microsecond
        assert ((rows["time_along"] - wanted["time_along"]).dt.total_microseconds().abs().fill_null(0) <= 1).all()
        rows, wanted = (each.with_columns(pl.col("time_along").is_null()) for each in (rows, wanted))
    assert_frame_equal(rows, wanted, rel_tol=0, abs_tol=1e-9, categorical_as_str=True)
    figures = [{name: value for name, value in each.metrics.items() if name != "seconds"} for each in (found, expected)]
    assert figures[0] == pytest.approx(figures[1], rel=1e-9)
    ours, theirs = found.report, expected.source.report
    for name in "files", "rows_read", "rows_kept", "dropped", "columns", "header":
        assert getattr(ours, name) == getattr(theirs, name)
    assert (set(ours.guesses), set(ours.notes)) == (set(theirs.guesses), set(theirs.notes))
    assert ours.first_lines() == theirs.first_lines()
    assert set(expected.notes) <= set(found.notes), set(expected.notes) - set(found.notes)


def assert_same_density(found, expected):
    assert (found.params, found.crs, found.transform) == (expected.params, expected.crs, expected.transform)
    assert expected.values.max() > 0
    for ours, theirs in zip(found.fields, expected.fields, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=1e-6 * theirs.max())
    assert set(expected.notes) <= set(found.notes), set(expected.notes) - set(found.notes)
