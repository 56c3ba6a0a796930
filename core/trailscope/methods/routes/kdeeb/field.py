"""From the summed grid to the shift of each sample: up the gradient of the Epanechnikov density.

That gradient at x is proportional to the sum of w (y - x) over the samples y within the radius. Divided by the sum of
w it is the mean shift, a step that lands on a bundle's middle instead of jumping across it. RAEB's ridge along a road,
θ max(0, 1 - (distance / radius)²), has the gradient of one more sample, of weight θ, at the road's nearest point.
"""

import numpy as np

from trailscope import threads
from trailscope.methods.routes.kdeeb.plan import KdeebPlan
from trailscope.model.paths import Paths, offsets_of
from trailscope.threads import kernel, kernel_with

WIDEST = 2.0
"""An adaptive radius stays within this factor of the plain one."""
GAIN = 1.5
"""Trails overstep the mean shift by this factor, which saves rounds. The pull of a road is never overstepped."""
_FAR = 1e6
_NOISE = 4096.0  # grid units; less than this is rounding, and the marks of trails that have no weight


def shifts_of(
    grid: np.ndarray, radius: float, scales: np.ndarray | None = None, ridge: np.ndarray | None = None, pull: float = 0
) -> np.ndarray:
    """(layers, rows, columns, 2): the shift in cells, at the cells in use.

    `scales` come from `local_scales` and `ridge` from `ridge_of`. θ is `pull` times the greatest density.
    """
    layers, rows, _ = grid.shape
    scales = np.empty((0, 0), np.float32) if scales is None else scales
    ridge = np.empty((0, 0, 2), np.float32) if ridge is None else ridge
    shifts = np.zeros((*grid.shape, 2), np.float32)
    sums, used = np.empty((rows, grid.shape[2] + 1, 3)), np.empty(rows, np.int64)
    for layer in range(layers):
        threads.fan_out(_running_sums, rows, grid[layer], sums, used, pieces=min(threads.count(), grid.size >> 17) or 1)
        firsts = offsets_of(used)
        pulls = np.empty((firsts[-1], 3))
        peaks = threads.fan_out(
            _gather, firsts, grid[layer], sums, firsts, radius, scales, len(ridge) > 0, pulls, pieces=threads.count()
        )
        _shift(grid[layer], pulls, radius, scales, ridge, pull * max(peaks, default=0.0), shifts[layer])
    return shifts


def local_scales(plan: KdeebPlan, grid: np.ndarray) -> np.ndarray:
    """Each cell's factor on the radius, by Abramson's square-root law: small where it is crowded, large elsewhere."""
    from scipy.ndimage import gaussian_filter

    mass = grid.sum(axis=0).astype(np.float64)
    if not mass.any():
        return np.ones(mass.shape, np.float32)
    pilot = np.log(gaussian_filter(mass, min(plan.reach(0), 24), mode="constant", truncate=3) + 1e-12 * mass.max())
    typical = (pilot * mass).sum() / mass.sum()
    return np.exp((typical - pilot) / 2).clip(1 / WIDEST, WIDEST).astype(np.float32)


def ridge_of(plan: KdeebPlan, roads: Paths, widest: float = 1.0) -> np.ndarray:
    """(rows, columns, 2): the way from each cell to the nearest of these roads, as far as any kernel reaches."""
    ridge = np.full((*plan.shape[1:], 2), _FAR, np.float32)
    xy = (roads.xy - plan.origin) / plan.cell
    threads.fan_out(_nearest, len(ridge), xy, roads.offsets, widest * plan.reach(0), ridge)
    return ridge


@kernel
def _running_sums(grid: np.ndarray, sums: np.ndarray, used: np.ndarray, lo: int, hi: int) -> None:
    """Along each row, the running sums of w, w x and w x²; and how many of its cells are in use."""
    for row in range(lo, hi):
        a = b = c = 0.0
        count = 0
        sums[row, 0, 0] = sums[row, 0, 1] = sums[row, 0, 2] = 0.0
        for x in range(grid.shape[1]):
            w = float(grid[row, x])
            a, b, c, count = a + w, b + w * x, c + w * x * x, count + (w != 0)
            sums[row, x + 1, 0], sums[row, x + 1, 1], sums[row, x + 1, 2] = a, b, c
        used[row] = count


@kernel_with(inline="always")
def _between(sums: np.ndarray, row: int, i: int, u: float, j: int, v: float, dense: bool) -> tuple[float, float, float]:
    """A row's sums from the share `u` of cell `i` to the share `v` of cell `j`."""
    k, p, q, r, s = np.uint64(row), np.uint64(i), np.uint64(i + 1), np.uint64(j), np.uint64(j + 1)
    a = (1 - v) * sums[k, r, 0] + v * sums[k, s, 0] - (1 - u) * sums[k, p, 0] - u * sums[k, q, 0]
    b = (1 - v) * sums[k, r, 1] + v * sums[k, s, 1] - (1 - u) * sums[k, p, 1] - u * sums[k, q, 1]
    c = (1 - v) * sums[k, r, 2] + v * sums[k, s, 2] - (1 - u) * sums[k, p, 2] - u * sums[k, q, 2] if dense else 0.0
    return a, b, c


@kernel
def _gather(
    grid: np.ndarray,
    sums: np.ndarray,
    firsts: np.ndarray,
    radius: float,
    scales: np.ndarray,
    dense: bool,
    pulls: np.ndarray,
    lo: int,
    hi: int,
) -> float:
    """For each cell in use, the sums of w and w (y - x) over its disc. With `dense`, returns the greatest density."""
    rows, columns = grid.shape
    peak = 0.0
    for row in range(lo, hi):
        slot = firsts[row]
        for x in range(columns):
            if grid[row, x] == 0:
                continue
            r = radius * scales[row, x] if len(scales) else radius
            mass = moment_x = moment_y = spread = 0.0
            for dy in range(int(r) + 1):
                half = np.sqrt(r * r - dy * dy)
                left, right = max(x + 0.5 - half, 0.0), min(x + 0.5 + half, columns - 1e-9)
                i, u, j, v = int(left), left - int(left), int(right), right - int(right)
                a = b = c = 0.0
                if row + dy < rows:
                    a, b, c = _between(sums, row + dy, i, u, j, v, dense)
                    moment_y += a * dy
                if 0 < dy <= row:
                    d, e, f = _between(sums, row - dy, i, u, j, v, dense)
                    a, b, c, moment_y = a + d, b + e, c + f, moment_y - d * dy
                mass += a
                moment_x += b - a * x
                if dense:
                    spread += c - 2 * b * x + a * (x * x + dy * dy)
            peak = max(peak, mass - spread / (r * r))
            pulls[slot, 0], pulls[slot, 1], pulls[slot, 2] = mass, moment_x, moment_y
            slot += 1
    return peak


@kernel
def _shift(
    grid: np.ndarray,
    pulls: np.ndarray,
    radius: float,
    scales: np.ndarray,
    ridge: np.ndarray,
    theta: float,
    out: np.ndarray,
) -> None:
    slot = 0
    for row in range(grid.shape[0]):
        for x in range(grid.shape[1]):
            if grid[row, x] == 0:
                continue
            r = radius * scales[row, x] if len(scales) else radius
            mass, sx, sy = max(pulls[slot, 0], _NOISE) / GAIN, pulls[slot, 1], pulls[slot, 2]
            slot += 1
            if len(ridge):
                dx, dy = float(ridge[row, x, 0]), float(ridge[row, x, 1])
                road = theta * min(max(r + 0.5 - np.sqrt(dx * dx + dy * dy), 0.0), 1.0)
                mass, sx, sy = mass + road, sx + road * dx, sy + road * dy
            step = 1 / max(mass, np.sqrt(sx * sx + sy * sy) / r)
            out[row, x, 0], out[row, x, 1] = sx * step, sy * step


@kernel
def _nearest(xy: np.ndarray, offsets: np.ndarray, reach: float, ridge: np.ndarray, lo: int, hi: int) -> None:
    for path in range(len(offsets) - 1):
        for i in range(offsets[path], offsets[path + 1] - 1):
            ax, ay, bx, by = xy[i, 0], xy[i, 1], xy[i + 1, 0], xy[i + 1, 1]
            ex, ey = bx - ax, by - ay
            inverse = 1 / (ex * ex + ey * ey + 1e-30)
            west, east = max(int(min(ax, bx) - reach), 0), min(int(max(ax, bx) + reach) + 2, ridge.shape[1])
            for row in range(max(int(min(ay, by) - reach), lo), min(int(max(ay, by) + reach) + 2, hi)):
                for x in range(west, east):
                    t = min(max(((x - ax) * ex + (row - ay) * ey) * inverse, 0.0), 1.0)
                    dx, dy = ax + t * ex - x, ay + t * ey - row
                    if dx * dx + dy * dy < ridge[row, x, 0] ** 2 + ridge[row, x, 1] ** 2:
                        ridge[row, x, 0], ridge[row, x, 1] = dx, dy
