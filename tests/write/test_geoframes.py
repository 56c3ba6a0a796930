import sys

import geopandas as gpd
import numpy as np
import pytest
from polars.testing import assert_frame_equal

import trailscope as ts
from tests.release.calls import ROADS, SHIPS, TABLE, made


def in_utm(data):
    return ts.read(data.to_geopandas().to_crs("EPSG:32626"))


@pytest.mark.parametrize("name", ["harbour-hour", "us-flights", "grid-city", "mine-trucks"])
def test_data_comes_back_from_its_frame(name):
    data = ts.sample(name).take(np.arange(10))
    frame = data.to_geopandas()
    assert (len(frame), frame.crs) == (10, data.plane.crs)
    again = ts.read(frame)
    assert (again.kind, again.roles, again.speed_unit) == (data.kind, data.roles, data.speed_unit)
    assert np.array_equal(again.end_coords, data.end_coords)
    if not data.plane.spherical:  # there, edges gain vertices along their great circles
        assert_frame_equal(again.to_polars(), data.to_polars(), check_column_order=False, check_dtypes=False)


def test_planar_data_has_no_crs_until_it_is_given_one():
    frame = ts.read([[(1, 2), (3, 4)]]).to_geopandas()
    assert frame.crs is ts.read(frame).plane.crs is None
    assert ts.read(frame.set_crs(4326)).plane.crs == "EPSG:4326"


def test_roads_come_back_as_roads():
    roads = ts.read(ROADS)
    again = ts.read(roads.to_geopandas())
    assert isinstance(again, ts.Roads)
    assert_frame_equal(again.to_polars(), roads.to_polars(), check_column_order=False, check_dtypes=False)


@pytest.mark.parametrize(
    "make",
    [
        lambda data: ts.simplify(data, 100),
        lambda data: ts.bundle(data, "kdeeb"),
        lambda data: ts.lanes(data, "kdeeb"),
    ],
)
def test_a_result_has_the_features_of_its_geopackage(make, tmp_path):
    result = make(in_utm(ts.read(SHIPS)))
    result.save(tmp_path / "result.gpkg")
    ours, saved = result.to_geopandas(), gpd.read_file(tmp_path / "result.gpkg")
    assert ours.crs == saved.crs == "EPSG:32626"
    assert ours.columns.tolist() == saved.columns.tolist()
    assert len(ours) > 0
    assert ours.geom_equals_exact(saved, 0).all()


def test_a_result_in_parts_has_the_same_features():
    whole, in_parts = (ts.simplify(each, 100).to_geopandas() for each in (SHIPS, ts.scan(SHIPS)))
    assert in_parts["trail"].tolist() == list(range(len(whole)))
    assert sorted(in_parts.geometry.to_wkt()) == sorted(whole.geometry.to_wkt())


def test_cells_lie_round_their_centres_and_hold_the_whole_density():
    density = made("density")
    cells = density.to_geopandas()
    assert (cells["density"] * cells.area / 1e6).sum() == pytest.approx(density.metrics["integral"], rel=1e-4)
    assert cells.centroid.to_crs(4326).get_coordinates().to_numpy() == pytest.approx(cells[["x", "y"]], abs=1e-6)


def test_gates_and_comparisons():
    gates = ts.count(SHIPS, {"west": (-29.95, 39, -29.95, 41)}).to_geopandas()
    assert (gates.crs, gates["name"].tolist(), gates["passes"].tolist()) == ("EPSG:4326", ["west"], [10])
    drawings = ts.compare(SHIPS, ["input", "kdeeb", "density"]).to_geopandas()
    assert (drawings.crs, drawings["method"].tolist()) == ("EPSG:4326", ["Input"] * 10 + ["KDEEB"] * 10)


def test_a_line_across_longitude_180_is_cut_and_a_single_fix_is_a_point():
    frame = ts.read([[(179, 0), (-179, 2)], [(178, 1)]], crs=4326).to_geopandas()
    assert frame.geometry.to_wkt().tolist() == ["MULTILINESTRING ((179 0, 180 1), (-180 1, -179 2))", "POINT (178 1)"]


def test_what_has_no_shapes_says_so():
    for each in ts.read(TABLE), made("star"):
        with pytest.raises(ts.TrailscopeError, match="Use to_pandas"):
            each.to_geopandas()


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "geopandas", None)
    with pytest.raises(ts.TrailscopeError, match="pip install geopandas"):
        ts.read(SHIPS).to_geopandas()
