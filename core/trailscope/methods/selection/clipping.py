"""Cutting tracks. What is left of a track becomes pieces that share its row, so no line is drawn over a gap."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from trailscope.model.paths import Paths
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
    """For each vertex, whether the input had it. The others were made at borders."""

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
        vertices[made] += shares > 0.5  # a new point has the attributes of the nearer fix
        points = trails.points[vertices] if trails.points.width else trails.points
        if "time" in points.columns and len(made):
            ticks = points["time"].to_physical().scatter(made, ticks_at(trails.points["time"], steps, shares))
            points = points.with_columns(ticks.cast(points["time"].dtype))
        pieces = replace(
            trails, geometry=Paths(coords, offsets), table=trails.table[owners], points=points, anchors=None
        )
        return Clipped(pieces, is_fix)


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
