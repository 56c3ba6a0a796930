"""The compiled part of `partners`: the keys of its two indexes, the search in them, and the compatibility."""

import numpy as np

from trailscope.threads import kernel, kernel_with

LEVELS = 12  # classes of length, each half as long as the one before
BEARINGS = 8  # classes of direction, over half a turn
STRIPS = 1024
MARKS = 4  # along a strip, for each edge in it
PLACE_BITS, EDGE_BITS = 20, 26  # a sort key holds strip, place along the strip and edge
_HALF_BEARING = np.pi / BEARINGS / 2
_COS, _SIN = (wave(np.arange(BEARINGS) * 2 * _HALF_BEARING) for wave in (np.cos, np.sin))
_LANE_SINE = 0.58  # lane-mates run within 35°
_GOLDEN = 0.6180339887498949

# Columns of a table of lines.
X, Y, LENGTH, UX, UY, WEIGHT, WITHIN, ANGLE = range(8)
_BATCH = 32  # candidates are weighed this many at a time, with a run of each column, which lets the compiler use SIMD

_DEPTH = 20  # of the octree, whose cells are runs in Morton's order
_LEAST_CELL = 0.7  # of a ball's radius, so that it spans at most four cells each way
_MOST_RUNS = 4**3  # that one ball can add


def octree_keys(points: np.ndarray) -> np.ndarray:
    """Of points on the unit sphere."""
    keys = np.empty(len(points), np.int64)
    _fill(((points + 1) * 2 ** (_DEPTH - 1)).astype(np.int64).clip(0, 2**_DEPTH - 1), keys)
    return keys


@kernel
def _key(x: int, y: int, z: int) -> int:
    return _spread(x) << 2 | _spread(y) << 1 | _spread(z)


@kernel
def _spread(bits: int) -> int:
    """With two zeros after each bit."""
    bits = (bits | bits << 32) & 0x1F00000000FFFF
    bits = (bits | bits << 16) & 0x1F0000FF0000FF
    bits = (bits | bits << 8) & 0x100F00F00F00F00F
    bits = (bits | bits << 4) & 0x10C30C30C30C30C3
    return (bits | bits << 2) & 0x1249249249249249


@kernel
def _fill(cells: np.ndarray, keys: np.ndarray) -> None:
    for i in range(len(keys)):
        keys[i] = _key(cells[i, 0], cells[i, 1], cells[i, 2])


@kernel
def _cells_across(middle: float, reach: float, side: float) -> range:
    return range(int(max(middle - reach + 1, 0.0) / side), int(min(middle + reach + 1, 2 - 1e-12) / side) + 1)


@kernel
def _gap(middle: float, cell: int, side: float) -> float:
    """Squared, along one axis."""
    return max(abs((cell + 0.5) * side - 1 - middle) - side / 2, 0.0) ** 2


@kernel
def _runs_in_ball(
    keys: np.ndarray, lo: int, hi: int, middle: np.ndarray, reach: float, runs: np.ndarray, count: int
) -> int:
    """Add ranges of `keys[lo:hi]` that hold all points within `reach` to the `count` in `runs`. Gives the new count."""
    if lo == hi:
        return count
    reach, depth, side = min(reach, 2.0) + 1e-12, 0, 2.0
    while depth < _DEPTH and side / 2 >= _LEAST_CELL * reach:
        depth, side = depth + 1, side / 2
    some, below = keys[lo:hi], 3 * (_DEPTH - depth)
    for x in _cells_across(middle[0], reach, side):
        for y in _cells_across(middle[1], reach, side):
            for z in _cells_across(middle[2], reach, side):
                near = _gap(middle[0], x, side) + _gap(middle[1], y, side) + _gap(middle[2], z, side) <= reach**2
                height = np.sqrt(
                    ((x + 0.5) * side - 1) ** 2 + ((y + 0.5) * side - 1) ** 2 + ((z + 0.5) * side - 1) ** 2
                )
                if near and abs(height - 1) < side:
                    key = _key(x, y, z)
                    runs[count, 0] = lo + np.searchsorted(some, key << below)
                    runs[count, 1] = lo + np.searchsorted(some, key + 1 << below)
                    count += runs[count, 1] > runs[count, 0]
    return count


@kernel_with(inline="always")
def _strip(across: float, height: float) -> int:
    return int(min(max((across + 1) / height, 0.0), STRIPS - 1.0))


@kernel_with(inline="always")
def _place(along: float) -> int:
    return int(min(max((along + 1) / 2, 0.0), 1.0) * ((1 << PLACE_BITS) - 1))


@kernel
def describe(
    xy: np.ndarray,
    weights: np.ndarray,
    within: np.ndarray,
    edges: np.ndarray,
    heights: np.ndarray,
    lines: np.ndarray,
    keys: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    for i in range(lo, hi):
        e = edges[i]
        dx, dy = xy[e + 1, 0] - xy[e, 0], xy[e + 1, 1] - xy[e, 1]
        x, y = xy[e, 0] + dx / 2, xy[e, 1] + dy / 2
        length, angle = np.sqrt(dx * dx + dy * dy), np.arctan2(dy, dx) + np.pi
        lines[i, X], lines[i, Y], lines[i, LENGTH], lines[i, WITHIN] = x, y, length, within[e]
        lines[i, UX], lines[i, UY], lines[i, WEIGHT], lines[i, ANGLE] = dx / length, dy / length, weights[e], angle
        level, longest = 0, 0.7
        while level + 1 < len(heights) and length <= longest:
            level, longest = level + 1, longest / 2
        bearing = int(angle / (2 * _HALF_BEARING) + 0.5) % BEARINGS
        strip = _strip(y * _COS[bearing] - x * _SIN[bearing], heights[level])
        group = (level * BEARINGS + bearing) * STRIPS + strip
        keys[i] = (((group << PLACE_BITS) + _place(x * _COS[bearing] + y * _SIN[bearing])) << EDGE_BITS) + i


@kernel_with(inline="always")
def _scale(a: float, b: float) -> float:
    """2 / (mean / min + max / mean) of two lengths."""
    mean = (a + b) / 2
    return 2 * mean * min(a, b) / (mean * mean + a * b)


@kernel
def _runs_near(
    lines: np.ndarray,
    axes: np.ndarray | None,
    i: int,
    guide: np.ndarray,
    starts: np.ndarray,
    heights: np.ndarray,
    threshold: float,
    turn: float,
    runs: np.ndarray,
) -> int:
    """Fill `runs` with ranges that hold the partners of row `i` up to `turn` away in bearing; return how many."""
    x, y, length, count = lines[i, X], lines[i, Y], lines[i, LENGTH], 0
    first = int((lines[i, ANGLE] + np.pi - turn) / (2 * _HALF_BEARING) + 0.5)
    last = min(int((lines[i, ANGLE] + np.pi + turn) / (2 * _HALF_BEARING) + 0.5), first + BEARINGS - 1)
    bound = 2.8
    for level in range(len(heights)):
        bound /= 2
        shortest, longest = bound / 2 if level + 1 < len(heights) else 0.0, bound if level else np.inf
        scale = _scale(length, min(max(length, shortest), longest))
        if scale < threshold:
            continue
        # The position term bounds how far away a partner's middle lies, and visibility how far along its own line.
        # The scale term is under 4 × length / the partner's length.
        longest = min(longest, 4 * length / threshold)
        away = (length + longest) / 2 * (scale / threshold - 1)
        along = length * (1 - threshold) / 2
        aside = min(away, lines[i, WITHIN])
        along = min(away, along + aside * _HALF_BEARING)
        if axes is not None:
            reach = min(away, np.sqrt(along * along + aside * aside))
            count = _runs_in_ball(guide, starts[level], starts[level + 1], axes[i, 2], reach, runs, count)
            continue
        for turned in range(first, last + 1):
            bearing = turned % BEARINGS
            u, v = x * _COS[bearing] + y * _SIN[bearing], y * _COS[bearing] - x * _SIN[bearing]
            group = (level * BEARINGS + bearing) * STRIPS
            if starts[group] == starts[group + STRIPS]:
                continue
            back, front = _place(u - along), _place(u + along)
            for strip in range(_strip(v - aside, heights[level]), _strip(v + aside, heights[level]) + 1):
                base = MARKS * starts[group + strip]
                marks = MARKS * starts[group + strip + 1] - base
                runs[count, 0] = guide[base + (back * marks >> PLACE_BITS)]
                runs[count, 1] = guide[base + (front * marks >> PLACE_BITS) + (marks > 0)]
                count += runs[count, 1] > runs[count, 0]
    return count


@kernel_with(fastmath={"contract", "nnan", "nsz", "arcp"})
def _weigh(lines: np.ndarray, i: int, batch: np.ndarray, threshold: float, directed: bool, lane: bool) -> None:
    """Angle × scale × position × visibility, or 0 under the threshold, multiplied into the batch's weights."""
    x, y, ux, uy, a = lines[i, X], lines[i, Y], lines[i, UX], lines[i, UY], lines[i, LENGTH]
    per_aside, per_sine = 1 / lines[i, WITHIN], 1 / _LANE_SINE**2 if lane else 0.0
    for n in range(_BATCH):
        dx, dy = batch[X * _BATCH + n] - x, batch[Y * _BATCH + n] - y
        vx, vy, b = batch[UX * _BATCH + n], batch[UY * _BATCH + n], batch[LENGTH * _BATCH + n]
        cosine = ux * vx + uy * vy
        # An edge's shadow on the other's line is centred where its middle falls, and is its length × |cosine| long.
        off_centre = max(abs(dx * ux + dy * uy) * a, abs(dx * vx + dy * vy) * b)
        angle_and_visibility = max((cosine if directed else abs(cosine)) - 2 * off_centre / (a * b), 0.0)
        fit = angle_and_visibility * _scale(a, b) * (a + b) / (a + b + 2 * np.sqrt(dx * dx + dy * dy))
        aside = (dx * uy - dy * ux) * per_aside
        fade = max(1 - aside * aside, 0.0) ** 2 * max(1 - (1 - cosine * cosine) * per_sine, 0.0)
        batch[WEIGHT * _BATCH + n] *= fit * fade if fit >= threshold else 0.0


@kernel_with(inline="always")
def _along(axes: np.ndarray, j: int, own: int, i: int, axis: int) -> float:
    return axes[j, own, 0] * axes[i, axis, 0] + axes[j, own, 1] * axes[i, axis, 1] + axes[j, own, 2] * axes[i, axis, 2]


@kernel_with(inline="always")
def _see_from(axes: np.ndarray, i: int, j: int, batch: np.ndarray, n: int) -> None:
    """Line `j` on the equidistant map about line `i`, with its direction carried there along the great circle."""
    x, y, z = _along(axes, j, 2, i, 0), _along(axes, j, 2, i, 1), _along(axes, j, 2, i, 2)
    drop = 1 - z
    if drop < 0.25:
        scale = 1 + drop * (1 / 3 + drop * (2 / 15 + drop * 2 / 35))
    else:
        scale = np.arccos(max(z, -1.0)) / np.sqrt(x * x + y * y + 1e-30)
    tilt = _along(axes, j, 0, i, 2) / max(1 + z, 1e-9)
    batch[X * _BATCH + n], batch[Y * _BATCH + n] = (scale * x, scale * y) if z > -0.999 else (np.pi, 0.0)
    batch[UX * _BATCH + n] = _along(axes, j, 0, i, 0) - tilt * x
    batch[UY * _BATCH + n] = _along(axes, j, 0, i, 1) - tilt * y


@kernel
def search(
    lines: np.ndarray,
    axes: np.ndarray | None,
    guide: np.ndarray,
    starts: np.ndarray,
    heights: np.ndarray,
    threshold: float,
    directed: bool,
    lane: bool,
    looks: int,
    counts: np.ndarray,
    rows: np.ndarray,
    shares: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    most = rows.shape[1]
    turn = 2 * _HALF_BEARING if lane else np.arccos(threshold)
    runs = np.empty((max(len(starts), LEVELS * _MOST_RUNS), 2), np.int64)
    seen, pulls, batch = np.empty(looks + 2, np.int64), np.empty(looks + 2), np.ones(WITHIN * _BATCH)
    for i in range(lo, hi):
        run_count = _runs_near(lines, axes, i, guide, starts, heights, max(threshold - 1e-9, 1e-9), turn, runs)
        candidates = 0
        for run in range(run_count):
            candidates += runs[run, 1] - runs[run, 0]
        # Look at the candidates at an even stride, from a phase that differs between neighbours.
        looked, phase = min(candidates, looks), i * _GOLDEN - int(i * _GOLDEN)
        stride, run, shift = max(candidates / looks, 1.0), 0, runs[0, 0]
        for k in range(looked):
            place = min(int((k + phase) * stride), candidates - 1)
            while place + shift >= runs[run, 1]:
                shift += runs[run + 1, 0] - runs[run, 1]
                run += 1
            seen[k] = place + shift
        found, total = 0, 0.0
        for start in range(0, looked, _BATCH):
            size = min(_BATCH, looked - start)
            for n in range(size):
                j = np.uint64(seen[start + n])
                for column in range(WITHIN):
                    batch[column * _BATCH + n] = lines[j, column]
                if axes is not None:
                    _see_from(axes, i, seen[start + n], batch, n)
            _weigh(lines, i, batch, threshold, directed, lane)
            for n in range(size):
                other = seen[start + n]
                pull = batch[WEIGHT * _BATCH + n] * (other != i)
                seen[found], pulls[found] = other, pull
                total += pull
                found += pull > 0
        # Of too many, draw `most` in proportion to their pull (systematic sampling).
        per_whole, quantum, per_quantum = 1 / (total + lines[i, WEIGHT] / stride), total / most, most / total
        kept, behind = 0, i * np.pi - int(i * np.pi)
        for k in range(found):
            pull = pulls[k]
            if found > most:
                ahead = behind + pull * per_quantum
                pull, behind = (int(ahead) - int(behind)) * quantum, ahead
            if kept < most:
                rows[i, kept], shares[i, kept] = seen[k], pull * per_whole
                kept += pull > 0
        counts[i] = kept
