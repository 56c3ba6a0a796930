"""What the sampled values of one column are like. Each fact is worked out once, and only if it is asked for."""

import numpy as np
import polars as pl

from trailscope.lazy import cached_property
from trailscope.reading.infer.time_formats import spelled_share
from trailscope.reading.parse import values

_FEW = 300
_MOST_DECIMALS = 7


class ColumnFacts:
    def __init__(self, cells: pl.Series) -> None:
        self.cells = cells

    @cached_property
    def some(self) -> pl.Series:
        """The first values that are not blank."""
        return values.filled(self.cells.drop_nulls().head(_FEW))

    @property
    def is_plain(self) -> bool:
        return not self.cells.dtype.is_nested() and self.cells.dtype not in (pl.Binary, pl.Object, pl.Null)

    def matches(self, pattern: str) -> bool:
        """Whether nearly all values do."""
        if not self.is_plain or self.some.is_empty():
            return False
        return values.text(self.some).str.contains(pattern).sum() > 0.9 * len(self.some)

    @cached_property
    def blank_share(self) -> float:
        return values.text(self.cells.head(2000)).null_count() / max(len(self.cells.head(2000)), 1)

    @cached_property
    def spelled(self) -> tuple[float, float]:
        """The shares of values that spell a date, and a time of day."""
        return spelled_share(self.cells)

    @cached_property
    def is_number(self) -> bool:
        return self.is_plain and values.share(values.numbers(self.some)) > 0.5

    @cached_property
    def numbers(self) -> np.ndarray:
        """A float for each row, NaN where there is none."""
        if not self.is_number:
            return np.full(len(self.cells), np.nan)
        decimal = values.decimal_mark(self.some) if self.cells.dtype == pl.String else None
        return values.numbers(self.cells, decimal or ".").to_numpy()

    @cached_property
    def known(self) -> np.ndarray:
        """The numbers that there are."""
        return self.numbers[np.isfinite(self.numbers)]

    @cached_property
    def is_whole(self) -> bool:
        return self.is_number and not (self.known % 1).any()

    @cached_property
    def angles(self) -> np.ndarray:
        """Degrees in any spelling, NaN where there are none. A time of day is no angle."""
        if not self.is_plain or self.cells.dtype.is_temporal() or self.matches(r"^([01]?\d|2[0-4]):\d\d[\d:.,]*$"):
            return np.full(len(self.cells), np.nan)
        if values.share(values.degrees(self.some.head(30))) <= 0.5:
            return np.full(len(self.cells), np.nan)
        return values.degrees(self.cells).to_numpy()

    @cached_property
    def decimals(self) -> int:
        return decimals_of(self.angles)

    @cached_property
    def groups(self) -> np.ndarray:
        """The same number for rows with the same value."""
        cells = self.cells if self.cells.dtype.is_numeric() else values.text(self.cells)
        return cells.rank("dense").fill_null(0).to_numpy().astype(np.int64)

    @cached_property
    def distinct(self) -> int:
        return self.cells.drop_nulls().n_unique()

    @property
    def repeats(self) -> bool:
        return self.distinct < len(self.cells) - self.cells.null_count()

    @cached_property
    def counts_rows(self) -> bool:
        """Whether the values are row numbers, in any order, perhaps with some rows taken out."""
        if not self.is_whole or len(self.known) < 4 or self.distinct < 0.99 * len(self.known):
            return False
        return bool(np.median(np.diff(np.sort(self.known[:2000]))) == 1 or np.ptp(self.known) < 2 * len(self.known))


def decimals_of(numbers: np.ndarray) -> int:
    """The decimal places that a good part of the numbers need."""
    some = numbers[np.isfinite(numbers)][:2000]
    some = some[np.abs(some) < 1e15]
    for places in range(_MOST_DECIMALS):
        if (np.abs(some - some.round(places)) > 1e-9).sum() <= 0.3 * len(some):
            return places
    return _MOST_DECIMALS
