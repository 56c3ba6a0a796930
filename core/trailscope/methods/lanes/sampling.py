"""Trails as samples one step apart. The step is half a lane's width, and the unit in which lanes are sought."""

from dataclasses import dataclass

import numpy as np

from trailscope import threads
from trailscope.lazy import cached_property
from trailscope.model import arcs
from trailscope.model.paths import Paths, offsets_of, runs
from trailscope.model.plane import Plane
from trailscope.threads import kernel

_ARC = 1.0  # degrees


@dataclass(frozen=True, eq=False)
class Samples:
    paths: Paths
    """In steps. Each sample is one step from the last as the crow flies, so a mover that stands still leaves none."""
    places: np.ndarray
    """Where each lies on the paths that were sampled, as a vertex number with a fraction."""

    @classmethod
    def of(cls, paths: Paths, step: float) -> "Samples":
        scaled = Paths(paths.xy / step, paths.offsets)
        room = offsets_of(scaled.lengths().astype(np.int64) + 3)
        xy, places, counts = np.empty((room[-1], 2)), np.empty(room[-1]), np.empty(len(paths), np.int64)
        threads.fan_out(_stride, room, scaled.xy, scaled.offsets, room, xy, places, counts)
        used, offsets = runs(room[:-1], room[:-1] + counts)
        return cls(Paths(xy.take(used, axis=0), offsets), places[used])

    @classmethod
    def charted(cls, paths: Paths, plane: Plane, step: float) -> "Samples":
        """Of paths in `plane`, or on the sphere that it is a chart of."""
        if not paths.on_sphere:
            return cls.of(paths, step)
        divided, old = arcs.divided(paths, _ARC)
        samples = cls.of(plane.flat(divided), step)
        return cls(samples.paths, np.interp(samples.places, old, np.arange(len(old))) if len(old) else samples.places)

    @cached_property
    def headings(self) -> np.ndarray:
        """(samples, 2): of length 1 on a straight course, and near 0 where a trail turns back."""
        headings = np.zeros_like(self.paths.xy)
        _headings(self.paths.xy, self.paths.offsets, headings)
        return headings


@kernel
def _stride(
    xy: np.ndarray,
    offsets: np.ndarray,
    room: np.ndarray,
    out: np.ndarray,
    places: np.ndarray,
    counts: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    for path in range(lo, hi):
        first, last, used = offsets[path], offsets[path + 1] - 1, room[path]
        x, y = xy[first, 0], xy[first, 1]
        out[used, 0], out[used, 1], places[used] = x, y, first
        for i in range(first, last):
            dx, dy = xy[i + 1, 0] - xy[i, 0], xy[i + 1, 1] - xy[i, 1]
            squared = dx * dx + dy * dy
            while squared > 0 and (xy[i + 1, 0] - x) ** 2 + (xy[i + 1, 1] - y) ** 2 >= 1 and used < room[path + 1] - 2:
                # Where the segment leaves the circle round the last sample.
                along = ((x - xy[i, 0]) * dx + (y - xy[i, 1]) * dy) / squared
                aside = (xy[i, 0] + along * dx - x) ** 2 + (xy[i, 1] + along * dy - y) ** 2
                share = min(along + np.sqrt(max(1 - aside, 0.0) / squared), 1.0)
                x, y, used = xy[i, 0] + share * dx, xy[i, 1] + share * dy, used + 1
                out[used, 0], out[used, 1], places[used] = x, y, i + share
        if (xy[last, 0] - x) ** 2 + (xy[last, 1] - y) ** 2 >= 0.25:
            used += 1
            out[used, 0], out[used, 1], places[used] = xy[last, 0], xy[last, 1], last
        counts[path] = used + 1 - room[path]


@kernel
def _headings(xy: np.ndarray, offsets: np.ndarray, out: np.ndarray) -> None:
    for path in range(len(offsets) - 1):
        first, last = offsets[path], offsets[path + 1] - 1
        for i in range(first, last + 1):
            behind, ahead = max(i - 1, first), min(i + 1, last)
            for axis in range(2):
                out[i, axis] = (xy[ahead, axis] - xy[behind, axis]) / max(ahead - behind, 1)
