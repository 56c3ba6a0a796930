"""Whatever the files are like, working in parts gives what working in memory gives."""

import io
import zipfile

import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest

import trailscope as ts
from tests.partitioned.fleets import assert_same_density, assert_same_trails, fleet, write_days
from trailscope.partitioned import ingest

pytestmark = pytest.mark.filterwarnings("ignore::trailscope.api.read.GuessWarning")


def simplified_alike(source, epsilon=None, **options):
    found, expected = ts.simplify(ts.scan(source, **options), epsilon), ts.simplify(ts.read(source, **options), epsilon)
    assert_same_trails(found, expected)
    return found, expected


def test_tracks_are_joined_across_files_and_every_dropped_row_is_counted(days):
    found, _ = simplified_alike(days)
    assert len(found._stored.parts) > 3
    assert len(found.report.dropped) == 3
    assert "Rows dropped (position not available): 9." in found.notes
    midnights = found.to_polars().group_by("trail").agg(pl.col("time").dt.date().n_unique())["time"]
    assert midnights.max() == 2


@pytest.mark.parametrize("parameters", [{}, {"radius": 3000, "directed": True, "adaptive": True, "strength": 0.6}])
def test_kdeeb(days, parameters):
    found = ts.bundle(ts.scan(days), "kdeeb", **parameters)
    assert_same_trails(found, ts.bundle(days, "kdeeb", **parameters))
    assert found.metrics["ink"] < 0.99


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"preset": "stops", "cell": 400},
        {"preset": "anomalies", "cell": 400},
        {"cell": 400, "adaptive": 0.5, "composition": "direction", "subsets": [{"where": [{"Status": ["Moored"]}]}]},
    ],
)
def test_density(days, parameters):
    assert_same_density(ts.density(ts.scan(days), **parameters), ts.density(days, **parameters))


def test_saved_files_are_those_of_memory(days, tmp_path):
    found, expected = simplified_alike(days, 50)
    found.save(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes() == expected.formats()["csv"]()
    found.save(tmp_path / "out.parquet")
    ours, theirs = pq.ParquetFile(tmp_path / "out.parquet"), pq.ParquetFile(io.BytesIO(expected.formats()["parquet"]()))
    assert ours.read().equals(theirs.read())
    assert ours.metadata.metadata == theirs.metadata.metadata
    np.testing.assert_array_equal(ts.read(tmp_path / "out.parquet").coords, expected.trails.coords)
    simplified_alike(tmp_path / "out.csv", 500)


def test_automatic_values_follow_the_same_samples_in_a_large_input(tmp_path, monkeypatch):
    monkeypatch.setattr(ingest, "PART_ROWS", 70_000)
    rows = fleet(200, 1100).with_columns(pl.col("LON") + pl.col("MMSI") % 17 / 7)
    strays = rows.head(3).with_columns(MMSI=pl.lit(1, pl.Int64), LAT=pl.col("LAT") - 70)
    pl.concat([rows, strays]).write_parquet(path := tmp_path / "one.parquet", row_group_size=50_000)
    found, expected = simplified_alike(path)
    assert found._stored.model.plane == expected.source.plane
    density = ts.density(ts.scan(path), cell=2000)
    assert_same_density(density, ts.density(expected.source, cell=2000))
    assert "far from the rest" in " ".join(density.notes)
    bundled = ts.bundle(ts.scan(path), "kdeeb", rounds=2)
    assert_same_trails(bundled, ts.bundle(expected.source, "kdeeb", rounds=2))
    assert "Left unbundled" in " ".join(bundled.notes)


def test_a_folder_of_unlike_files(tmp_path):
    paths = write_days(tmp_path, fleet(days=4), ("csv", "parquet", "csv", "csv"))
    pl.read_csv(paths[2]).drop("VesselName").with_columns(Deck=pl.lit("upper"), Pilot=True).write_csv(paths[2])
    with zipfile.ZipFile(tmp_path / "late.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.write(paths[3], "late.csv")
    paths[3].unlink()
    (tmp_path / "logo.png").write_bytes(b"\x89PNG and so on")
    found, _ = simplified_alike(tmp_path)
    assert "logo.png holds no table and was passed over." in found.report.notes


RESHAPED = {
    "no times": lambda rows: rows.drop("BaseDateTime"),
    "planar": lambda rows: rows.filter(pl.col("LAT") < 90).rename({"LON": "x", "LAT": "y"}),
    "across the antimeridian": lambda rows: rows.with_columns((pl.col("LON") + 433.5) % 360 - 180),
    "speed in no stated unit": lambda rows: rows.rename({"MMSI": "id", "SOG": "speed"}),
    "lone fixes in most parts": lambda rows: rows.with_columns(
        MMSI=pl.when(pl.col("Deck") == 0).then("MMSI").otherwise(pl.int_range(pl.len()) + 10**8)
    ),
}


@pytest.mark.parametrize("shape", RESHAPED)
def test_other_shapes_of_fixes(tmp_path, shape):
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    rows = RESHAPED[shape](fleet(20))
    for path, half in zip(paths, rows.iter_slices(rows.height // 2 + 1), strict=True):
        half.write_csv(path)
    found, expected = simplified_alike(paths)
    ours, theirs = (pq.ParquetFile(io.BytesIO(each.formats()["parquet"]())) for each in (found, expected))
    assert ours.read().equals(theirs.read())
    assert ours.metadata.metadata == theirs.metadata.metadata


def test_a_file_without_ids_is_a_track(tmp_path):
    rows = fleet(4, 900).select("MMSI", time="BaseDateTime", lon="LON", lat="LAT")
    for number, track in enumerate(rows.partition_by("MMSI", include_key=False)):
        (tmp_path / str(number % 2)).mkdir(exist_ok=True)
        track.write_csv(tmp_path / str(number % 2) / f"walk-{min(number, 2)}.csv")
    simplified_alike(tmp_path)


@pytest.mark.parametrize("stray", [False, True])
def test_one_fix_a_vessel_is_a_snapshot_both_ways(tmp_path, stray):
    rows = fleet(10, 500).filter(pl.col("LAT") < 90).with_columns(MMSI=pl.int_range(pl.len()) + 10**8)
    if stray:
        rows[7, "LAT"] = -30.0
    rows.write_csv(path := tmp_path / "snapshot.csv")
    found, expected = ts.density(ts.scan(path)), ts.density(path)
    assert_same_density(found, expected)
    assert found.metrics["integral"] == pytest.approx(rows.height - stray, rel=0.01)
    assert "counted as one object where it stands" in " ".join(found.notes)
    assert ("leaves out 1 point" in " ".join(found.notes)) == stray
    simplified_alike(path)
    assert_same_trails(ts.bundle(ts.scan(path), "kdeeb"), ts.bundle(path, "kdeeb"))


def test_a_date_outside_the_sample_settles_the_day_order_both_ways(tmp_path):
    dates = ["01/02/2024"] * 60_000
    dates[31_111] = "01/25/2024"
    rows = pl.DataFrame({"id": np.arange(60_000) % 50, "time": dates, "lon": np.linspace(10, 11, 60_000), "lat": 50})
    rows.with_columns(pl.col("time") + " 10:00:00").write_csv(path := tmp_path / "dates.csv")
    found, _ = simplified_alike(path, max_speed=0)
    assert not found.report.dropped
    assert found.to_polars()["time"].dt.month().unique().to_list() == [1]


def test_read_options_hold(days):
    simplified_alike(days, max_gap=0, max_speed=0, columns={"id": "VesselName"})
    assert_same_trails(*(ts.bundle(way(days, kind="trips"), "kdeeb") for way in (ts.scan, ts.read)))


def test_trips(tmp_path):
    ends = np.random.default_rng(0).normal((-74, 40.7, -73.9, 40.8), 0.02, (900, 4))
    ends[::100] = np.nan
    names = ["pickup_longitude", "pickup_latitude", "dropoff_longitude", "dropoff_latitude"]
    for number, rows in enumerate(pl.DataFrame(ends, names).with_columns(fare=7.5).iter_slices(400)):
        rows.write_csv(tmp_path / f"{number}.csv")
    found = ts.bundle(ts.scan(tmp_path), "kdeeb")
    assert_same_trails(found, ts.bundle(tmp_path, "kdeeb"))
    assert found.metrics["ink"] < 0.6
    assert "nothing to simplify" in " ".join(simplified_alike(tmp_path)[0].notes)


def test_the_readers_limits_on_size_do_not_bind(days, monkeypatch):
    for name in "ROWS", "CELLS", "INPUT_BYTES", "UNPACKED_BYTES":
        monkeypatch.setenv(f"TRAILSCOPE_MAX_{name}", "5000")
    assert ts.simplify(ts.scan(days), 100).report.rows_read == 9012
    with pytest.raises(ts.TrailscopeError, match="past the limit"):
        ts.read(days)


@pytest.mark.parametrize("name", ["NYHarbor_2020_06_30_first_hour.csv", "test_data_noaa_20230101.csv"])
def test_real_ais(real_data, name, monkeypatch):
    monkeypatch.setattr(ingest, "PART_ROWS", max((real_data / "ais" / name).stat().st_size // 500, 1000))
    simplified_alike(real_data / "ais" / name)


@pytest.mark.parametrize("dwell", [0, 600])
def test_density_of_single_fixes_and_with_a_radius_from_another_field(tmp_path, dwell):
    rows = fleet()
    lone = rows.gather_every(len(rows) // 7).head(7).with_columns(MMSI=pl.int_range(7) + 999_100_000)
    pl.concat([rows, lone], how="vertical_relaxed").write_parquet(path := tmp_path / "fleet.parquet")
    subsets = [{"radius_from": 2, "spread": 3, "opacity": 0.5}, {"where": [{"time of day": [0, 12]}]}]
    found, expected = (ts.density(data, dwell=dwell, subsets=subsets) for data in (ts.scan(path), path))
    assert_same_density(found, expected)
    assert any("single fix takes no time: 7 of" in note for note in found.notes) == (dwell == 0)
