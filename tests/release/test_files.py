"""Files that the release wrote still open, and the same results are still written in the same layout."""

import json
import re
import sqlite3
from contextlib import closing

import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest
import rasterio
import shapely
from PIL import Image

import trailscope as ts
from tests.release.calls import STORED, TABLE, assert_holds, assert_starts_with, command, made, stored_file

KINDS = {"tracks": "tracks", "planar": "tracks", "trips": "trips", "edge-path": "graph"}
TRAIL_FILES = [f"{name}.{kind}" for name in KINDS for kind in ("csv", "parquet", "geojson", "gpkg")]
FIELDS = ["density", "subsets", "directions", "planar-density"]


def written_again(file, folder, result=None):
    path = folder / f"again-{file}"
    made(result or file.rpartition(".")[0]).save(path)
    return path


def vertices(name):
    """The stored CSV, read without Trailscope."""
    return pl.read_csv(STORED / f"{name}.csv", schema_overrides={"id": pl.String}, try_parse_dates=True)


@pytest.mark.parametrize("file", TRAIL_FILES)
def test_stored_trails_open_whole(file, tmp_path):
    name, kind = file.split(".")
    options = {"crs": "EPSG:4326"} if kind == "csv" and name != "planar" else {}
    data = ts.read(stored_file(file, tmp_path), **options)
    assert_holds(data.to_polars().to_dict(as_series=False), vertices(name).to_dict(as_series=False))
    assert not data.report.dropped
    assert len(data) == vertices(name)["trail"].n_unique()
    if kind == "csv":  # it states neither the kind of trails nor the nodes
        return
    assert data.kind == KINDS[name]
    assert (data.plane.crs is None) == (name == "planar")
    if name == "tracks":
        assert_holds(data.roles, {"speed": "sog", "type": "type", "length": "length", "width": "width"})
        assert data.speed_unit == "kn"
    if name == "edge-path":
        ids = data.graph.nodes["id"]
        ends = zip(ids.gather(data.graph.source), ids.gather(data.graph.target), strict=True)
        assert list(ends) == pl.read_parquet(STORED / "edge-path.parquet").select("source", "target").rows()


def coordinates(wkb):
    shape = shapely.from_wkb(wkb)
    return [shape.geom_type, shapely.get_coordinates(shape).tolist()]


def contents(path):
    """A file's columns, and all else that other programs see in it."""
    if path.suffix == ".csv":
        frame = pl.read_csv(path, schema_overrides={"id": pl.String})
        return frame.columns, frame.to_dict(as_series=False)
    if path.suffix == ".geojson":
        found = json.loads(path.read_bytes())
        return list(found["features"][0]["properties"]), found
    if path.suffix == ".parquet":
        frame = pl.read_parquet(path)
        values = frame.to_dict(as_series=False)
        if "geometry" in values:
            values["geometry"] = list(map(coordinates, values["geometry"]))
        metadata = pq.read_metadata(path).metadata or {}
        about = {key: json.loads(metadata[key]) for key in (b"geo", b"trailscope") if key in metadata}
        return frame.columns, {"values": values, "types": dict(frame.schema), "about": about}
    import pyogrio

    about, _, shapes, fields = pyogrio.raw.read(path, layer="trails", datetime_as_string=True)
    with closing(sqlite3.connect(path)) as database:
        declared = {row[1]: row[2] for row in database.execute("pragma table_info(trails)")}
    return list(declared), {
        "values": {name: field.tolist() for name, field in zip(about["fields"], fields, strict=True)},
        "geometry": list(map(coordinates, shapes)),
        "types": declared,
        "crs": about["crs"],
        "about": json.loads(pyogrio.read_info(path, layer="trails")["layer_metadata"]["trailscope"]),
    }


def assert_same_file(now, before):
    columns, values = contents(now)
    old_columns, old_values = contents(before)
    # Other programs find the geometry by its name, so it may stay last when columns are added.
    assert_starts_with([name for name in columns if name != "geometry"], [n for n in old_columns if n != "geometry"])
    assert_holds(values, old_values)


@pytest.mark.parametrize("file", [*TRAIL_FILES, "hcp.csv", "hcpp.csv"])
def test_trails_are_written_as_they_were(file, tmp_path):
    assert_same_file(written_again(file, tmp_path), stored_file(file, tmp_path))


@pytest.mark.parametrize("file", ["scanned.csv", "scanned.parquet"])
def test_scanned_trails_are_written_as_they_were_and_open(file, tmp_path):
    assert_same_file(written_again(file, tmp_path, "scan simplify"), STORED / file)
    opened = ts.read(STORED / file, crs="EPSG:4326").to_polars()
    assert_holds(opened.to_dict(as_series=False), vertices("tracks").to_dict(as_series=False))


@pytest.mark.parametrize("name", FIELDS)
def test_a_geotiff_is_written_as_it_was(name, tmp_path):
    with rasterio.open(STORED / f"{name}.tif") as old, rasterio.open(written_again(f"{name}.tif", tmp_path)) as new:
        assert (new.crs, new.shape) == (old.crs, old.shape)
        assert new.transform[:6] == pytest.approx(old.transform[:6])
        assert made(name).transform == pytest.approx(old.transform[:6])
        for member in ("descriptions", "units", "dtypes"):
            assert_starts_with(getattr(new, member), getattr(old, member))
        rounding = 1e-4 * old.read().max()
        np.testing.assert_allclose(new.read()[: old.count], old.read(), atol=rounding)
        np.testing.assert_allclose(made(name).values, old.read(1), atol=rounding)
        assert json.loads(new.tags()["TRAILSCOPE"]).keys() >= json.loads(old.tags()["TRAILSCOPE"]).keys()


@pytest.mark.parametrize("kind", ["csv", "parquet"])
@pytest.mark.parametrize("name", ["subsets", "star", "star-3d", "compare"])
def test_a_table_is_written_in_its_layout(name, kind, tmp_path):
    read = getattr(pl, f"read_{kind}")
    before = read(STORED / f"{name}.{kind}")
    now = read(written_again(f"{name}.{kind}", tmp_path))
    assert_starts_with(now.schema.items(), list(before.schema.items()))
    if name == "subsets":
        np.testing.assert_allclose(now.select(before.columns), before, atol=1e-4 * before["density"].max())
    else:
        labels = "method" if name == "compare" else "state"
        assert_starts_with(now[labels], before[labels].to_list())


def test_the_latex_table_is_written_in_its_layout(tmp_path):
    def rows(path):
        lines = path.read_text("utf-8").splitlines()
        return [[cell.strip() for cell in line.removesuffix(r"\\").split(" & ")] for line in lines if " & " in line]

    path = written_again("compare.tex", tmp_path)
    before = rows(STORED / "compare.tex")
    assert_starts_with(rows(path)[0], before[0])
    assert_starts_with([row[0] for row in rows(path)], [row[0] for row in before])
    assert set(re.findall(r"\\\w+", path.read_text("utf-8"))) >= {r"\begin", r"\toprule", r"\midrule", r"\bottomrule"}


@pytest.mark.parametrize("name", ["star", "star-3d"])
def test_a_stored_axes_file_gives_the_stored_points(name, tmp_path):
    axes = STORED / f"{name}.json"
    points = pl.read_csv(STORED / f"{name}.csv").drop("state")
    applied = ts.star(TABLE, "state", apply=axes)
    np.testing.assert_allclose(applied.points, points, atol=1e-6)
    np.testing.assert_allclose(ts.star(TABLE, apply=axes.read_bytes()).points, points, atol=1e-6)
    command("star", TABLE, "--apply", axes, "-o", tmp_path / "points.csv")
    np.testing.assert_allclose(pl.read_csv(tmp_path / "points.csv").select(points.columns), points, atol=1e-6)
    applied.save(tmp_path / "axes.json")
    before = json.loads(axes.read_bytes())
    del before["version"]
    assert_holds(json.loads((tmp_path / "axes.json").read_bytes()), before)


PICTURES = [
    *(f"{name}.{kind}" for name in ("edge-path", "density", "compare") for kind in ("png", "svg", "html")),
    "star.png",
    "star.svg",
]


@pytest.mark.parametrize("file", PICTURES)
def test_a_picture_is_still_written(file, tmp_path):
    path = written_again(file, tmp_path)
    if path.suffix == ".png":
        with Image.open(path) as picture:
            darkest, lightest = picture.convert("L").getextrema()
        assert darkest < lightest
    else:
        assert path.read_text("utf-8").rstrip().endswith(f"</{path.suffix[1:]}>")
