"""Lines with a time for each vertex, in any format: as a list beside the geometry, or as a last coordinate.

kepler.gl's trips, deck.gl's paths, converted GPX and PostGIS trajectories are written so.
"""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from trailscope.reading.column_names import keys, named_for
from trailscope.reading.input.raw_table import RawTable, free_name
from trailscope.reading.parse import shapes

_LIST_NAMES = ("coordtimes", "times", "timestamps", "datetimes")
_LOOKED_AT = 20
_EPOCH_SECONDS = (6e8, 4e9)


def with_vertex_times(table: RawTable) -> RawTable:
    """The table with the role of time given to its vertices' times, if it has such."""
    geometry = _geometry_column(table)
    if geometry is None or "time" in table.roles:
        return table
    shape_cells = table.sample[geometry].drop_nulls()
    listed = next((column.name for column in table.sample if column.name != geometry and _lists_times(column)), None)
    if listed and shapes.has_lines(shape_cells):
        return _with_time(table, listed, lambda rows: _as_lists(rows[listed]))
    if listed and (_as_lists(table.sample[listed]).list.len() <= 1).all():
        return _with_time(table, listed, lambda rows: _as_lists(rows[listed]).list.first())
    if not shapes.last_coordinate_times(shape_cells.head(_LOOKED_AT)).list.len().sum():
        return table
    name = free_name("time", table.sample.columns)
    if shapes.has_lines(shape_cells):
        return _with_time(table, name, lambda rows: shapes.last_coordinate_times(rows[geometry]))
    if any(named_for(role, table.sample.columns) for role in ("time", "date")):
        return table
    return _with_time(table, name, lambda rows: shapes.last_coordinate_times(rows[geometry]).list.first())


def _geometry_column(table: RawTable) -> str | None:
    if table.roles.get("geometry") in table.sample.columns:
        return table.roles["geometry"]
    named = named_for("geometry", table.sample.columns) + [name for name in table.sample.columns if "geojson" in name]
    return next((name for name in named if shapes.is_geometry(table.sample[name], name)), None)


def _lists_times(column: pl.Series) -> bool:
    """Whether the cells are lists, and are named as times or rise like seconds since 1970."""
    cells = column.drop_nulls().head(_LOOKED_AT)
    if cells.is_empty() or not (cells.dtype == pl.List or _are_spelled_lists(cells)):
        return False
    lists = _as_lists(cells)
    items = lists.explode(empty_as_null=False)
    if items.dtype.is_nested():
        return False
    if keys(column.name)[0] in _LIST_NAMES or named_for("time", [column.name]) or items.dtype.is_temporal():
        return True
    if "time" not in keys(column.name)[0] or not len(items):
        return False
    return bool(items.cast(pl.Float64, strict=False).is_between(*_EPOCH_SECONDS).fill_null(False).all())


def _are_spelled_lists(cells: pl.Series) -> bool:
    return cells.dtype == pl.String and cells.str.contains(r"^\s*\[[^\[\]{}]*\]\s*$").all()


def _as_lists(column: pl.Series) -> pl.Series:
    if column.dtype == pl.List:
        return column
    items = column.cast(pl.String).str.extract_all(r"""[^\[\],"'\s][^\[\],"']*""")
    return items.list.eval(pl.element().str.strip_chars())


def _with_time(table: RawTable, name: str, times: Callable[[pl.DataFrame], pl.Series]) -> RawTable:
    def added(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(times(rows).alias(name))

    return replace(
        table,
        sample=added(table.sample),
        batches=lambda dtypes: map(added, table.batches(dtypes)),
        roles=table.roles | {"time": name},
    )
