"""Kernels that are round on the ground, on a grid whose cells grow tall and narrow towards the poles.

Each cell's deposit is shared among the cells within the radius along a great circle. The shares of a cell add up to
one, so the integral holds, also across longitude 180 and over a pole.
"""

from typing import NamedTuple

import numpy as np

from trailscope import threads
from trailscope.methods.density.grid import Grid
from trailscope.methods.density.kernels import DEPOSIT_VARIANCE, PROFILES, variance_of
from trailscope.methods.density.params import Kernel
from trailscope.model.ellipsoid import EARTH_RADIUS
from trailscope.threads import kernel

_STEPS = 2048  # of a profile's table


class _Rows(NamedTuple):
    """The rows of the globe that a deposit can reach, from the north, and the kernel on them. Angles are in radians."""

    latitudes: np.ndarray
    near: np.ndarray
    """For each row, the first row within the radius and the one past the last."""
    narrowing: np.ndarray
    """For each row, the factors on squared distances east and north."""
    profile: np.ndarray
    radius: float
    turn: float
    """The columns round the globe."""


def spread(
    deposit: np.ndarray, name: Kernel, radius: float, factor: float, margin: int, out: np.ndarray, grid: Grid
) -> None:
    """As `kernels.convolve`, for `out` on this grid."""
    angle = radius * grid.cell / EARTH_RADIUS
    first, latitudes = _rows_in_reach(grid, margin, angle)
    source = deposit[:, margin : deposit.shape[1] - margin] if grid.wraps else deposit
    used, columns = np.nonzero(source)
    amounts = source[used, columns] * np.float64(factor)
    # What bilinear weights have spilt past a pole belongs to the last row before it.
    starts = np.searchsorted((used - margin - first).clip(0, len(latitudes) - 1), np.arange(len(latitudes) + 1))

    # Depositing has already spread the movement a little, so the kernel is narrowed by as much along each axis.
    widths = np.cos(latitudes) * (2 * np.pi / grid.turn) / angle
    sides = np.column_stack([widths, 1 / (radius**2 * widths)])
    narrowing = 1 / np.maximum(1 - DEPOSIT_VARIANCE / variance_of(name) * sides**2, 1e-6)
    near = np.column_stack([np.searchsorted(-latitudes, way * (angle + 1e-12) - latitudes) for way in (-1, 1)])
    profile = PROFILES[name](np.linspace(0, 1, _STEPS + 1))
    rows = _Rows(latitudes, near, narrowing, profile, angle, float(grid.width if grid.wraps else grid.turn))

    totals = np.zeros(len(latitudes))
    threads.fan_out(_add_up, len(totals), rows, starts, totals)
    cells = starts, np.ascontiguousarray(columns), amounts
    threads.fan_out(_spread, len(out), rows, *cells, totals, first, 0 if grid.wraps else margin, grid.wraps, out)


def _rows_in_reach(grid: Grid, margin: int, angle: float) -> tuple[int, np.ndarray]:
    """The first row that a deposit can reach, which may lie before the grid, and the latitudes from it on."""
    top, step = grid.north / grid.projection.stretch[1], grid.cell / grid.projection.stretch[1]
    edges = np.arcsin(np.clip([top + margin * step, top - (grid.height + margin) * step], -1, 1))
    north, south = np.sin(np.clip(np.add(edges, (angle, -angle)), -np.pi / 2, np.pi / 2))
    rows = np.arange(np.floor((top - north) / step), np.ceil((top - south) / step))
    sines = top - (rows + 0.5) * step
    on_earth = np.abs(sines) < 1
    on_earth[np.argmin(np.abs(sines))] = True  # one row may be taller than the Earth
    return int(rows[on_earth][0]), np.arcsin(sines[on_earth].clip(-1 + 1e-15, 1 - 1e-15))


@kernel
def _weigh(rows: _Rows, source: int, target: int, weights: np.ndarray) -> int:
    """From a cell of one row to those of another that lie 0, 1, 2… columns aside. Gives how many there are."""
    here, there = rows.latitudes[source], rows.latitudes[target]
    along = np.sin((there - here) / 2) ** 2 * rows.narrowing[source, 1]
    across = np.cos(there) * np.cos(here) * rows.narrowing[source, 0]
    for aside in range(len(weights)):
        haversine = min(along + across * np.sin(np.pi * aside / rows.turn) ** 2, 1.0)
        place = 2 * np.arcsin(np.sqrt(haversine)) / rows.radius * _STEPS
        if place >= _STEPS:
            return aside
        below = int(place)
        weights[aside] = rows.profile[below] + (place - below) * (rows.profile[below + 1] - rows.profile[below])
        if 2 * aside == rows.turn:  # the opposite meridian is reached both ways round
            weights[aside] /= 2
    return len(weights)


@kernel
def _add_up(rows: _Rows, starts: np.ndarray, totals: np.ndarray, lo: int, hi: int) -> None:
    """The sum of all weights from a cell of each row in use."""
    weights = np.empty(int(rows.turn / 2) + 1)
    for source in range(lo, hi):
        if starts[source + 1] > starts[source]:
            for target in range(rows.near[source, 0], rows.near[source, 1]):
                for aside in range(_weigh(rows, source, target, weights)):
                    totals[source] += weights[aside] * (2 if aside else 1)


@kernel
def _spread(
    rows: _Rows,
    starts: np.ndarray,
    columns: np.ndarray,
    amounts: np.ndarray,
    totals: np.ndarray,
    first: int,
    margin: int,
    wraps: bool,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Each row of the result is summed in a longer line, whose ends fold back where the grid circles the globe."""
    width = out.shape[1]
    most = min(int(rows.turn / 2), width + margin)
    weights, both, line = np.empty(most + 1), np.empty(2 * most + 1), np.empty(width + 2 * (margin + most))
    for row in range(max(lo, first), min(hi, first + len(totals))):
        line[:] = 0.0
        for source in range(rows.near[row - first, 0], rows.near[row - first, 1]):
            count = _weigh(rows, source, row - first, weights) if totals[source] else 0
            for aside in range(count):
                both[count - 1 - aside] = both[count - 1 + aside] = weights[aside] / totals[source]
            for cell in range(starts[source], starts[source + 1] if count else 0):
                at, amount = np.uint64(columns[cell] + most - count + 1), amounts[cell]
                for k in range(np.uint64(2 * count - 1)):
                    line[at + k] += amount * both[k]
        for x in range(most if wraps else 0):
            line[width + x] += line[x]
            line[most + x] += line[most + width + x]
        for x in range(width):
            out[row, x] += line[most + margin + x]
