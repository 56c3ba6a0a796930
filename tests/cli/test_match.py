import json

import polars as pl
import pytest

import trailscope as ts
from trailscope.cli import main

TRIPS = """id,start_lon,start_lat,end_lon,end_lat,fare
far,10.1,50.1,10.11,50.1,1
corner,10.001,50.0001,10.0101,50.009,2
across,10.001,50.0,10.001,50.03,3
"""
LINES = [[(10, 50), (10.01, 50)], [(10.01, 50), (10.01, 50.01)], [(10, 50.03), (10.01, 50.03)]]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shapes = [{"type": "LineString", "coordinates": line} for line in LINES]
    features = [{"type": "Feature", "properties": {"highway": "primary"}, "geometry": shape} for shape in shapes]
    (tmp_path / "roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (tmp_path / "trips.csv").write_text(TRIPS)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_match_writes_the_routes_and_counts_the_rest(folder, capsys):
    assert main(["match", "trips.csv", "--roads", "roads.geojson", "--json", "-o", "out.csv"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["matched"] == 1
    assert figures["unmatched"] == {"far from any road": 1, "on roads that do not connect": 1}
    rows = pl.read_csv(folder / "out.csv")
    assert rows.columns[:4] == ["trail", "id", "x", "y"]
    assert rows.select("trail", "id", "fare").unique().rows() == [(1, "corner", 2)]
    assert rows["x"].to_list() == pytest.approx([10.001, 10.01, 10.01], abs=1e-5)
    assert rows["y"].to_list() == pytest.approx([50, 50, 50.009], abs=1e-5)


@pytest.mark.parametrize(
    ("flags", "message"), [([], "--roads"), (["--roads", "roads.geojson", "--reach", "0.001"], "0 of 3 matched")]
)
def test_nothing_to_write_is_one_message(folder, capsys, flags, message):
    assert main(["match", "trips.csv", *flags, "-o", "out.csv"]) == 2
    assert message in capsys.readouterr().err
    assert not (folder / "out.csv").exists()


def test_the_library_takes_paths_lists_reasons_and_saves_every_format(folder):
    result = ts.match("trips.csv", "roads.geojson")
    assert result.reasons.rows() == [(0, "far", "far from any road"), (2, "across", "on roads that do not connect")]
    assert all(make() for make in result.formats().values())
    assert json.loads(result.formats()["geojson"]())["features"][0]["properties"]["trail"] == 1


def test_the_parts_of_a_broken_trace_share_its_number(folder):
    fixes = [(10.001, 50.0), (10.003, 50.0), (10.005, 50.03), (10.007, 50.03)]
    result = ts.match(pl.DataFrame([("a", *fix) for fix in fixes], ["id", "lon", "lat"], orient="row"), "roads.geojson")
    assert result.trails.table.select("trail", "piece").rows() == [(0, 0), (0, 1)]


def test_bundle_takes_radius_and_awareness(folder, capsys):
    flags = ["--method", "raeb", "--roads", "roads.geojson", "--radius", "150", "--awareness", "5", "--json"]
    assert main(["bundle", "trips.csv", *flags, "-o", "out.csv"]) == 0
    assert json.loads(capsys.readouterr().out)["deviation"] < 150
    assert pl.read_csv(folder / "out.csv")["trail"].n_unique() == 3
