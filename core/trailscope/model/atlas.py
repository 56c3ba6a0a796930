"""Six overlapping charts of the sphere, one about each face of a cube, side by side in one plane.

Whatever needs a grid works on this plane. Each place belongs to one chart, and is repeated in the margins of those
beside it, so that its surroundings are whole in its own chart.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trailscope.lazy import cached_property
from trailscope.model.paths import Box, Paths, offsets_of
from trailscope.threads import kernel

_ACROSS, _UP = 3, 2  # charts
_AXES = np.array([np.roll(np.diag([1.0, sign, sign]), axis + 1, axis=1) for sign in (1, -1) for axis in range(3)])
"""For each chart, the directions of its x and its y, and of its middle. All are right-handed."""


class Charted(NamedTuple):
    runs: Paths
    """The stretches of the paths in each chart, path by path. Each has at least two vertices."""
    owners: np.ndarray
    """The path of each run."""
    vertices: np.ndarray
    """For each vertex of the runs, the one on the sphere that it stands for; -1 where it lies in a margin."""


@dataclass(frozen=True)
class Atlas:
    """Lengths in the middle of a chart are those on a sphere of this `radius`."""

    radius: float
    margin: float
    """In radians."""
    conformal: bool
    """Stereographic charts keep circles and angles. The others are Lambert's, which keep areas."""
    border: float = 0.0
    """An empty strip round each chart."""

    @cached_property
    def half(self) -> float:
        """From a chart's middle to the edge of its margin."""
        wave = np.tan if self.conformal else np.sin
        return float(2 * self.radius * wave((np.pi / 4 + self.margin) / 2))

    @property
    def side(self) -> int:
        return int(np.ceil(2 * (self.half + self.border)))

    @property
    def box(self) -> Box:
        return 0.0, 0.0, float(_ACROSS * self.side), float(_UP * self.side)

    def charted(self, paths: Paths) -> Charted:
        """Paths on a sphere of any radius, whose segments are shorter than the margin."""
        given = paths.xy, paths.offsets, _AXES, self.radius, self.half, float(self.side), self.conformal
        size = 2 * len(paths.xy) + 16
        while True:
            xy, vertices, runs = np.empty((size, 2)), np.empty(size, np.int64), np.empty((size // 2 + 1, 2), np.int64)
            used, count = _chart(*given, xy, vertices, runs)
            if used >= 0:
                return Charted(Paths(xy[:used], offsets_of(runs[:count, 1])), runs[:count, 0], vertices[:used])
            size *= 2

    def scales(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """By how much a conformal atlas enlarges lengths at these places."""
        u, v = self._from_middle(x), self._from_middle(y)
        return 1 + (u * u + v * v) / 4

    def is_own(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Whether these places belong to their chart, and lie in no margin."""
        u, v = self._from_middle(x), self._from_middle(y)
        quarter = (u * u + v * v) / 4
        height = 1 - quarter if self.conformal else (1 - 2 * quarter) / np.sqrt(np.maximum(1 - quarter, 1e-9))
        return np.maximum(np.abs(u), np.abs(v)) <= height

    def moves_along(self, axes: np.ndarray, charted: Charted, moves: np.ndarray) -> np.ndarray:
        """Short `moves` of the runs in a conformal atlas as moves on its sphere, along each vertex's two `axes`."""
        out = np.zeros((len(axes), 2))
        _lift(charted.runs.xy, charted.vertices, moves, _AXES, self.radius, float(self.side), axes, out)
        return out

    def _from_middle(self, along: np.ndarray) -> np.ndarray:
        return (along % self.side - self.side / 2) / self.radius


@kernel
def _chart(
    points: np.ndarray,
    offsets: np.ndarray,
    axes: np.ndarray,
    radius: float,
    half: float,
    side: float,
    conformal: bool,
    xy: np.ndarray,
    vertices: np.ndarray,
    runs: np.ndarray,
) -> tuple[int, int]:
    """Fill in the runs, each as its path and size. Gives the numbers of vertices and runs, or -1 without room."""
    corner = (half / radius) ** 2 / 2
    lowest = (1 - corner) / (1 + corner) if conformal else 1 - 2 * corner  # how high a chart's corners stand
    used, count, nearest = 0, 0, np.empty(6)
    for path in range(len(offsets) - 1):
        first, stop = offsets[path], offsets[path + 1]
        per_size = 1 / np.sqrt(points[first, 0] ** 2 + points[first, 1] ** 2 + points[first, 2] ** 2)
        nearest[:] = -np.inf
        for i in range(first, stop):
            for axis in range(3):
                nearest[axis] = max(nearest[axis], points[i, axis])
                nearest[axis + 3] = max(nearest[axis + 3], -points[i, axis])
        for chart in range(6):
            if nearest[chart] * per_size < lowest:
                continue
            if used + 2 * (stop - first) > len(xy):
                return -1, -1
            a, b, c, sign = (chart + 1) % 3, (chart + 2) % 3, chart % 3, axes[chart, 2, chart % 3] * per_size
            middle_x, middle_y, start = (chart % _ACROSS + 0.5) * side, (chart // _ACROSS + 0.5) * side, used
            for i in range(first, stop + 1):
                if i < stop and points[i, c] * sign > lowest:
                    x, y, z = points[i, a] * per_size, points[i, b] * sign, points[i, c] * sign
                    scale = radius * (2 / (1 + z) if conformal else np.sqrt(2 / (1 + z)))
                    if max(abs(x), abs(y)) * scale < half:
                        xy[used, 0], xy[used, 1] = middle_x + x * scale, middle_y + y * scale
                        vertices[used] = i if max(abs(x), abs(y)) <= z else -1
                        used += 1
                        continue
                if used == start + 1:
                    xy[used, 0], xy[used, 1], vertices[used] = xy[start, 0], xy[start, 1], -1
                    used += 1
                if used > start:
                    runs[count, 0], runs[count, 1] = path, used - start
                    count, start = count + 1, used
    return used, count


@kernel
def _lift(
    xy: np.ndarray,
    vertices: np.ndarray,
    moves: np.ndarray,
    charts: np.ndarray,
    radius: float,
    side: float,
    axes: np.ndarray,
    out: np.ndarray,
) -> None:
    """The derivative of the inverse stereographic projection."""
    for k in range(len(xy)):
        i = vertices[k]
        if i < 0:
            continue
        column, row = int(xy[k, 0] / side), int(xy[k, 1] / side)
        u, v = (xy[k, 0] - (column + 0.5) * side) / radius, (xy[k, 1] - (row + 0.5) * side) / radius
        shrink = 1 / (1 + (u * u + v * v) / 4)
        outward = (u * moves[k, 0] + v * moves[k, 1]) * shrink
        x, y = shrink * (moves[k, 0] - u * outward / 2), shrink * (moves[k, 1] - v * outward / 2)
        z, chart = -shrink * outward, row * _ACROSS + column
        dx = dy = 0.0
        for axis in range(3):
            part = x * charts[chart, 0, axis] + y * charts[chart, 1, axis] + z * charts[chart, 2, axis]
            dx, dy = dx + part * axes[i, 0, axis], dy + part * axes[i, 1, axis]
        out[i, 0], out[i, 1] = dx, dy
