"""The steps of a KDEEB round that act on paths. No path looks at another, so any split into batches serves."""

from dataclasses import dataclass, replace

import numpy as np

from trailscope.methods.routes.kdeeb.plan import KdeebPlan, within
from trailscope.model.paths import Paths, for_kernel, offsets_of
from trailscope.threads import kernel, kernel_with

_LANE = 0.2  # how far each direction keeps to its right, in kernel radii


@dataclass(frozen=True, eq=False)
class Batch:
    source: Paths
    """As given, in the plane."""
    moving: np.ndarray
    """The numbers of the paths that take part."""
    samples: Paths
    """Those paths, in cells."""
    masses: np.ndarray
    """What one cell of length of each adds to the grid."""


def start(plan: KdeebPlan, paths: Paths, weights: np.ndarray) -> Batch:
    """Paths in the plane, sampled for the first round."""
    moving = np.flatnonzero(within(paths, plan.frame))
    inside = paths if len(moving) == len(paths) else paths.take(moving)
    samples = _resampled(Paths((inside.xy - plan.origin) / plan.cell, inside.offsets), plan.spacing(0))
    return Batch(paths, moving, samples, for_kernel(plan.masses(weights[moving])))


def deposit(batch: Batch, grid: np.ndarray) -> None:
    """Add the batch's samples to a grid from `KdeebPlan.grid`."""
    _deposit(batch.samples.xy, batch.samples.offsets, batch.masses, grid)


def advance(plan: KdeebPlan, batch: Batch, shifts: np.ndarray, done: int) -> Batch:
    """One round: move the samples by the field `shifts`, smooth, and sample again. `done` rounds came before."""
    xy = np.empty_like(batch.samples.xy)
    _advect(batch.samples.xy, batch.samples.offsets, shifts, xy)
    _smooth(xy, batch.samples.offsets, plan.smoothing)
    return replace(batch, samples=_resampled(Paths(xy, batch.samples.offsets), plan.spacing(done + 1)))


def finish(plan: KdeebPlan, batch: Batch, done: int) -> Paths:
    """Every path of the batch in the plane, in order, between its exact ends."""
    cells, offsets = batch.samples.xy, batch.samples.offsets
    xy = np.empty_like(cells)
    lane = _LANE * plan.reach(done) if plan.shape[0] > 1 else 0.0
    _to_plane(cells, offsets, lane, plan.cell, plan.origin, xy)
    xy[offsets[:-1]], xy[offsets[1:] - 1] = batch.source.starts[batch.moving], batch.source.ends[batch.moving]
    moved = Paths(xy, offsets)
    if len(moved) == len(batch.source):
        return moved
    choice = np.arange(len(batch.source))
    choice[batch.moving] = len(choice) + np.arange(len(moved))
    return joined([batch.source, moved]).take(choice)


def joined(parts: list[Paths]) -> Paths:
    """The paths of all parts, in order."""
    if len(parts) == 1:
        return parts[0]
    return Paths(np.concatenate([part.xy for part in parts]), offsets_of(np.concatenate([p.counts for p in parts])))


def _resampled(paths: Paths, spacing: float) -> Paths:
    along, offsets = np.empty(len(paths.xy)), np.zeros_like(paths.offsets)
    _measure(paths.xy, paths.offsets, spacing, along, offsets)
    xy = np.empty((offsets[-1], 2))
    _sample(paths.xy, paths.offsets, along, xy, offsets)
    return Paths(xy, offsets)


@kernel
def _measure(xy: np.ndarray, offsets: np.ndarray, spacing: float, along: np.ndarray, new: np.ndarray) -> None:
    for path in range(len(offsets) - 1):
        total = along[offsets[path]] = 0.0
        for i in range(np.uint64(offsets[path] + 1), np.uint64(offsets[path + 1])):
            h = i - np.uint64(1)
            total += np.sqrt((xy[i, 0] - xy[h, 0]) ** 2 + (xy[i, 1] - xy[h, 1]) ** 2)
            along[i] = total
        # The odd fraction keeps round lengths, as on a lattice, away from the point where the count changes.
        new[path + 1] = new[path] + int(total / spacing + 0.382) + 2


@kernel
def _sample(xy: np.ndarray, offsets: np.ndarray, along: np.ndarray, out: np.ndarray, new: np.ndarray) -> None:
    one = np.uint64(1)  # unsigned indices spare Numba's test for negative ones
    for path in range(len(offsets) - 1):
        i, last = np.uint64(offsets[path]), np.uint64(offsets[path + 1] - 1)
        first, final = np.uint64(new[path]), np.uint64(new[path + 1] - 1)
        step, wanted = along[last] / (final - first), 0.0
        out[first, 0], out[first, 1] = xy[i, 0], xy[i, 1]
        for k in range(first + one, final):
            wanted += step
            while along[i] < wanted and i < last:
                i += one
            h = i - one
            t = (wanted - along[h]) / (along[i] - along[h])
            out[k, 0] = xy[h, 0] + t * (xy[i, 0] - xy[h, 0])
            out[k, 1] = xy[h, 1] + t * (xy[i, 1] - xy[h, 1])
        out[final, 0], out[final, 1] = xy[last, 0], xy[last, 1]


@kernel_with(inline="always")
def _layers(dx: float, dy: float) -> tuple[int, int, float]:
    """A heading's two layers, and the share of the first. Opposite headings have no layer in common."""
    return (0 if dx >= 0 else 2), (1 if dy >= 0 else 3), (dx * dx + 1e-30) / (dx * dx + dy * dy + 2e-30)


@kernel_with(inline="always")
def _spread(grid: np.ndarray, layer: int, x: float, y: float, mass: float) -> None:
    """Share a mass among the four cells around a point. Each gets at least 1, which marks it as in use."""
    column, row = int(x), int(y)
    u, v = x - column, y - row
    k, c, r, one = np.uint64(layer), np.uint64(column), np.uint64(row), np.uint64(1)
    below, above = mass * (1 - v), mass * v
    grid[k, r, c] += int(below * (1 - u)) + 1
    grid[k, r, c + one] += int(below * u) + 1
    grid[k, r + one, c] += int(above * (1 - u)) + 1
    grid[k, r + one, c + one] += int(above * u) + 1


@kernel
def _deposit(xy: np.ndarray, offsets: np.ndarray, masses: np.ndarray, grid: np.ndarray) -> None:
    one = np.uint64(1)
    for path in range(len(offsets) - 1):
        first, last = np.uint64(offsets[path]), np.uint64(offsets[path + 1] - 1)
        for i in range(first, last + one):
            h, j = i - np.uint64(i > first), i + np.uint64(i < last)
            dx, dy = xy[j, 0] - xy[h, 0], xy[j, 1] - xy[h, 1]
            mass = masses[path] * 0.5 * np.sqrt(dx * dx + dy * dy)
            if len(grid) == 1:
                _spread(grid, 0, xy[i, 0], xy[i, 1], mass)
            else:
                across, upward, share = _layers(dx, dy)
                _spread(grid, across, xy[i, 0], xy[i, 1], mass * share)
                _spread(grid, upward, xy[i, 0], xy[i, 1], mass * (1 - share))


@kernel_with(inline="always")
def _look_up(shifts: np.ndarray, layer: int, x: float, y: float) -> tuple[float, float]:
    column, row = int(x), int(y)
    u, v = x - column, y - row
    k, c, r, one = np.uint64(layer), np.uint64(column), np.uint64(row), np.uint64(1)
    a, b, d, e = (1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v
    right, up = c + one, r + one
    return (
        a * shifts[k, r, c, 0] + b * shifts[k, r, right, 0] + d * shifts[k, up, c, 0] + e * shifts[k, up, right, 0],
        a * shifts[k, r, c, 1] + b * shifts[k, r, right, 1] + d * shifts[k, up, c, 1] + e * shifts[k, up, right, 1],
    )


@kernel
def _advect(xy: np.ndarray, offsets: np.ndarray, shifts: np.ndarray, out: np.ndarray) -> None:
    """Move inner samples across their path. Moving along it would only bunch them up."""
    one = np.uint64(1)
    top, right = shifts.shape[1] - 2.0, shifts.shape[2] - 2.0
    for path in range(len(offsets) - 1):
        first, last = np.uint64(offsets[path]), np.uint64(offsets[path + 1] - 1)
        out[first, 0], out[first, 1], out[last, 0], out[last, 1] = xy[first, 0], xy[first, 1], xy[last, 0], xy[last, 1]
        for i in range(first + one, last):
            x, y = xy[i, 0], xy[i, 1]
            dx, dy = xy[i + one, 0] - xy[i - one, 0], xy[i + one, 1] - xy[i - one, 1]
            if len(shifts) == 1:
                sx, sy = _look_up(shifts, 0, x, y)
            else:
                across, upward, share = _layers(dx, dy)
                ax, ay = _look_up(shifts, across, x, y)
                bx, by = _look_up(shifts, upward, x, y)
                sx, sy = bx + share * (ax - bx), by + share * (ay - by)
            along = (sx * dx + sy * dy) / (dx * dx + dy * dy + 1e-6)
            out[i, 0] = min(max(x + sx - along * dx, 1.0), right)
            out[i, 1] = min(max(y + sy - along * dy, 1.0), top)


@kernel
def _smooth(xy: np.ndarray, offsets: np.ndarray, passes: int) -> None:
    """Laplacian smoothing in place, with the weights 1, 2, 1."""
    one = np.uint64(1)
    for path in range(len(offsets) - 1):
        first, last = np.uint64(offsets[path]), np.uint64(offsets[path + 1] - 1)
        for _ in range(passes):
            px, py = xy[first, 0], xy[first, 1]
            for i in range(first + one, last):
                x, y = xy[i, 0], xy[i, 1]
                xy[i, 0] = 0.5 * x + 0.25 * (px + xy[i + one, 0])
                xy[i, 1] = 0.5 * y + 0.25 * (py + xy[i + one, 1])
                px, py = x, y


@kernel
def _to_plane(
    xy: np.ndarray, offsets: np.ndarray, lane: float, cell: float, origin: np.ndarray, out: np.ndarray
) -> None:
    """Cells to the plane, with each path `lane` cells to its right, easing in from its ends."""
    for path in range(len(offsets) - 1):
        first, last = offsets[path], offsets[path + 1] - 1
        for i in range(first, last + 1):
            x, y = xy[i, 0], xy[i, 1]
            if lane > 0:
                h, j = max(i - 2, first), min(i + 2, last)
                dx, dy = xy[j, 0] - xy[h, 0], xy[j, 1] - xy[h, 1]
                side = lane * min(i - first, last - i, 3) / 3 / (np.sqrt(dx * dx + dy * dy) + 1e-6)
                x, y = x + side * dy, y - side * dx
            out[i, 0], out[i, 1] = origin[0] + cell * x, origin[1] + cell * y
