"""Hostile and damaged bytes. Whatever they refer to is a file that the test itself has made."""

import gzip
import json
import pickle
import random
import sqlite3
import subprocess
import sys
import zipfile
import zlib
from contextlib import closing

import numpy as np
import pytest
import zstandard

from tests.reading import samples
from tests.reading.samples import TRACKS, gis_files, read, zipped
from trailscope import TrailscopeError

LINE = [[[8.0, 50.0], [8.1, 50.0]]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf\r\n,,\r\n", "is empty"),
        (b"id,lon,lat\n", "no rows below its header"),
        (samples.PICTURE, "is a picture"),
        (random.Random(0).randbytes(999), "is not text"),
        (pickle.dumps({"lon": 1}), "pickle, which is never read"),
        (b"<!DOCTYPE html><html><body>404</body></html>", "<html> XML"),
        (gzip.compress(TRACKS.encode())[:-20], "cut short"),
        (zstandard.compress(TRACKS.encode())[:-20], "cut short"),
        (zipped({"a.png": samples.PICTURE, "b.png": samples.PICTURE}), "no data files"),
        (b"[" * 100_000, "not valid JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_data_is_refused_by_name(content, message):
    with pytest.raises(TrailscopeError, match=f"data.csv.*{message}"):
        read(content)


@pytest.fixture
def private(tmp_path):
    """A file that would read well, and that no upload may reach."""
    path = tmp_path / "private" / "roads.geojson"
    path.parent.mkdir()
    path.write_text(samples.GEOJSON)
    return path


def outcome(content, **options):
    try:
        data = read(content, **options)
    except TrailscopeError as error:
        return str(error)
    return str(getattr(data, "lines", data).to_polars().rows())


@pytest.mark.parametrize("suffix", ["csv", "vrt", "shp", "gpkg", "pbf", "geojson", "gdalg.json"])
def test_no_upload_makes_the_reader_open_another_file(private, suffix):
    layer = f'<OGRVRTLayer name="roads"><SrcDataSource>{private}</SrcDataSource></OGRVRTLayer>'
    vrt = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    pipeline = {"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline ! read {private}"}
    shp, pbf = b"\0\0\x27\x0a" + bytes(24) + b"\xe8\x03\0\0", b"\0\0\0\x0d\x0a\x09OSMHeader"
    assert "service" in outcome([private])
    for text in (str(private), vrt, json.dumps(pipeline)):
        for content in (text.encode(), shp + text.encode(), pbf + text.encode(), zipped({f"a.{suffix}": text})):
            assert "service" not in outcome(content, name=f"a.{suffix}")


def test_names_are_never_paths(private, tmp_path):
    assert "is empty" in outcome(b"", name=str(private))
    link = zipfile.ZipInfo("link.geojson")
    link.external_attr = 0o120777 << 16
    assert "service" not in outcome(zipped({link: str(private)}))
    files = gis_files(private.parent, "s.shp", LINE, highway=["service"])
    assert "service" not in outcome(dict(files)["s.shp"], name=str(private.parent / "s.shp"))
    assert len(read(zipped({str(tmp_path / "out.csv"): TRACKS}))) == 2
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_entities_are_refused(private, encoding):
    for entity in (f'SYSTEM "{private.as_uri()}"', '"ha"'):
        text = samples.GPX.replace("<gpx", f"<!DOCTYPE gpx [<!ENTITY e {entity}>]><gpx").replace("Ride", "&e;")
        assert "XML entities" in outcome(text.encode(encoding))


def test_a_crs_may_not_name_a_file(tmp_path):
    init = tmp_path / "init"
    init.write_text("<1> +proj=longlat +ellps=WGS84 <>\n")
    datum = f'DATUM["b",SPHEROID["c",6378137,298.2],EXTENSION["PROJ4_GRIDS","{init}"]]'
    wkt = f'GEOGCS["a",{datum},PRIMEM["G",0],UNIT["degree",0.01745]]'
    for crs in (f"+init={init}:1", f"{init}:1", f"+proj=longlat +nadgrids={init}", "+proj=longlat +nadgrids=grid", wkt):
        assert "not a known CRS" in outcome(TRACKS, crs=crs)
        assert "not a known CRS" in outcome(
            json.dumps(json.loads(samples.GEOJSON) | {"crs": {"properties": {"name": crs}}})
        )
    link = {"crs": {"type": "link", "properties": {"href": init.as_uri()}}}
    assert "not a known CRS" in outcome(json.dumps(json.loads(samples.GEOJSON) | link))
    assert read("x,y\n5e5,5e6\n", crs="+proj=utm +zone=32 +datum=WGS84").plane.crs == "EPSG:32632"


@pytest.mark.parametrize("table", ["roads", "gpkg_geometry_columns"])
@pytest.mark.parametrize("disguise", ["view", "virtual"])
def test_only_plain_tables_of_a_geopackage_are_read(private, tmp_path, table, disguise):
    folder = tmp_path / "upload"
    folder.mkdir()
    gis_files(folder, "a.gpkg", LINE, layer="roads", highway=["primary"])
    endless = (
        f"CREATE VIEW {table} AS WITH RECURSIVE n(geom) AS (SELECT 1 UNION ALL SELECT geom FROM n) SELECT * FROM n"
    )
    sql = endless if disguise == "view" else f"CREATE VIRTUAL TABLE {table} USING VirtualOGR('{private}')"
    with closing(sqlite3.connect(folder / "a.gpkg")) as database, database:
        database.executescript(f"DROP TABLE {table}; PRAGMA writable_schema = ON")
        kind = "view" if disguise == "view" else "table"
        database.execute("INSERT INTO sqlite_master VALUES (?, ?, ?, 0, ?)", [kind, table, table, sql])
    with pytest.raises(TrailscopeError, match=r"no table of rows|not a sound GeoPackage"):
        read((folder / "a.gpkg").read_bytes())


def test_deeply_nested_geometry_is_dropped():
    nested = (b"\1\5\0\0\0\1\0\0\0" * 100_000).hex()
    line = "010200000002000000" + np.array(LINE).tobytes().hex()
    assert read(f"geom\n{line}\n{nested}\n").report.rows_kept == 1
    assert read(f'wkt\n"LINESTRING (8 50, 9 50)"\n{"GEOMETRYCOLLECTION(" * 50_000}\n').report.rows_kept == 1


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("INPUT_BYTES", 100, TRACKS),
        ("UNPACKED_BYTES", 100, gzip.compress(TRACKS.encode())),
        ("ARCHIVE_MEMBERS", 1, zipped({"a.csv": TRACKS, "b.csv": TRACKS})),
        ("ARCHIVE_DEPTH", 1, gzip.compress(gzip.compress(TRACKS.encode()))),
        ("COLUMNS", 5, TRACKS),
        ("LINE_BYTES", 30, TRACKS),
        ("ROWS", 4, TRACKS),
        ("CELLS", 20, samples.parquet(samples.tracks_frame())),
        ("DOCUMENT_BYTES", 100, samples.GPX),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_a_refusal_names_its_limit(monkeypatch, limit, value, content):
    monkeypatch.setenv(f"TRAILSCOPE_MAX_{limit}", str(value))
    with pytest.raises(TrailscopeError, match=f"past the limit of {value}.*TRAILSCOPE_MAX_{limit}"):
        read(content)


def test_a_workbook_with_one_far_cell_is_refused():
    rows = [["x", "y"], *[[]] * 99_999, [None] * 16_000 + [1]]
    with pytest.raises(TrailscopeError, match="cells in a workbook"):
        read(samples.workbook({"A": rows}))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a working memory cap")
def test_small_archives_that_unpack_past_the_limit_are_refused_in_bounded_memory(tmp_path):
    block = b"0,0\n" * (1 << 22)
    (tmp_path / "a.gz").write_bytes(zlib.compress(block, wbits=31) * 400)
    (tmp_path / "a.zst").write_bytes(zstandard.compress(block) * 400)
    (tmp_path / "a.zip").write_bytes(zipped({"a.gz": (tmp_path / "a.gz").read_bytes()}))
    script = """if True:
        import pathlib, resource, sys, trailscope as ts
        resource.setrlimit(resource.RLIMIT_DATA, (2 * 10**9,) * 2)
        for path in pathlib.Path(sys.argv[1]).iterdir():
            try:
                ts.read(path)
            except ts.TrailscopeError as error:
                print(error)
    """
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=True)
    assert done.stdout.count("times the packed size is past the limit") == 3
