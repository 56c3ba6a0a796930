"""From the summed grid to the shift of each sample: up the gradient of the Epanechnikov density.

That gradient at x is proportional to the sum of w (y - x) over the samples y within the radius. Divided by the sum of
w it is the mean shift, a step that lands on a bundle's middle instead of jumping across it. RAEB's ridge along a road,
θ max(0, 1 - (distance / radius)²), has the gradient of one more sample, of weight θ, at the road's nearest point.
"""

from dataclasses import dataclass, replace

import numpy as np

from trailscope import threads
from trailscope.methods.routes.kdeeb.cells import BITS, LAYER, ROW, Cells
from trailscope.model.paths import Paths
from trailscope.threads import kernel

WIDEST = 2.0
"""An adaptive radius stays within this factor of the plain one."""
GAIN = 1.5
"""Trails overstep the mean shift by this factor, which saves rounds. The pull of a road is never overstepped."""
_FAR = 1e6
_NOISE = 4096.0  # grid units; less than this is rounding, and the marks of trails that have no weight
_WIDEST_PILOT = 24  # cells


def shifts_of(cells: Cells, radii: np.ndarray, roads: Paths | None = None, pull: float = 0.0) -> np.ndarray:
    """(cells, 2): the shift at each cell in use, for its own kernel radius. All lengths are in cells.

    `roads` attract with θ, which is `pull` times the greatest density in the cell's layer.
    """
    lines, starts = _lines_of(cells)
    columns, sums = _running_sums(starts, cells.keys, cells.masses)
    pulls = np.zeros((len(cells), 4))
    pieces = min(threads.count(), len(cells) >> 12) or 1
    threads.fan_out(_gather, starts, lines, starts, columns, sums, radii, bool(roads), pulls, pieces=pieces)
    ways, thetas = np.empty((0, 2), np.float32), np.empty(0)
    if roads:
        ways = ways_to(roads, cells, float(radii.max(initial=0)) + 0.5)
        layers = cells.keys >> 2 * BITS
        peaks = [pulls[layers == layer, 3].max(initial=0) for layer in range(layers.max(initial=0) + 1)]
        thetas = pull * np.array(peaks)[layers]
    shifts = np.empty((len(cells), 2), np.float32)
    _shift(pulls, radii, ways, thetas, shifts)
    return shifts


@dataclass(frozen=True, eq=False)
class Pilot:
    """The starting density under a Gaussian as wide as the kernel, on pixels of `size` cells."""

    density: Cells
    size: int
    passes: int
    """Of the blur. Each has moved `density` on by a row and a column."""
    typical: float = 1.0
    """The geometric mean of the density along the trails."""

    @classmethod
    def of(cls, cells: Cells, radius: float) -> "Pilot":
        sigma = min(radius, _WIDEST_PILOT)
        size = max(round(sigma / 2.5), 1)
        passes = round(2 * (sigma / size) ** 2)
        density = cells.coarse(size)
        for _ in range(passes):
            density = density.blurred()
            density = Cells(density.keys, density.masses >> 4)
        pilot = cls(density, size, passes)
        return replace(pilot, typical=np.exp(np.average(np.log(pilot.at(cells)), weights=cells.masses)))

    def at(self, cells: Cells) -> np.ndarray:
        return self.density.at(cells.pixels(self.size) + self.passes * (ROW + 1)) + 1.0

    def scales(self, cells: Cells) -> np.ndarray:
        """Each cell's factor on the radius, by Abramson's square-root law: small where crowded, large elsewhere."""
        return np.sqrt(self.typical / self.at(cells)).clip(1 / WIDEST, WIDEST)


def ways_to(roads: Paths, cells: Cells, reach: float) -> np.ndarray:
    """(cells, 2): the way from each cell to the nearest of these roads, where that is within `reach`."""
    lines, starts = _lines_of(cells)
    ways = np.full((len(cells), 2), _FAR, np.float32)
    given = roads.xy, roads.offsets, reach, lines, starts, cells.columns
    threads.fan_out(_nearest, starts, *given, ways, pieces=threads.count())
    return ways


def _lines_of(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """A line is a row of one layer. The keys of those in use, and the offsets of their cells."""
    lines = cells.keys >> BITS
    starts = np.flatnonzero(np.diff(lines, prepend=-1))
    return lines[starts], np.append(starts, len(cells))


@kernel
def _running_sums(starts: np.ndarray, keys: np.ndarray, masses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's column, and the sums of w, w x and w x² before it in its line. Far cells close each line."""
    size = len(keys) + 2 * (len(starts) - 1)
    columns, sums = np.empty(size, np.int64), np.empty((size, 3))
    for line in range(len(starts) - 1):
        slot = starts[line] + 2 * line
        columns[slot] = -LAYER
        a = b = c = 0.0
        for i in range(starts[line], starts[line + 1] + 1):
            slot += 1
            columns[slot] = LAYER
            sums[slot, 0], sums[slot, 1], sums[slot, 2] = a, b, c
            if i < starts[line + 1]:
                w = float(masses[i])
                x = columns[slot] = keys[i] & ROW - 1
                a, b, c = a + w, b + w * x, c + w * x * x
    return columns, sums


@kernel
def _gather(
    lines: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    sums: np.ndarray,
    radii: np.ndarray,
    with_density: bool,
    pulls: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """For each cell, the sums of w and w (y - x) over its disc, and if asked for the density there.

    The disc cuts a chord from each line near by. Its two ends slide along that line as the cells go by.
    """
    one = np.uint64(1)
    for line in range(lo, hi):
        reach = int(radii[starts[line] : starts[line + 1]].max())
        for other in range(max(line - reach, 0), min(line + reach + 1, len(lines))):
            dy = lines[other] - lines[line]
            if abs(dy) > reach:
                continue
            p = r = np.uint64(starts[other] + 2 * other + 1)
            radius = u = v = -1.0
            back = ahead = 0
            for cell in range(np.uint64(starts[line]), np.uint64(starts[line + 1])):
                x = columns[cell + np.uint64(2 * line + 1)]
                if radii[cell] != radius:
                    if radii[cell] < abs(dy):
                        continue
                    radius = radii[cell]
                    half = np.sqrt(radius * radius - dy * dy)
                    back, ahead = int(np.floor(0.5 - half)), int(0.5 + half)
                    u, v = 0.5 - half - back, 0.5 + half - ahead
                    while columns[p - one] >= x + back:
                        p -= one
                    while columns[r - one] >= x + ahead:
                        r -= one
                while columns[p] < x + back:
                    p += one
                while columns[r] < x + ahead:
                    r += one
                q, s = p + np.uint64(columns[p] == x + back), r + np.uint64(columns[r] == x + ahead)
                a = (1 - v) * sums[r, 0] + v * sums[s, 0] - (1 - u) * sums[p, 0] - u * sums[q, 0]
                b = (1 - v) * sums[r, 1] + v * sums[s, 1] - (1 - u) * sums[p, 1] - u * sums[q, 1]
                pulls[cell, 0] += a
                pulls[cell, 1] += b - a * x
                pulls[cell, 2] += a * dy
                if with_density:
                    c = (1 - v) * sums[r, 2] + v * sums[s, 2] - (1 - u) * sums[p, 2] - u * sums[q, 2]
                    pulls[cell, 3] += a - (c - 2 * b * x + a * (x * x + dy * dy)) / (radius * radius)
                p, r = q, s


@kernel
def _shift(pulls: np.ndarray, radii: np.ndarray, ways: np.ndarray, thetas: np.ndarray, out: np.ndarray) -> None:
    for cell in range(len(pulls)):
        mass = max(pulls[cell, 0], _NOISE) / GAIN
        sx, sy = pulls[cell, 1], pulls[cell, 2]
        if len(ways):
            dx, dy = float(ways[cell, 0]), float(ways[cell, 1])
            road = thetas[cell] * min(max(radii[cell] + 0.5 - np.sqrt(dx * dx + dy * dy), 0.0), 1.0)
            mass, sx, sy = mass + road, sx + road * dx, sy + road * dy
        step = 1 / max(mass, np.sqrt(sx * sx + sy * sy) / radii[cell])
        out[cell, 0], out[cell, 1] = sx * step, sy * step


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
