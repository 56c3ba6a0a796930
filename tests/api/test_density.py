import io
import json

import numpy as np
import polars as pl
import pytest
from PIL import Image

import trailscope as ts
from tests.methods.density.reference import fleet, presence, tracks
from trailscope.methods.density.presets import PRESETS
from trailscope.model.trails import Trails
from trailscope.samples import catalogue
from trailscope.samples.port import STRAY, port_day

COARSE = {"cell": 250, "radius": 850}


@pytest.fixture(scope="module")
def port():
    return catalogue.load("port-day")


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_fill_every_subset_and_their_parameters_repeat_them(port, preset):
    result = ts.density(port, preset=preset, **COARSE)
    assert len(result.fields) > 1
    assert all(field.any() for field in result.fields)
    again = ts.density(port, **json.loads(result.params.model_dump_json()))
    assert np.array_equal(again.values, result.values)


@pytest.mark.parametrize("seed", range(4))
def test_the_stray_vessel_is_the_strongest_anomaly(seed):
    result = ts.density(port_day(seed), preset="anomalies")
    there = result.near(result.metrics["peak_x"], result.metrics["peak_y"], 300)
    assert there["name"].to_list() == [STRAY]


def test_the_stray_is_no_anomaly_before_it_sails(port):
    late = ts.density(port, preset="anomalies", **COARSE)
    early = ts.density(port, preset="anomalies", present="2024-06-12T15:00", **COARSE)
    assert early.values.flat[late.values.argmax()] == 0


def test_presets_name_what_the_data_lacks():
    with pytest.raises(ts.TrailscopeError, match="needs length and width columns"):
        ts.density(fleet(), preset="risk")
    with pytest.raises(ts.TrailscopeError, match="needs times"):
        ts.density(Trails.of([[(0, 0), (1, 1)]]), preset="quarters")
    with pytest.raises(ts.TrailscopeError, match="no history"):
        ts.density(fleet(), preset="anomalies", window=48)


def test_a_real_harbour_hour(real_data):
    trails = ts.read(real_data / "ais" / "NYHarbor_2020_06_30_first_hour.csv")
    assert ts.density(trails, 500, 100).metrics["integral"] == pytest.approx(presence(trails), rel=1e-4)
    for preset in PRESETS:
        assert ts.density(trails, 500, 200, preset=preset).values.any()


def test_who_was_at_a_place():
    trails = tracks([(-100, 0, 0), (100, 0, 1200)], [(0, 5, 0), (0, 5, 1800)], [(50, 50, 0), (60, 60, 60)])
    subsets = [{"name": "Moving", "where": [{"speed": (0.01, None)}]}, {"name": "Still", "rest": True}]
    found = ts.density(trails, subsets=subsets).near(0, 0, 10)
    assert found.select("id", pl.col("minutes").round(6), "subsets").rows() == [("1", 30, "Still"), ("0", 2, "Moving")]
    assert f"{found['first'][1]:%H:%M} {found['last'][1]:%H:%M}" == "12:09 12:11"
    assert ts.density(trails).near(500, 500).is_empty()


def test_an_empty_subset_is_named():
    result = ts.density(fleet(), subsets=[{"name": "Whales", "where": [{"type": ["Whale"]}]}])
    assert not result.values.any()
    assert "“Whales” is empty" in result.notes[0]
    assert result.to_polars().is_empty()


def test_repeated_timestamps_add_nothing():
    result = ts.density(tracks([(0, 0, 0), (10, 0, 50), (500, 0, 50), (510, 0, 100)]), 5, 1)
    assert result.metrics["integral"] == pytest.approx(1, rel=1e-5)
    assert result.to_polars()["x"].is_between(20, 490).sum() == 0


def test_a_vessel_that_never_moves_is_a_dot():
    metrics = ts.density(tracks([(4, 52, 0), (4, 52, 600)], crs="EPSG:4326"), 1000, 50).metrics
    assert metrics["peak"] == pytest.approx(4 / np.pi, rel=0.01)
    assert (metrics["peak_x"], metrics["peak_y"]) == pytest.approx((4, 52), abs=1e-3)
    with pytest.raises(ts.TrailscopeError, match="no movement to map"):
        ts.density(Trails.of([[(4, 52), (5, 52)]], table=pl.DataFrame({"weight": [0.0]})))


def test_single_fixes_are_counted_where_they_stand():
    result = ts.density(tracks([(0, 0, 0)], [(0, 0, 3)], [(9, 9, 7)]), 1, 0.1)
    assert result.metrics["integral"] == pytest.approx(3, rel=1e-5)
    assert result.near(0, 0)["id"].to_list() == ["0", "1"]
    assert "one object where it stands" in result.notes[0]


def test_a_radius_under_one_cell_keeps_the_integral_and_says_so():
    result = ts.density(fleet(), 1, 200)
    assert result.metrics["integral"] == pytest.approx(presence(fleet()), rel=1e-5)
    assert "under one cell" in result.notes[0]


def test_a_far_stray_point_is_left_out_and_counted():
    near = np.linspace((4, 52, 0), (4.1, 52.1, 1000), 200)
    result = ts.density(tracks(near, [(90, -30, 0)], crs="EPSG:4326"))
    assert result.params.radius < 100
    assert "1 point" in result.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cell": 0.01}, "past the limit"),
        ({"cell": 1e-300}, "past the limit"),
        ({"radius": 1e9, "cell": 10}, "past the limit"),
        ({"radius": 1e300}, "radius"),
        ({"radius": -1}, "radius"),
        ({"aggregation": "difference"}, "compares two subsets"),
        ({"composition": "single", "shown": 2}, "only 1"),
        ({"subsets": [{"colour": "red"}]}, "#3366cc"),
        ({"present": "noon"}, "2020-06-30T14:00"),
        ({"bounds": (0, 50, 1, 95)}, "enclose no area"),
    ],
)
def test_bad_parameters_are_explained(options, message):
    with pytest.raises(ts.TrailscopeError, match=message):
        ts.density(fleet(), **options)


def test_exports(tmp_path):
    result = ts.density(fleet(), 300, 50, subsets=[{"name": "x"}, {"name": "=1+1", "spread": 0.5}])
    result.save(tmp_path / "cells.parquet")
    cells = pl.read_parquet(tmp_path / "cells.parquet")
    assert cells.columns == ["x", "y", "density", "x_", "=1+1"]
    assert cells["density"].sum() * 0.05**2 == pytest.approx(2 * presence(fleet()), rel=1e-4)
    assert b",=1+1" not in result.formats()["csv"]()
    picture = np.asarray(Image.open(io.BytesIO(result.formats()["png"]())).convert("HSV"))
    assert (picture[..., 1] > 100).mean() > 0.01
