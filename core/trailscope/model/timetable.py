"""Hours and weekdays in a time zone. Ticks are microseconds since 1970 in UTC."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.paths import runs

Hours = tuple[tuple[float, float], ...]
"""From and until. A span that ends before it starts runs through midnight."""

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
HOUR = 3_600_000_000
DAY = 24 * HOUR

_QUARTER = HOUR // 4  # every zone's offset, and every change of the clocks, falls on one
_THURSDAY = 3  # 1 January 1970


def moment_at(seconds: float) -> datetime:
    """So long after 1970, in UTC. On Windows, `datetime.fromtimestamp` refuses earlier times."""
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=float(seconds))


_MOST_DAYS = 100_000


@dataclass(frozen=True)
class Timetable:
    """Hours run from their start up to, but without, their end. A moment's weekday is that of its own date."""

    hours: Hours
    weekdays: tuple[str, ...]
    zone: str

    def is_open(self, ticks: np.ndarray) -> np.ndarray:
        local = ticks if self.zone == "UTC" or not len(ticks) else ticks + self._offsets(ticks // _QUARTER)
        days = local // DAY
        clock = local - days * DAY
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

    def _offsets(self, quarters: np.ndarray) -> np.ndarray:
        """From UTC, in each of these quarter hours since 1970. Many fixes share one, so it is looked up once."""
        first, last = quarters.min(), quarters.max()
        is_dense = last - first < len(quarters)
        ticks = (np.arange(first, last + 1) if is_dense else quarters) * _QUARTER
        moments = pl.Series(ticks).cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(self.zone)
        offsets = moments.dt.replace_time_zone(None).to_physical().to_numpy() - ticks
        return offsets[quarters - first] if is_dense else offsets

    def _spans(self) -> np.ndarray:
        return np.rint(np.reshape(self.hours, (-1, 2)) * HOUR).astype(np.int64)


def open_seconds(timetables: Sequence[Timetable], first: float, last: float) -> float:
    """How much of the time between two moments, in seconds since 1970, all of the timetables leave open."""
    if not timetables:
        return last - first
    ends = np.rint(np.array([first, last]) * 1e6).astype(np.int64)
    changes = [timetable.changes(ends[:1], ends[1:]) for timetable in timetables]
    edges = np.unique(np.concatenate([ends, *changes]).clip(*ends))
    is_open = np.all([timetable.is_open(edges[:-1]) for timetable in timetables], axis=0)
    return float(np.diff(edges)[is_open].sum() / 1e6)
