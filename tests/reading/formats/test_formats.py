import bz2
import gzip
import io
import json
import lzma
import tarfile

import pandas as pd
import polars as pl
import pytest
import zstandard

import trailscope as ts
from tests.reading import samples
from tests.reading.samples import LINES, TRACKS, by_id, gis_files, lines_of, read, tracks_frame, utc, zipped
from trailscope import TrailscopeError
from trailscope.reading.summary import summary
from trailscope.write.trails import trail_formats

RAW = TRACKS.encode()
STREETS = [[[8.0, 50.0], [8.1, 50.0]], [[8.1, 50.0], [8.1, 50.1]]]


def tarred():
    out, entry = io.BytesIO(), tarfile.TarInfo("../a.csv")
    entry.size = len(RAW)
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        archive.addfile(entry, io.BytesIO(RAW))
    return out.getvalue()


def points():
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [row.pop("lon"), row.pop("lat")]},
            "properties": row,
        }
        for row in pl.read_csv(RAW).to_dicts()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


SOURCES = {
    "gz": lambda: gzip.compress(RAW),
    "bz2": lambda: bz2.compress(RAW),
    "xz": lambda: lzma.compress(RAW),
    "zst frames": lambda: zstandard.compress(RAW[:50]) + zstandard.compress(RAW[50:]),
    "gz in zip": lambda: zipped({"a.csv.gz": gzip.compress(RAW)}),
    "tar": tarred,
    "parquet": lambda: samples.parquet(tracks_frame()),
    "xlsx": lambda: samples.workbook({"A": [["Fleet"], [], tracks_frame().columns, *tracks_frame().rows()], "B": []}),
    "json": lambda: tracks_frame().write_json().encode(),
    "json lines": lambda: tracks_frame().write_ndjson().encode(),
    "geojson points": points,
    "file": lambda: io.BytesIO(RAW),
    "polars": tracks_frame,
    "pandas": lambda: pd.read_csv(io.BytesIO(RAW), parse_dates=["time"], index_col="time", dtype={"id": object}),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_container_gives_the_same_tracks(source):
    found, expected = (ts.read(each).to_polars() for each in (SOURCES[source](), RAW))
    assert found.select(expected.columns).rows() == expected.rows()


def test_paths_and_folders(tmp_path):
    (tmp_path / "a.csv").write_bytes(RAW)
    assert by_id(ts.read(tmp_path)) == by_id(ts.read(str(tmp_path / "a.csv"))) == LINES
    with pytest.raises(TrailscopeError, match=r"Cannot open .*b\.csv"):
        ts.read(tmp_path / "b.csv")


def test_summary():
    found = summary(read(TRACKS))
    assert json.loads(json.dumps(found)) == found
    assert [found[key] for key in ("kind", "rows_read", "rows_kept", "dropped", "trails")] == ["tracks", 5, 5, {}, 2]
    assert found["bounds"] == [12.3001, 55.1002, 12.9031, 55.6022]
    assert found["time"] == ["2021-03-14T10:00:00Z", "2021-03-14T10:02:00Z"]
    assert summary(read("a,b\n1,2"))["bounds"] is None


def test_a_workbook_of_several_sheets_says_which_was_read():
    book = samples.workbook({"Old": [["x", "y"], [1, 2]], "New": [["x", "y"], [3.123456789012, 4]]})
    assert "only Old was read" in read(book).report.doubts[0]
    assert read(book, layer="New").coords[0] == pytest.approx([3.123456789012, 4], abs=1e-9)


@pytest.mark.parametrize("text", [samples.GRAPHML, samples.GEXF, samples.NODE_LINK], ids=["graphml", "gexf", "json"])
def test_graph_files(text):
    graph = read(text)
    assert lines_of(graph) == [[[0, 0.5], [300, 4]], [[300, 4], [0, 0.5]]]
    assert (graph.kind, graph.weights.tolist(), graph.graph.directed, graph.plane.crs) == ("graph", [7, 2], False, None)
    assert read(text, columns=graph.report.columns).digest == graph.digest


def test_gpx_and_kml():
    ride = read(samples.GPX, name="ride.gpx")
    assert by_id(ride) == {"ride": [[-8.6, 52.1], [-8.61, 52.11]]}
    assert ride.points.rows() == [(utc(2019, 2, 18, 7, 45, 50), 19.5), (utc(2019, 2, 18, 7, 47, 50), 21)]
    kml = "<kml><Placemark><LineString><coordinates>{}</coordinates></LineString></Placemark></kml>"
    assert lines_of(read(kml.format("-8.6,52.1,0 -8.61,52.11,0"))) == lines_of(ride)


def test_wkt_in_a_column():
    lines = read('id,WKT\na,"LINESTRING Z (8 50 1, 8.1 50 2)"\nb,LINESTRING (oops)\n')
    assert (by_id(lines), lines.report.dropped) == ({"a": STREETS[0]}, {"no line in the geometry": 1})


def test_geojson_roads():
    roads = read(samples.GEOJSON)
    assert roads.kind == "roads"
    assert roads.lines.table.select("road_class", "oneway").rows() == [("primary", 1), ("service", -1), ("service", -1)]
    assert roads.lines.table["speed_limit"].to_list() == pytest.approx([13.4112, 10, 10])
    assert (roads.report.rows_read, roads.report.rows_kept) == (4, 2)
    assert read(samples.GEOJSON, kind="tracks").kind == "tracks"
    assert read(samples.GEOJSON, columns=roads.report.columns).digest == roads.digest


@pytest.mark.parametrize("way", ["parts", "zip", "path", "lone"])
def test_shapefile_roads(tmp_path, way):
    files = gis_files(tmp_path, "s.shp", STREETS, fclass=["primary", "Straße"], oneway=["F", "B"])
    source = {"parts": files, "zip": zipped(dict(files)), "path": tmp_path / "s.shp", "lone": dict(files)["s.shp"]}[way]
    roads = ts.read(source).lines
    assert (lines_of(roads), roads.plane.crs) == (STREETS, "EPSG:4326")
    if way != "lone":
        assert roads.table.select("road_class", "oneway").rows() == [("primary", 1), ("Straße", 0)]


@pytest.mark.parametrize("name", ["s.gpkg", "s.shp"])
def test_a_projected_file_keeps_its_crs(tmp_path, name):
    line = [[583000.5, 4507000], [584000, 4507000]]
    roads = read(gis_files(tmp_path, name, [line], "EPSG:32618", highway=["primary"])).lines
    assert (lines_of(roads), roads.plane.crs, roads.table["road_class"][0]) == ([line], "EPSG:32618", "primary")


@pytest.mark.parametrize("content", [samples.OSM, samples.pbf(samples.OSM_NODES, samples.OSM_WAYS)], ids=["xml", "pbf"])
def test_openstreetmap(content):
    roads = read(content)
    assert roads.lines.coords.ravel() == pytest.approx([8, 50, 8.1, 50, 8.1, 50, 8.1, 50.1])
    rows = roads.lines.table.select("id", "road_class", "oneway", "speed_limit").rows()
    assert rows == [("10", "motorway", 1, 30), ("11", "residential", 0, None)]
    assert roads.report.dropped == {"not a road for vehicles": 1}


def test_roads_from_node_and_edge_tables_follow_their_geometry():
    edges = "u,v,highway,oneway,geometry\n1,2,\"['primary', 'trunk']\",True,\n"
    edges += '2,1,service,False,"LINESTRING (9 0, 5 5, 0 0)"\n'
    roads = read(edges, "osmid,x,y\n1,0,0\n2,9,0\n").lines
    assert lines_of(roads) == [[[0, 0], [9, 0]], [[9, 0], [5, 5], [0, 0]]]
    assert roads.table.select("road_class", "oneway").rows() == [("primary", 1), ("service", 0)]
    assert len(read([("e.csv", b"from,to\n1,2\n"), ("n.csv", b"id,x,y\n1,0,0\n2,9,0\n")], kind="roads").lines) == 1


EXPORTED = {
    "tracks": lambda: read(TRACKS.replace("Møn", "=1+1") + "b,2021-03-14T20:00:00,12.95,55.6,=1+1,1\n"),
    "pacific": lambda: read("id,start_lon,start_lat,end_lon,end_lat,count\na,179,0,-179,2,3\nb,170,1,171,1,1\n"),
    "graph": lambda: read(samples.NODE_LINK),
}


@pytest.mark.parametrize("extension", ["csv", "parquet", "geojson", "gpkg"])
@pytest.mark.parametrize("name", EXPORTED)
def test_exports_read_back_as_the_same_trails(name, extension):
    trails = EXPORTED[name]()
    content = trail_formats(trails)[extension]()
    back = read(content)
    assert back.to_polars().select(trails.to_polars().columns).rows() == trails.to_polars().rows()
    assert read(content, columns=back.report.columns).digest == back.digest
    if extension != "csv":
        assert (back.kind, back.plane) == (trails.kind, trails.plane)
        assert back.roles == trails.roles


@pytest.mark.parametrize(
    ("file", "kind", "rows", "trails"),
    [
        ("ais/NYHarbor_2020_06_30_first_hour.csv", "tracks", 8689, 295),
        ("ais/test_data_noaa_20230101.csv", "tracks", 1000, 1000),
        ("ais/aisdk_header.csv", "tracks", 138, 115),
        ("graphs/airlines.json", "graph", 2101, 2101),
        ("graphs/airlines.xml", "graph", 2101, 2101),
        ("graphs/migrations.json", "graph", 6487, 6487),
        ("graphs/migrations.xml.gz", "graph", 9780, 9780),
        ("manhattan/manhattan.geojson.gz", "roads", 7124, 7124),
        ("manhattan/train_10k.csv", "trips", 10_000, 9804),
        ("porto/train_1500.csv.gz", "tracks", 1500, 1497),
        ("porto/edges.shp", "roads", 11_095, 11_095),
        ("gpx/limerick_bus.gpx", "tracks", 2144, 1),
    ],
)
def test_real_files_read_with_no_option_set(real_data, file, kind, rows, trails):
    data = read([real_data / file])
    assert (data.kind, data.report.rows_read, len(data)) == (kind, rows, trails)
    assert read([real_data / file], columns=data.report.columns).digest == data.digest
