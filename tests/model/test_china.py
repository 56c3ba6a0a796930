import numpy as np
import polars as pl
import pytest

import trailscope as ts
from trailscope.model.plane import LONLAT, transform

BEIJING = np.array([[116.404, 39.915]])
LINE = np.column_stack([np.linspace(116.39, 116.41, 9), 39.9 + 0.002 * (np.arange(9) % 2)])


def test_the_values_that_the_package_coordtransform_publishes():
    assert transform(BEIJING, LONLAT, "GCJ-02")[0] == pytest.approx([116.41024449917, 39.91640428150], abs=1e-9)
    assert transform(BEIJING, "GCJ-02", "BD-09")[0] == pytest.approx([116.41036949371, 39.92133699351], abs=1e-9)


@pytest.mark.parametrize("crs", ["GCJ-02", "BD-09"])
def test_a_round_trip_is_exact_and_nothing_moves_outside_china(crs):
    points = np.random.default_rng(0).uniform((75, 18), (134, 53), (60_000, 2))
    moved = transform(points, LONLAT, crs)
    assert np.abs(moved - points).max(axis=1).mean() > 0.002
    assert np.abs(transform(moved, crs, LONLAT) - points).max() < 1e-8
    abroad = np.array([[2.35, 48.85], [151.2, -33.9]])
    assert (transform(abroad, crs, LONLAT) == abroad).all()
    assert transform(abroad[:0], crs, "EPSG:3857").shape == (0, 2)


@pytest.mark.parametrize(("spelled", "crs"), [("gcj02", "GCJ-02"), ("BD-09", "BD-09")])
def test_reading_exports_and_partitions(spelled, crs, tmp_path):
    typed = transform(LINE, LONLAT, crs)
    path = tmp_path / "taxi.csv"
    times = [f"2024-03-14 10:0{minute}" for minute in range(9)]
    pl.DataFrame({"id": "a", "time": times, "lon": typed[:, 0], "lat": typed[:, 1]}).write_csv(path)
    data = ts.read(path, crs=spelled)
    assert data.plane.crs == crs
    assert data.lonlat == pytest.approx(LINE, abs=1e-9)
    result = ts.simplify(data, epsilon=1)
    for suffix in ("geojson", "parquet", "gpkg"):
        result.save(tmp_path / f"out.{suffix}")
        back = ts.read(tmp_path / f"out.{suffix}")
        assert back.plane.crs == LONLAT
        assert back.coords == pytest.approx(LINE, abs=1e-9)
    result.save(tmp_path / "out.csv")
    assert ts.read(tmp_path / "out.csv", crs=crs).coords == pytest.approx(typed, abs=1e-9)
    ts.simplify(ts.scan(path, crs=spelled), epsilon=1).save(tmp_path / "parts.parquet")
    assert ts.read(tmp_path / "parts.parquet").lonlat == pytest.approx(LINE, abs=1e-9)
    plain = ts.density(ts.read(pl.read_csv(path).with_columns(lon=LINE[:, 0], lat=LINE[:, 1])))
    assert tuple(ts.density(ts.scan(path, crs=spelled)).transform) == pytest.approx(tuple(plain.transform), abs=0.01)
