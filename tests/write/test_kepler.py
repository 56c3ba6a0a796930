import json
import re
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.release.calls import EDGES, NODES, PLANAR, ROADS, SHIPS, TRIPS, command
from trailscope.model.trails import Trails
from trailscope.write.kepler import kepler_trips

SECONDS = re.compile(r"\d{9,10}(\.\d{1,3})?")
"""The numbers that kepler.gl 3.2 takes for seconds."""


def lines_in(content):
    features = json.loads(content)["features"]
    assert {each["geometry"]["type"] for each in features} == {"LineString"}
    return [each["geometry"]["coordinates"] for each in features]


def track(start, line):
    times = pl.DataFrame({"time": [start + timedelta(hours=k) for k in range(len(line))]})
    return Trails.of([line], crs="EPSG:4326", points=times)


@pytest.mark.parametrize("make", [ts.animate, ts.simplify, lambda ships: ts.bundle(ships, "kdeeb")])
def test_trips_run_between_their_tracks_ends_and_are_read_back(make, tmp_path):
    ships, path = ts.read(SHIPS), tmp_path / "out.kepler.json"
    make(ships).save(path)
    lines, ends = lines_in(path.read_bytes()), np.column_stack([ships.offsets[:-1], ships.offsets[1:] - 1])
    expected = np.column_stack([ships.coords, np.zeros(ships.size), ships.seconds()])[ends]
    assert np.array_equal([[line[0], line[-1]] for line in lines], expected)
    assert all(SECONDS.fullmatch(str(position[3])) for line in lines for position in line)
    assert all((np.diff(np.array(line)[:, 3]) >= 0).all() for line in lines)
    back = ts.read(path)
    assert back.table["id"].equals(ships.table["id"])
    assert back.seconds() == pytest.approx(np.vstack(lines)[:, 3], abs=1e-4, rel=0)


def test_matched_trips_with_no_end_say_that_their_speed_is_made_up(tmp_path):
    path = tmp_path / "routes.kepler.json"
    command("match", TRIPS, "--roads", ROADS, "-o", path)
    starts = ts.match(TRIPS, ROADS).trails.table["time"].dt.epoch("s").to_list()
    assert [line[0][3] for line in lines_in(path.read_bytes())] == starts
    assert "Only start times are known" in json.loads(path.read_bytes())["trailscope"]["notes"][0]


def test_early_times_are_text_and_never_the_very_start_of_1970():
    [line] = lines_in(kepler_trips(track(datetime(1970, 1, 1, tzinfo=UTC), [(9, 0), (9.1, 0)])))
    assert [position[3] for position in line] == ["1970-01-01T00:00:00.001", "1970-01-01T01:00:00.000"]


def test_a_pacific_crossing_is_cut_at_the_moment_when_it_crosses():
    start = datetime(2024, 1, 1, tzinfo=UTC)
    west, east = lines_in(kepler_trips(track(start, [(179.9, 0), (-179.7, 0)])))
    assert (west[-1][0], east[0][0]) == (180, -180)
    assert west[-1][3] == east[0][3] == start.timestamp() + 900


def test_data_with_no_times_or_no_place_on_earth_is_refused(tmp_path):
    for result in (ts.simplify(ts.read(EDGES, nodes=NODES)), ts.simplify(PLANAR)):
        assert "kepler.json" not in result.formats()
        with pytest.raises(ts.TrailscopeError, match="times and a place on Earth"):
            result.save(tmp_path / "out.kepler.json")
    assert not list(tmp_path.iterdir())
