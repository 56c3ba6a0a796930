"""Selecting what stays or goes whole: trips, edges, and the rows of a table."""

from collections.abc import Callable

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.methods.selection.params import RowFilters
from trailscope.methods.selection.times import in_timetable, in_window
from trailscope.methods.selection.where import matches


def passing(
    filters: RowFilters, count: int, times: pl.Series | None, column: Callable[[str], pl.Series], zone: str
) -> np.ndarray:
    """Which of `count` rows the filters keep. `column` gives the attribute for a name in `where`."""
    keep = np.ones(count, bool)
    for name, terms in filters.where.items():
        keep &= matches(column(name), terms)
    if filters.has_window or filters.has_timetable:
        if times is None:
            what = "a time window" if filters.has_window else "hours and weekdays"
            raise TrailscopeError(f"The data has no times, so {what} cannot apply. Name its time column.")
        if filters.has_window:
            keep &= in_window(times, filters, zone)
        if filters.has_timetable:
            keep &= in_timetable(times, filters, zone)
    return keep
