"""Depositing movement on a grid: each cell gets the time spent near its centre, by bilinear weights.

The weights are integrated along each segment cell by cell, exactly for uniform motion, so the result does not depend
on how many fixes describe a straight path.
"""

import numpy as np

from trailscope import threads
from trailscope.methods.density.filters import Pieces
from trailscope.methods.density.grid import Grid
from trailscope.methods.density.movement import Movement
from trailscope.threads import kernel, kernel_with

_RUN = 32  # pieces that a band can skip at once
_BAND_CELLS = 160_000
_FEWEST_BANDS = 4
_STILL = 1e-200  # cells; keeps the reciprocal of no movement finite


def draw_lines(movement: Movement, pieces: Pieces | np.ndarray, grid: Grid, out: np.ndarray) -> None:
    """Add pieces, or an amount for each whole segment, to `out`. Its outermost cells miss what lies just beyond."""
    if not isinstance(pieces, Pieces):
        pieces = Pieces(
            np.empty(0, np.int64), np.empty(0), np.empty(0), pieces
        )  # the kernels then count for themselves
    if not len(pieces.amount):
        return
    across, down = (stretch / grid.cell for stretch in grid.projection.stretch)
    origin = (grid.projection.longitude or 0.0) + (grid.west + grid.cell / 2) / grid.projection.stretch[0]
    top = (grid.north - grid.cell / 2) / grid.projection.stretch[1]
    reach = np.empty((-(-len(pieces.amount) // _RUN), 2))
    threads.fan_out(_reach, len(reach), top, down, movement.places, pieces.vertex, reach, pieces=threads.count())
    # A band of rows fits the processor's cache and takes its pieces in order, whatever the number of threads.
    bands = max(out.size // _BAND_CELLS, _FEWEST_BANDS)
    arrays = movement.places, movement.bend, pieces.vertex, pieces.start, pieces.end, pieces.amount, reach, out
    threads.fan_out(_draw, grid.height, origin, across, top, down, grid.turn, *arrays, pieces=bands)


@kernel
def _reach(top: float, down: float, places: np.ndarray, vertex: np.ndarray, out: np.ndarray, lo: int, hi: int) -> None:
    """The first and last row of each run of pieces."""
    for run in range(lo, hi):
        south, north = np.inf, -np.inf
        for k in range(run * _RUN, min((run + 1) * _RUN, len(vertex) or len(places))):
            i = vertex[k] if len(vertex) else k
            here, there = places[i, 1], places[min(i + 1, len(places) - 1), 1]
            south, north = min(south, min(here, there)), max(north, max(here, there))
        out[run, 0], out[run, 1] = (top - north) * down, (top - south) * down


@kernel_with(inline="always")
def _when(share: float, bend: float) -> float:
    """The share of its duration after which an object has covered this share of a segment."""
    return 2 * share / (1 - bend + np.sqrt(max((1 - bend) ** 2 + 4 * bend * share, _STILL)))


@kernel_with(fastmath={"contract", "arcp"})
def _draw(
    origin: float,
    across: float,
    top: float,
    down: float,
    turn: float,
    places: np.ndarray,
    bends: np.ndarray,
    vertex: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    amount: np.ndarray,
    reach: np.ndarray,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Walk each piece through the squares between cell centres. `s` is a share of length, and `u` of time."""
    first_row, last_row, last_column = max(lo - 1, 0), min(hi - 1, len(out) - 2), out.shape[1] - 2
    cells, stride, one = out.reshape(-1), np.uint64(out.shape[1]), np.uint64(1)
    for cell in range(lo * out.shape[1], hi * out.shape[1], 8):
        cells[cell] += 0.0  # fetching the band in order is faster than missing the cache all over it
    k = -1
    while k + 1 < len(amount):
        k += 1
        if k % _RUN == 0 and (reach[k // _RUN, 1] < first_row or reach[k // _RUN, 0] >= last_row + 1):
            k += _RUN - 1
            continue
        if amount[k] == 0:
            continue
        i, since, ending = (vertex[k], start[k], end[k]) if len(vertex) else (k, 0.0, 1.0)
        y0, y1 = (top - places[i, 1]) * down, (top - places[i + 1, 1]) * down
        if max(y0, y1) < first_row or min(y0, y1) >= last_row + 1 or ending <= since:
            continue
        x0, dx, dy = (places[i, 0] - origin) * across, (places[i + 1, 0] - places[i, 0]) * across, y1 - y0
        inside = min(x0, x0 + dx) >= 0 and max(x0, x0 + dx) < last_column + 1
        copies = 1
        if turn and not (inside and last_column + 1 < turn and abs(dx) < turn / 2):
            dx -= turn * np.floor(dx / turn + 0.5)
            x0 -= turn * np.floor(max(x0, x0 + dx) / turn)
            copies, inside = int(np.floor((last_column + 1 - min(x0, x0 + dx)) / turn)) + 1, False
        inside = inside and min(y0, y1) >= first_row and max(y0, y1) < last_row + 1
        bend, rate = bends[i], amount[k] / (ending - since)
        per_x, per_y = 1 / max(abs(dx), _STILL), 1 / max(abs(dy), _STILL)
        step_x, step_y = 1 if dx >= 0 else -1, 1 if dy >= 0 else -1
        for copy in range(copies):
            x, u = x0 + copy * turn, since
            s, final = u * (1 - bend + bend * u), ending * (1 - bend + bend * ending)
            if not inside:
                a, b = -x * per_x * step_x, (last_column + 1 - x) * per_x * step_x
                c, d = (first_row - y0) * per_y * step_y, (last_row + 1 - y0) * per_y * step_y
                s, final = max(s, max(min(a, b), min(c, d))), min(final, min(max(a, b), max(c, d)))
                if not s < final:
                    continue
                u = _when(s, bend)
            column, row = min(max(int(x + s * dx), 0), last_column), min(max(int(y0 + s * dy), first_row), last_row)
            next_x = (column + (dx >= 0) - x) * step_x * per_x
            next_y = (row + (dy >= 0) - y0) * step_y * per_y
            while True:
                until = min(min(next_x, next_y), final)
                later = _when(until, bend)
                spell = later - u
                mean = (s + until) / 2 - bend * spell * spell / 6
                fx, fy = x - column + mean * dx, y0 - row + mean * dy
                both, mass = fx * fy + dx * dy * (until - s) ** 2 / 12, rate * spell
                at = np.uint64(row) * stride + np.uint64(column)
                if row >= lo:
                    cells[at] += mass * (1 - fx - fy + both)
                    cells[at + one] += mass * (fx - both)
                if row + 1 < hi:
                    cells[at + stride] += mass * (fy - both)
                    cells[at + stride + one] += mass * both
                sideways = next_x < next_y
                column, row = column + step_x * sideways, row + step_y * (1 - sideways)
                next_x, next_y = next_x + per_x * sideways, next_y + per_y * (1 - sideways)
                s, u = until, later
                if (until >= final) | (column < 0) | (column > last_column) | (row < first_row) | (row > last_row):
                    break
