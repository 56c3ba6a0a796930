"""GeoPackages.

One is an SQLite database, whose views and virtual tables can refer to other files and URLs. So it is read with SQLite,
plain tables only, and never by GDAL.
"""

import html
import json
import re
import sqlite3
from contextlib import closing
from typing import Any

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.column_names import named_for
from trailscope.reading.formats.exported import declared_by
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.layers import choose_layer
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.records import column_of
from trailscope.reading.options import PLANAR, ReadOptions
from trailscope.reading.report_builder import ReportBuilder, listed

_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_SQL_STEPS = 2_000_000_000


def recognises(file: InputFile) -> bool:
    return file.head.startswith(b"SQLite format 3\0")


def read(file: InputFile) -> RawTable:
    data = bytearray(file.blob.read())
    data[18:20] = b"\1\1"  # a database in memory cannot be in write-ahead mode
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(data)
            database.text_factory = lambda raw: raw.decode(errors="replace")
            database.execute("PRAGMA trusted_schema = OFF")
            return _layer(database, file.name, file.options, file.report)
    except TrailscopeError:
        raise
    except (sqlite3.Error, ValueError, TypeError, LookupError, AttributeError, MemoryError) as error:
        raise TrailscopeError(f"{file.name} is not a sound GeoPackage ({str(error)[:80]}). Export it again.") from None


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
    spatial = {layer[0]: layer[1:] for layer in layers if layer[0] in plain}
    lines = [table for table, (_, kind, *_) in spatial.items() if "LINE" in str(kind).upper()]
    attributes = _attribute_tables(database, plain)
    edges = [table for table in attributes if _has_ends(_rows_of(database, table))]
    table = choose_layer(name, list(dict.fromkeys([*lines, *edges, *spatial, *attributes])), options, report)
    if unread := [layer for layer in _contents(database, plain) if layer not in report.layers]:
        report.notes.append(f"Layers of {name} that are no plain tables of data were passed over: {listed(unread)}.")
    cursor = _rows_of(database, table)
    names = [column[0] for column in cursor.description]
    rows = cursor.fetchmany(limits.ROWS.value + 1)
    limits.ROWS.check(len(rows))
    cells = {column: [row[at] for row in rows] for at, column in enumerate(names) if column != "fid"}
    if table not in spatial:
        return RawTable.of(name, pl.DataFrame([column_of(*column) for column in cells.items()]))
    shape, _, authority, code, definition = spatial[table]
    shape = next((column for column in cells if column.lower() == str(shape).lower()), None)
    if shape is None:
        raise ValueError("its column of geometry is missing")
    shapes = [
        cell[8 + _ENVELOPE_BYTES[cell[3] >> 1 & 7] :] if isinstance(cell, bytes) and len(cell) > 8 else None
        for cell in cells.pop(shape)
    ]
    about = _export_notes(database) if "gpkg_metadata" in plain else None
    for column in about.get("points", ()) if about else ():
        cells[column] = [None if cell is None else json.loads(cell) for cell in cells[column]]
    frame = pl.DataFrame([*(column_of(*column) for column in cells.items()), pl.Series(shape, shapes, pl.Binary)])
    crs = definition if "[" in str(definition) else PLANAR if code == -1 else None
    crs = f"EPSG:{code}" if str(authority).upper() == "EPSG" else crs
    return declared_by(about, RawTable.of(name, frame, roles={"geometry": shape}, crs=crs and str(crs), kind="roads"))


def _attribute_tables(database: sqlite3.Connection, plain: set[str]) -> list[str]:
    """The layers that have no geometry, without the one in which QGIS keeps its styles."""
    if "gpkg_contents" not in plain:
        return []
    tables = database.execute("SELECT table_name FROM gpkg_contents WHERE data_type = 'attributes' LIMIT 1000")
    return [table for (table,) in tables if table in plain and table != "layer_styles"]


def _contents(database: sqlite3.Connection, plain: set[str]) -> list[str]:
    """Every layer, also views and tiles."""
    if "gpkg_contents" not in plain:
        return []
    return [str(table) for (table,) in database.execute("SELECT table_name FROM gpkg_contents LIMIT 1000")]


def _rows_of(database: sqlite3.Connection, table: str) -> sqlite3.Cursor:
    return database.execute('SELECT * FROM "{}"'.format(table.replace('"', '""')))


def _has_ends(rows: sqlite3.Cursor) -> bool:
    names = [column[0] for column in rows.description]
    return bool(named_for("source", names) and named_for("target", names))


def _export_notes(database: sqlite3.Connection) -> Any:
    """What our own export says about itself, in the XML that GDAL wraps around it."""
    for (text,) in database.execute("SELECT metadata FROM gpkg_metadata LIMIT 100"):
        if found := re.search(r'<MDI key="trailscope">([^<]*)<', str(text)):
            return json.loads(html.unescape(found[1]))
    return None
