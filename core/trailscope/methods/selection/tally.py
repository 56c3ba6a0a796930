"""How much a selection keeps, in numbers and in words."""

from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.methods.selection.outline import Outline
from trailscope.methods.selection.params import Selection
from trailscope.methods.selection.spelling import RANGE, hours_text, range_in
from trailscope.methods.selection.where import Offer
from trailscope.model.paths import Box
from trailscope.model.report import Report
from trailscope.params import no_effect


@dataclass(frozen=True)
class Tally:
    """Those of an archive's parts add up."""

    unit: str
    """What is counted: fixes, trips, edges, road points or rows."""
    total: int
    kept: int
    is_empty: bool
    """A track may cross an area between two fixes, so something can be left though no fix is."""
    offers: dict[str, Offer] = field(default_factory=dict)
    has_ends: bool = False
    """Whether what is counted stays or goes by its two ends."""
    of_nodes: tuple[str, ...] = ()
    """The names in `where` that are attributes of nodes."""
    period: tuple[int, ...] = ()
    bounds: Box | None = None
    """The first and last tick and the extent of all the data. Known where nothing is kept, to say what there is."""

    def __add__(self, other: "Tally") -> "Tally":
        offers = {name: offer + other.offers[name] for name, offer in self.offers.items()}
        ticks, boxes = self.period + other.period, np.array([box for box in (self.bounds, other.bounds) if box])
        bounds = (*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)) if len(boxes) else None
        period = (min(ticks), max(ticks)) if ticks else ()
        total, kept, is_empty = self.total + other.total, self.kept + other.kept, self.is_empty and other.is_empty
        return replace(self, total=total, kept=kept, is_empty=is_empty, offers=offers, period=period, bounds=bounds)

    def counts(self) -> str:
        """Such as "keeps 1,200 of 4,800 fixes (25 %) and leaves out 3,600"."""
        if self.kept == self.total:
            return f"keeps all {self.total:,} {self.unit}"
        percent = 100 * self.kept / self.total
        share = "over 99" if percent > 99 else np.format_float_positional(percent, 2, fractional=False, trim="-")
        left_out = self.total - self.kept
        return f"keeps {self.kept:,} of {self.total:,} {self.unit} ({share} %) and leaves out {left_out:,}"

    def reported(self, report: Report, selection: Selection, zone: str) -> Report:
        """The report of the part. Raises the message for a selection that keeps nothing."""
        timetables = (*report.timetables, selection.timetable(zone)) if selection.has_timetable else report.timetables
        return replace(report, notes=(*report.notes, *self._notes(selection, zone)), timetables=timetables)

    def _notes(self, selection: Selection, zone: str) -> tuple[str, ...]:
        for name, offer in self.offers.items():
            if set(offer.unmet) == set(selection.where[name]):
                raise TrailscopeError(offer.complaint(name))
        if self.is_empty:
            raise TrailscopeError(self._nothing(selection, zone))
        notes = [f"The selection {self.counts()}. Selected: {self._described(selection, zone)}."]
        notes += [offer.complaint(name) for name, offer in self.offers.items() if offer.unmet]
        if isinstance(selection.area, Outline):
            notes += selection.area.notes
        if selection.ends == "either" and not self.has_ends:
            notes.append(no_effect("ends", "only trips and edges are kept by their ends"))
        return tuple(notes)

    def _nothing(self, selection: Selection, zone: str) -> str:
        timed = selection.has_window or selection.has_timetable
        if selection.area and not (timed or selection.where):
            said = ["Nothing lies in the area."]
        elif selection.has_window and not (selection.area or selection.has_timetable or selection.where):
            said = ["Nothing falls in the time window."]
        else:
            said = [f"Nothing is in the selection: {self._described(selection, zone)}."]
        if selection.area and self.bounds:
            said.append(f"The data lies within {box_text(self.bounds, 6)} (west, south, east, north).")
        if timed and self.period:
            moments = pl.Series(self.period).cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(zone)
            said.append("It runs from {} to {} {}.".format(*moments.dt.strftime("%a %Y-%m-%d %H:%M"), zone))
        if self.has_ends and (selection.area or self.of_nodes) and selection.ends == "both":
            return " ".join([*said, "Widen the selection, or let either end be enough."])
        return " ".join([*said, "Widen the selection."])

    def _described(self, selection: Selection, zone: str) -> str:
        """Such as "in the box -74.1, 40.6, -74, 40.7; 06:00 to 09:00 (UTC); type Tanker or Cargo"."""
        parts, ends = [], {"both": "both ends", "either": "either end"}[selection.ends]
        if area := selection.area:
            place = f"the polygons of {area.name}" if isinstance(area, Outline) else f"the box {box_text(area)}"
            parts.append(f"{ends} in {place}" if self.has_ends else f"in {place}")
        limits = {"from": selection.start, "until": selection.end}
        if selection.has_window:
            parts.append(" ".join(f"{word} {_moment_text(moment, zone)}" for word, moment in limits.items() if moment))
        if selection.has_timetable:
            timetable = [*map(str.capitalize, selection.weekdays), hours_text(selection.hours, " to ", " and ")]
            parts.append(f"{', '.join(filter(None, timetable))} ({zone})")
        for name, terms in selection.where.items():
            more = f" or {len(terms) - 4:,} more" if len(terms) > 5 else ""
            values = " or ".join(map(_term_text, terms[: 4 if more else 5])) + more
            parts.append(f"{name} {values} at {ends}" if name in self.of_nodes else f"{name} {values}")
        return "; ".join(parts)


def box_text(box: Box, digits: int = 10) -> str:
    return ", ".join(f"{edge:.{digits}g}" if abs(edge) < 1e5 else f"{edge:.0f}" for edge in box)


def _term_text(term: str) -> str:
    if range_in(term) is None:
        return term[:60]
    low, _, high = term.partition(RANGE)
    return f"{low} to {high}" if low and high else f"from {low}" if low else f"up to {high}" if high else "known"


def _moment_text(moment: datetime, zone: str) -> str:
    text = moment.replace(tzinfo=None).isoformat(" ", "seconds").removesuffix(":00")
    return f"{text} {moment.tzname() or zone}"
