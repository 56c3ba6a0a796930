"""Everything that decides a density map."""

from datetime import UTC, datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator

from trailscope.model.timetable import moment_at
from trailscope.params import METRES, Params, param

Aggregation = Literal["addition", "difference", "anomaly"]
Composition = Literal["single", "aggregate", "opacity", "max", "block", "direction"]
Kernel = Literal["triweight", "quartic", "epanechnikov", "cone", "gaussian"]
Preset = Literal["vessels", "quarters", "temporal", "anomalies", "stops", "risk"]
Ramp = Literal["yellow-red", "green-red", "blues", "viridis", "magma"]
Scaling = Literal["log", "linear", "equalised"]

MOST_SUBSETS = 12

Rectangle = dict[str, tuple[float | str | None, ...]]
"""Attribute to `(low, high)`, where None is an open end and `high` is left out; or to the categories that pass."""


def seconds_of(text: str) -> float:
    """An ISO 8601 time, UTC unless it says otherwise, in seconds since 1970."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("should be a time such as 2020-06-30T14:00") from None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def time_text(seconds: float) -> str:
    return moment_at(seconds).isoformat().replace("+00:00", "Z")


def _colour(text: str) -> str:
    if len(text) != 7 or text[0] != "#" or set(text[1:].lower()) - set("0123456789abcdef"):
        raise ValueError("should be a colour such as #3366cc")
    return text.lower()


def _box(box: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    if box[0] == box[2] or box[1] >= box[3]:
        raise ValueError("should be west, south, east, north, and enclose some area")
    return box


class Subset(Params):
    """A part of the movement, with a density field of its own."""

    name: str = param("", "Name", "What the legend calls it.")
    where: Annotated[tuple[Rectangle, ...], Field(max_length=64)] = param(
        (), "Rectangles", "Movement passes while it is inside any of these. With none, all of it passes."
    )
    rest: bool = param(False, "The rest", "Take whatever the other subsets' rectangles leave.")
    weight: float = param(1.0, "Weight", "Multiplies the field.", symbol="w", ge=0, le=1e9)
    radius: float | None = param(None, "Radius", "Its own kernel radius.", unit=METRES, symbol="r", gt=0)
    spread: float = param(1.0, "Spread", "Without a radius of its own, it has this times the map's.", ge=1e-3, le=1e3)
    colour: Annotated[str, AfterValidator(_colour)] | None = param(None, "Colour", "As #rrggbb.")
    taper: bool = param(False, "Taper", "Shrink the radius backwards in time, from the present through the window.")
    opacity: float = param(1.0, "Opacity", "How strongly its colour shows. The field's values stay.", ge=0, le=1)
    radius_from: int | None = param(
        None, "Radius from", "The number of another subset, whose density shrinks this radius, down to a quarter.", ge=1
    )
    narrow: Literal["dense", "sparse"] = param("dense", "Narrow", "Whether the radius shrinks where that one is dense.")


class DensityParams(Params):
    preset: Preset | None = param(
        None,
        "Preset",
        "A ready-made map from the paper. It sets the subsets and any other value that you leave automatic.",
    )
    radius: float | None = param(
        None, "Kernel radius", "How far each object's presence is spread.", unit=METRES, symbol="r", main=True, gt=0
    )
    cell: float | None = param(None, "Cell size", "The side of a cell of the equal-area grid.", unit=METRES, gt=0)
    subsets: Annotated[tuple[Subset, ...], Field(max_length=MOST_SUBSETS)] = param(
        (), "Subsets", "Parts of the movement, each with its own filters, weight, radius, colour and opacity."
    )
    aggregation: Aggregation | None = param(
        None,
        "Aggregation",
        "How the subsets' fields are combined: added or, for two, as the difference |D2 − D1| or the anomaly max(0, "
        "D2 − D1).",
    )
    composition: Composition | None = param(
        None,
        "Composition",
        "What decides the colour: a single subset, the combined field, a blend of subsets, the densest subset, small "
        "blocks of each subset, or the direction of travel.",
        main=True,
    )
    shown: int = param(1, "Single subset", "Which subset the single composition colours.", ge=1, le=MOST_SUBSETS)
    scale: Scaling = param("log", "Scale", "How density becomes colour. Equalised gives each shade the same area.")
    ramp: Ramp | None = param(None, "Colour ramp", "The colours of the single and aggregate compositions.", main=True)
    relief: float = param(1.0, "Relief", "The height of the lit surface; 0 is flat.", ge=0, le=4)
    kernel: Kernel = param("triweight", "Kernel", "The profile of the kernel. All are zero beyond the radius.")
    adaptive: float = param(
        0.0,
        "Adaptive radius",
        "How much the radius shrinks where density is high. At 1 it falls to a quarter.",
        ge=0,
        le=1,
    )
    sharpen: bool = param(
        True,
        "Finer on zoom",
        "Use smaller radii as the map zooms in, for more detail. Only with the aggregation addition.",
    )
    present: str | None = param(
        None,
        "Present",
        "The moment that counts as now, for recent traffic, in ISO 8601. Automatic: the data's last time.",
    )
    window: float | None = param(
        None, "Window", "How long before the present traffic counts as recent.", unit="h", gt=0, le=1e6
    )
    utc_offset: float | None = param(
        None, "Time zone", "Hours ahead of UTC for the time of day. Automatic: by longitude.", unit="h", ge=-14, le=14
    )
    bounds: Annotated[tuple[float, float, float, float], AfterValidator(_box)] | None = param(
        None,
        "Bounds",
        "West, south, east and north of the grid, in degrees or planar units. Automatic: the dense part of the data.",
    )
    seed: int = param(0, "Seed", "The random seed of the block composition.", ge=0)
    dwell: float = param(
        0.0,
        "Dwell of a single fix",
        "A track of a single position counts as standing there for this long.",
        unit="s",
        ge=0,
    )

    @field_validator("present")
    @classmethod
    def _is_time(cls, text: str | None) -> str | None:
        if text is not None:
            seconds_of(text)
        return text
