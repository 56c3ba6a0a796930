"""Drawings made elsewhere: a table of vertices, any format that holds lines, Graphviz's output, or Tulip's."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.drawing import Drawing, columns_of, numbers_in, of_vertices
from trailscope.model.paths import Paths, offsets_of
from trailscope.model.plane import LONLAT
from trailscope.reading import limits, policy
from trailscope.reading.drawings import graphviz, tulip
from trailscope.reading.formats.opening import open_tables
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.frames import NamedFrame
from trailscope.reading.input.hashing import Hasher
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.sources import Source, gather
from trailscope.reading.options import PLANAR, ReadOptions
from trailscope.reading.parse import shapes, values
from trailscope.reading.report_builder import LINE, REASON, ReportBuilder

_HEAD_BYTES = 1 << 16


def read_drawing(source: Source) -> Drawing:
    """`source` is anything that `read` takes. Nothing is sorted by time, split or cleaned, as it would be there."""
    inputs = gather(source)
    name = next((each.name for each in inputs if each.name.lower().endswith(".shp")), inputs[0].name)
    with policy.explaining_faults([name]), closing(Hasher(inputs)) as hasher, closing(Store()) as store:
        unpacked = [part for each in inputs for part in (store.unpack(each) if isinstance(each, Blob) else [each])]
        drawing = _of_graph_file(unpacked) or _of_tables(
            open_tables(unpacked or inputs, ReadOptions(), store, ReportBuilder())
        )
        return replace(drawing, file=name, file_digest=hasher.digest())


def _of_graph_file(inputs: list[Blob | NamedFrame]) -> Drawing | None:
    if len(inputs) != 1 or not isinstance(blob := inputs[0], Blob):
        return None
    head = blob.read(0, _HEAD_BYTES).decode("utf-8-sig", "replace")
    for module in tulip, graphviz:
        if module.recognises(head):
            limits.DOCUMENT_BYTES.check(blob.size)
            try:
                drawing: Drawing = module.read(blob.read().decode("utf-8-sig", "replace"))
            except (ValueError, LookupError, TypeError, RecursionError) as error:
                if isinstance(error, TrailscopeError):
                    raise
                raise TrailscopeError(
                    f"{blob.name} is damaged: its positions cannot be read. Write it again."
                ) from None
            return drawing
    return None


def _of_tables(tables: list[RawTable]) -> Drawing:
    table, *others = tables
    if others:
        raise TrailscopeError(
            f"A drawing is one file, but here are {table.name} and {others[0].name}. Give each alone."
        )
    if table.sample.is_empty():
        raise TrailscopeError(f"{table.name} has no rows.")
    rows = pl.concat(table.batches({}), how="diagonal_relaxed")
    if REASON in rows.columns and (bad := rows.filter(pl.col(REASON).is_not_null())).height:
        raise TrailscopeError(f"Row {bad[LINE][0]:,} of {table.name} cannot be read: {bad[REASON][0]}.")
    skips = (rows[LINE].diff() > 1).fill_null(False)
    if skips.any() and "trail" not in columns_of(rows.columns):  # empty rows, which reading has dropped, end the lines
        rows = rows.with_columns(trail=skips.cum_sum())
    drawing = _of_rows(rows.drop(LINE, REASON, strict=False), table)
    return replace(drawing, crs=_crs_of(table, drawing))


def _crs_of(table: RawTable, drawing: Drawing) -> str | None:
    """A format such as GeoJSON means degrees when it states nothing."""
    if table.crs is None and "geometry" in table.roles and (np.abs(drawing.lines.xy) <= (180, 90)).all():
        return LONLAT
    return None if table.crs == PLANAR else table.crs


def _of_rows(rows: pl.DataFrame, table: RawTable) -> Drawing:
    columns = columns_of(rows.columns)
    numbers = numbers_in(rows[columns["trail"]]) if "trail" in columns else None
    if bends := next((name for name in rows.columns if name in tulip.COLUMNS), None):
        return Drawing(tulip.bends_in(values.text(rows[bends])), numbers, form="bends")
    geometry = table.roles.get("geometry")
    if geometry is None and not {"x", "y"} <= columns.keys():
        geometry = next((column.name for column in rows if shapes.is_geometry(column, column.name)), None)
    if geometry is not None:
        found = shapes.shapes_in(rows[geometry], join_points=True)
        counts = np.bincount(found.rows, found.paths.counts, rows.height).astype(np.int64)
        parts = found.paths.take(np.argsort(found.rows, kind="stable"))  # a line that was cut at longitude 180 is one
        return Drawing(Paths(parts.xy, offsets_of(counts)), numbers)
    texts = [rows[name] for role, name in columns.items() if role != "trail" and not rows[name].dtype.is_numeric()]
    return of_vertices(rows.with_columns(values.numbers(text, values.decimal_mark(text) or ".") for text in texts))
