"""The one shape that every format is brought to: rows, in batches, with what the format itself declares."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from trailscope.reading import limits
from trailscope.reading.report_builder import LINE

SAMPLE_ROWS = 10_000
BATCH_ROWS = 1_000_000

ColumnDtypes = Mapping[str, Any]
"""Column to the Polars type that a reader may give it in place of text: Float64, or Categorical if trimmed."""


@dataclass(frozen=True)
class RawTable:
    name: str
    sample: pl.DataFrame
    """All rows of a small input; the first rows, and some from all over, of a large one."""
    batches: Callable[[ColumnDtypes], Iterator[pl.DataFrame]]
    """All rows, with `LINE`, and with `REASON` where the format itself rejects some."""
    typed: bool = True
    """False where every cell is text that may stand for a number."""
    named: bool = True
    """False where the input has no header."""
    roles: dict[str, str] = field(default_factory=dict)
    crs: str | None = None
    kind: str | None = None
    """What the format holds as a rule."""
    nodes: "RawTable | None" = None
    directed: bool | None = None
    packed: bool = False
    separator: str | None = None
    speed_unit: str | None = None
    sample_files: np.ndarray | None = None
    """Where the sample is drawn from several tables, the number of each row's."""

    @classmethod
    def of(cls, name: str, frame: pl.DataFrame, **declared: Any) -> "RawTable":
        limits.COLUMNS.check(frame.width)
        frame = frame.rename(dict(zip(frame.columns, distinct(frame.columns), strict=True)))

        def batches(_: ColumnDtypes) -> Iterator[pl.DataFrame]:
            for start in range(0, frame.height, BATCH_ROWS):
                yield frame.slice(start, BATCH_ROWS).with_row_index(LINE, start + 1)

        return cls(name, thinned(frame), batches, **declared)


def thinned(frame: pl.DataFrame) -> pl.DataFrame:
    """The first rows, and rows from all over the rest."""
    if frame.height <= SAMPLE_ROWS:
        return frame
    half = SAMPLE_ROWS // 2
    return pl.concat([frame.head(half), frame.slice(half).gather_every(frame.height // half)])


def pooled(tables: list[RawTable]) -> RawTable:
    """The first of tables with the same columns, with a sample drawn from all."""
    files = pl.Series(np.repeat(np.arange(len(tables)), [table.sample.height for table in tables])).to_frame()
    sample = thinned(pl.concat(table.sample for table in tables).rechunk())
    return replace(tables[0], sample=sample, sample_files=thinned(files).to_series().to_numpy())


def distinct(names: Iterable[object]) -> list[str]:
    """Column names trimmed, filled in and made unique."""
    taken: dict[str, None] = {}
    for position, raw in enumerate(names, 1):
        name = unicodedata.normalize("NFC", re.sub(r"[\s\0\ufeff\u200b]+", " ", str(raw))).strip()
        if name == "*" or (name.startswith("^") and name.endswith("$")):  # Polars would take it for a pattern
            name = f"({name})"
        taken[free_name(name or f"column_{position}", taken)] = None
    return list(taken)


def free_name(name: str, taken: Any) -> str:
    candidate, copy = name, 1
    while candidate in taken:
        copy += 1
        candidate = f"{name}_{copy}"
    return candidate
