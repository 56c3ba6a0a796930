"""Exact tests of points and segments against indexed polygons. They call each other, so they share one file.

`opened` holds the sorted keys of the squares, of side `side`, that count as water although they lie in a polygon.
"""

import numpy as np

from trailscope.internals.numba_parts import NO_REFERENCE_COUNTS
from trailscope.methods.avoid.index import EdgeIndex
from trailscope.threads import kernel, kernel_with

ROW = 1 << 32
"""The difference between the keys of a square and of the one above it."""
LEVELS = 6
"""The steps in which a repair takes a vertex back to its source."""

_NEVER = 2.0  # as a share of a segment
_uncounted = kernel_with(**NO_REFERENCE_COUNTS)
_inlined = kernel_with(forceinline=True, **NO_REFERENCE_COUNTS)  # a call would copy the whole index


@_inlined
def _key(x: float, y: float, side: float) -> int:
    return int(np.floor(y / side)) * ROW + int(np.floor(x / side))


@_inlined
def _is_clear(index: EdgeIndex, x0: float, y0: float, x1: float, y1: float) -> bool:
    """The quick test: whether no polygon touches any cell under the segment's bounds."""
    taken, per = index.taken, 1 / index.size
    top, right = taken.shape[0] - 1.0, taken.shape[1] - 1.0
    west = np.uint64(min(max((min(x0, x1) - index.west) * per, 0.0), right))
    east = np.uint64(min(max((max(x0, x1) - index.west) * per + 1, 0.0), right))
    south = np.uint64(min(max((min(y0, y1) - index.south) * per, 0.0), top))
    north = np.uint64(min(max((max(y0, y1) - index.south) * per + 1, 0.0), top))
    return taken[north, east] - taken[north, west] == taken[south, east] - taken[south, west]


@_inlined
def _crossing(edges: np.ndarray, e: int, x: float, y: float, dx: float, dy: float) -> tuple[float, int]:
    """At which multiple of (dx, dy) the line through (x, y) meets an edge; and 1 if it enters there, else -1."""
    ax, ay, bx, by = edges[e, 0] - x, edges[e, 1] - y, edges[e, 2] - x, edges[e, 3] - y
    a, b = dx * ay - dy * ax, dx * by - dy * bx
    if (a > 0) == (b > 0):
        return _NEVER, 0
    return (ax * by - ay * bx) / (b - a), 1 if a > 0 else -1


@_inlined
def _is_inside(index: EdgeIndex, x: float, y: float) -> bool:
    """From the winding at the middle of the point's cell, and the edges between there and the point."""
    rows, columns = index.winding.shape
    x, y = (x - index.west) / index.size, (y - index.south) / index.size
    winding = 0
    if 0 <= x < columns and 0 <= y < rows:
        column, row = int(x), int(y)
        winding, cell = index.winding[row, column], row * columns + column
        for k in range(index.first[cell], index.first[cell + 1]):
            t, turn = _crossing(index.edges, index.members[k], column + 0.5, row + 0.5, x - column - 0.5, y - row - 0.5)
            if 0 <= t < 1:
                winding += turn
    return winding != 0


@_inlined
def _next_crossing(index: EdgeIndex, x: float, y: float, dx: float, dy: float, after: float) -> float:
    """The least share of a segment above `after` at which it meets an edge, or 1. It walks from cell to cell."""
    rows, columns = index.winding.shape
    x, y = (x - index.west) / index.size, (y - index.south) / index.size
    dx, dy = dx / index.size, dy / index.size
    column, row = int(np.floor(x + after * dx)), int(np.floor(y + after * dy))
    found, walked = 1.0, after
    while walked < found:
        if 0 <= column < columns and 0 <= row < rows:
            cell = row * columns + column
            for k in range(index.first[cell], index.first[cell + 1]):
                t, _ = _crossing(index.edges, index.members[k], x, y, dx, dy)
                if after < t < found:
                    found = t
        sideways = (column + (dx > 0) - x) / dx if dx != 0 else _NEVER
        upwards = (row + (dy > 0) - y) / dy if dy != 0 else _NEVER
        walked = min(sideways, upwards)
        if sideways < upwards:
            column += 1 if dx > 0 else -1
        else:
            row += 1 if dy > 0 else -1
    return found


@_inlined
def _is_opened(opened: np.ndarray, key: int) -> bool:
    """The search chooses by arithmetic, since its branches cannot be predicted."""
    place, left = 0, len(opened)
    while left > 1:
        half = left >> 1
        place += half * (opened[np.uint64(place + half)] <= key)
        left -= half
    return left > 0 and opened[np.uint64(place)] == key


@_uncounted
def _free_share(
    index: EdgeIndex, opened: np.ndarray, side: float, x: float, y: float, dx: float, dy: float, moves: bool
) -> float:
    """The share of a segment before it is first blocked.

    A point that `moves` may not enter opened water either, but is free within an obstacle in which it starts.
    """
    start, length = 0.0, np.sqrt(dx * dx + dy * dy)
    while start < 1:
        end = _next_crossing(index, x, y, dx, dy, start)
        if _is_inside(index, x + (start + end) / 2 * dx, y + (start + end) / 2 * dy):
            if moves and start > 0:
                return start
            if moves and not _is_opened(opened, _key(x, y, side)):
                start = end
                continue
            samples = int((end - start) * length / side) + 1
            for k in range(samples):
                t = start + (end - start) * (k + 0.5) / samples
                if not _is_opened(opened, _key(x + t * dx, y + t * dy, side)):
                    return start + (end - start) * k / samples
        start = end
    return 1.0


@_inlined
def _is_blocked(index: EdgeIndex, opened: np.ndarray, side: float, x0: float, y0: float, x1: float, y1: float) -> bool:
    if _is_clear(index, x0, y0, x1, y1):
        return False
    return _free_share(index, opened, side, x0, y0, x1 - x0, y1 - y0, False) < 1


@_uncounted
def inside(index: EdgeIndex, xy: np.ndarray, out: np.ndarray, lo: int, hi: int) -> None:
    for i in range(lo, hi):
        out[i] = _is_inside(index, xy[i, 0], xy[i, 1])


@_uncounted
def length_inside(index: EdgeIndex, xy: np.ndarray, offsets: np.ndarray, out: np.ndarray, lo: int, hi: int) -> None:
    for path in range(lo, hi):
        for i in range(offsets[path], offsets[path + 1] - 1):
            x, y = xy[i, 0], xy[i, 1]
            if _is_clear(index, x, y, xy[i + 1, 0], xy[i + 1, 1]):
                continue
            dx, dy = xy[i + 1, 0] - x, xy[i + 1, 1] - y
            start = 0.0
            while start < 1:
                end = _next_crossing(index, x, y, dx, dy, start)
                if _is_inside(index, x + (start + end) / 2 * dx, y + (start + end) / 2 * dy):
                    out[path] += (end - start) * np.sqrt(dx * dx + dy * dy)
                start = end


@_uncounted
def blocked(
    index: EdgeIndex, opened: np.ndarray, side: float, a: np.ndarray, b: np.ndarray, out: np.ndarray, lo: int, hi: int
) -> None:
    for i in range(lo, hi):
        out[i] = _is_blocked(index, opened, side, a[i, 0], a[i, 1], b[i, 0], b[i, 1])


@_uncounted
def constrain(
    index: EdgeIndex,
    opened: np.ndarray,
    side: float,
    unit: float,
    x0: float,
    y0: float,
    old: np.ndarray,
    new: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Shorten each move in `new`, so that it ends half a square before the first obstacle in its way."""
    gap = side / 2
    for i in range(lo, hi):
        x, y = x0 + unit * old[i, 0], y0 + unit * old[i, 1]
        dx, dy = unit * (new[i, 0] - old[i, 0]), unit * (new[i, 1] - old[i, 1])
        length = np.sqrt(dx * dx + dy * dy)
        if length == 0:
            continue
        further = 1 + gap / length
        if _is_clear(index, x, y, x + further * dx, y + further * dy):
            continue
        share = _free_share(index, opened, side, x, y, further * dx, further * dy, True)
        if share < 1:
            allowed = max(share * further - gap / length, 0.0)
            new[i, 0], new[i, 1] = old[i, 0] + allowed * dx / unit, old[i, 1] + allowed * dy / unit


@kernel
def retreat(
    index: EdgeIndex,
    opened: np.ndarray,
    side: float,
    home: np.ndarray,
    xy: np.ndarray,
    offsets: np.ndarray,
    stuck: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Take the ends of blocked segments, and their neighbours less so, step by step towards their places in `home`.

    `stuck` comes marking the vertices that start a blocked segment, and leaves marking those where home is no help.
    """
    for path in range(lo, hi):
        first, last = offsets[path], offsets[path + 1] - 1
        levels = np.full(last - first + 1, LEVELS)
        doubtful = stuck[first : last + 1].copy()
        i = first
        while i < last:
            if not doubtful[i - first]:
                i += 1
                continue
            doubtful[i - first] = False
            stuck[i] = _is_blocked(index, opened, side, xy[i, 0], xy[i, 1], xy[i + 1, 0], xy[i + 1, 1])
            level = max(levels[i - first], levels[i + 1 - first]) - 1
            if not stuck[i] or level < 0:
                continue
            resume = i
            for j in range(max(i - LEVELS, first), min(i + LEVELS, last) + 1):
                wanted = level + 2 * max(i - j, j - i - 1)
                if wanted < levels[j - first]:
                    for axis in range(2):
                        xy[j, axis] = home[j, axis] + (xy[j, axis] - home[j, axis]) * wanted / levels[j - first]
                    levels[j - first] = wanted
                    doubtful[max(j - 1, first) - first] = doubtful[j - first] = True
                    resume = min(resume, max(j - 1, first))
            i = resume


@kernel
def squares_under(a: np.ndarray, b: np.ndarray, side: float) -> np.ndarray:
    """The keys of the squares along the segments from `a` to `b`, some of them more than once."""
    keys = [0][:0]
    for i in range(len(a)):
        dx, dy = b[i, 0] - a[i, 0], b[i, 1] - a[i, 1]
        steps = int(np.sqrt(dx * dx + dy * dy) / side) + 1
        for k in range(steps + 1):
            key = _key(a[i, 0] + k / steps * dx, a[i, 1] + k / steps * dy, side)
            if not keys or keys[-1] != key:
                keys.append(key)
    return np.array(keys)
