import io
import json
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from trailscope.model.graph import Graph
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails
from trailscope.samples import catalogue
from trailscope.write.shapes import GisShapes
from trailscope.write.trails import trail_formats

pytestmark = pytest.mark.filterwarnings("ignore:File .* non conformant file extension")  # read from memory

GIS = ["parquet", "geojson", "gpkg"]
LINES = [
    [(-74.1, 40.1), (-74.0, 40.2 + 1e-13), (0.1 + 0.2 - 74, 40.3)],
    [(-73.5, 40.5)],
    [(-73.0, 41.0), (-73.1, 41.1)],
]
TIMES = [datetime(2020, 6, 30, tzinfo=UTC) + timedelta(seconds=90.25 * i) for i in range(6)]


def tracks():
    table = pl.DataFrame({"id": ["7756.10", "=1+1", 'Å"\n'], "weight": [1.0, 2.5, 0.0], "size": [np.nan, 3.0, None]})
    points = pl.DataFrame({"time": TIMES, "sog": [1.0, np.nan, None, 2.0, np.inf, 4.0]})
    return Trails.of(LINES, crs=LONLAT, table=table, points=points, roles={"speed": "sog"}, speed_unit="kn")


def refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


def read_back(trails, extension):
    """The attributes, the geometries and the CRS, as other programs see them."""
    data = trail_formats(trails)[extension]()
    if extension == "parquet":
        table = pq.read_table(io.BytesIO(data))
        crs = json.loads(table.schema.metadata[b"geo"])["columns"]["geometry"].get("crs", LONLAT)
        return pl.DataFrame(table.drop("geometry")), shapely.from_wkb(table["geometry"].to_pylist()), crs
    if extension == "geojson":
        json.loads(data, parse_constant=refuse)
    about, table = pyogrio.read_arrow(data)
    geometry = about["geometry_name"] or "wkb_geometry"
    return pl.DataFrame(table.drop(geometry)), shapely.from_wkb(table[geometry].to_pylist()), about["crs"]


def test_csv_is_a_row_a_vertex_with_exact_floats_and_iso_times():
    data = trail_formats(tracks())["csv"]()
    frame = pl.read_csv(data, schema_overrides={"id": pl.String, "time": pl.String})
    assert frame.columns[:4] == ["trail", "id", "x", "y"]
    assert frame["trail"].to_list() == [0, 0, 0, 1, 2, 2]
    assert frame["id"].unique(maintain_order=True).to_list() == ["7756.10", "'=1+1", 'Å"\n']
    assert np.array_equal(frame.select("x", "y").to_numpy(), tracks().coords)
    assert [datetime.fromisoformat(text) for text in frame["time"]] == TIMES


@pytest.mark.parametrize("extension", GIS)
def test_features_keep_geometry_ids_weights_and_attributes(extension):
    frame, shapes, crs = read_back(tracks(), extension)
    assert crs == LONLAT
    assert [shape.geom_type for shape in shapes] == ["LineString", "Point", "LineString"]
    assert np.array_equal(shapely.get_coordinates(shapes), tracks().coords)
    assert frame.select("trail", "id", "weight", pl.col("size").fill_nan(None)).rows() == [
        (0, "7756.10", 1.0, None),
        (1, "=1+1", 2.5, 3.0),
        (2, 'Å"\n', 0.0, None),
    ]
    times = [json.loads(cell) if isinstance(cell, str) else cell for cell in frame["time"].to_list()]
    assert [len(cell) for cell in times] == [3, 1, 2]
    assert [datetime.fromisoformat(str(time)) for cell in times for time in cell] == TIMES


def test_parquet_says_how_to_restore_the_trails():
    metadata = pq.read_metadata(io.BytesIO(trail_formats(tracks())["parquet"]())).metadata
    about = json.loads(metadata[b"trailscope"])
    assert (about["kind"], about["points"], about["roles"]) == ("tracks", ["time", "sog"], {"speed": "sog"})
    geometry = json.loads(metadata[b"geo"])["columns"]["geometry"]
    assert geometry["geometry_types"] == ["Point", "LineString"]
    assert geometry["bbox"] == list(tracks().bounds())


@pytest.mark.parametrize("extension", ["csv", *GIS])
def test_a_trail_column_is_the_number_written(extension):
    trails = Trails.of(LINES, crs=LONLAT, table=pl.DataFrame({"trail": [2, 5, 9]}))
    frame = pl.read_csv(trail_formats(trails)["csv"]()) if extension == "csv" else read_back(trails, extension)[0]
    assert frame["trail"].unique(maintain_order=True).to_list() == [2, 5, 9]


@pytest.mark.parametrize("extension", GIS)
def test_a_pacific_crossing_is_cut(extension):
    _, shapes, _ = read_back(Trails.of([[(179, 0), (-179, 2)], [(170, 0), (171, 0)]], crs=LONLAT), extension)
    assert shapes[0].equals_exact(shapely.MultiLineString([[(179, 0), (180, 1)], [(-180, 1), (-179, 2)]]), 0)
    assert shapes[1].equals(shapely.LineString([(170, 0), (171, 0)]))


@given(st.lists(st.lists(st.sampled_from([-180, -179, -170, 170, 179, 180, 185]), min_size=1, max_size=6), min_size=1))
def test_cutting_keeps_every_length_and_leaves_valid_parts(longitudes):
    paths = Paths.of([[(lon, i) for i, lon in enumerate(line)] for line in longitudes])
    cut = GisShapes.cut(paths)
    shapes = shapely.from_wkb(cut.wkb(cut.types()).to_pylist())
    assert shapely.equals_exact(shapes, shapely.from_geojson(cut.geojson().to_list())).all()
    assert shapely.is_valid(shapes).all()
    assert np.abs(cut.parts.xy[:, 0]).max() <= 180
    short_way = [np.hypot((np.diff(line) + 180) % 360 - 180, 1).sum() for line in longitudes]
    assert shapely.length(shapes) == pytest.approx(short_way)
    assert (shapely.get_num_coordinates(shapes) == paths.counts + 2 * (np.diff(cut.offsets) - 1)).all()


@pytest.mark.parametrize("extension", GIS)
def test_projected_input_is_lonlat_except_in_a_geopackage(extension):
    trails = Trails.of([[(583000, 4507000), (584000, 4508000)]], crs="EPSG:32618")
    _, shapes, crs = read_back(trails, extension)
    assert crs == ("EPSG:32618" if extension == "gpkg" else LONLAT)
    assert np.array_equal(shapely.get_coordinates(shapes), trails.coords if extension == "gpkg" else trails.lonlat)


@pytest.mark.parametrize("extension", GIS)
def test_a_planar_graph_is_not_cut_and_names_its_nodes(extension):
    coords = np.array([[-900.0, 0], [900, 5]])
    graph = Graph(pl.DataFrame({"id": ["a", "b"]}), coords, np.array([0, 1]), np.array([1, 0]))
    frame, shapes, crs = read_back(Trails.of([coords, coords[::-1]], "graph", graph=graph), extension)
    assert frame.select("source", "target").rows() == [("a", "b"), ("b", "a")]
    assert np.array_equal(shapely.get_coordinates(shapes[0]), coords)
    assert crs is None or extension == "geojson"


@pytest.mark.parametrize("extension", GIS)
def test_no_attribute_is_lost_to_its_name_or_type(extension):
    odd = {
        **{name: [f"named {name}"] for name in ["geometry", "geom", "fid", "ID", "Weight", 'a"b', "^x.*$", "*"]},
        "kind": pl.Series(["tug"], dtype=pl.Categorical),
        "big": pl.Series([2**64 - 1], dtype=pl.UInt64),
        "day": [date(2020, 1, 2)],
        "time": TIMES[:1],
        "took": [timedelta(minutes=2)],
        "tags": [["a", "b"]],
        "flag": [True],
        "nothing": [None],
    }
    trails = Trails.of(LINES[:1], crs=LONLAT)
    trails = replace(trails, table=trails.table.hstack(pl.DataFrame(odd)))
    if extension == "geojson":
        values = list(json.loads(trail_formats(trails)[extension]())["features"][0]["properties"].values())
    else:
        values = list(read_back(trails, extension)[0].row(0))
    assert len(values) == len(odd) + 3
    assert values[3:12] == [cell[0] for cell in list(odd.values())[:9]]
    assert int(values[12]) == 2**64 - 1
    assert datetime.fromisoformat(str(values[14])) == TIMES[0]


@pytest.mark.parametrize("extension", GIS)
def test_no_trails_give_an_empty_file_that_opens(extension):
    assert len(read_back(tracks().take(np.empty(0, int)), extension)[1]) == 0


@pytest.mark.parametrize("extension", ["parquet", "geojson"])
@pytest.mark.parametrize("sample", ["harbour-hour", "us-flights"])
def test_trailscope_reads_its_own_exports(sample, extension, tmp_path):
    trails, path = catalogue.load(sample), tmp_path / f"out.{extension}"
    path.write_bytes(trail_formats(trails)[extension]())
    back = ts.read(path)
    assert (back.kind, back.roles) == (trails.kind, trails.roles)
    assert back.to_polars().select(trails.to_polars().columns).rows() == trails.to_polars().rows()
