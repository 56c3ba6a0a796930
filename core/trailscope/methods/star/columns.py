"""A table's columns as numbers from -1 to 1, with an account of each one left out and each value filled in."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope import threads
from trailscope.errors import TrailscopeError
from trailscope.limits import Limit
from trailscope.methods.star.far_values import compressed, with_bulk
from trailscope.methods.star.params import ColumnScale

COLUMNS = Limit("star_columns", 2_000, "columns in a star plot", "Choose fewer axes.")
VALUES = Limit("star_values", 400_000_000, "values (rows times columns) in a star plot", "Choose fewer axes or rows.")

_CATEGORIES = 20  # a text column with more is free text, and is an axis only when asked for
_COUNTER_ROWS = 20  # fewer rows than this may count upwards by chance
_GLANCE = 1_000
_BLOCK = 32_768  # values that stay in the processor's cache from one step to the next
_STRAY_TEXT = 0.1  # a column of numbers may hold this share of words, which count as missing
_FARTHEST = 1e12  # ranges away from a fixed scale; beyond that a value counts as missing
_ID = re.compile(
    r"(?i:(^|[\W_])(id|uuid|guid|mmsi|imo|icao24|identifier)$|^(index|row|trail|unnamed: \d+|)$)|[a-z]I[Dd]$"
)


@dataclass(frozen=True, eq=False)
class Columns:
    scales: dict[str, ColumnScale]
    values: np.ndarray
    """(columns, rows), finite: a missing value stands at its column's mean."""
    gaps: np.ndarray
    """The numbers of the rows that miss a value."""
    missing: dict[str, int]
    left_out: dict[str, str]
    """Column to the reason."""
    beyond: dict[str, int]
    """How many values lie outside a scale that was fixed on other data."""
    far: dict[str, int]
    """How many values lie outside the bulk, and are compressed."""

    @property
    def names(self) -> list[str]:
        return list(self.scales)


def listed(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def column(frame: pl.DataFrame, name: str) -> pl.Series:
    if name not in frame.columns:
        raise TrailscopeError(f"There is no column {name!r}; choose from {listed(frame.columns, 30)}.")
    return frame[name]


def prepare(
    frame: pl.DataFrame,
    wanted: Sequence[str] | None,
    label: str | None,
    fixed: Mapping[str, ColumnScale],
    classic: bool,
    compress: bool = False,
) -> Columns:
    """Scale the `wanted` columns, or all that can serve but the label. `fixed` scales replace the data's own."""
    if not frame.height:
        raise TrailscopeError("The table has no rows. Choose another file, or widen the filter.")
    names = [name for name in frame.columns if name != label] if wanted is None else list(dict.fromkeys(wanted))
    COLUMNS.check(len(names))
    VALUES.check(len(names) * frame.height)
    asked_for = wanted is not None
    found = threads.each(lambda name: _measure(column(frame, name), fixed.get(name), asked_for, compress), names)
    left_out = {name: one for name, one in zip(names, found, strict=True) if isinstance(one, str)}
    usable = {name: one for name, one in zip(names, found, strict=True) if not isinstance(one, str)}
    if len(usable) < 2:
        why = f" Left out: {listed(f'{name} ({reason})' for name, reason in left_out.items())}." if left_out else ""
        raise TrailscopeError(
            f"Star coordinates need at least two columns that vary, and {len(usable)} can serve.{why} "
            "Choose more axes, or a table with more numbers."
        )
    values = np.empty((len(usable), frame.height))
    threads.each(lambda job: _place(job[0], *job[1], classic), zip(values, usable.values(), strict=True))
    holes = {name: one.is_null().arg_true().to_numpy() for name, (one, _) in usable.items() if one.has_nulls()}
    beyond = {
        name: int((~numbers.is_between(scale.low, scale.high)).sum())
        for name, (numbers, scale) in usable.items()
        if name in fixed
    }
    far = {
        name: int((~numbers.is_between(*scale.bulk)).sum()) for name, (numbers, scale) in usable.items() if scale.bulk
    }
    gaps = np.zeros(frame.height, bool)
    for rows in holes.values():
        gaps[rows] = True
    return Columns(
        scales={name: scale for name, (_, scale) in usable.items()},
        values=values,
        gaps=np.flatnonzero(gaps),
        missing={name: len(rows) for name, rows in holes.items()},
        left_out=left_out,
        beyond={name: count for name, count in beyond.items() if count},
        far={name: count for name, count in far.items() if count},
    )


def is_plain(series: pl.Series) -> bool:
    """Whether the cells hold single numbers, times or texts."""
    return not (series.dtype.is_nested() or series.dtype in (pl.Object, pl.Binary))


def as_text(series: pl.Series) -> pl.Series:
    """Each value as a name: 70.0 reads 70, and a blank or NaN is missing."""
    if series.dtype.is_float():
        return series.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if series.dtype == pl.Duration:
        return series.dt.to_string("polars")
    text = series.cast(pl.String)
    return text.set(text.str.strip_chars() == "", None)


def _as_numbers(series: pl.Series) -> pl.Series | None:
    """Floats, with times in seconds; None for text that spells neither."""
    if series.dtype == pl.Duration:
        return series.dt.total_microseconds() / 1e6
    if series.dtype == pl.Time:
        return series.cast(pl.Int64) / 1e9
    if series.dtype.is_temporal():
        return series.dt.epoch("us") / 1e6
    if series.dtype.is_numeric() or series.dtype in (pl.Boolean, pl.Null):
        return series.cast(pl.Float64)
    for part in (series.head(_GLANCE), series):
        text = as_text(part).str.strip_chars()
        numbers = text.cast(pl.Float64, strict=False)
        if numbers.null_count() - text.null_count() > _STRAY_TEXT * text.count():
            return (
                _as_times(text if part is series else as_text(series)) if text.str.contains(r"^\d{4}-").all() else None
            )
    return numbers


def _as_times(text: pl.Series) -> pl.Series | None:
    try:
        return _as_numbers(text.str.to_datetime(time_zone="UTC"))
    except pl.exceptions.PolarsError:
        return None


def _as_codes(series: pl.Series, categories: Sequence[str]) -> pl.Series:
    return as_text(series).cast(pl.Enum(list(dict.fromkeys(categories))), strict=False).to_physical().cast(pl.Float64)


def _finite(numbers: pl.Series) -> tuple[pl.Series, float]:
    """The numbers with NaN and infinities made missing, and their mean."""
    total = float(numbers.sum())
    if not np.isfinite(total):
        numbers = numbers.set(~numbers.is_finite().fill_null(True), None)
        total = float(numbers.sum())
    return numbers, total / max(1, numbers.count())


def _counts_rows(series: pl.Series) -> bool:
    if not series.dtype.is_integer() or len(series) < _COUNTER_ROWS or series.null_count():
        return False
    return series[0] in (0, 1) and all((part.diff() == 1).all() for part in (series.head(_GLANCE), series))


def _measure(
    series: pl.Series, scale: ColumnScale | None, asked_for: bool, compress: bool
) -> tuple[pl.Series, ColumnScale] | str:
    """The column as floats with its scale, or the reason why it cannot be an axis."""
    if scale is not None:
        return _on_scale(series, scale), scale
    if not is_plain(series):
        return "not numbers, times or text"
    if not asked_for and (_ID.search(series.name) or _counts_rows(series)):
        return "an id"
    numbers, categories = _as_numbers(series), None
    if numbers is None:
        names = as_text(series).drop_nulls().unique()
        if not asked_for and len(names) > min(_CATEGORIES, max(2, series.count() // 2)):
            return f"text with {len(names):,} different values"
        categories = tuple(names.sort())
        if isinstance(series.dtype, pl.Enum):
            categories = tuple(name for name in series.dtype.categories if name in categories)
        numbers = _as_codes(series, categories)
    numbers, mean = _finite(numbers)
    if not numbers.count():
        return "blank"
    low, high = np.array([numbers.min(), numbers.max()], float).tolist()
    if low == high:
        return "constant"
    if not np.isfinite([high - low, 2 / (high - low), mean]).all():
        return "numbers too large or small to scale"
    scale = ColumnScale(low=low, high=high, mean=mean, categories=categories)
    return numbers, with_bulk(numbers, scale) if compress and categories is None else scale


def _on_scale(series: pl.Series, scale: ColumnScale) -> pl.Series:
    numbers = None
    if is_plain(series):
        numbers = _as_numbers(series) if scale.categories is None else _as_codes(series, scale.categories)
    if numbers is None:
        raise TrailscopeError(
            f"The axes expect {'numbers' if scale.categories is None else 'text'} in {series.name!r}, which holds "
            "something else here. Correct the column, or fit new axes."
        )
    plausible = (numbers - scale.low).abs() / (scale.high - scale.low) < _FARTHEST
    return numbers.set(~plausible.fill_null(True), None)


def _place(out: np.ndarray, numbers: pl.Series, scale: ColumnScale, classic: bool) -> None:
    values = (numbers.fill_null(scale.mean) if numbers.has_nulls() else numbers).to_numpy()
    if scale.bulk:
        shares = compressed(values, scale)
        out[:] = shares if classic else 2 * shares - 1
        return
    factor = (1 if classic else 2) / (scale.high - scale.low)
    for start in range(0, len(out), _BLOCK):
        block = np.subtract(values[start : start + _BLOCK], scale.low, out=out[start : start + _BLOCK])
        block *= factor
        block -= 0 if classic else 1
