"""From the summed grid to the shift of each sample: up the gradient of the Epanechnikov density.

That gradient at x is proportional to the sum of w (y - x) over the samples y within the radius. Divided by the sum of
w it is the mean shift, a step that lands on a bundle's middle instead of jumping across it. RAEB's ridge along a road,
θ max(0, 1 - (distance / radius)²), has the gradient of one more sample, of weight θ, at the road's nearest point.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from trailscope import threads
from trailscope.methods.routes.kdeeb import even_gather
from trailscope.methods.routes.kdeeb.cells import LAYER, ROW, Cells
from trailscope.threads import kernel

WIDEST = 2.0
"""An adaptive radius stays within this factor of the plain one."""
GAIN = 1.5
"""Trails overstep the mean shift by this factor, which saves rounds. The pull of a road is never overstepped."""
_NOISE = 4096.0  # grid units; less than this is rounding, and the marks of trails that have no weight
_WIDEST_PILOT = 24  # cells


def shifts_of(cells: Cells, radii: np.ndarray, ways: np.ndarray | None = None, pull: float = 0.0) -> np.ndarray:
    """(cells, 2): the shift at each cell in use, for its own kernel radius. All lengths are in cells.

    The roads at the ends of `ways` attract with θ, which is `pull` times the greatest density in the cell's layer.
    """
    pulls = _pulls_at(cells, radii, ways is not None)
    if ways is None:
        ways, thetas = np.empty((0, 2), np.float32), np.empty(0)
    else:
        thetas = pull * _greatest_in_layer(cells, pulls[:, 3])
    shifts = np.empty((len(cells), 2), np.float32)
    _shift(pulls, radii, ways, thetas, shifts)
    return shifts


def _greatest_in_layer(cells: Cells, densities: np.ndarray) -> np.ndarray:
    """For each cell."""
    greatest = np.empty(len(cells))
    layers = np.arange(cells.keys[-1:].max(initial=0) // LAYER + 2)
    for lo, hi in pairwise(np.searchsorted(cells.keys, layers * LAYER)):
        greatest[lo:hi] = densities[lo:hi].max(initial=0)
    return greatest


def _pulls_at(cells: Cells, radii: np.ndarray, with_density: bool) -> np.ndarray:
    """(cells, 4): the sums of w and of w (y - x) over each cell's disc, and the density there."""
    (lines, starts), pulls = cells.lines, np.zeros((len(cells), 4))
    if width := even_gather.width_for(cells, radii):
        gather = partial(even_gather.gather, lines, starts, cells.keys, cells.masses, width, float(radii[0]))
    else:
        gather = partial(_gather, lines, starts, *_running_sums(starts, cells.keys, cells.masses), radii)
    threads.fan_out(gather, starts, with_density, pulls, pieces=min(threads.count(), len(cells) >> 12) or 1)
    return pulls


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
    """A cell's disc cuts a chord from each line near by. Its two ends slide along that line as the cells go by."""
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
