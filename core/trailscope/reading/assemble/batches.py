"""The clean rows of all tables, as one frame."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from trailscope.reading import limits
from trailscope.reading.assemble.cleaning import clean
from trailscope.reading.infer.table_plans import PlannedTable, TablePlan
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.parse import values
from trailscope.reading.parse.fields import with_whole_numbers
from trailscope.reading.report_builder import FILE, LINE, ReportBuilder


def clean_rows(tables: list[PlannedTable], report: ReportBuilder) -> pl.DataFrame:
    """All clean rows, in the order of the files."""
    frames = [rows for table, entry in tables for rows in clean_batches(table, entry, report)]
    first, plan = tables[0][0], tables[0][1].plan
    if not frames:
        missing = [field.source for field in plan.fields.values() if field.source not in first.sample.columns]
        nothing = first.sample.clear().with_columns(pl.Series(name, [], pl.UInt32) for name in (FILE, LINE, *missing))
        frames = [clean(nothing, plan, report)]
    return with_whole_numbers(stacked(frames), plan.may_be_whole)


def clean_batches(table: RawTable, entry: TablePlan, report: ReportBuilder) -> Iterator[pl.DataFrame]:
    file = pl.lit(entry.number, pl.UInt32).alias(FILE)
    for batch in table.batches(entry.plan.dtypes):
        report.rows_read += batch.height
        limits.ROWS.check(report.rows_read)
        limits.CELLS.check(report.rows_read * table.sample.width)
        yield clean(batch.with_columns(file), entry.plan, report, entry.label).rename(entry.renames)


def stacked(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """Where files disagree on a column's type, numbers become floats and anything else text."""
    types: dict[str, set[pl.DataType]] = {}
    for frame in frames:
        for column in frame:
            types.setdefault(column.name, set()).update([column.dtype] if column.null_count() < len(column) else [])
    common: dict[str, Any] = {}
    for name, found in types.items():
        if len(found) > 1:
            common[name] = pl.Float64 if all(dtype.is_numeric() for dtype in found) else pl.String
        else:
            common[name] = next(iter(found), None) or next(f.schema[name] for f in frames if name in f.columns)

    def conformed(column: pl.Series) -> pl.Series:
        dtype = common[column.name]
        if column.dtype == dtype:
            return column
        if column.null_count() == len(column):
            return pl.Series(column.name, dtype=dtype).clear(len(column))
        return values.text(column) if dtype == pl.String else column.cast(dtype)

    return pl.concat([pl.DataFrame(list(map(conformed, frame))) for frame in frames], how="diagonal", rechunk=False)
