"""The way from each cell to the nearest of the roads that attract in RAEB. All lengths are in cells."""

import numpy as np

from trailscope import threads
from trailscope.methods.routes.kdeeb.cells import BITS, ROW, Cells
from trailscope.methods.routes.kdeeb.plan import KdeebPlan
from trailscope.model.paths import Paths
from trailscope.threads import kernel

_FAR = 1e6


class Ridge:
    """The roads stay where they are, so a grid that is held whole has its ways found once, for all rounds."""

    def __init__(self, plan: KdeebPlan, roads: Paths) -> None:
        self._plan = plan
        self._roads = Paths((roads.xy - plan.origin) / plan.cell, roads.offsets)
        self._everywhere, self._reach = np.empty((0, 2), np.float32), 0.0

    def ways(self, cells: Cells, radii: np.ndarray) -> np.ndarray:
        """(cells, 2), for kernels of these radii."""
        reach, (_, rows, columns) = float(radii.max(initial=0)) + 0.5, self._plan.shape
        if self._plan.tiled:
            return ways_to(self._roads, cells, reach)
        if reach > self._reach:
            lines = np.arange(rows), np.arange(rows + 1) * columns
            self._everywhere, self._reach = _ways(self._roads, *lines, np.tile(np.arange(columns), rows), reach), reach
        return self._everywhere.take(cells.rows * columns + cells.columns, axis=0)


def ways_to(roads: Paths, cells: Cells, reach: float) -> np.ndarray:
    """(cells, 2): the way from each cell to the nearest of these roads, where that is within `reach`."""
    return _ways(roads, *cells.lines, cells.columns, reach)


def _ways(roads: Paths, lines: np.ndarray, starts: np.ndarray, columns: np.ndarray, reach: float) -> np.ndarray:
    ways = np.full((len(columns), 2), _FAR, np.float32)
    given = roads.xy, roads.offsets, reach, lines, starts, columns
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
