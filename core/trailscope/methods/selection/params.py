"""What a selection asks for. Recipes store it."""

from datetime import datetime, time
from typing import Any, Literal

from pydantic import field_validator

from trailscope.methods.selection import spelling
from trailscope.methods.selection.outline import Outline
from trailscope.model.paths import Box
from trailscope.model.report import Report
from trailscope.model.timetable import Hours, Timetable
from trailscope.params import METRES, Params, param


class RowFilters(Params):
    """What a row's own time and attributes decide."""

    start: datetime | None = param(None, "From", "Leave out what is earlier: a date, or a time in ISO 8601.")
    end: datetime | None = param(None, "Until", "Leave out what is later. A date alone means the end of that day.")
    hours: Hours = param((), "Hours", "The hours of the day to keep, such as 6-9, 22-6 or 7:30-9,16-19.")
    weekdays: tuple[str, ...] = param((), "Weekdays", "The days to keep, such as mon-fri or sat,sun.")
    zone: str | None = param(
        None,
        "Time zone",
        "The zone of the hours and weekdays, and of a start or end that states none, such as America/New_York. "
        "Unless named, it is the zone in which the data was read, which is UTC as a rule.",
    )
    where: dict[str, list[str]] = param(
        {}, "Attributes", "An attribute's values to keep, such as type=Tanker,Cargo, or a range: length=100..200."
    )

    _start = field_validator("start", mode="before")(lambda given: spelling.moment_from(given, time.min))
    _end = field_validator("end", mode="before")(lambda given: spelling.moment_from(given, time.max))
    _hours = field_validator("hours", mode="before")(spelling.hours_from)
    _weekdays = field_validator("weekdays", mode="before")(spelling.weekdays_from)
    _where = field_validator("where", mode="before")(spelling.where_from)

    @field_validator("zone", mode="before")
    @classmethod
    def _known_zone(cls, zone: Any) -> str | None:
        if zone is not None and str(zone) not in spelling.zones():
            raise ValueError("should be a time zone such as UTC or Europe/Oslo")
        return None if zone is None else str(zone)

    @property
    def has_window(self) -> bool:
        return bool(self.start or self.end)

    @property
    def has_timetable(self) -> bool:
        return bool(self.hours or self.weekdays)

    def timetable(self, zone: str) -> Timetable:
        return Timetable(self.hours, self.weekdays, zone)

    def zone_for(self, report: Report) -> str:
        read_in = (guess.value for guess in report.guesses if guess.option == "timezone")
        return self.zone or next((zone for zone in read_in if zone == "UTC" or zone in spelling.zones()), "UTC")


class Selection(RowFilters):
    """The fields from `graph` on are the Flow graphs page's own. They apply last, in their order."""

    area: Box | Outline | None = param(
        None,
        "Area",
        "A box in degrees, or in planar data's own units; or a file of polygons. Tracks are clipped to it.",
    )
    ends: Literal["both", "either"] = param(
        "both", "Ends inside", "Whether a trip or an edge stays when both of its ends are in the area, or either."
    )
    wide: bool = param(
        False,
        "Far trails set automatic values",
        "Automatic values and figures follow all the data but far strays, and not its dense part. "
        "Recipes of release 0.1 open like this, so that their figures stay.",
    )
    graph: bool = param(False, "As a graph", "Join the ends of trips and tracks into nodes.")
    node_radius: float | None = param(
        None, "Node radius", "Ends this close together become one node (DBSCAN).", unit=METRES, ge=0, main=True
    )
    min_weight: float = param(0.0, "Least weight", "Leave out lighter trails.", ge=0)
    column: str | None = param(None, "Category", "The attribute to filter by.")
    values: tuple[str, ...] = param((), "Keep", "Its values to keep. With none given, all are kept.")

    @field_validator("area", mode="before")
    @classmethod
    def _box_or_outline(cls, area: Any) -> Box | Outline | None:
        """Text is never taken for a path here, since links and recipes come this way."""
        if area is None or isinstance(area, Outline):
            return area
        return Outline.from_stored(area) if isinstance(area, dict) else spelling.box_from(area)

    @property
    def narrows(self) -> bool:
        """Whether there is an area, or a filter on rows."""
        return bool(self.area or self.has_window or self.has_timetable or self.where)


KEYWORDS = ("area", "ends", *RowFilters.model_fields)
"""The names that `select`, the commands and links share."""
