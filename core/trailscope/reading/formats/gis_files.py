"""Shapefiles, GeoPackages and OpenStreetMap PBF.

GDAL chooses a driver by content, and some drivers follow references to other files and URLs. So it sees only files
whose first bytes are those of a Shapefile or a PBF, alone in an empty folder, under names of our own. A GeoPackage is
an SQLite database whose views and virtual tables can do the same, so it is read with SQLite, plain tables only.
"""

import html
import json
import re
import sqlite3
import tempfile
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.formats.exported import declared_by
from trailscope.reading.formats.osm import ways_table
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.raw_table import RawTable, free_name
from trailscope.reading.input.records import column_of
from trailscope.reading.options import PLANAR, ReadOptions
from trailscope.reading.report_builder import ReportBuilder, listed

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".fix")
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_TAG = re.compile(r'"(oneway|maxspeed|junction)"=>"([^"]*)"')
_SQL_STEPS = 2_000_000_000


def is_shapefile(head: bytes) -> bool:
    return head[:4] == b"\0\0\x27\x0a" and head[28:32] == b"\xe8\x03\0\0"


def is_pbf(head: bytes) -> bool:
    return head[:3] == b"\0\0\0" and head[4:15] == b"\x0a\x09OSMHeader"


def _through_gdal(name: str, files: dict[str, Blob], **options: Any) -> pl.DataFrame:
    """The first of `files`, by suffix, with its geometry as WKB in the last column."""
    import pyogrio

    with tempfile.TemporaryDirectory(prefix="trailscope-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        paths = [Path(folder, f"data{suffix}") for suffix in files]
        for path, blob in zip(paths, files.values(), strict=True):
            with path.open("wb") as file:
                file.writelines(blob.blocks())
        try:
            about, table = pyogrio.read_arrow(paths[0], **options)
            shape = about["geometry_name"] or "wkb_geometry"
            geometry = pl.Series(table[shape].to_pylist(), dtype=pl.Binary)
            table = table.drop_columns(shape)
            table.validate(full=True)
            frame = pl.DataFrame(table)
        except (RuntimeError, ValueError, OSError, LookupError, pl.exceptions.PolarsError) as error:
            cause = str(error).replace(folder, "").partition(";")[0][:120]
            raise TrailscopeError(f"{name} is damaged or cut short ({cause}). Export it again.") from None
    return pl.DataFrame([*frame, geometry.alias(free_name("geometry", frame.columns))])


def shapefile_table(blob: Blob, parts: dict[str, Blob], options: ReadOptions) -> RawTable:
    files = {".shp": blob, ".shx": parts.get(".shx") or _index_of(blob)} | {
        s: parts[s] for s in (".dbf",) if s in parts
    }
    stated = parts[".cpg"].read(0, 20).decode("ascii", "ignore").strip() if ".cpg" in parts else ""
    try:
        encoding = options.encoding or ReadOptions.of(encoding=f"cp{stated}" if stated.isdecimal() else stated).encoding
        frame = _through_gdal(blob.name, files, encoding=encoding)
    except TrailscopeError:
        try:
            frame = _through_gdal(blob.name, files, encoding="utf-8")
        except TrailscopeError:
            frame = _through_gdal(blob.name, files, encoding="latin-1")
    crs = parts[".prj"].read(0, 50_000).decode("utf-8-sig", "replace").strip() if ".prj" in parts else None
    return RawTable.of(blob.name, frame, roles={"geometry": frame.columns[-1]}, crs=crs or None, kind="roads")


def _index_of(blob: Blob) -> Blob:
    """The .shx that a lone .shp lacks: the offset and length of each record, in words of two bytes."""
    data, at, entries = blob.read(), 100, []
    while at + 12 <= len(data):
        entries.append((at // 2).to_bytes(4) + data[at + 4 : at + 8])
        at += 8 + 2 * int.from_bytes(data[at + 4 : at + 8])
    return Blob.of("index", data[:24] + (50 + 4 * len(entries)).to_bytes(4) + data[28:100] + b"".join(entries))


def pbf_table(blob: Blob) -> RawTable:
    wanted = ["osm_id", "name", "highway", "other_tags"]
    frame = _through_gdal(blob.name, {".pbf": blob}, layer="lines", columns=wanted, where="highway IS NOT NULL")
    rows = frame.select(wanted[1:]).iter_rows()
    tags = [dict(_TAG.findall(other or ""), name=name, highway=highway) for name, highway, other in rows]
    return ways_table(blob.name, frame["osm_id"].to_list(), tags, frame["geometry"])


def geopackage_table(blob: Blob, options: ReadOptions, report: ReportBuilder) -> RawTable:
    data = bytearray(blob.read())
    data[18:20] = b"\1\1"  # a database in memory cannot be in write-ahead mode
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(data)
            database.text_factory = lambda raw: raw.decode(errors="replace")
            database.execute("PRAGMA trusted_schema = OFF")
            return _layer(database, blob.name, options, report)
    except TrailscopeError:
        raise
    except (sqlite3.Error, ValueError, TypeError, LookupError, AttributeError, MemoryError) as error:
        raise TrailscopeError(f"{blob.name} is not a sound GeoPackage ({str(error)[:80]}). Export it again.") from None


def _layer(database: sqlite3.Connection, name: str, options: ReadOptions, report: ReportBuilder) -> RawTable:
    schema = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'").fetchall()
    plain = {table for table, sql in schema if re.match(r"CREATE\s+TABLE\s", sql or "", re.IGNORECASE)}
    plain = {
        table
        for table in plain
        if not any(row[6] for row in database.execute("SELECT * FROM pragma_table_xinfo(?)", [table]))
    }

    def allow(action: int, table: str | None, column: str | None, _: str | None, view: str | None) -> int:
        fine = action == sqlite3.SQLITE_SELECT or (action == sqlite3.SQLITE_READ and table in plain)
        return sqlite3.SQLITE_OK if fine and view is None else sqlite3.SQLITE_DENY

    database.set_authorizer(allow)
    database.set_progress_handler(lambda: 1, _SQL_STEPS)
    layers = database.execute(
        "SELECT table_name, column_name, geometry_type_name, organization, organization_coordsys_id, definition "
        "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) LIMIT 1000"
    ).fetchall()
    layers = sorted(
        (layer for layer in layers if layer[0] in plain), key=lambda layer: "LINE" not in str(layer[2]).upper()
    )
    chosen = choose_layer(name, [layer[0] for layer in layers], options, report)
    table, shape, _, authority, code, definition = next(layer for layer in layers if layer[0] == chosen)
    cursor = database.execute('SELECT * FROM "{}"'.format(table.replace('"', '""')))
    names = [column[0] for column in cursor.description]
    rows = cursor.fetchmany(limits.ROWS.value + 1)
    limits.ROWS.check(len(rows))
    cells = {column: [row[at] for row in rows] for at, column in enumerate(names) if column != "fid"}
    shapes = [
        cell[8 + _ENVELOPE_BYTES[cell[3] >> 1 & 7] :] if isinstance(cell, bytes) and len(cell) > 8 else None
        for cell in cells.pop(shape, [])
    ]
    about = _export_notes(database) if "gpkg_metadata" in plain else None
    for column in about.get("points", ()) if about else ():
        cells[column] = [None if cell is None else json.loads(cell) for cell in cells[column]]
    frame = pl.DataFrame([*(column_of(*column) for column in cells.items()), pl.Series(shape, shapes, pl.Binary)])
    crs = definition if "[" in str(definition) else PLANAR if code == -1 else None
    crs = f"EPSG:{code}" if str(authority).upper() == "EPSG" else crs
    return declared_by(about, RawTable.of(name, frame, roles={"geometry": shape}, crs=crs and str(crs), kind="roads"))


def _export_notes(database: sqlite3.Connection) -> Any:
    """What our own export says about itself, in the XML that GDAL wraps around it."""
    for (text,) in database.execute("SELECT metadata FROM gpkg_metadata LIMIT 100"):
        if found := re.search(r'<MDI key="trailscope">([^<]*)<', str(text)):
            return json.loads(html.unescape(found[1]))
    return None


def choose_layer(name: str, layers: list[str], options: ReadOptions, report: ReportBuilder) -> str:
    """The sheet or layer that was asked for, or else the first."""
    if not layers:
        raise TrailscopeError(f"{name} holds no table of rows. Export it again, or save it as CSV.")
    if options.layer is not None and options.layer not in layers:
        raise TrailscopeError(f"{name} has no sheet or layer {options.layer[:60]!r}; choose from {listed(layers, 20)}.")
    chosen = options.layer or layers[0]
    doubt = f"{name} holds {listed(layers)}; only {chosen} was read. To read another, set the sheet or layer."
    report.guess("layer", chosen, doubt if len(layers) > 1 and options.layer is None else "")
    return chosen
