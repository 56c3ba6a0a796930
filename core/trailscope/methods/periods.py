"""Two periods, or two subsets, counted on the same lanes or gates."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from pydantic import model_validator

from trailscope.errors import TrailscopeError
from trailscope.methods.selection import rows as selecting
from trailscope.methods.selection.choosing import aliases_of, times_of
from trailscope.methods.selection.params import RowFilters
from trailscope.methods.selection.spelling import RANGE
from trailscope.methods.selection.times import hours_covered
from trailscope.methods.selection.where import column_named
from trailscope.model.report import Report
from trailscope.model.timetable import moment_at
from trailscope.model.trails import Trails

SIDES = ("before", "after")

_SAME_LENGTH = 0.01


class Subset(RowFilters):
    """Some of the passes. One at the very moment of `end` is left to the next period."""

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, given: Any) -> Any:
        """Parts between semicolons: START..END, or NAME=VALUES for a field or an attribute."""
        if not isinstance(given, str):
            return given
        fields: dict[str, Any] = {"where": []}
        for part in filter(None, map(str.strip, given.split(";"))):
            name, equals, value = map(str.strip, part.partition("="))
            if not equals:
                start, dots, end = part.partition(RANGE)
                fields |= {"start": start or None, "end": (end or None) if dots else start}
            elif name in cls.model_fields and name != "where":
                fields[name] = value
            else:
                fields["where"].append(part)
        return fields


class Span(NamedTuple):
    """The first and the last time in the data, in microseconds since 1970."""

    first: int
    last: int
    report: Report
    """It has the zone that the data was read in, and the hours and weekdays that were selected."""


@dataclass(frozen=True)
class Changes:
    table: pl.DataFrame
    """A row a lane or gate: `before`, `after` and `change`, which is the second less the first."""
    unit: str
    notes: tuple[str, ...]


def check_pair(before: Subset | None, after: Subset | None) -> None:
    if (before is None) != (after is None):
        raise TrailscopeError("A comparison takes two periods or subsets. Give both before and after.")


def span_of(trails: Trails) -> Span | None:
    times = times_of(trails)
    if times is None or times.null_count() == len(times):
        return None
    first, last = times.dt.epoch("us").to_frame().select(first=pl.min("time"), last=pl.max("time")).row(0)
    return Span(first, last, trails.report)


def with_sides(passes: pl.DataFrame, source: Trails, before: Subset, after: Subset) -> pl.DataFrame:
    """With the flags `before` and `after`. A pass has its `trail`, its `time` if any, and a `vertex` near it."""
    return passes.with_columns(before=holds(before, passes, source), after=holds(after, passes, source))


def holds(subset: Subset, passes: pl.DataFrame, source: Trails) -> pl.Series:
    def column(name: str) -> pl.Series:
        return attribute_at(passes, source, column_named(name, source.attributes(), aliases_of(source)))

    if subset.end and subset.end != subset.start:
        subset = subset.but(end=subset.end - timedelta(microseconds=1))
    times = passes.get_column("time", default=None)
    return pl.Series(selecting.passing(subset, passes.height, times, column, subset.zone_for(source.report)))


def attribute_at(passes: pl.DataFrame, source: Trails, name: str) -> pl.Series:
    """An attribute's value at each pass."""
    if name in source.points.columns:
        return source.points[name].gather(passes["vertex"])
    return source.per_trail(name).gather(passes["trail"])


def changes(rows: np.ndarray, count: int, sides: pl.DataFrame, span: Span | None, *subsets: Subset) -> Changes:
    """`sides` is from `with_sides`, and `rows` says which of `count` lanes or gates each of its passes is on."""
    before, after = (np.bincount(rows[sides[side].to_numpy()], minlength=count) for side in SIDES)
    hours = [_hours(subset, span) for subset in subsets]
    if np.isclose(hours[0], hours[1], rtol=_SAME_LENGTH):
        return Changes(_table(before, after), "passes", ())
    by_the_hour = min(hours) < 24 or any(subset.hours for subset in subsets)
    unit, lengths, noun = ("an hour", hours, "hours") if by_the_hour else ("a day", np.divide(hours, 24), "days")
    said = " and ".join(f"{round(length, 1):g}" if length >= 1 else f"{length:.2g}" for length in lengths)
    note = f"The two periods hold {said} {noun} of the data, so they are compared in passes {unit}."
    return Changes(_table(before / lengths[0], after / lengths[1]), f"passes {unit}", (note,))


def _table(before: np.ndarray, after: np.ndarray) -> pl.DataFrame:
    return pl.DataFrame({"before": before, "after": after, "change": after - before})


def _hours(subset: Subset, span: Span | None) -> float:
    if span is None or span.first == span.last:
        return 1.0
    hours = hours_covered(subset, subset.zone_for(span.report), span.first, span.last, span.report.timetables)
    if not hours:
        first, last = (f"{moment_at(at / 1e6):%Y-%m-%d %H:%M}" for at in (span.first, span.last))
        raise TrailscopeError(f"A period holds none of the data's time, which runs from {first} to {last} UTC.")
    return round(hours, 6) or hours  # a date ends a microsecond before the next
