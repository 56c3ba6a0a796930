"""The objects of other packages, made with those packages, against their own files."""

import subprocess
import sys
import warnings

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx as ox
import pandas as pd
import pytest
import shapely
from polars.testing import assert_frame_equal

import trailscope as ts

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # of its own optional packages
    import movingpandas as mpd

pytestmark = pytest.mark.filterwarnings("ignore:::movingpandas")
UTM = "EPSG:32632"


def assert_same(ours, theirs):
    assert (type(ours), ours.kind) == (type(theirs), theirs.kind)
    assert (ours.report.rows_read, ours.report.dropped) == (theirs.report.rows_read, theirs.report.dropped)
    ours, theirs = getattr(ours, "lines", ours), getattr(theirs, "lines", theirs)
    assert (ours.plane.local, ours.roles) == (theirs.plane.local, theirs.roles)
    assert_frame_equal(ours.to_polars(), theirs.to_polars(), check_column_order=False, check_dtypes=False)


def fixes(zone="UTC", start="2021-06-01 10:00"):
    """Three boats that head east, and weave."""
    step, boat = np.tile(np.arange(12), 3), np.repeat(np.arange(3), 12)
    times = pd.Timestamp(start, tz=zone) + pd.to_timedelta(step, unit="min")
    columns = {"vessel": np.array(list("abc"))[boat], "t": times, "depth": step * 0.5}
    return pd.DataFrame(columns | {"lon": 10 + step * 0.002, "lat": 50 + boat * 0.001 + step % 3 * 0.0004})


def points(frame):
    return gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(frame["lon"], frame["lat"]), crs=4326)


@pytest.mark.parametrize("crs", ["EPSG:4326", UTM, "+proj=laea +lat_0=50 +lon_0=10 +datum=WGS84"])
def test_a_geodataframe_of_points_equals_its_file(crs, tmp_path):
    frame = points(fixes("Europe/Oslo")).to_crs(crs).rename_geometry("where")
    frame.loc[3, "where"], frame.loc[5, "where"] = None, shapely.Point()
    frame.to_parquet(tmp_path / "fixes.parquet")
    data = ts.read(frame)
    assert_same(data, ts.read(tmp_path / "fixes.parquet"))
    assert (data.size, sum(data.report.dropped.values())) == (34, 2)
    assert data.lonlat[0] == pytest.approx([10, 50])
    assert data.seconds()[0] == pd.Timestamp("2021-06-01 08:00Z").timestamp()
    assert ts.simplify(frame, 20).metrics == ts.simplify(tmp_path / "fixes.parquet", 20).metrics


def test_a_geodataframe_of_lines_equals_its_file(tmp_path):
    lines = ["LINESTRING Z (0 0 1, 9 1 1)", "MULTILINESTRING ((0 2, 4 3), (5 3, 9 2))", None, "LINESTRING EMPTY"]
    shapes = gpd.GeoSeries.from_wkt(lines, crs=UTM).translate(5e5, 5e6)
    frame = gpd.GeoDataFrame({"id": list("abcd"), "weight": [1.0, 2, 3, 4]}, geometry=shapes)
    frame.to_file(tmp_path / "lines.gpkg")
    data = ts.read(frame)
    assert_same(data, ts.read(tmp_path / "lines.gpkg"))
    assert (data.table["id"].to_list(), sum(data.report.dropped.values())) == (["a", "b", "b"], 2)
    for bare in shapes, list(shapes), shapes.to_numpy():
        assert np.array_equal(ts.read(bare, crs=UTM).coords, data.coords)
    assert ts.read(shapes).plane.crs == UTM


def test_a_point_beside_both_ends_of_a_trip_leaves_it_a_trip():
    ends = {"pickup_lon": [10, 10.1], "pickup_lat": [50, 50.1], "dropoff_lon": [10.2, 10.3], "dropoff_lat": [50.2, 50]}
    frame = gpd.GeoDataFrame(ends, geometry=gpd.points_from_xy(ends["pickup_lon"], ends["pickup_lat"]), crs=4326)
    for each in frame, frame.to_crs(UTM):
        assert ts.read(each).lonlat.tolist() == [[10, 50], [10.2, 50.2], [10.1, 50.1], [10.3, 50]]


def test_a_geodataframe_without_geometry_is_a_plain_frame():
    assert_same(ts.read(gpd.GeoDataFrame(fixes())), ts.read(fixes()))


@pytest.mark.parametrize("zone", ["UTC", "America/New_York", None])
@pytest.mark.parametrize("crs", ["EPSG:4326", UTM])
def test_a_trajectory_collection_equals_its_file(zone, crs, tmp_path):
    frame = points(fixes(zone)).drop(columns=["lon", "lat"]).to_crs(crs)
    frame.to_parquet(tmp_path / "fixes.parquet")
    collection = mpd.TrajectoryCollection(frame, "vessel", t="t")
    assert_same(ts.read(collection), ts.read(tmp_path / "fixes.parquet"))
    assert_same(ts.read(collection.trajectories), ts.read(collection))
    assert ts.read(collection.get_trajectory("b")).table["id"].to_list() == ["b"]


def test_trajectories_of_plain_columns_equal_their_file_and_stay_as_they_are(tmp_path):
    fixes().to_csv(tmp_path / "fixes.csv", index=False)
    collection = mpd.TrajectoryCollection(fixes(), "vessel", t="t", x="lon", y="lat", crs=4326)
    before = collection.trajectories[0].df.copy()
    assert_same(ts.read(collection), ts.read(tmp_path / "fixes.csv"))
    assert collection.trajectories[0].df.equals(before)
    assert ts.density(collection, 200).metrics == ts.density(tmp_path / "fixes.csv", 200).metrics


def test_each_trajectory_keeps_its_zone_and_an_hour_that_comes_twice_is_noted():
    night = fixes("Europe/Oslo", "2021-10-31 01:55")
    both = [mpd.Trajectory(points(each[:12]), name, t="t") for name, each in (("night", night), ("day", fixes()))]
    data = ts.read(both)
    starts = dict(zip(data.table["id"], data.per_trail("time"), strict=True))
    assert starts == {"night": night["t"][0], "day": fixes()["t"][0]}
    assert any(note.endswith("taken to be in the first: 7.") for note in data.report.notes)


def osm():
    """A block with a bend in its one-way north side, a second way between two corners, and a street off each corner."""
    places = [(0, 0), (4, 0), (4, 4), (0, 4), (2, 5), (2, -1), (-3, 0), (7, 0), (7, 4), (-3, 4)]
    ways = {
        (7, 1, 2, 8): "no",
        (2, 3): "no",
        (3, 5, 4): "yes",
        (1, 4): "-1",
        (1, 6, 2): "no",
        (3, 9): "no",
        (4, 10): "no",
    }
    text = [f'<node id="{at}" lon="{10 + x / 1000}" lat="{50 + y / 1000}"/>' for at, (x, y) in enumerate(places, 1)]
    for at, (nodes, oneway) in enumerate(ways.items(), 1):
        tags = {"highway": "residential", "oneway": oneway, "maxspeed": "30"}
        inner = [*(f'<nd ref="{n}"/>' for n in nodes), *(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())]
        text.append(f'<way id="{at}">{"".join(inner)}</way>')
    return f'<osm version="0.6">{"".join(text)}</osm>'


@pytest.mark.parametrize("form", ["as built", "projected", "undirected", "as frames"])
def test_an_osmnx_graph_is_roads_and_equals_its_files(form, tmp_path):
    (tmp_path / "block.osm").write_text(osm())
    graph = ox.graph_from_xml(tmp_path / "block.osm")
    graph = {"projected": ox.project_graph, "undirected": ox.convert.to_undirected}.get(form, lambda same: same)(graph)
    ox.save_graphml(graph, tmp_path / "block.graphml")
    given = ox.graph_to_gdfs(graph) if form == "as frames" else graph
    roads, saved = ts.read(given), ts.read(tmp_path / "block.graphml")
    assert isinstance(roads, ts.Roads)
    assert (len(roads), roads.lines.plane) == (graph.number_of_edges(), saved.lines.plane)
    assert np.array_equal(roads.lines.coords, saved.lines.coords)
    rules = ["road_class", "oneway", "speed_limit"]
    assert roads.lines.table[rules].rows() == saved.lines.table[rules].rows()

    west, east = [9.997, 50.004], [10.007, 50.004]
    trips = ts.read([[east, west], [west, east]], crs="EPSG:4326", kind="trips")
    ours, *theirs = (ts.match(trips, each).trails for each in (given, saved, tmp_path / "block.osm"))
    assert all(ours.paths.lengths() == pytest.approx(each.paths.lengths(), abs=0.01) for each in theirs)
    along, against = np.split(ours.coords, ours.offsets[1:-1])
    assert (along[:, 1].max(), against[:, 1].min()) == pytest.approx((50.005, 50))


def triangle(kind=nx.Graph):
    graph = kind()
    graph.add_nodes_from([("a", {"x": 0, "y": 0}), ("b", {"x": 400, "y": 0}), ("c", {"x": 200, "y": 150.5})])
    graph.add_weighted_edges_from([("a", "b", 2.0), ("b", "c", 1.0), ("c", "a", 3.0), ("a", "b", 5.0)])
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_networkx_graph_equals_its_file(kind, tmp_path):
    graph = triangle(kind)
    graph.add_edge("a", "nowhere", weight=1.0)
    nx.write_gml(graph, tmp_path / "graph.gml")
    data, saved = ts.read(graph), ts.read(tmp_path / "graph.gml")
    assert (data.kind, data.graph.directed, len(data)) == ("graph", graph.is_directed(), graph.number_of_edges() - 1)
    assert data.report.dropped == saved.report.dropped == {"names a node that is unknown or has no position": 1}
    assert_frame_equal(*(each.to_polars()["x", "y", "weight"] for each in (data, saved)))


@pytest.mark.parametrize(
    "placed",
    [
        lambda x, y: {"pos": np.array([x, y])},
        lambda x, y: {"pos": f"{x},{y}!"},
        lambda x, y: {"lon": np.float32(x), "lat": y},
        lambda x, y: {"geometry": shapely.Point(x, y)},
        lambda x, y: {"viz": {"position": {"x": x, "y": y, "z": 0}}},
    ],
)
def test_positions_of_nodes(placed):
    graph = nx.Graph([(1, "1", {"source": "survey"})])
    nx.set_node_attributes(graph, {1: placed(3, 4) | {"id": "same"}, "1": placed(5, 6.5) | {"id": "same"}})
    data = ts.read(graph)
    assert (data.coords.tolist(), data.table["source_2"].to_list()) == ([[3, 4], [5, 6.5]], ["survey"])


def test_graphs_without_coordinates():
    with pytest.raises(ts.TrailscopeError, match=r"have no coordinates.*layout"):
        ts.bundle(nx.karate_club_graph())
    with pytest.raises(ts.TrailscopeError, match="no edges"):
        ts.read(nx.empty_graph(3))
    assert len(ts.read(nx.karate_club_graph(), layout="circle")) == 78
    assert ts.read(nx.grid_2d_graph(2, 3)).bounds() == (0, 0, 1, 2)
    assert ts.read(nx.Graph([("JFK", "LAX"), ("LAX", "SEA")])).coords[0].round().tolist() == [-74, 41]


def test_graphs_that_differ_only_in_their_nodes_differ_in_their_digest():
    moved = triangle()
    moved.nodes["a"]["x"] = 1
    assert ts.read(moved).report.digest != ts.read(triangle()).report.digest == ts.read(triangle()).report.digest


def test_arrays_keep_their_order_and_every_point():
    lines = [np.array([[5, 5], [5, 5], [0, 0], [1e6, 0]]), np.empty((0, 2)), np.array([[1, np.nan], [2, 2], [3, 3]])]
    data = ts.read(lines)
    assert (data.coords.tolist(), data.table["id"].to_list()) == ([*lines[0].tolist(), [2, 2], [3, 3]], ["0", "2"])
    assert (data.plane.crs, sum(data.report.dropped.values())) == (None, 1)
    assert "Arrays left out for holding no points: 1." in data.report.notes
    block = np.arange(48.0).reshape(12, 2, 2)
    for form in block, list(block), block.tolist(), iter(block):
        assert np.array_equal(ts.read(form).end_coords, block)
    assert len(ts.read(block[0])) == len(ts.read(block[0].tolist())) == 1


def test_a_third_column_is_a_time_or_a_height_and_more_make_a_table():
    assert ts.read([[(10, 50, 1.6e9), (10, 50.01, 1.6e9 + 60)]], crs=4326).seconds().tolist() == [1.6e9, 1.6e9 + 60]
    assert ts.read([[(0, 0, 7), (1, 1, 8)]]).per_point("z").to_list() == [7, 8]
    assert ts.star(np.random.default_rng(0).normal(size=(30, 5))).metrics["axes"] == 5


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([np.zeros((2, 9))], "Transpose"),
        ([np.zeros((3, 2)), np.zeros((3, 3))], "but have 2 and 3"),
        ([np.zeros((3, 2)), "trips.csv"], "Array 1 is not rows of numbers"),
        (np.zeros(4), r"shape \(4,\)"),
        ([np.empty((0, 2))], "no points"),
        (mpd.TrajectoryCollection([]), "no trajectories"),
        ({1, 2}, "A set cannot be read.*NetworkX"),
    ],
)
def test_what_cannot_be_read_is_named(source, message):
    with pytest.raises(ts.TrailscopeError, match=message):
        ts.read(source)


def test_gates_and_areas_in_any_form_and_crs():
    data, line = ts.read(fixes()), [(10.011, 49.99), (10.011, 50.0009)]
    series = gpd.GeoSeries([shapely.LineString(line), None], crs=4326).to_crs(UTM)
    graph = nx.Graph([line])
    for gates in series, series.to_frame("geometry"), graph, [np.array(line)], ts.read(series):
        assert ts.count(data, gates).passes["id"].to_list() == ["a"]
    assert any("1 left out" in note for note in ts.count(data, series).notes)
    box = shapely.box(9.99, 49.99, 10.1, 50.0009)
    ring = shapely.get_coordinates(box)
    for area in gpd.GeoSeries([box], crs=4326).to_crs(UTM), ring, [ring], ring.tolist(), [box, None]:
        assert ts.select(data, area=area).table["id"].to_list() == ["a"]
    assert ts.simplify(data, 500, avoid=[ring]).params.avoid == ts.simplify(data, 500, avoid=box).params.avoid


def test_no_package_is_imported_unless_the_caller_has():
    code = """import sys, trailscope as ts
ts.read([[(0, 0), (1, 1)]])
print({"geopandas", "movingpandas", "networkx", "osmnx"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
