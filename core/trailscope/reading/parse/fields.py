"""The type of each column that is kept as an attribute."""

from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

from trailscope.reading.parse import ais, values
from trailscope.reading.parse.times import TimeFormat
from trailscope.reading.report_builder import ReportBuilder

TRUTH = {"true": True, "false": False}


@dataclass(frozen=True)
class ColumnType:
    source: str
    kind: Literal["number", "text", "category", "flag", "time", "given"]
    decimal: str = "."
    time_format: TimeFormat | None = None
    meaning: str | None = None
    """The AIS repair that the numbers need."""

    @property
    def dtype(self) -> Any:
        """The type in which a CSV parser may hand the column over."""
        if self.kind == "number" and self.decimal == ".":
            return pl.Float64
        return pl.Categorical if self.kind == "category" else pl.String

    def parse(self, column: pl.Series, report: ReportBuilder) -> pl.Series:
        if self.kind == "given":
            return column.fill_nan(None) if column.dtype.is_float() else column
        if self.kind in ("text", "category"):
            return values.labels(column) if self.kind == "category" else values.text(column)
        if self.time_format:
            parsed = self.time_format.parse(column)
        elif self.kind == "flag":
            parsed = values.text(column).str.to_lowercase().replace_strict(TRUTH, default=None, return_dtype=pl.Boolean)
        else:
            parsed = values.numbers(column, self.decimal)
        if parsed.null_count() > column.null_count():
            lost = len(values.filled(column.filter(parsed.is_null())))
            report.tally(f"Values in {self.source} that could not be read and were left blank", lost)
        return ais.repaired(parsed, self.meaning) if self.meaning else parsed


def with_whole_numbers(frame: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    """Those of the named float columns that hold only whole numbers, as integers."""

    def is_whole(column: pl.Series) -> bool:
        return bool(((column == column.floor()) & (column.abs() < 2**53)).all())

    floats = [frame[name] for name in names if name in frame.columns and frame[name].dtype == pl.Float64]
    return frame.with_columns(
        column.cast(pl.Int64) for column in floats if is_whole(column.head(1000)) and is_whole(column)
    )
