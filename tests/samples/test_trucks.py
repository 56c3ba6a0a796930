import polars as pl
import pytest

import trailscope as ts
from trailscope.samples.trucks import mine_trucks


def test_has_the_papers_attributes_and_shares():
    trucks = mine_trucks()
    shares = dict(trucks.points["state"].value_counts(normalize=True).rows())
    assert shares == pytest.approx({"stopped": 0.05, "empty": 0.30, "loaded": 0.65}, abs=0.02)
    assert ts.star(trucks, "state", fit="none").axes["axis"].to_list() == [
        *("longitude", "latitude", "time", "elevation", "direction", "speed", "tyre temperature", "tyre pressure")
    ]


def test_no_single_attribute_parts_the_classes():
    points = mine_trucks().points
    empty, loaded = (points.filter(pl.col("state") == state).drop("state") for state in ("empty", "loaded"))
    for name in empty.columns:
        assert empty[name].min() < loaded[name].max()
        assert loaded[name].min() < empty[name].max()


def test_the_seed_decides():
    assert mine_trucks(1, 2, 1).digest == mine_trucks(1, 2, 1).digest != mine_trucks(2, 2, 1).digest
