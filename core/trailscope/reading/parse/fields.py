"""The type of each column that is kept as an attribute."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import polars as pl

from trailscope.reading.column_names import keys, words
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import ais, values
from trailscope.reading.parse.times import Clock, detect_clock, spelled_share
from trailscope.reading.report_builder import Ledger

_TRUTH = {"true": True, "false": False}
_MOSTLY = 0.95
_PLAIN = (pl.Boolean, pl.String, pl.Categorical, pl.Date, pl.Time, pl.Duration, pl.List, pl.Binary)


@dataclass(frozen=True)
class Field:
    source: str
    kind: Literal["number", "text", "category", "flag", "time", "given"]
    decimal: str = "."
    clock: Clock | None = None
    meaning: str | None = None
    """The AIS repair that the numbers need."""

    @property
    def shortcut(self) -> Any:
        """The type in which a CSV parser may hand the column over."""
        if self.kind == "number" and self.decimal == ".":
            return pl.Float64
        return pl.Categorical if self.kind == "category" else pl.String

    def parse(self, column: pl.Series, ledger: Ledger) -> pl.Series:
        if self.kind == "given":
            return column.fill_nan(None) if column.dtype.is_float() else column
        if self.kind in ("text", "category"):
            return values.labels(column) if self.kind == "category" else values.text(column)
        if self.clock:
            parsed = self.clock.parse(column)
        elif self.kind == "flag":
            parsed = (
                values.text(column).str.to_lowercase().replace_strict(_TRUTH, default=None, return_dtype=pl.Boolean)
            )
        else:
            parsed = values.numbers(column, self.decimal)
        if parsed.null_count() > column.null_count():
            lost = len(values.filled(column.filter(parsed.is_null())))
            ledger.tally(f"Values in {self.source} that could not be read and were left blank", lost)
        return ais.repaired(parsed, self.meaning) if self.meaning else parsed


def detect_field(column: pl.Series, typed: bool, decimal: str, options: ReadOptions, number: bool = False) -> Field:
    """The type of a column, from a sample of it. `number` is set where its role demands one."""
    name = column.name
    if column.dtype != pl.String:
        if number or column.dtype.is_decimal():
            return Field(name, "number")
        if isinstance(column.dtype, pl.Datetime):
            return Field(name, "time", clock=Clock(zone=options.timezone or "UTC"))
        if column.dtype == pl.Categorical or column.dtype == pl.Enum:
            return Field(name, "category")
        return Field(name, "given" if column.dtype.is_numeric() or column.dtype in _PLAIN else "text")
    present = column.drop_nulls()
    if decimal == "." and not typed and _is_plainly_numeric(present) and (number or not _is_code(present)):
        return Field(name, "number")
    distinct = present.unique(maintain_order=True)
    cells = values.text(values.filled(distinct))
    decimal = options.decimal or values.decimal_mark(cells.head(500)) or decimal
    if number or (not typed and _holds_numbers(present, cells, decimal)):
        return Field(name, "number", decimal)
    if not typed and len(cells) and cells.str.to_lowercase().is_in(list(_TRUTH)).all():
        return Field(name, "flag")
    if spelled_share(cells)[0] > _MOSTLY:
        clock = detect_clock(values.filled(present), options.but(time_format=None))
        if not clock.doubt and values.share(clock.parse(cells.head(500))) > _MOSTLY:
            return Field(name, "time", clock=clock)
    repetitive = len(distinct) <= len(present) / 2
    return Field(name, "category" if repetitive else "text")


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


def with_ais_meaning(field: Field, sample: pl.Series, role: str | None) -> Field:
    numeric = field.kind == "number" or (field.kind == "given" and sample.dtype.is_numeric())
    if numeric and (meaning := ais.meaning_of(field.source, role)):
        return replace(field, kind="number", meaning=meaning)
    return replace(field, kind="category") if field.kind == "text" else field


def with_whole_numbers(frame: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    """Those of the named float columns that hold only whole numbers, as integers."""

    def is_whole(column: pl.Series) -> bool:
        return bool(((column == column.floor()) & (column.abs() < 2**53)).all())

    floats = [frame[name] for name in names if name in frame.columns and frame[name].dtype == pl.Float64]
    return frame.with_columns(
        column.cast(pl.Int64) for column in floats if is_whole(column.head(1000)) and is_whole(column)
    )
