"""Moments and durations in words. `web/map/play-clock.js` writes them the same way."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from trailscope.methods.selection.params import RowFilters
from trailscope.model.report import Report

MINUTE, HOUR, DAY, YEAR = 60, 3600, 86_400, 365 * 86_400
ELAPSED = "elapsed"
"""In place of a zone, for times that count from 0 and are no dates."""

_UNITS = ((YEAR, "year"), (DAY, "day"), (HOUR, "h"), (MINUTE, "min"), (1, "s"))
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def zone_of(report: Report, first: float, last: float) -> str:
    """That of the selected hours, or else the one in which the data was read."""
    if 0 <= first < DAY and last < YEAR:
        return ELAPSED
    return report.timetables[-1].zone if report.timetables else RowFilters().zone_for(report)


def clock_text(moment: float, zone: str, span: float) -> str:
    """Such as "Tue 1 Dec 2020 14:05 UTC". A short `span` shows seconds, and a long one only the date."""
    if zone == ELAPSED:
        days, rest = divmod(int(moment), DAY)
        time = f"{rest // HOUR:02}:{rest // MINUTE % 60:02}:{rest % 60:02}"
        return f"{f'{days} d ' if days else ''}{time} {ELAPSED}"
    local = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=moment)).astimezone(ZoneInfo(zone))
    time = "" if span > YEAR else f" {local:%H:%M}" if span > 3 * HOUR else f" {local:%H:%M:%S}"
    return f"{_DAYS[local.weekday()]} {local.day} {_MONTHS[local.month - 1]} {local.year}{time} {zone}"


def duration_text(seconds: float) -> str:
    """Such as "30 min" or "2 days", to two digits."""
    size, unit = next((each for each in _UNITS if seconds >= each[0]), _UNITS[-1])
    count = float(f"{seconds / size:.2g}")
    return f"{count:g} {unit}{'s' if size >= DAY and count != 1 else ''}"
