"""The selection's controls for time: the window, hours, weekdays and their zone."""

from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl
import streamlit as st

from trailscope.dashboard.state import settings
from trailscope.dashboard.widgets import controls
from trailscope.methods.selection import spelling
from trailscope.methods.selection.choosing import times_of
from trailscope.methods.selection.params import RowFilters
from trailscope.model.data import Data
from trailscope.model.timetable import DAYS, moment_at

Window = tuple[datetime, datetime]

_HOURS_HELP = "Such as 6-9, or 22-6 for the night, or 7:30-9, 16-19. Empty keeps the whole day."
_ZONE_HELP = "The zone in which the window is shown, and of the hours and weekdays."


def control(data: Data) -> dict[str, Any]:
    """Fields of a `Selection`."""
    times = times_of(data)
    if times is None or times.null_count() == len(times):
        return {}
    usual = RowFilters().zone_for(data.report)
    zone = settings.get("zone", usual, lambda raw: str(RowFilters(zone=raw).zone))
    asked = _window(times, zone) | {"hours": _hours(zone), "weekdays": _weekdays()}
    if controls.in_sight():
        st.selectbox("Time zone", spelling.zones(), help=_ZONE_HELP, **controls.bound("zone", zone))
    return asked | {"zone": None if zone == usual else zone}


def _window(times: pl.Series, zone: str) -> dict[str, datetime | None]:
    seconds = times.dt.epoch("s")
    low, high = int(seconds.min()), int(seconds.max()) + 1  # type: ignore[arg-type]
    if high - low < 2 or low < -(2**33) or high > 2**35:
        return {}
    step = next((step for step in (86_400, 3_600, 600, 60) if high - low >= 50 * step), 1)
    first, last = (moment_at(at) for at in (low // step * step, -(-high // step) * step))

    def check(raw: Any) -> Window:
        start, end = (_moment(each, "UTC") for each in controls.decoded(raw))
        if not first <= start <= end <= last:
            raise ValueError(raw)
        return start, end

    def local(*window: datetime) -> Window:
        start, end = (moment.astimezone(ZoneInfo(zone)).replace(tzinfo=None) for moment in window)
        return start, end

    def stored(shown: Window) -> Window:
        start, end = (_moment(each, zone) for each in shown)
        return first if shown[0] == ends[0] else start, last if shown[1] == ends[1] else end

    _take_start_and_end(first, last, zone)
    start, end = settings.get("window", (first, last), check)
    ends = local(first, last)
    if controls.in_sight() and ends[0] < ends[1]:  # an hour in which the clocks go back has no width
        shown = "D MMM YYYY" if step == 86_400 else "D MMM HH:mm" if step >= 60 else "HH:mm:ss"
        tie = controls.bound("window", local(start, end), stored)
        st.slider(
            f"Time window ({_short(zone)})", ends[0], ends[1], ends, step=timedelta(seconds=step), format=shown, **tie
        )
    return {"start": None if start == first else start, "end": None if end == last else end}


def _take_start_and_end(first: datetime, last: datetime, zone: str) -> None:
    """A link may spell the window as `select` does."""
    if not (asked := settings.take_offered("start", "end")):
        return
    try:
        filters = RowFilters.of(**asked)
        start, end = max(_moment(filters.start or first, zone), first), min(_moment(filters.end or last, zone), last)
    except (ValueError, OverflowError) as error:
        settings.notify(f"The link's time window is left out: {error}")
        return
    if start <= end:
        settings.put("window", (start, end))
    else:
        settings.notify("The link's time window holds none of the data, so it is left out.")


def _moment(value: str | datetime, zone: str) -> datetime:
    moment = value if isinstance(value, datetime) else datetime.fromisoformat(value)
    return (moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(zone))).astimezone(UTC)


def _short(zone: str) -> str:
    return zone.rpartition("/")[2].replace("_", " ")


def _hours(zone: str) -> str:
    text = settings.get("hours", "", lambda raw: spelling.hours_text(spelling.hours_from(raw)))

    def typed(new: str) -> str:
        try:
            return spelling.hours_text(RowFilters.of(hours=new).hours)
        except ValueError as error:
            settings.notify(str(error))
            return text

    if controls.in_sight():
        tie = controls.bound("hours", text.replace(",", ", "), typed)
        st.text_input(f"Hours ({_short(zone)})", placeholder="6-9, or 22-6", help=_HOURS_HELP, **tie)
    return text


def _weekdays() -> str:
    text = settings.get("weekdays", "", lambda raw: ",".join(spelling.weekdays_from(raw)))
    if controls.in_sight():
        tie = controls.bound("weekdays", list(spelling.weekdays_from(text)), ",".join)
        hint = "With none chosen, all are kept."
        st.pills("Weekdays", DAYS, selection_mode="multi", format_func=str.capitalize, help=hint, **tie)
    return text
