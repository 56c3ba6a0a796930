"""Times and attributes along trails that a method has drawn anew. Nothing here is computed until it is asked for."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from trailscope.lazy import cached_property
from trailscope.model.alignment import aligned, at_places, merged
from trailscope.model.digest import digest_of
from trailscope.model.paths import Paths, runs
from trailscope.model.trip_times import end_times

if TYPE_CHECKING:
    from trailscope.model.trails import Trails

SUFFIX = "_along"

_CARRIED = re.compile(rf"(.+){SUFFIX}_*")
_ANGLE = re.compile(r"heading|course|bearing|azimuth|direction|angle|yaw|(?<![a-z])(cog|hdg|dir|track)(?![a-z])")


@dataclass(frozen=True, eq=False)
class Origin:
    """The input that some trails were drawn from."""

    source: "Trails"
    offsets: np.ndarray
    """Those of the drawn trails. Trails with other offsets were cut or joined since, and this says nothing of them."""
    spans: np.ndarray | None = None
    """(trails, 2): the first and the last vertex of `source` that each stands for. None: its trails, in order."""

    @cached_property
    def digest(self) -> str:
        return digest_of(self.source, self.spans)

    def take(self, index: np.ndarray, offsets: np.ndarray) -> "Origin":
        whole = self.source.offsets
        spans = np.column_stack([whole[:-1][index], whole[1:][index] - 1]) if self.spans is None else self.spans[index]
        return Origin(self.source, offsets, spans)


@dataclass(frozen=True, eq=False)
class Pairing:
    """Drawn trails beside their input. A place is a vertex number with a fraction."""

    fixes: pl.DataFrame
    """What is known at each vertex of the input."""
    offsets: np.ndarray
    """Of each trail's rows in `fixes`."""
    places: np.ndarray
    """Of each drawn vertex, among the fixes."""
    images: np.ndarray
    """Of each fix, among the drawn vertices."""

    @classmethod
    def of(cls, trails: "Trails") -> "Pairing | None":
        """None unless the trails were drawn from an input that has times or per-point attributes."""
        if not trails.is_redrawn:
            return None
        assert trails.origin
        source, spans = trails.origin.source.on(trails.plane), trails.origin.spans
        if source.pairing is None:
            fixes = _own_fixes(source)
            if not fixes.width:
                return None
            before = source.ground
        else:
            before, places, images = _merged(source)
            fixes = values_at(source.pairing.fixes, places, source.roles)
            spans = None if spans is None else _spans_among(spans, images)
        if spans is not None:
            vertices, offsets = runs(spans[:, 0], spans[:, 1] + 1)
            before, fixes = Paths(before.xy[vertices], offsets), fixes[vertices]
        return cls(_never_back(fixes, before), before.offsets, *aligned(before, trails.ground))


def carried(trails: "Trails", at: np.ndarray | None = None) -> list[pl.Series]:
    """The input's time and per-point attributes at each drawn vertex, or `at` places among those, under new names."""
    pairing = trails.pairing
    if pairing is None:
        return []
    places = pairing.places if at is None else _interpolated(pairing.places, at)
    taken, columns = set(trails.attributes()), []
    for column in values_at(pairing.fixes, places, trails.roles).get_columns():
        name = column.name + SUFFIX
        while name in taken:
            name += "_"
        taken.add(name)
        columns.append(column.alias(name))
    return columns


def with_carried(trails: "Trails") -> "Trails":
    """With what is `carried` among `points`, where it outlasts a cut."""
    columns = carried(trails)
    return replace(trails, points=pl.DataFrame([*trails.points, *columns]), origin=None) if columns else trails


def in_step(trails: "Trails") -> "Trails":
    """Any trails as tracks to play: `points` has `time`, if it is known, and the attributes, under their own names.

    Drawn trails keep their shape, and gain a vertex for each fix of their input. So they wait where it waits.
    """
    if trails.pairing is None:
        return replace(trails, points=_own_fixes(trails))
    paths, places, _ = _merged(trails)
    points = values_at(trails.pairing.fixes, places, trails.roles)
    return replace(trails, geometry=paths, anchors=trails.end_coords, points=points, origin=None)


def places_in_step(trails: "Trails") -> np.ndarray | None:
    """For each vertex of `in_step(trails)`, its place among `trails.pairing.fixes`; None if they are not drawn anew."""
    return None if trails.pairing is None else _merged(trails)[1]


def values_at(fixes: pl.DataFrame, places: np.ndarray, roles: dict[str, str]) -> pl.DataFrame:
    """Time and measurements are interpolated, and the heading the short way round.

    All else is that of the nearer fix: whole numbers, categories, other angles, and values beside a missing one.
    """
    behind = places.astype(np.int64)
    shares = places - behind
    ahead, nearer = behind + (shares > 0), behind + (shares > 0.5)
    codes = {roles.get("type"), roles.get("status")}
    columns = []
    for column in fixes.get_columns():
        found = column.gather(nearer)
        if column.name == "time" and column.dtype == pl.Datetime:
            ticks = column.to_physical()
            first, second = ticks.gather(behind), ticks.gather(ahead)
            found = (first + ((second - first) * pl.Series(shares)).round().cast(pl.Int64)).cast(column.dtype)
        elif column.dtype.is_float() and column.name not in codes:
            is_heading = column.name == roles.get("heading")
            if is_heading or not _ANGLE.search(column.name.casefold()):
                values = column.cast(pl.Float64).to_numpy()
                with np.errstate(invalid="ignore", over="ignore"):
                    between = (_turned if is_heading else _between)(values[behind], values[ahead], shares)
                is_between = pl.Series(np.isfinite(between) & (shares > 0))
                found = pl.Series(column.name, between).cast(column.dtype).zip_with(is_between, found)
        columns.append(found)
    return pl.DataFrame(columns)


def _between(first: np.ndarray, second: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return first + shares * (second - first)


def _turned(first: np.ndarray, second: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Degrees from 0, or from -180 where the input has negative ones. NaN beside a code such as 511."""
    least = np.where(np.minimum(first, second) < 0, -180, 0)
    turned = (first + shares * ((second - first + 180) % 360 - 180) - least) % 360 + least
    return np.where(np.maximum(np.abs(first), np.abs(second)) > 360, np.nan, turned)


def _interpolated(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    behind = places.astype(np.int64)
    return _between(values[behind], values[np.ceil(places).astype(np.int64)], places - behind)


def _own_fixes(trails: "Trails") -> pl.DataFrame:
    """`points`, with the times of trips that have a start and an end, and with what an export of ours had carried."""
    known = trails.attributes()
    columns = trails.points.to_dict()
    for name in trails.points.columns:
        if (found := _CARRIED.fullmatch(name)) and found[1] in known and _is_steady(trails, found[1]):
            columns[found[1]] = columns.pop(name).alias(found[1])
    if "time" in columns and columns["time"].dtype != pl.Datetime:
        del columns["time"]
    if "time" not in columns and (ends := end_times(trails.table)) is not None:
        times = pl.concat([trails.table["time"], ends]).gather(np.arange(2 * len(trails)).reshape(2, -1).T.ravel())
        straight = Paths.straight(trails.ground.starts, trails.ground.ends)
        places = aligned(straight, trails.ground)[0] if trails.size != 2 * len(trails) else np.arange(trails.size) * 1.0
        columns = values_at(times.to_frame(), places, {}).to_dict() | columns
    return pl.DataFrame(columns)


def _is_steady(trails: "Trails", name: str) -> bool:
    """Whether an attribute has one value a trail, as an export of bundles gives the value at the start."""
    if name not in trails.points.columns:
        return True
    return trails.points[name].equals(trails.per_trail(name).gather(trails.geometry.owners))


def _never_back(fixes: pl.DataFrame, paths: Paths) -> pl.DataFrame:
    """Lines with a list of times are read as they come. A time that steps back waits, and none passes the last."""
    if "time" not in fixes.columns:
        return fixes
    is_back = (fixes["time"].to_physical().diff() < 0).fill_null(False).scatter(paths.offsets[:-1], False)
    if not is_back.any():
        return fixes
    time = pl.col("time")
    rising = time.cum_max().clip(upper_bound=pl.max_horizontal(time.first(), time.last()))
    return fixes.with_columns(rising.over(pl.Series(paths.owners)))


def _merged(trails: "Trails") -> tuple[Paths, np.ndarray, np.ndarray]:
    """The drawn vertices and the images of the fixes, in order, with the place of each among both."""
    assert trails.pairing
    places, images = merged(trails.pairing.places, trails.pairing.images)
    return at_places(trails.ground, images), places, images


def _spans_among(spans: np.ndarray, images: np.ndarray) -> np.ndarray:
    return np.column_stack([np.searchsorted(images, spans[:, 0]), np.searchsorted(images, spans[:, 1], "right") - 1])
