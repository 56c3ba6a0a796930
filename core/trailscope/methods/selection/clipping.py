"""Cutting tracks. What is left of a track becomes pieces that share its row, so no line is drawn over a gap."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from trailscope.model import arcs
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT, transform
from trailscope.model.trails import Trails

_SAME = 1e-13  # of a step

Along = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Something for each of some steps, at a share of the way. A step bears the number of the vertex that it leaves."""


@dataclass(frozen=True)
class Cuts:
    """Where steps meet a border, in space or in time."""

    steps: np.ndarray
    shares: np.ndarray
    """In any order, and they may repeat. One at an end of its step, or NaN, makes no cut but has the step judged."""
    is_inside: Along
    coords_at: Along


@dataclass(frozen=True)
class Clipped:
    trails: Trails
    is_fix: np.ndarray
    """For each vertex, whether the input had it. The others were made here."""

    def cut(self, inside: np.ndarray, cuts: Cuts | None = None) -> "Clipped":
        """The vertices under the mask `inside`, and with `cuts` the stretches from them up to the border."""
        trails = self.trails
        inside, joins = inside.copy(), has_step(trails.geometry) & inside & np.append(inside[1:], False)
        steps, shares, opens = np.empty(0, np.int64), np.empty(0), np.empty(0, bool)
        if cuts is not None:
            steps, shares, opens = _border_points(cuts, inside, joins)
        kept = np.flatnonzero(inside)
        at = np.searchsorted(kept, steps, "right")
        vertices, goes_on = np.insert(kept, at, steps), np.insert(joins[kept], at, opens)
        offsets = np.append(0, np.flatnonzero(~goes_on) + 1)
        owners = np.searchsorted(trails.offsets, vertices[offsets[:-1]], "right") - 1
        made = at + np.arange(len(at))
        coords, is_fix = trails.coords.take(vertices, axis=0), self.is_fix[vertices]
        is_fix[made] = False
        if cuts is not None and len(made):
            coords[made] = cuts.coords_at(steps, shares)
        points = _points_at(trails.points, vertices, made, shares)
        pieces = replace(
            trails, geometry=Paths(coords, offsets), table=trails.table[owners], points=points, anchors=None
        )
        return Clipped(pieces, is_fix)

    def along_arcs(self) -> "Clipped":
        """With further vertices on the great circles of long steps, so that these are cut where maps draw them."""
        trails = self.trails
        if trails.plane.crs is None:
            return self
        lonlat, places = arcs.curved(Paths(trails.lonlat, trails.offsets))
        if places is None:
            return self
        vertices, made = places.astype(np.int64), np.flatnonzero(places % 1)
        coords, is_fix = trails.coords[vertices], self.is_fix[vertices]
        coords[made], is_fix[made] = transform(lonlat.xy[made], LONLAT, trails.plane.crs), False
        points = _points_at(trails.points, vertices, made, places[made] % 1)
        return Clipped(replace(trails, geometry=Paths(coords, lonlat.offsets), points=points, anchors=None), is_fix)

    def bare(self) -> Trails:
        """Of the vertices that were made, only those that end a piece."""
        keep = self.is_fix.copy()
        keep[self.trails.offsets[:-1]] = keep[self.trails.offsets[1:] - 1] = True
        return self.trails if keep.all() else self.trails.keep_points(keep)


def _points_at(points: pl.DataFrame, vertices: np.ndarray, made: np.ndarray, shares: np.ndarray) -> pl.DataFrame:
    """The rows of the vertices. Those at `made` lie a share of a step on, and take the attributes of the nearer fix."""
    if not points.width:
        return points
    nearer = vertices.copy()
    nearer[made] += shares > 0.5
    found = points[nearer]
    if "time" not in points.columns or not len(made):
        return found
    ticks = found["time"].to_physical().scatter(made, ticks_at(points["time"], vertices[made], shares))
    return found.with_columns(ticks.cast(found["time"].dtype))


def has_step(paths: Paths) -> np.ndarray:
    """For each vertex, whether another of its path follows."""
    follows = np.ones(len(paths.xy), bool)
    follows[paths.offsets[1:] - 1] = False
    return follows


def ticks_at(times: pl.Series, steps: np.ndarray, shares: np.ndarray) -> pl.Series:
    before, after = (times.to_physical().gather(each) for each in (steps, steps + 1))
    return before + ((after - before) * pl.Series(shares)).round().cast(pl.Int64)


def _border_points(cuts: Cuts, inside: np.ndarray, joins: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The step and share of each point where a piece opens or closes, and which it does. Mends `inside` and `joins`."""
    judged, inner = np.unique(cuts.steps), (cuts.shares > _SAME) & (cuts.shares < 1 - _SAME)
    steps, starts = np.append(judged, cuts.steps[inner]), np.append(np.zeros(len(judged)), cuts.shares[inner])
    order = np.lexsort((starts, steps))
    steps, starts = steps[order], starts[order]
    distinct = (np.diff(steps, prepend=-1) > 0) | (np.diff(starts, prepend=0) > _SAME)
    steps, starts = steps[distinct], starts[distinct]
    is_first = np.diff(steps, prepend=-1) > 0
    is_last = np.roll(is_first, -1)
    kept = cuts.is_inside(steps, (starts + np.where(is_last, 1, np.roll(starts, -1))) / 2)
    joins[judged] = kept[is_first]
    inside[steps[is_first & kept]] = True
    inside[steps[is_last & kept] + 1] = True
    changes = ~is_first & (kept != np.roll(kept, 1))
    return steps[changes], starts[changes], kept[changes]
