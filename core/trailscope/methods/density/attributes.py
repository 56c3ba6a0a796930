"""Attributes as they vary along the movement: the input's columns, and those derived from them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.methods.density.movement import Movement
from trailscope.model.trails import Trails

UNKNOWN = "(unknown)"
"""The category of a missing value."""

NEEDS = {
    "time": "times",
    "time of day": "times",
    "age": "times",
    "speed": "speeds or times",
    "type": "a type column",
    "area": "length and width columns",
}
_SHADOWED = " (column)"


@dataclass(frozen=True)
class TimeOrigin:
    """What `time of day` and `age` are counted from."""

    utc_offset: float = 0.0
    """Hours."""
    present: float = 0.0
    """Seconds since 1970."""


@dataclass(frozen=True, eq=False)
class Attribute:
    """Along the segment from vertex `i` the value runs evenly in time from `start[i]` to `start[i] + change[i]`."""

    kind: Literal["number", "time", "category"]
    start: np.ndarray
    """A category is its index in `labels`, and a time is in seconds since 1970. Both are 0 where not `known`."""
    change: np.ndarray
    known: np.ndarray
    unit: str = ""
    cycle: float = 0.0
    """Where the value returns to 0, such as 24 for the time of day."""
    labels: tuple[str, ...] = ()


def derived(trails: Trails) -> list[str]:
    """The attributes that these trails have beyond their columns."""
    dated, roles = "time" in trails.attributes(), trails.roles
    has = {
        "time of day": dated,
        "speed": "speed" in roles or "time" in trails.points.columns,
        "type": "type" in roles,
        "area": "length" in roles and "width" in roles,
        "heading": True,
        "time": dated,
        "age": dated,
    }
    return [name for name, present in has.items() if present]


def names(trails: Trails) -> list[str]:
    """Every attribute that a rectangle can name. A column named like a derived attribute gains " (column)"."""
    own = derived(trails)
    served = {"time", *(trails.roles.get(role) for role in ("speed", "type", "heading"))}
    schema = {**trails.table.schema, **trails.points.schema}
    columns = [name for name, kind in schema.items() if name not in served and _is_plain(kind)]
    return own + [name + _SHADOWED if name in own else name for name in columns]


def _is_plain(kind: pl.DataType) -> bool:
    return not kind.is_nested() and kind not in (pl.Binary, pl.Object)


def attribute(movement: Movement, name: str, clock: TimeOrigin) -> Attribute:
    trails = movement.trails
    if name in derived(trails):
        return _derive(movement, name, clock)
    column = name if name in trails.attributes() else name.removesuffix(_SHADOWED)
    if column not in trails.attributes() or not _is_plain(trails.per_trail(column).dtype):
        reason = f" It needs {NEEDS[name]}." if name in NEEDS else ""
        raise TrailscopeError(f"There is no attribute {name[:80]!r}.{reason} Choose from {', '.join(names(trails))}.")
    kind = trails.per_trail(column).dtype
    if kind.is_numeric():
        return _varying(trails, _numbers(trails, column))
    if kind == pl.Duration:
        return _varying(trails, trails.per_point(column).dt.total_microseconds().to_numpy() / 1e6, unit="s")
    if kind in (pl.Datetime, pl.Date):
        return _varying(trails, _seconds(trails, column), kind="time")
    return _category(trails, column)


def _derive(movement: Movement, name: str, clock: TimeOrigin) -> Attribute:
    trails, roles = movement.trails, movement.trails.roles
    if name == "type":
        return _category(trails, roles["type"])
    if name == "area":
        return _varying(trails, _numbers(trails, roles["length"]) * _numbers(trails, roles["width"]), unit="m²")
    if name == "time":
        return _varying(trails, _seconds(trails, "time"), kind="time")
    if name == "age":
        return _varying(trails, (clock.present - _seconds(trails, "time")) / 3600, unit="h")
    if name == "time of day":
        hours = _varying(trails, _seconds(trails, "time") / 3600 + clock.utc_offset)
        return Attribute("number", hours.start % 24, hours.change, hours.known, "h", 24.0)
    if name == "heading":
        course = np.degrees(np.arctan2(*movement.steps.T))
        found = _measured_or(trails, "heading", np.where(movement.length > 0, course, np.nan))
        return Attribute("number", found.start % 360, (found.change + 180) % 360 - 180, found.known, "°", 360.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        found = _measured_or(trails, "speed", movement.length / movement.duration * per_metre_a_second(trails))
    unit = trails.speed_unit if movement.geographic or "speed" in roles else "units/s"
    return Attribute("number", found.start, found.change, found.known, unit)


def per_metre_a_second(trails: Trails) -> float:
    """1 m/s in the unit of the `speed` attribute."""
    return {"kn": 3600 / 1852, "m/s": 1.0, "km/h": 3.6, "mph": 1 / 0.44704}[trails.speed_unit]


def _measured_or(trails: Trails, role: str, fallback: np.ndarray) -> Attribute:
    """The column that has this role, and where it is missing each segment's own value."""
    usable = np.isfinite(fallback)
    start = np.where(usable, fallback, 0.0)
    if role not in trails.roles:
        return Attribute("number", start, np.zeros(trails.size), usable)
    found = _varying(trails, _numbers(trails, trails.roles[role]))
    return Attribute("number", np.where(found.known, found.start, start), found.change, found.known | usable)


def _numbers(trails: Trails, column: str) -> np.ndarray:
    return trails.per_point(column).cast(pl.Float64, strict=False).to_numpy()


def _seconds(trails: Trails, column: str) -> np.ndarray:
    return trails.per_point(column).dt.epoch("us").to_numpy() / 1e6


def _varying(
    trails: Trails, values: np.ndarray, kind: Literal["number", "time"] = "number", unit: str = ""
) -> Attribute:
    """A segment with a value at one end only keeps that value throughout."""
    following, last = np.roll(values, -1), trails.offsets[1:] - 1
    following[last] = values[last]
    start = np.where(np.isfinite(values), values, following)
    known = np.isfinite(start)
    start[~known] = 0
    change = following - start
    change[~np.isfinite(change)] = 0
    return Attribute(kind, start, change, known, unit)


def categories(values: pl.Series) -> pl.Series:
    return values.cast(pl.String).fill_null(UNKNOWN)


def _category(trails: Trails, column: str) -> Attribute:
    """A segment belongs to the category of the fix that it starts from."""
    per_point = column in trails.points.columns
    text = categories(trails.points[column] if per_point else trails.table[column])
    labels = text.unique().sort()
    codes = text.cast(pl.Enum(labels)).to_physical().to_numpy().astype(np.float64)
    start = codes if per_point else np.repeat(codes, trails.geometry.counts)
    return Attribute("category", start, np.zeros(trails.size), np.ones(trails.size, bool), labels=tuple(labels))
