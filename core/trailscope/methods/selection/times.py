"""The time window, and the timetable of hours and weekdays. Ticks are microseconds since 1970 in UTC."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.methods.selection.params import RowFilters
from trailscope.methods.selection.spelling import DAYS, Hours
from trailscope.model.paths import runs

HOUR = 3_600_000_000
DAY = 24 * HOUR

_QUARTER = HOUR // 4  # every zone's offset, and every change of the clocks, falls on one
_THURSDAY = 3  # 1 January 1970
_MOST_DAYS = 100_000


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


@dataclass(frozen=True)
class Timetable:
    """Hours run from their start up to, but without, their end. A moment's weekday is that of its own date."""

    hours: Hours
    weekdays: tuple[str, ...]
    zone: str

    def is_open(self, ticks: np.ndarray) -> np.ndarray:
        if self.zone != "UTC":
            moments = pl.Series(ticks).cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(self.zone)
            ticks = moments.dt.replace_time_zone(None).to_physical().to_numpy()
        days, clock = np.divmod(ticks, DAY)
        is_open = np.full(len(ticks), not self.hours)
        for first, last in self._spans():
            is_open |= (clock >= first) & (clock < last) if first < last else (clock >= first) | (clock < last)
        if self.weekdays:
            is_open &= np.isin(DAYS, self.weekdays)[(days + _THURSDAY) % 7]
        return is_open

    def changes(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """In order, every tick that is open while the one before is not, or the reverse, on the days of these spans."""
        spans = np.unique(np.column_stack([starts, ends]) // DAY, axis=0)
        if (spans[:, 1] - spans[:, 0]).max(initial=0) > _MOST_DAYS:
            raise TrailscopeError("A track runs over centuries, so some times must be wrong. Set start and end.")
        days = np.unique(runs(spans[:, 0], spans[:, 1] + 1)[0])
        phases = np.unique(np.append(self._spans(), 0) % _QUARTER)
        ticks = (days[:, None, None] * DAY + np.arange(0, DAY, _QUARTER)[:, None] + phases).ravel()
        return ticks[self.is_open(ticks) != self.is_open(ticks - 1)]

    def open_ticks(self, first: int, last: int) -> int:
        """How much of the time from `first` to `last` is open."""
        changes = self.changes(np.array([first]), np.array([last]))
        edges = np.concatenate([[first], changes[(changes > first) & (changes < last)], [last]])
        return int(np.diff(edges)[self.is_open(edges[:-1])].sum())

    def _spans(self) -> np.ndarray:
        return np.rint(np.reshape(self.hours, (-1, 2)) * HOUR).astype(np.int64)


def in_window(times: pl.Series, filters: RowFilters, zone: str) -> np.ndarray:
    return times.dt.epoch("us").is_between(*window_of(filters, zone)).fill_null(False).to_numpy()


def in_timetable(times: pl.Series, filters: RowFilters, zone: str) -> np.ndarray:
    ticks = times.dt.epoch("us").fill_null(0).to_numpy()
    return Timetable(filters.hours, filters.weekdays, zone).is_open(ticks) & times.is_not_null().to_numpy()


def hours_covered(filters: RowFilters, zone: str, first: int, last: int) -> float:
    """How many hours the filters keep of the time between two ticks."""
    low, high = window_of(filters, zone)
    low, high = max(low, first), min(high, last)
    return Timetable(filters.hours, filters.weekdays, zone).open_ticks(low, high) / HOUR if low < high else 0.0
