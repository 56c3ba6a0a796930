"""Which times a window, hours and weekdays keep. Ticks are microseconds since 1970 in UTC."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.methods.selection.params import RowFilters
from trailscope.model.timetable import Timetable, open_seconds


def window_of(filters: RowFilters, zone: str) -> tuple[int, int]:
    """The first and the last tick."""
    low = _ticks(filters.start, zone) if filters.start else -(2**62)
    high = _ticks(filters.end, zone) if filters.end else 2**62
    if low > high:
        raise TrailscopeError("The time window ends before it starts. Put the earlier time in start.")
    return low, high


def _ticks(moment: datetime, zone: str) -> int:
    aware = moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(zone))
    return (aware - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(microseconds=1)


def in_window(times: pl.Series, filters: RowFilters, zone: str) -> np.ndarray:
    return times.dt.epoch("us").is_between(*window_of(filters, zone)).fill_null(False).to_numpy()


def in_timetable(times: pl.Series, filters: RowFilters, zone: str) -> np.ndarray:
    ticks = times.dt.epoch("us").fill_null(0).to_numpy()
    return filters.timetable(zone).is_open(ticks) & times.is_not_null().to_numpy()


def hours_covered(filters: RowFilters, zone: str, first: int, last: int, within: Sequence[Timetable] = ()) -> float:
    """How many hours the filters keep of the time between two ticks that the timetables `within` leave open."""
    low, high = window_of(filters, zone)
    low, high = max(low, first), min(high, last)
    return open_seconds([filters.timetable(zone), *within], low / 1e6, high / 1e6) / 3600 if low < high else 0.0
