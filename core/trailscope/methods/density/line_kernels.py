"""The kernels of `lines`: gather the pieces that reach a band of rows, clip them, cut them by square, and add."""

import numpy as np

from trailscope.internals.intrinsics import either, prefetch
from trailscope.internals.numba_parts import NO_REFERENCE_COUNTS
from trailscope.threads import kernel, kernel_with

RUN = 32  # pieces that a band can skip at once
_AHEAD = 12  # cuts whose cells are fetched early
_STILL = 1e-200  # cells; keeps the reciprocal of no movement finite
_TICKS = 2.0**59  # to a segment. With whole numbers, the walk chooses its next square without a branch
_ROW = 1 << 32  # a square's number is its row times this, plus its column

# Pieces are clipped, and cuts are weighed, in batches, so that those loops are SIMD. A cut is the part of a piece
# within one square between cell centres. Each field of a batch is a run of a flat array, and starts at these places.
_BATCH = 136
_X, _Y, _DX, _DY, _BEND, _AMOUNT, _START, _END = range(0, 8 * _BATCH, _BATCH)
_NORTH_WEST, _NORTH_EAST, _SOUTH_WEST, _SOUTH_EAST = range(8 * _BATCH, 12 * _BATCH, _BATCH)
_SQUARE, _SINCE, _UNTIL, _NEXT_X, _NEXT_Y, _EACH_X, _EACH_Y, _NORTH, _SOUTH = range(0, 9 * _BATCH, _BATCH)

_batch_kernel = kernel_with(fastmath={"contract", "arcp", "nnan", "nsz"}, **NO_REFERENCE_COUNTS)

Batch = tuple[np.ndarray, np.ndarray]
"""The real and the whole fields."""

Band = tuple[int, int, int, int, int]
"""The rows of cells `lo` to `hi`; and the first row, last row and last column of the squares that touch them."""


@kernel
def rows_reached(
    top: float, down: float, places: np.ndarray, vertex: np.ndarray, out: np.ndarray, lo: int, hi: int
) -> None:
    """The first and last row of each run of pieces."""
    for run in range(lo, hi):
        south, north = np.inf, -np.inf
        for k in range(run * RUN, min((run + 1) * RUN, len(vertex) or len(places))):
            i = vertex[k] if len(vertex) else k
            here, there = places[i, 1], places[min(i + 1, len(places) - 1), 1]
            south, north = min(south, min(here, there)), max(north, max(here, there))
        out[run, 0], out[run, 1] = (top - north) * down, (top - south) * down


@kernel_with(inline="always")
def _when(share: float, bend: float) -> float:
    """The share of its duration after which an object has covered this share of a segment."""
    return 2 * share / (1 - bend + np.sqrt(max((1 - bend) ** 2 + 4 * bend * share, _STILL)))


@kernel_with(inline="always")
def _ticks(share: float) -> int:
    """A share of a segment as a whole number. All shares far beyond its end are alike."""
    return int(min(max(share, 0.0), 2.0) * _TICKS)


@_batch_kernel
def _clip(pieces: Batch, band: Band) -> None:
    """Find where each piece enters and leaves the band, its first square, and when it crosses columns and rows."""
    real, whole = pieces
    _, _, first_row, last_row, last_column = band
    for j in range(_BATCH):
        x, y, dx, dy = real[_X + j], real[_Y + j], real[_DX + j], real[_DY + j]
        bend, start, end = real[_BEND + j], real[_START + j], real[_END + j]
        per_x = 1 / (max(dx, _STILL) if dx >= 0 else min(dx, -_STILL))
        per_y = 1 / (max(dy, _STILL) if dy >= 0 else min(dy, -_STILL))
        west, east = -x * per_x, (last_column + 1 - x) * per_x
        north, south = (first_row - y) * per_y, (last_row + 1 - y) * per_y
        since = max(start * (1 - bend + bend * start), min(west, east), min(north, south))
        until = min(end * (1 - bend + bend * end), max(west, east), max(north, south))
        column = np.floor(min(max(x + min(since, 1.0) * dx, 0.0), last_column))
        row = np.floor(min(max(y + min(since, 1.0) * dy, first_row), last_row))
        real[_AMOUNT + j] /= end - start
        whole[_SQUARE + j] = int(row) * _ROW + int(column)
        whole[_SINCE + j], whole[_UNTIL + j] = _ticks(since), _ticks(until)
        whole[_NEXT_X + j] = _ticks((column + (dx >= 0) - x) * per_x)
        whole[_NEXT_Y + j] = _ticks((row + (dy >= 0) - y) * per_y)
        whole[_EACH_X + j], whole[_EACH_Y + j] = _ticks(abs(per_x)) + 1, _ticks(abs(per_y)) + 1


@_batch_kernel
def _add(cuts: Batch, count: int, band: Band, cells: np.ndarray) -> None:
    """Share each cut's time among the four corners of its square, and add to those that lie in the band."""
    real, whole = cuts
    lo, hi, first_row, last_row, last_column = band
    for j in range(_BATCH):
        row, column = whole[_SQUARE + j] >> 32, whole[_SQUARE + j] & _ROW - 1
        since, until = whole[_SINCE + j] / _TICKS, whole[_UNTIL + j] / _TICKS
        dx, dy, bend = real[_DX + j], real[_DY + j], real[_BEND + j]
        spell = _when(until, bend) - _when(since, bend)
        mean = (since + until) / 2 - bend * spell * spell / 6
        east, south = real[_X + j] - column + mean * dx, real[_Y + j] - row + mean * dy
        both = east * south + dx * dy * (until - since) ** 2 / 12
        # Rounding may take a walk one step too far. What is not the band's becomes zero, added to a cell that is.
        mass = real[_AMOUNT + j] * spell * ((column <= last_column) & (row >= first_row) & (row <= last_row))
        upper, lower = mass * (row >= lo), mass * (row + 1 < hi)
        real[_NORTH_WEST + j], real[_NORTH_EAST + j] = upper * (1 - east - south + both), upper * (east - both)
        real[_SOUTH_WEST + j], real[_SOUTH_EAST + j] = lower * (south - both), lower * both
        whole[_NORTH + j] = min(max(row, lo), hi - 1) * (last_column + 2) + min(column, last_column)
        whole[_SOUTH + j] = min(max(row + 1, lo), hi - 1) * (last_column + 2) + min(column, last_column)
    one = np.uint64(1)
    for j in range(count):
        prefetch(cells, whole[_NORTH + j + _AHEAD])
        prefetch(cells, whole[_SOUTH + j + _AHEAD])
        above, below = np.uint64(whole[_NORTH + j]), np.uint64(whole[_SOUTH + j])
        cells[above] += real[_NORTH_WEST + j]
        cells[above + one] += real[_NORTH_EAST + j]
        cells[below] += real[_SOUTH_WEST + j]
        cells[below + one] += real[_SOUTH_EAST + j]


@_batch_kernel
def _walk(pieces: Batch, count: int, cuts: Batch, band: Band, cells: np.ndarray) -> None:
    """Cut the first `count` pieces wherever they pass from one square to the next, and add the cuts to the band."""
    _clip(pieces, band)
    (real, whole), (cut_real, cut_whole), filled = pieces, cuts, 0
    for j in range(count):
        x, y, dx, dy = real[_X + j], real[_Y + j], real[_DX + j], real[_DY + j]
        bend, amount = real[_BEND + j], real[_AMOUNT + j]
        square, now, last = whole[_SQUARE + j], whole[_SINCE + j], whole[_UNTIL + j]
        next_x, next_y = whole[_NEXT_X + j], whole[_NEXT_Y + j]
        each_x, each_y = whole[_EACH_X + j], whole[_EACH_Y + j]
        step_x, step_y = either(dx >= 0, 1, -1), either(dy >= 0, _ROW, -_ROW)
        while now < last:
            sideways, cut = next_x < next_y, np.uint32(filled)
            until = either(sideways, next_x, next_y)
            cut_whole[_SQUARE + cut], cut_whole[_SINCE + cut], cut_whole[_UNTIL + cut] = square, now, min(until, last)
            cut_real[_X + cut], cut_real[_Y + cut] = x, y
            cut_real[_DX + cut], cut_real[_DY + cut] = dx, dy
            cut_real[_BEND + cut], cut_real[_AMOUNT + cut] = bend, amount
            filled += 1
            if filled == _BATCH:
                _add(cuts, filled, band, cells)
                filled = 0
            square += either(sideways, step_x, step_y)
            next_x += either(sideways, each_x, 0)
            next_y += either(sideways, 0, each_y)
            now = until
    _add(cuts, filled, band, cells)


@kernel_with(inline="always")
def _batch() -> Batch:
    real = np.zeros(_SOUTH_EAST + _BATCH)
    real[_END : _END + _BATCH] = 1
    return real, np.zeros(_SOUTH + _BATCH + _AHEAD, np.int64)


@kernel_with(fastmath={"contract", "arcp", "nnan", "nsz"})
def draw_band(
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
    """Gather the pieces that reach rows `lo` to `hi`, in cells. On a grid round the Earth, some stand in it twice."""
    first_row, last_row, last_column = max(lo - 1, 0), min(hi - 1, len(out) - 2), out.shape[1] - 2
    band, cells = (lo, hi, first_row, last_row, last_column), out.reshape(-1)
    pieces, cuts, count = _batch(), _batch(), 0
    real = pieces[0]
    for run in range(len(reach)):
        if reach[run, 1] < first_row or reach[run, 0] >= last_row + 1:
            continue
        for k in range(run * RUN, min((run + 1) * RUN, len(amount))):
            if amount[k] == 0:
                continue
            i, since, ending = (vertex[k], start[k], end[k]) if len(vertex) else (k, 0.0, 1.0)
            y0, y1 = (top - places[i, 1]) * down, (top - places[i + 1, 1]) * down
            if max(y0, y1) < first_row or min(y0, y1) >= last_row + 1 or ending <= since:
                continue
            x, dx = (places[i, 0] - origin) * across, (places[i + 1, 0] - places[i, 0]) * across
            inside = min(x, x + dx) >= 0 and max(x, x + dx) < last_column + 1
            copies = 1
            if turn and not (inside and last_column + 1 < turn and abs(dx) < turn / 2):
                dx -= turn * np.floor(dx / turn + 0.5)
                x -= turn * np.floor(max(x, x + dx) / turn)
                copies = int(np.floor((last_column + 1 - min(x, x + dx)) / turn)) + 1
            for copy in range(copies):
                j = np.uint32(count)
                real[_X + j], real[_Y + j] = x + copy * turn, y0
                real[_DX + j], real[_DY + j] = dx, y1 - y0
                real[_BEND + j], real[_AMOUNT + j] = bends[i], amount[k]
                real[_START + j], real[_END + j] = since, ending
                count += 1
                if count == _BATCH:
                    _walk(pieces, count, cuts, band, cells)
                    count = 0
    _walk(pieces, count, cuts, band, cells)
