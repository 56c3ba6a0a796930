"""The compiled part of `partners`: the keys of its two indexes, the search in them, and the compatibility."""

import numpy as np

from trailscope.internals import simd
from trailscope.internals.intrinsics import bit_count, lowest_bit
from trailscope.internals.numba_parts import NO_REFERENCE_COUNTS
from trailscope.threads import kernel, kernel_with

LEVELS = 12  # classes of length, each half as long as the one before
BEARINGS = 8  # classes of direction, over half a turn
STRIPS = 1024
MARKS = 4  # along a strip, for each edge in it
PLACE_BITS, EDGE_BITS = 20, 26  # a sort key holds strip, place along the strip and edge
_HALF_BEARING = np.pi / BEARINGS / 2
_BEARINGS_PER_RADIAN = BEARINGS / np.pi
_COS, _SIN = (wave(np.arange(BEARINGS) * 2 * _HALF_BEARING) for wave in (np.cos, np.sin))
_LANE_SINE = 0.58  # lane-mates run within 35°
_GOLDEN = 0.6180339887498949
_ARCTAN = (
    0.0028662257,
    -0.0161657367,
    0.0429096138,
    -0.07528964,
    0.1065626393,
    -0.1420889944,
    0.1999355085,
    -0.3333314528,
    1.0,
)
"""The terms of arctan(x) / x in x², highest first, for x up to 1."""

# Columns of a table of lines. Single precision places a line to within a ten-millionth of the extent.
X, Y, LENGTH, UX, UY, WEIGHT, WITHIN, ANGLE = range(8)
LANES = 8  # candidates are weighed this many at a time
_BLOCK = 16  # edges go through each step of the search together, so that the processor overlaps their waits
_LANE_NUMBERS = np.arange(LANES, dtype=np.int32)

_DEPTH = 20  # of the octree, whose cells are runs in Morton's order
_LEAST_CELL = 0.7  # of a ball's radius, so that it spans at most four cells each way
_MOST_RUNS = 4**3  # that one ball can add

_step = kernel_with(forceinline=True, fastmath={"contract"}, **NO_REFERENCE_COUNTS)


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


@_step
def _first_from(keys: np.ndarray, lo: int, hi: int, key: int) -> int:
    """The place of the first of `keys[lo:hi]` that is not below `key`."""
    while lo < hi:
        middle = (lo + hi) >> 1
        lo, hi = (middle + 1, hi) if keys[np.uint64(middle)] < key else (lo, middle)
    return lo


@kernel_with(**NO_REFERENCE_COUNTS)
def _runs_in_ball(
    keys: np.ndarray, lo: int, hi: int, middle: tuple[float, float, float], reach: float, runs: np.ndarray, count: int
) -> int:
    """Add ranges of `keys[lo:hi]` that hold all points within `reach` to the `count` in `runs`. Gives the new count."""
    if lo == hi:
        return count
    reach, depth, side = min(reach, 2.0) + 1e-12, 0, 2.0
    while depth < _DEPTH and side / 2 >= _LEAST_CELL * reach:
        depth, side = depth + 1, side / 2
    below = 3 * (_DEPTH - depth)
    for x in _cells_across(middle[0], reach, side):
        for y in _cells_across(middle[1], reach, side):
            for z in _cells_across(middle[2], reach, side):
                near = _gap(middle[0], x, side) + _gap(middle[1], y, side) + _gap(middle[2], z, side) <= reach**2
                height = np.sqrt(
                    ((x + 0.5) * side - 1) ** 2 + ((y + 0.5) * side - 1) ** 2 + ((z + 0.5) * side - 1) ** 2
                )
                if near and abs(height - 1) < side:
                    key = _key(x, y, z)
                    runs[count, 0] = _first_from(keys, lo, hi, key << below)
                    runs[count, 1] = _first_from(keys, runs[count, 0], hi, key + 1 << below)
                    count += runs[count, 1] > runs[count, 0]
    return count


@_step
def _strip(across: float, per_height: float) -> int:
    return int(min(max((across + 1) * per_height, 0.0), STRIPS - 1.0))


@_step
def _place(along: float) -> int:
    return int(min(max((along + 1) / 2, 0.0), 1.0) * ((1 << PLACE_BITS) - 1))


@_step
def _angle(dx: float, dy: float) -> float:
    """Of a line, from 0 to π, in single precision. The C library's arc tangent would cost more than all the rest."""
    slope = (abs(dy) - abs(dx)) / (abs(dy) + abs(dx))  # against the diagonal
    series = 0.0
    for term in _ARCTAN:
        series = series * (slope * slope) + term
    angle = np.pi / 4 + slope * series
    return np.pi / 2 + np.copysign(np.pi / 2 - angle, -dx * dy)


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
    """Fill in each edge's line and its key."""
    for i in range(lo, hi):
        e, following = np.uint64(edges[i]), np.uint64(edges[i] + 1)
        dx, dy = xy[following, 0] - xy[e, 0], xy[following, 1] - xy[e, 1]
        x, y = xy[e, 0] + dx / 2, xy[e, 1] + dy / 2
        length, angle = np.sqrt(dx * dx + dy * dy), _angle(dx, dy)
        lines[i, X], lines[i, Y], lines[i, LENGTH], lines[i, WITHIN] = x, y, length, within[e]
        lines[i, UX], lines[i, UY], lines[i, WEIGHT], lines[i, ANGLE] = dx / length, dy / length, weights[e], angle
        level, longest = 0, 0.7
        while level + 1 < len(heights) and length <= longest:
            level, longest = level + 1, longest / 2
        bearing = int(angle * _BEARINGS_PER_RADIAN + 0.5) % BEARINGS
        strip = _strip(y * _COS[bearing] - x * _SIN[bearing], 1 / heights[level])
        group = (level * BEARINGS + bearing) * STRIPS + strip
        keys[i] = (((group << PLACE_BITS) + _place(x * _COS[bearing] + y * _SIN[bearing])) << EDGE_BITS) + i


@kernel
def fill_guide(keys: np.ndarray, starts: np.ndarray, guide: np.ndarray) -> None:
    """The first row of each strip, and the first row past each of the marks that are spaced evenly along a strip.

    `keys` are sorted, and the other two come as zeros.
    """
    for key in keys:
        starts[np.uint64((key >> PLACE_BITS + EDGE_BITS) + 1)] += 1
    _accumulate(starts)
    for key in keys:
        strip, place = key >> PLACE_BITS + EDGE_BITS, key >> EDGE_BITS & (1 << PLACE_BITS) - 1
        base = MARKS * starts[np.uint64(strip)]
        marks = MARKS * starts[np.uint64(strip + 1)] - base
        guide[np.uint64(base + (place * marks >> PLACE_BITS) + 1)] += 1
    _accumulate(guide)


@_step
def _accumulate(counts: np.ndarray) -> None:
    total = 0
    for i in range(len(counts)):
        total += counts[i]
        counts[i] = total


@_step
def _scale(a: float, b: float) -> float:
    """2 / (mean / min + max / mean) of two lengths."""
    mean = (a + b) / 2
    return 2 * mean * min(a, b) / (mean * mean + a * b)


@_step
def _runs_near(
    lines: np.ndarray,
    axes: np.ndarray,
    i: int,
    guide: np.ndarray,
    starts: np.ndarray,
    heights: np.ndarray,
    threshold: float,
    turn: float,
    runs: np.ndarray,
) -> int:
    """Fill `runs` with ranges that hold the partners of row `i` up to `turn` away in bearing; return how many."""
    row = np.uint64(i)
    x, y, length = np.float64(lines[row, X]), np.float64(lines[row, Y]), np.float64(lines[row, LENGTH])
    first = int((lines[row, ANGLE] + np.pi - turn) * _BEARINGS_PER_RADIAN + 0.5)
    last = min(int((lines[row, ANGLE] + np.pi + turn) * _BEARINGS_PER_RADIAN + 0.5), first + BEARINGS - 1)
    bound, count = 2.8, 0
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
        aside = min(away, lines[row, WITHIN])
        along = min(away, along + aside * _HALF_BEARING)
        if len(axes):
            reach = min(away, np.sqrt(along * along + aside * aside))
            middle = axes[row, 2, 0], axes[row, 2, 1], axes[row, 2, 2]
            count = _runs_in_ball(guide, starts[level], starts[level + 1], middle, reach, runs, count)
            continue
        per_height = 1 / heights[level]
        for turned in range(first, last + 1):
            bearing = turned % BEARINGS
            u, v = x * _COS[bearing] + y * _SIN[bearing], y * _COS[bearing] - x * _SIN[bearing]
            group = (level * BEARINGS + bearing) * STRIPS
            if starts[np.uint64(group)] == starts[np.uint64(group + STRIPS)]:
                continue
            back, front = _place(u - along), _place(u + along)
            for strip in range(group + _strip(v - aside, per_height), group + _strip(v + aside, per_height) + 1):
                base = MARKS * starts[np.uint64(strip)]
                marks = MARKS * starts[np.uint64(strip + 1)] - base
                start = guide[np.uint64(base + (back * marks >> PLACE_BITS))]
                stop = guide[np.uint64(base + (front * marks >> PLACE_BITS) + (marks > 0))]
                runs[np.uint64(count), 0], runs[np.uint64(count), 1] = start, stop
                count += stop > start
    return count


@_step
def _look(runs: np.ndarray, count: int, i: int, looks: int, seen: np.ndarray) -> tuple[int, float]:
    """Fill `seen` with rows of the runs at an even stride, from a phase that differs between neighbours.

    Gives their number and the stride. The last vector is filled up with row `i`, which never pulls on itself.
    """
    candidates = 0
    for run in range(count):
        candidates += runs[run, 1] - runs[run, 0]
    stride, phase = max(candidates / looks, 1.0), i * _GOLDEN - int(i * _GOLDEN)
    lanes = simd.load(_LANE_NUMBERS, 0, LANES)
    strides, per_stride = simd.cast(lanes, np.float64) * stride, 1 / stride
    looked = passed = 0
    for run in range(count):
        start, stop = runs[run, 0], runs[run, 1]
        shift = start - passed
        passed += stop - start
        until = min(int(np.ceil(passed * per_stride - phase)), looks)
        while True:  # two vectors are nearly always enough, so this loop can be predicted
            for k in looked, looked + LANES:
                rows = simd.cast(strides + ((k + phase) * stride + shift), np.int32)
                simd.store(seen, k, simd.minimum(rows, stop - 1))
            looked += 2 * LANES
            if looked >= until:
                break
        looked = until
    simd.store(seen, looked, 0 * lanes + i)
    return looked, stride


@_step
def _pulls_on(own: simd.Vector, others: tuple, threshold: float, directed: bool, lane: bool) -> simd.Vector:
    """Angle × scale × position × visibility, or 0 under the threshold, times the weights of the other lines."""
    ux, uy, per_length = own[UX], own[UY], np.float32(1) / own[LENGTH]
    vx, vy = others[UX], others[UY]
    # All lengths are in those of the own line.
    dx, dy, length = (others[X] - own[X]) * per_length, (others[Y] - own[Y]) * per_length, others[LENGTH] * per_length
    cosine = ux * vx + uy * vy
    # An edge's shadow on the other's line is centred where its middle falls, and is its length × |cosine| long.
    off_centre = simd.maximum(simd.absolute(dx * ux + dy * uy) / length, simd.absolute(dx * vx + dy * vy))
    angle_and_visibility = simd.maximum((cosine if directed else simd.absolute(cosine)) - 2 * off_centre, 0)
    mean = 0.5 * (1 + length)
    scale = 2 * mean * simd.minimum(length, 1) / (mean * mean + length)
    position = mean / (mean + simd.sqrt(dx * dx + dy * dy))
    fit = angle_and_visibility * (scale * position)
    pulls = simd.where(fit >= threshold, fit * others[WEIGHT], 0)
    if not lane:
        return pulls
    aside = (dx * uy - dy * ux) * (own[LENGTH] / own[WITHIN])
    near = simd.maximum(1 - aside * aside, 0)
    return pulls * (near * near * simd.maximum(1 - (1 - cosine * cosine) * (1 / _LANE_SINE**2), 0))


@_step
def _along(axes: np.ndarray, j: np.uint64, own: int, i: np.uint64, axis: int) -> float:
    return axes[j, own, 0] * axes[i, axis, 0] + axes[j, own, 1] * axes[i, axis, 1] + axes[j, own, 2] * axes[i, axis, 2]


@_step
def _see_from(lines: np.ndarray, axes: np.ndarray, i: np.uint64, j: np.uint64, view: np.ndarray, n: int) -> None:
    """Line `j` on the equidistant map about line `i`, with its direction carried there along the great circle."""
    x, y, z = _along(axes, j, 2, i, 0), _along(axes, j, 2, i, 1), _along(axes, j, 2, i, 2)
    drop = 1 - z
    if drop < 0.25:
        scale = 1 + drop * (1 / 3 + drop * (2 / 15 + drop * 2 / 35))
    else:
        scale = np.arccos(max(z, -1.0)) / np.sqrt(x * x + y * y + 1e-30)
    tilt = _along(axes, j, 0, i, 2) / max(1 + z, 1e-9)
    view[X, n], view[Y, n] = (scale * x, scale * y) if z > -0.999 else (np.pi, 0.0)
    view[UX, n] = _along(axes, j, 0, i, 0) - tilt * x
    view[UY, n] = _along(axes, j, 0, i, 1) - tilt * y
    view[LENGTH, n], view[WEIGHT, n] = lines[j, LENGTH], lines[j, WEIGHT]


@_step
def _rows_of(view: np.ndarray, at: int) -> tuple:
    """The lines from the `at`-th on, as `simd.columns` gives those of a table."""
    size = view.shape[1]
    x, y = simd.load(view, X * size + at, LANES), simd.load(view, Y * size + at, LANES)
    ux, uy = simd.load(view, UX * size + at, LANES), simd.load(view, UY * size + at, LANES)
    length, weight = simd.load(view, LENGTH * size + at, LANES), simd.load(view, WEIGHT * size + at, LANES)
    return x, y, length, ux, uy, weight, x, x


@_step
def _draw(pulls: np.ndarray, looked: int, total: float, most: int, phase: float) -> None:
    """Leave at most `most` pulls, of the same total, drawn in proportion to their size (systematic sampling)."""
    behind, quantum, per_quantum = np.float32(phase), total / most, most / total
    for at in range(0, looked, LANES):
        quanta = simd.load(pulls, at, LANES) * per_quantum
        ahead = simd.running_sum(quanta) + behind
        simd.store(pulls, at, (simd.floor(ahead) - simd.floor(simd.maximum(ahead - quanta, 0))) * quantum)
        behind = ahead[LANES - 1]


@_step
def _keep(
    seen: np.ndarray, pulls: np.ndarray, looked: int, per_whole: float, rows: np.ndarray, shares: np.ndarray, i: int
) -> int:
    """Enter the candidates that pull as the partners of row `i`, and give their number."""
    row, kept = np.uint64(i), 0
    for start in range(0, looked, 64):
        pulling = np.uint64(0)
        for at in range(0, min(looked - start, 64), LANES):
            pulling |= simd.bits(simd.load(pulls, start + at, LANES) > 0) << np.uint64(at)
        while pulling and kept < rows.shape[1]:
            k = np.uint64(start + lowest_bit(pulling))
            rows[row, np.uint64(kept)], shares[row, np.uint64(kept)] = seen[k], pulls[k] * per_whole
            pulling &= pulling - np.uint64(1)
            kept += 1
    return kept


@_step
def _weigh(
    lines: np.ndarray, axes: np.ndarray, i: int, seen: np.ndarray, rules: tuple, view: np.ndarray, pulls: np.ndarray
) -> tuple[float, int]:
    """Fill `pulls` with those of the rows `seen` on row `i`. Gives their sum, and how many pull at all."""
    looked, threshold, directed, lane = rules
    for k in range(looked if len(axes) else 0):
        _see_from(lines, axes, np.uint64(i), np.uint64(seen[k]), view, k)
    own = simd.load(lines, 8 * i, 8)
    sums, found = simd.cast(0 * simd.load(_LANE_NUMBERS, 0, LANES), np.float32), 0
    for at in range(0, looked, LANES):
        others = _rows_of(view, at) if len(axes) else simd.columns(lines, seen, at)
        some = _pulls_on(own, others, threshold, directed, lane)
        some = simd.where(simd.load(seen, at, LANES) != i, some, 0)
        simd.store(pulls, at, some)
        sums += some
        found += bit_count(simd.bits(some > 0))
    return np.float64(simd.running_sum(sums)[LANES - 1]), found


@kernel_with(fastmath={"contract"})
def search(
    lines: np.ndarray,
    axes: np.ndarray,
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
    turn, least = 2 * _HALF_BEARING if lane else np.arccos(threshold), max(threshold - 1e-6, 1e-9)
    runs = np.empty((max(len(starts), LEVELS * _MOST_RUNS), 2), np.int64)
    seen, pulls = np.empty((_BLOCK, looks + 2 * LANES), np.int32), np.empty((_BLOCK, looks + LANES), np.float32)
    view = np.zeros((WITHIN, looks + LANES), np.float32)
    looked, found = np.empty(_BLOCK, np.int64), np.empty(_BLOCK, np.int64)
    strides, totals = np.empty(_BLOCK), np.empty(_BLOCK)
    for first in range(lo, hi, _BLOCK):
        size = min(_BLOCK, hi - first)
        for n in range(size):
            run_count = _runs_near(lines, axes, first + n, guide, starts, heights, least, turn, runs)
            looked[n], strides[n] = _look(runs, run_count, first + n, looks, seen[n])
        for n in range(size):
            rules = looked[n], threshold, directed, lane
            totals[n], found[n] = _weigh(lines, axes, first + n, seen[n], rules, view, pulls[n])
        for n in range(size):
            i = first + n
            if found[n] > most:
                _draw(pulls[n], looked[n], totals[n], most, i * np.pi - int(i * np.pi))
        for n in range(size):
            i = first + n
            per_whole = 1 / (totals[n] + lines[i, WEIGHT] / strides[n])
            counts[i] = _keep(seen[n], pulls[n], looked[n], per_whole, rows, shares, i)
