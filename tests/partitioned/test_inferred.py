"""What is inferred from a sample holds for every way of reading the rest."""

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.partitioned.fleets import assert_same_trails
from trailscope.reading.fastcsv import runs

pytestmark = pytest.mark.filterwarnings("ignore::trailscope.api.read.GuessWarning")

STEP, SHIP = np.divmod(np.arange(3000), 3)
LAT, LON = (54 + STEP / 1000).round(3), (7.1234 + SHIP + np.sin(STEP / 50) / 100).round(5)
TIME = 1_700_000_000 + 20 * STEP
SCATTER = np.random.default_rng(0).uniform(0, 5, (2, 3000)).round(4)
FILES = {
    "one cell": {"ship": SHIP, "time": TIME, "position": [f"{y}, {x}" for y, x in zip(LAT, LON, strict=True)]},
    "whole degrees": {"ship": SHIP, "time": TIME, "latE7": np.rint(LAT * 1e7), "lonE7": np.rint(LON * 1e7)},
    "stations": {
        "mmsi": np.array(["211,000,001", "211000002.0", "992111234"])[SHIP],
        "t": TIME,
        "lat": LAT,
        "lon": LON,
    },
    "places": {"lat": 50 + SCATTER[0], "lon": SCATTER[1]},
}


@pytest.mark.parametrize(("name", "trails"), [("one cell", 3), ("whole degrees", 3), ("stations", 2), ("places", 3000)])
def test_memory_parts_and_the_scanner_agree(name, trails, tmp_path, monkeypatch):
    path = tmp_path / "fixes.csv"
    pl.DataFrame(FILES[name]).write_csv(path)
    expected = ts.read(path)
    assert len(expected) == trails
    assert_same_trails(ts.simplify(ts.scan(path), 5), ts.simplify(expected, 5))
    monkeypatch.setattr(runs, "SCANNED_BYTES", 0)
    assert ts.read(path).digest == expected.digest
