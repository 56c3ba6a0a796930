"""The first rows of an input, for people to check the reading against."""

import polars as pl

from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.parse import values

_ROWS = 8
_CHARACTERS = 32


def first_rows(table: RawTable) -> pl.DataFrame:
    """Each cell as a short text."""
    return pl.DataFrame([_short(column) for column in table.sample.head(_ROWS)])


def _short(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Binary:
        texts = [None if cell is None else f"({len(cell):,} bytes)" for cell in column]
    else:
        texts = values.text(column.list.head(4) if column.dtype == pl.List else column).to_list()
    cut = [text if text is None or len(text) <= _CHARACTERS else f"{text[: _CHARACTERS - 1]}…" for text in texts]
    return pl.Series(column.name, cut, pl.String)
