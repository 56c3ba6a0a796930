"""GeoArrow, Moving Features, NetCDF and GML in their several layouts."""

import json

import pytest

from tests.reading.formats import inputs
from tests.reading.formats.inputs import PATHS, SECONDS, TIMES, arrow_file, collection, feature, geoarrow, moving_point
from tests.reading.samples import by_id, lines_of, read
from trailscope import TrailscopeError

BOTH = list(PATHS.values())


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize("stream", [False, True])
def test_geoarrow_points_in_an_arrow_file(interleaved, stream):
    found = read(arrow_file(inputs.geoarrow_fixes(interleaved), stream))
    assert (by_id(found), found.plane.crs) == (PATHS, "EPSG:4326")


@pytest.mark.parametrize("encoding", ["linestring", "multipoint", "multilinestring"])
def test_geoarrow_lines(encoding):
    cells = [[path] for path in BOTH] if encoding == "multilinestring" else BOTH
    table = geoarrow(encoding, [None, *cells, []], id=["none", *PATHS, "empty"], weight=[1] * 4)
    for content in arrow_file(table), inputs.geoparquet(table, encoding):
        found = read(content)
        assert (by_id(found), found.report.dropped) == (PATHS, {"no line in the geometry": 2})


@pytest.mark.parametrize("interleaved", [False, True])
def test_geoarrow_measures_that_are_times(interleaved):
    found = read(arrow_file(geoarrow("linestring", map(inputs.timed, BOTH), interleaved, "xyzm", id=list(PATHS))))
    assert (by_id(found), found.seconds().tolist()) == (PATHS, SECONDS * 2)


def test_geoarrow_polygons_are_their_centres():
    square = [[7, 54], [9, 54], [9, 56], [7, 56], [7, 54]]
    nodes = arrow_file(geoarrow("polygon", [[square], [[[x + 4, y] for x, y in square]]], id=["p", "q"]))
    assert lines_of(read("source,target\np,q\n", nodes)) == [[[8, 55], [12, 55]]]


def test_moving_features_of_other_shapes():
    path = PATHS["a"]
    pieces = [moving_point(path[:1], TIMES[:1]), moving_point(path[1:], TIMES[1:])]
    bare = json.dumps({"type": "MovingPoint", "sequences": pieces})
    assert lines_of(read(bare)) == [path]
    members = {"type": "MovingGeometryCollection", "prisms": [*pieces, {"type": "MovingPolygon", "coordinates": [[]]}]}
    found = read(collection([{"type": "Feature", "temporalGeometry": members}, feature("Point", [7, 54])]))
    assert (lines_of(found), found.report.dropped) == ([path], {"not a moving point": 2})


def test_moving_features_in_a_stated_crs_and_milliseconds():
    metres = moving_point([[5e5, 6e6 + 100 * at] for at in range(3)], [1000 * second for second in SECONDS])
    crs = {"type": "Name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    found = read(json.dumps({"type": "Feature", "crs": crs, "temporalGeometry": metres}))
    assert (found.plane.crs, found.seconds().tolist()) == ("EPSG:32632", SECONDS)


@pytest.mark.parametrize("layout", ["padded", "contiguous", "indexed"])
def test_netcdf_trajectories(layout):
    found = read(inputs.netcdf(layout))
    assert (by_id(found), found.seconds().tolist()) == (PATHS, SECONDS * 2)


def test_a_netcdf_grid_is_refused():
    with pytest.raises(TrailscopeError, match="NetCDF with no trajectories"):
        read(inputs.netcdf("grid"))


def test_a_gml_graph_keeps_parallel_edges():
    found = read(inputs.GML)
    assert (lines_of(found), found.weights.tolist(), found.graph.directed) == ([[[0.5, 2], [300, 4]]] * 2, [7, 2], True)
