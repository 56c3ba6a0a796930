"""Two periods, or two subsets, counted on the same lanes or gates."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.trails import Trails
from trailscope.params import Params, param

Span = tuple[datetime, datetime]
"""The first and the last time in the data."""

SIDES = ("before", "after")

_SAME_LENGTH = 0.01


class Subset(Params):
    """Some of the passes. With nothing set, all of them."""

    start: datetime | None = param(None, "From", "UTC unless it has an offset.")
    end: datetime | None = param(None, "Until", "A pass at this very moment is left to the next period.")
    where: dict[str, tuple[str, ...]] = param({}, "Attributes", "For each attribute, the values to keep.")


@dataclass(frozen=True)
class Changes:
    table: pl.DataFrame
    """A row a lane or gate: `before`, `after` and `change`, which is the second less the first."""
    unit: str
    notes: tuple[str, ...]


def span_of(trails: Trails) -> Span | None:
    if "time" not in trails.attributes():
        return None
    times = trails.points["time"] if "time" in trails.points.columns else trails.table["time"]
    first, last = times.min(), times.max()
    return (first, last) if isinstance(first, datetime) and isinstance(last, datetime) else None


def with_sides(passes: pl.DataFrame, source: Trails, before: Subset, after: Subset) -> pl.DataFrame:
    """With the flags `before` and `after`. A pass has its `trail`, its `time` if any, and a `vertex` near it."""
    flags = [_holds(subset, passes, source).alias(side) for side, subset in zip(SIDES, (before, after), strict=True)]
    return passes.with_columns(flags)


def changes(rows: np.ndarray, count: int, sides: pl.DataFrame, span: Span | None, *subsets: Subset) -> Changes:
    """`sides` is from `with_sides`, and `rows` says which of `count` lanes or gates each of its passes is on."""
    totals = [np.bincount(rows[sides[side].to_numpy()], minlength=count) for side in SIDES]
    days = [_days(subset, span) for subset in subsets]
    if np.isclose(*days, rtol=_SAME_LENGTH):
        return Changes(_table(*totals), "passes", ())
    note = f"The periods last {days[0]:.3g} and {days[1]:.3g} days, so they are compared in passes a day."
    return Changes(_table(totals[0] / days[0], totals[1] / days[1]), "passes a day", (note,))


def _table(before: np.ndarray, after: np.ndarray) -> pl.DataFrame:
    return pl.DataFrame({"before": before, "after": after, "change": after - before})


def _days(subset: Subset, span: Span | None) -> float:
    if span is None:
        return 1.0
    start, end = max(_utc(subset.start or span[0]), span[0]), min(_utc(subset.end or span[1]), span[1])
    if end <= start:
        raise TrailscopeError(f"A period lies outside the data, which runs from {span[0]} to {span[1]}.")
    return (end - start).total_seconds() / 86_400


def _holds(subset: Subset, passes: pl.DataFrame, source: Trails) -> pl.Series:
    keep = pl.repeat(True, passes.height, eager=True)
    if (subset.start or subset.end) and "time" not in passes.columns:
        raise TrailscopeError("The data has no times, so there are no periods to compare. Name its time column.")
    if subset.start:
        keep &= passes["time"] >= _utc(subset.start)
    if subset.end:
        keep &= passes["time"] < _utc(subset.end)
    for name, values in subset.where.items():
        keep &= attribute_at(passes, source, name).cast(pl.String).is_in(values)
    return keep.fill_null(False)


def attribute_at(passes: pl.DataFrame, source: Trails, name: str) -> pl.Series:
    """An attribute's value at each pass."""
    if name in source.points.columns:
        return source.points[name].gather(passes["vertex"])
    return source.per_trail(name).gather(passes["trail"])


def _utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
