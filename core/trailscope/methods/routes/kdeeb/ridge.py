"""The way from each cell to the nearest of the roads that attract in RAEB. All lengths are in cells."""

import numpy as np

from trailscope import threads
from trailscope.internals import simd
from trailscope.methods.routes.kdeeb.cells import BITS, ROW, Cells
from trailscope.methods.routes.kdeeb.plan import KdeebPlan
from trailscope.model.paths import Paths
from trailscope.threads import kernel

_FAR = 1e6
_LANES = 8
_STEPS = np.arange(_LANES, dtype=float)


class Ridge:
    """The roads stay where they are, so a grid that is held whole has its ways found once, for all rounds."""

    def __init__(self, plan: KdeebPlan, roads: Paths) -> None:
        self._plan = plan
        self._roads = Paths((roads.xy - plan.origin) / plan.cell, roads.offsets)
        self._everywhere, self._reach = np.empty(0, np.float32), 0.0

    def ways(self, cells: Cells, radii: np.ndarray) -> np.ndarray:
        """(cells, 2), for kernels of these radii."""
        reach, (_, rows, columns) = float(radii.max(initial=0)) + 0.5, self._plan.shape
        if self._plan.tiled:
            return ways_to(self._roads, cells, reach)
        if reach > self._reach:
            self._everywhere, self._reach = np.full((2, rows, columns + _LANES), _FAR, np.float32), reach
            given = self._roads.xy, self._roads.offsets, reach, self._everywhere
            threads.fan_out(_nearest_everywhere, rows, *given)
        return _picked(self._everywhere, cells.keys)


def ways_to(roads: Paths, cells: Cells, reach: float) -> np.ndarray:
    """(cells, 2): the way from each cell to the nearest of these roads, where that is within `reach`."""
    (lines, starts), ways = cells.lines, np.full((len(cells), 2), _FAR, np.float32)
    given = roads.xy, roads.offsets, reach, lines, starts, cells.columns
    threads.fan_out(_nearest, starts, *given, ways, pieces=threads.count())
    return ways


@kernel
def _nearest(
    xy: np.ndarray,
    offsets: np.ndarray,
    reach: float,
    lines: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    ways: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    for path in range(len(offsets) - 1):
        for i in range(offsets[path], offsets[path + 1] - 1):
            ax, ay, bx, by = xy[i, 0], xy[i, 1], xy[i + 1, 0], xy[i + 1, 1]
            ex, ey = bx - ax, by - ay
            inverse = 1 / (ex * ex + ey * ey + 1e-30)
            west, east = min(ax, bx) - reach, max(ax, bx) + reach
            south, north = int(max(min(ay, by) - reach, 0)), int(min(max(ay, by) + reach, ROW - 1))
            for layer in range(lines[lo] >> BITS, (lines[hi - 1] >> BITS) + 1):
                for line in range(max(int(np.searchsorted(lines, layer * ROW + south)), lo), hi):
                    row = lines[line] - layer * ROW
                    if row > north:
                        break
                    first, stop = starts[line], starts[line + 1]
                    for cell in range(first + np.searchsorted(columns[first:stop], int(max(west, 0))), stop):
                        x = columns[cell]
                        if x > east:
                            break
                        t = min(max(((x - ax) * ex + (row - ay) * ey) * inverse, 0.0), 1.0)
                        dx, dy = ax + t * ex - x, ay + t * ey - row
                        if dx * dx + dy * dy < ways[cell, 0] ** 2 + ways[cell, 1] ** 2:
                            ways[cell, 0], ways[cell, 1] = dx, dy


@kernel
def _nearest_everywhere(xy: np.ndarray, offsets: np.ndarray, reach: float, ways: np.ndarray, lo: int, hi: int) -> None:
    """`_nearest` for every cell of rows `lo` to `hi`. `ways` has a plane for x and one for y, with spare columns."""
    _, rows, stride = ways.shape
    for path in range(len(offsets) - 1):
        for i in range(offsets[path], offsets[path + 1] - 1):
            ax, ay, bx, by = xy[i, 0], xy[i, 1], xy[i + 1, 0], xy[i + 1, 1]
            ex, ey = bx - ax, by - ay
            inverse = 1 / (ex * ex + ey * ey + 1e-30)
            west, east = int(max(min(ax, bx) - reach, 0)), int(min(max(ax, bx) + reach, stride - _LANES - 1))
            for row in range(int(max(min(ay, by) - reach, lo)), int(min(max(ay, by) + reach + 1, hi))):
                for column in range(west, east + 1, _LANES):
                    x, across = simd.load(_STEPS, 0, _LANES) + column, row * stride + column
                    t = simd.minimum(simd.maximum(((x - ax) * ex + (row - ay) * ey) * inverse, 0), 1)
                    dx, dy, up = ax + t * ex - x, ay + t * ey - row, across + rows * stride
                    old_x, old_y = simd.load(ways, across, _LANES), simd.load(ways, up, _LANES)
                    nearer = simd.cast(old_x * old_x + old_y * old_y, np.float64) > dx * dx + dy * dy
                    simd.store(ways, across, simd.where(nearer, simd.cast(dx, np.float32), old_x))
                    simd.store(ways, up, simd.where(nearer, simd.cast(dy, np.float32), old_y))


@kernel
def _picked(everywhere: np.ndarray, keys: np.ndarray) -> np.ndarray:
    ways = np.empty((len(keys), 2), np.float32)
    for i in range(len(keys)):
        row, column = np.uint64(keys[i] >> BITS & ROW - 1), np.uint64(keys[i] & ROW - 1)
        ways[i, 0], ways[i, 1] = everywhere[0, row, column], everywhere[1, row, column]
    return ways
