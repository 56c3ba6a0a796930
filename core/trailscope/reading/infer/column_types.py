"""The type of each column that is kept as an attribute, from a sample of it."""

from dataclasses import replace

import polars as pl

from trailscope.reading.column_names import keys, words
from trailscope.reading.infer.time_formats import detect_time_format, spelled_share
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import ais, values
from trailscope.reading.parse.fields import TRUTH, ColumnType
from trailscope.reading.parse.times import TimeFormat

_MOSTLY = 0.95
_PLAIN = (pl.Boolean, pl.String, pl.Categorical, pl.Date, pl.Time, pl.Duration, pl.List, pl.Binary)


def detect_column_type(
    column: pl.Series, typed: bool, decimal: str, options: ReadOptions, number: bool = False
) -> ColumnType:
    """The type of a column, from a sample of it. `number` is set where its role demands one."""
    name = column.name
    if column.dtype != pl.String:
        if number or column.dtype.is_decimal():
            return ColumnType(name, "number")
        if isinstance(column.dtype, pl.Datetime):
            return ColumnType(name, "time", time_format=TimeFormat(zone=options.timezone or "UTC"))
        if column.dtype == pl.Categorical or column.dtype == pl.Enum:
            return ColumnType(name, "category")
        return ColumnType(name, "given" if column.dtype.is_numeric() or column.dtype in _PLAIN else "text")
    present = column.drop_nulls()
    if decimal == "." and not typed and _is_plainly_numeric(present) and (number or not _is_code(present)):
        return ColumnType(name, "number")
    distinct = present.unique(maintain_order=True)
    cells = values.text(values.filled(distinct))
    decimal = options.decimal or values.decimal_mark(cells.head(500)) or decimal
    if number or (not typed and _holds_numbers(present, cells, decimal)):
        return ColumnType(name, "number", decimal)
    if not typed and len(cells) and cells.str.to_lowercase().is_in(list(TRUTH)).all():
        return ColumnType(name, "flag")
    if spelled_share(cells)[0] > _MOSTLY:
        clock = detect_time_format(values.filled(present), options.but(time_format=None))
        if not clock.doubt and values.share(clock.parse(cells.head(500))) > _MOSTLY:
            return ColumnType(name, "time", time_format=clock)
    repetitive = len(distinct) <= len(present) / 2
    return ColumnType(name, "category" if repetitive else "text")


def _is_plainly_numeric(cells: pl.Series) -> bool:
    return len(cells) > 0 and not cells.cast(pl.Float64, strict=False).has_nulls()


def _is_code(cells: pl.Series) -> bool:
    """Codes that look like numbers stay text: those named as ids, with leading zeros, or too long for a float."""
    named = words(cells.name)[-1:] == ["id"] or keys(cells.name)[0] in ("mmsi", "icao24", "callsign", "squawk")
    return named or cells.str.contains(r"^0\d+$|^\d{16,}$").any()


def _holds_numbers(present: pl.Series, cells: pl.Series, decimal: str) -> bool:
    if cells.is_empty() or _is_code(cells) or values.share(values.numbers(cells.head(100), decimal)) < 0.3:
        return False
    return values.share(values.numbers(values.filled(present), decimal)) >= _MOSTLY


def with_ais_meaning(field: ColumnType, sample: pl.Series, role: str | None) -> ColumnType:
    numeric = field.kind == "number" or (field.kind == "given" and sample.dtype.is_numeric())
    if numeric and (meaning := ais.meaning_of(field.source, role)):
        return replace(field, kind="number", meaning=meaning)
    return replace(field, kind="category") if field.kind == "text" else field
