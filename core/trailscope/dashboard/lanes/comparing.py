"""The controls for two periods or two subsets."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import polars as pl
import streamlit as st

from trailscope import work
from trailscope.dashboard.state import settings
from trailscope.dashboard.widgets import controls
from trailscope.methods.periods import SIDES, Span, Subset, span_of
from trailscope.model.trails import Trails

_KINDS = {
    "none": "Nothing",
    "periods": "Two periods",
    "hours": "Two times of day",
    "weekend": "Weekdays and weekend",
    "values": "Two categories",
}
_HOURS = ("6-10", "16-20")
_MOST_LISTED = 200


@dataclass(frozen=True)
class Pair:
    before: Subset | None = None
    after: Subset | None = None
    titles: tuple[str, str] = ("Before", "After")

    def columns(self, table: pl.DataFrame) -> pl.DataFrame:
        """`before`, `after` and `change`, to be read."""
        digits = 1 if table["change"].dtype.is_float() else 0
        return pl.DataFrame(
            {
                title: [
                    "–" if value is None else f"{value:{sign}z,.{digits}f}".replace("-", "−") for value in table[name]
                ]
                for name, title, sign in zip((*SIDES, "change"), (*self.titles, "Change"), ("", "", "+"), strict=True)
            }
        )


def control(trails: Trails, category: str | None, zone: str) -> Pair:
    span = span_of(trails)
    timed = span is not None and span.last - span.first >= 2_000_000
    offered = {"none": True, "values": bool(category)}
    kinds = {kind: label for kind, label in _KINDS.items() if offered.get(kind, timed)}
    if len(kinds) == 1:
        return Pair()
    kind = controls.choice("compare", "Compare", kinds, "none", "Both are counted on the same lanes and gates.")
    if kind == "periods" and span:
        before, after = (_period(side, span, half) for half, side in enumerate(SIDES))
    elif kind == "hours":
        before, after = (_hours(side, usual) for side, usual in zip(SIDES, _HOURS, strict=True))
    elif kind == "weekend":
        before, after = Subset.of(weekdays="mon-fri"), Subset.of(weekdays="sat-sun")
    elif kind == "values" and category:
        values = work.stage("categories", (trails, category), lambda: _commonest(trails, category))
        before, after = (_values(side, category, values, place) for place, side in enumerate(SIDES))
    else:
        return Pair()
    titles = ("Weekdays", "Weekend") if kind == "weekend" else ("Before", "After")
    return Pair(before.but(zone=zone), after.but(zone=zone), titles)


def _period(side: str, span: Span, half: int) -> Subset:
    """Each opens on its half of the time."""
    low, high = span.first // 10**6, span.last // 10**6 + 1
    step = next((step for step in (86_400, 3_600, 600, 60) if high - low >= 20 * step), 1)
    low, high = low // step, -(-high // step)
    first, middle, last = (datetime(1970, 1, 1) + timedelta(seconds=at * step) for at in (low, (low + high) // 2, high))

    def check(raw: Any) -> tuple[datetime, datetime]:
        start, end = (datetime.fromisoformat(str(each)) for each in controls.decoded(raw))
        if not first <= start < end <= last:
            raise ValueError(raw)
        return start, end

    start, end = settings.get(f"{side}.period", (middle, last) if half else (first, middle), check)
    shown = "D MMM YYYY" if step == 86_400 else "D MMM HH:mm" if step >= 60 else "HH:mm:ss"
    tie = controls.bound(f"{side}.period", (start, end))
    st.slider(f"{side.capitalize()} (UTC)", first, last, (first, last), timedelta(seconds=step), shown, **tie)
    return Subset(start=start.replace(tzinfo=UTC), end=end.replace(tzinfo=UTC))


def _hours(side: str, usual: str) -> Subset:
    text = settings.get(f"{side}.hours", usual, str)
    st.text_input(f"{side.capitalize()}: hours", help="Such as 6-9, or 22-6.", **controls.bound(f"{side}.hours", text))
    return Subset.of(hours=text)


def _commonest(trails: Trails, category: str) -> list[str]:
    values = trails.points[category] if category in trails.points.columns else trails.table[category]
    counts = values.cast(pl.String).drop_nulls().rename("value").value_counts()
    return counts.sort("count", "value", descending=[True, False])["value"].head(_MOST_LISTED).to_list()


def _values(side: str, category: str, values: list[str], place: int) -> Subset:
    chosen = controls.several(f"{side}.values", side.capitalize(), values, values[place : place + 1], "None means all.")
    return Subset.of(where={category: chosen} if chosen else {})
