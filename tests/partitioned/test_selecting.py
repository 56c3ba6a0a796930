"""A selection from files in parts is the selection from the same files in memory."""

import polars as pl
import pytest
import shapely

import trailscope as ts
from tests.partitioned.fleets import assert_same_density, assert_same_trails, fleet
from trailscope.cli import main

BOX = (-73.8, 40.05, -73.3, 40.3)
EVERYTHING = {
    "area": shapely.Point(-73.5, 40.1).buffer(0.3) - shapely.Point(-73.5, 40.1).buffer(0.1),
    "end": "2024-06-02",
    "hours": "20-14",
    "zone": "America/New_York",
    "where": {"speed": (0.2, None), "Deck": [0, 1, 2, 9]},
}


@pytest.mark.parametrize(
    "asked", [{"area": BOX}, EVERYTHING, {"where": {"Status": "Moored"}}, {"where": "MMSI=999000"}]
)
def test_tracks(days, asked):
    found, expected = ts.simplify(ts.select(ts.scan(days), **asked)), ts.simplify(ts.select(days, **asked))
    assert_same_trails(found, expected)
    assert found._stored.model.plane == expected.source.plane
    assert "The selection keeps" in " ".join(found.notes)


def test_a_selection_of_a_selection(days):
    found, expected = (ts.select(ts.select(data, hours=(6, 18)), area=BOX) for data in (ts.scan(days), days))
    assert_same_density(ts.density(found, cell=400), ts.density(expected, cell=400))
    assert_same_trails(ts.bundle(found, "kdeeb", rounds=2), ts.bundle(expected, "kdeeb", rounds=2))


def test_trips(tmp_path):
    ends = fleet(10).select(time="BaseDateTime", start_lon="LON", start_lat="LAT")
    ends.with_columns(end_lon=pl.col("start_lon").reverse(), end_lat=40.1).write_csv(path := tmp_path / "trips.csv")
    found, expected = (ts.select(data, area=BOX, ends="either", hours=(6, 18)) for data in (ts.scan(path), path))
    assert_same_trails(ts.simplify(found), ts.simplify(expected))


@pytest.mark.parametrize("asked", [{"area": (0, 0, 1, 1), "weekdays": "wed"}, {"where": "VesselName=Ida"}])
def test_the_message_for_an_empty_selection_knows_all_parts(days, asked):
    with pytest.raises(ts.TrailscopeError) as in_memory:
        ts.select(days, **asked)
    with pytest.raises(ts.TrailscopeError) as in_parts:
        ts.simplify(ts.select(ts.scan(days), **asked))
    assert str(in_parts.value) == str(in_memory.value)


def test_a_command_selects_from_an_archive(days, tmp_path, monkeypatch, capsys):
    arguments = ["simplify", *map(str, days), "--area=-73.8,40.05,-73.3,40.3", "--hours=6-18", "-o"]
    assert main([*arguments, str(tmp_path / "memory.csv")]) == 0
    monkeypatch.setenv("TRAILSCOPE_MAX_IN_MEMORY_BYTES", "0")
    assert main([*arguments, str(tmp_path / "parts.csv")]) == 0
    assert (tmp_path / "parts.csv").read_bytes() == (tmp_path / "memory.csv").read_bytes()
    assert capsys.readouterr().err.count("The selection keeps") == 2
