"""Flow and road files of the kinds that were once misread or refused."""

import json

import numpy as np
import polars as pl
import pytest
import shapely

import trailscope as ts
from tests.reading.samples import guessed, read
from tests.release.calls import command
from trailscope.api.recipes import RecipeInput
from trailscope.dashboard.state.uploads import Upload
from trailscope.model.plane import LONLAT, transform
from trailscope.reading.options import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

EDGES = "ORIGIN,DEST,count\nP,Q,90\nQ,R,4\nR,P,17\n"
SPOTS = {"P": (8.0, 47.0), "Q": (8.5, 47.25), "R": (9.0, 46.5)}
NODES = "id,lon,lat\n" + "".join(f"{name},{lon},{lat}\n" for name, (lon, lat) in SPOTS.items())
BLOCK = [(8, 47), (8.01, 47), (8.01, 47.004), (8, 47.004)]
TRIP = "start_lon,start_lat,end_lon,end_lat\n8.01,47,8,47\n"


def ends(graph):
    ids = graph.graph.nodes["id"]
    return list(zip(ids.gather(graph.graph.source), ids.gather(graph.graph.target), strict=True))


def files(folder, **contents):
    for name, content in contents.items():
        (folder / name).write_text(content)
    return [folder / name for name in contents]


def matched(*arguments):
    return json.loads(command("match", *arguments, "--json"))


def test_a_matrix_from_r_is_not_tracks():
    text = '"P" "Q" "R"\n"P" 0 1.204511 2.771203\n"Q" 2.100734 0 0.933172\n"R" 1.518829 2.045561 0\n'
    assert (read(text).kind, len(read(text))) == ("table", 3)
    assert len(read(text, NODES)) == 6


def test_a_matrix_with_a_node_file():
    assert ends(read(";P;Q;R\nP;0;8;0\nQ;2;0;5\nR;0;0;0\n", NODES)) == [("P", "Q"), ("Q", "P"), ("Q", "R")]


@pytest.mark.parametrize("header", ["origin,destination", "a,b"])
def test_ids_that_gained_a_fraction_or_lost_a_zero(header):
    graph = read(f"{header}\n7,8.0\n8,420.0\n420,7.0\n", "code,lon,lat\n7,1.5,50\n8,2.5,51\n00420,3.5,52\n")
    assert ends(graph) == [("7", "8"), ("8", "00420"), ("00420", "7")]
    assert "420 is 00420" in " ".join(graph.report.notes)


def test_exact_ids_win():
    edges = "source,target\n5512.10,5512.1\n07,7\n5512.1,007\n"
    both = read(edges, "id,x,y\n5512.1,0,0\n5512.10,1,1\n7,2,2\n07,3,3\n")
    assert ends(both) == [("5512.10", "5512.1"), ("07", "7")]
    assert ends(read(edges, "id,x,y\n5512.1,0,0\n7,2,2\n")) == [("7", "7"), ("5512.1", "7")]
    assert read("source,target\n1,2.0\n2,1.0\n", layout="circle").graph.nodes.height == 2


def test_nodes_with_the_census_bureaus_coordinates():
    graph = read(
        EDGES.replace("count", "PASSENGERS"), "GEOID,INTPTLAT,INTPTLONG\nP,47.0,8.0\nQ,47.25,8.5\nR,46.5,9.0\n"
    )
    assert (graph.weights.tolist(), graph.coords[0].tolist()) == ([90, 4, 17], [8, 47])


def geopackage(path, layers):
    import pyogrio.raw

    for layer, (shapes, columns) in layers.items():
        fields = [np.array(cells, object) for cells in columns.values()]
        kind = None if shapes is None else shapes[0].geom_type
        pyogrio.raw.write(
            path, shapely.to_wkb(shapes), fields, list(columns), geometry_type=kind, crs=LONLAT, layer=layer
        )
    return path.name, path.read_bytes()


TOWNS = shapely.points(list(SPOTS.values())), {"id": list(SPOTS)}


@pytest.mark.parametrize("options", [{}, {"node_layer": "towns"}, {"layer": "towns"}])
def test_the_layer_of_a_node_file_is_found_or_chosen_and_a_recipe_repeats_it(options, tmp_path):
    nodes = geopackage(tmp_path / "map.gpkg", {"border": ([shapely.box(7, 46, 10, 48)], {}), "towns": TOWNS})
    upload = Upload.read([("flows.csv", EDGES.encode())], [nodes], ReadOptions.of(**options))
    assert (len(upload.data), guessed(upload.data, "node_layer"), upload.data.report.doubts) == (3, "towns", ())
    assert "passed over: border" in " ".join(upload.data.report.notes)
    again = Upload.read(upload.files, upload.nodes, ReadOptions.of(**upload.source.read_options))
    assert again.data.digest == upload.data.digest


def test_nodes_in_the_same_geopackage(tmp_path):
    links = None, {"source": ["P", "Q"], "target": ["Q", "R"]}
    both = geopackage(tmp_path / "net.gpkg", {"towns": TOWNS, "links": links})
    for options in ({}, {"layer": "links", "node_layer": "towns"}):
        graph = read([both], **options)
        assert (ends(graph), graph.report.doubts) == ([("P", "Q"), ("Q", "R")], ())
        assert graph.coords[0].tolist() == [8, 47]
    with pytest.raises(ts.TrailscopeError, match="has no sheets or layers"):
        read(EDGES, node_layer="towns")


def test_a_node_file_has_options_of_its_own(tmp_path):
    edges, nodes = files(tmp_path, edges=EDGES, nodes="")
    nodes.write_bytes(
        "a~b~c~d\nP~Пау~500,125~5200,250\nQ~Кюи~600,125~5200,250\nR~Ри~700,125~5300,250\n".encode("koi8-r")
    )
    flags = [
        "--node-separator=~",
        "--node-skip-rows=1",
        "--no-node-header",
        "--node-encoding=koi8-r",
        "--node-decimal=,",
    ]
    flags += ["--node-crs=EPSG:32632", "--column=node_x=column_3", "--column=node_y=column_4"]
    printed = json.loads(command("inspect", edges, "--nodes", nodes, *flags, "--json"))
    assert (printed["crs"], printed["bounds"]) == ("EPSG:32632", [500.125, 5200.25, 700.125, 5300.25])


def test_a_recipe_made_from_a_table_still_reads_a_table():
    source = RecipeInput(files=("trade.csv",))
    assert read("from,to,tons\nFRA,DEU,3\nDEU,JPN,4\n", **source.read_options).kind == "table"


def block(first, others):
    """Four streets round a block. The trip takes 760 m along the first, and 1,650 m round the others."""
    features = [
        {"type": "Feature", "properties": tags, "geometry": {"type": "LineString", "coordinates": line}}
        for tags, line in zip([first, *[others] * 3], zip(BLOCK, BLOCK[1:] + BLOCK[:1], strict=True), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def closed_osm():
    nodes = "".join(f'<node id="{at}" lon="{lon}" lat="{lat}"/>' for at, (lon, lat) in enumerate(BLOCK))
    closed = '<way id="1"><nd ref="0"/><nd ref="1"/><tag k="highway" v="service"/><tag k="access" v="no"/></way>'
    rest = '<way id="2"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="0"/><tag k="highway" v="tertiary"/></way>'
    return f'<?xml version="1.0"?><osm version="0.6">{nodes}{closed}{rest}</osm>'


DENIED = [{"access_type": "denied", "when": {"heading": "backward"}}]
DETOURS = {
    "other_tags": block({"highway": "tertiary", "other_tags": '"lanes"=>"2","oneway"=>"yes"'}, {"highway": "tertiary"}),
    "footway": block({"fclass": "footway", "oneway": "B"}, {"fclass": "tertiary", "oneway": "B"}),
    "motorway": block({"highway": "motorway"}, {"highway": "tertiary"}),
    "class": block({"class": "tertiary", "access_restrictions": DENIED}, {"class": "tertiary"}),
    "closed": closed_osm(),
}


@pytest.mark.parametrize("name", DETOURS)
def test_a_trip_goes_round_what_a_car_may_not_use(name, tmp_path):
    trip, roads = files(tmp_path, trip=TRIP, roads=DETOURS[name])
    figures = matched(trip, "--roads", roads)
    assert figures["mean_length"] == pytest.approx(1650, abs=5)
    assert ("dropped" in " ".join(figures["notes"])) == (name in ("footway", "closed"))


def test_road_flags(tmp_path):
    trip, roads = files(tmp_path, trip=TRIP, roads=DETOURS["footway"])
    assert matched(trip, "--roads", roads, "--road-rules=none")["mean_length"] == pytest.approx(760, abs=5)
    assert matched(trip, "--roads", roads, "--road-column=road_class=")["mean_length"] == pytest.approx(760, abs=5)
    line = shapely.LineString(transform(np.array(BLOCK[:2], float), LONLAT, "EPSG:32632"))
    roads.write_text(f"exported today\nwkt~name\n{line.wkt}~High Street\n")
    flags = ["--road-separator=~", "--road-skip-rows=1", "--road-crs=EPSG:32632"]
    assert matched(trip, "--roads", roads, *flags)["mean_length"] == pytest.approx(760, abs=5)
    with pytest.raises(ts.TrailscopeError, match="the roads are planar"):
        ts.match(trip, ts.read(roads, kind="roads", separator="~", skip_rows=1))


def trace(xs, y, names=("lon", "lat")):
    times = [f"2024-03-14 10:{minute:02}" for minute in range(len(xs))]
    return pl.DataFrame({"id": "car", "time": times, names[0]: xs, names[1]: y})


@pytest.mark.parametrize(("crs", "x", "y", "step"), [("EPSG:32632", 5e5, 52e5, 100), ("GCJ-02", 116.4, 39.9, 0.001)])
def test_roads_that_state_no_crs_take_that_of_the_data(crs, x, y, step):
    data = ts.read(trace(x + step * np.arange(1, 6), y, "xy"), crs=crs)
    roads = f'WKT\n"LINESTRING ({x} {y}, {x + 9 * step} {y})"\n'.encode()
    result = ts.match(data, roads)
    assert result.trails.coords[[0, -1], 0] == pytest.approx([x + step, x + 5 * step], abs=step / 100)
    assert [note for note in result.notes if "CRS" in note] == [
        f"Roads: They state no CRS, so they take that of the trails: {crs}."
    ]


def test_roads_in_degrees_keep_their_own_crs():
    lonlat = np.column_stack([116.4 + 0.001 * np.arange(1, 6), np.full(5, 39.9)])
    line = shapely.LineString([(116.4, 39.9), (116.41, 39.9)])
    for crs, roads in ("GCJ-02", shapely.to_geojson(line)), ("EPSG:32650", f'WKT\n"{line.wkt}"\n'):
        result = ts.match(ts.read(trace(*transform(lonlat, LONLAT, crs).T, "xy"), crs=crs), roads.encode())
        assert result.trails.lonlat[0] == pytest.approx(lonlat[0], abs=1e-5)


def test_a_trace_that_leaves_the_network_is_not_called_far_from_any_road():
    with pytest.raises(ts.TrailscopeError, match="1 leaves the road network") as refusal:
        ts.match(trace(8 + 0.002 * np.arange(25), 47.00002), DETOURS["motorway"].encode())
    assert "far from" not in str(refusal.value)
