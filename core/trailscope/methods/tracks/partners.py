"""Which edges attract each other: Holten and van Wijk's compatibility, and a search whose cost an edge is bounded.

The index groups edges by length and by direction. Each group is cut into strips that run in its direction, and each
strip is sorted along it, so the edges that can be compatible with a given one lie in a few short runs.
On the sphere it is an octree for each group of lengths, and an edge weighs the others as it sees them from its middle.
"""

from dataclasses import dataclass

import numpy as np

from trailscope.methods.tracks.chains import Chains, fan_out
from trailscope.methods.tracks.octree import MOST_RUNS, keys_of, runs_in_ball
from trailscope.model import sphere
from trailscope.model.paths import offsets_of
from trailscope.threads import kernel, kernel_with

_LEVELS = 12  # classes of length, each half as long as the one before
_BEARINGS = 8  # classes of direction, over half a turn
_STRIPS = 1024
_MARKS = 4  # along a strip, for each edge in it
_PLACE_BITS, _EDGE_BITS = 20, 26  # a sort key holds strip, place along the strip and edge
_HALF_BEARING = np.pi / _BEARINGS / 2
_COS, _SIN = (wave(np.arange(_BEARINGS) * 2 * _HALF_BEARING) for wave in (np.cos, np.sin))
_LOOKS_PER_PARTNER, _LOOKS_IN_LANE = 16, 4
_MORE_ON_SPHERE = 3  # looks, since an octree does not sort by direction
_LANE_SINE = 0.58  # lane-mates run within 35°
_GOLDEN = 0.6180339887498949

# Columns of a table of lines.
_X, _Y, _LENGTH, _UX, _UY, _WEIGHT, _WITHIN, _ANGLE = range(8)
_BATCH = 32  # candidates are weighed this many at a time, with a run of each column, which lets the compiler use SIMD

_Index = tuple[np.ndarray, np.ndarray | None, np.ndarray, np.ndarray]
"""The lines; on the sphere, each one's directions ahead, to its left and up; the guide; the starts."""


@dataclass(frozen=True, eq=False)
class Partners:
    """Row `i` is about edge `order[i]`, whose `counts[i]` partners are `rows[i]`. Nearby edges have nearby rows."""

    order: np.ndarray
    counts: np.ndarray
    rows: np.ndarray
    shares: np.ndarray
    """Compatibility times weight, over the sum of these and the edge's own weight."""


def find_partners(
    chains: Chains, weights: np.ndarray, threshold: float, directed: bool, most: int, within: np.ndarray | None = None
) -> Partners:
    """For each edge that has length, the others of at least `threshold` compatibility. `weights` are the trails'.

    Where there are more than `most`, a sample stands for them all: keeping only the best would split a busy lane into
    small groups that never see each other. With `within`, a distance for each edge, only lane-mates count: a pull
    fades to nothing at that distance to the side, and as the two directions part.
    """
    lane = within is not None
    order = np.flatnonzero(chains.lengths > 0)
    found = np.zeros(len(order), np.int64), *(np.zeros((len(order), most), kind) for kind in (np.int32, float))
    if not len(order):
        return Partners(order, *found)
    sideways = np.full(len(chains.lengths), np.inf) if within is None else within
    heights = np.maximum([sideways.max()] if lane else 0.5 ** np.arange(1, _LEVELS + 1), 2 / _STRIPS)
    on_sphere = chains.waypoints.on_sphere
    given = chains.waypoints.xy, weights[chains.waypoints.owners], sideways, order, heights
    order, index = _index_on_sphere(*given) if on_sphere else _index(*given)
    looks = most * (_LOOKS_IN_LANE if lane else _LOOKS_PER_PARTNER) * (_MORE_ON_SPHERE if on_sphere else 1)
    rules = heights, float(threshold), directed, lane, looks
    fan_out(_search, len(order), *index, *rules, *found, cost=looks * len(order))
    return Partners(order, *found)


def _index(
    xy: np.ndarray, weights: np.ndarray, within: np.ndarray, edges: np.ndarray, heights: np.ndarray
) -> tuple[np.ndarray, _Index]:
    """The edges in the order of the index, and the index."""
    lines, keys = np.empty((len(edges), 8)), np.empty(len(edges), np.int64)
    fan_out(_describe, len(edges), xy, weights, within, edges, heights, lines, keys, cost=30 * len(edges))
    keys.sort()
    ranks = keys & ((1 << _EDGE_BITS) - 1)
    starts, guide = _guide(keys >> _EDGE_BITS, len(heights) * _BEARINGS * _STRIPS)
    return edges[ranks], (lines.take(ranks, axis=0), None, guide, starts)


def _index_on_sphere(
    points: np.ndarray, weights: np.ndarray, within: np.ndarray, edges: np.ndarray, heights: np.ndarray
) -> tuple[np.ndarray, _Index]:
    """Each line lies at its own origin and points along x, and lengths are in radii of the sphere."""
    a, b, radius = points[edges], points[edges + 1], sphere.radius_of(points)
    middles, ahead, lengths = sphere.onto(sphere.between(a, b, 0.5)), sphere.onto(b - a), sphere.distances(a, b)
    lines = np.zeros((len(edges), 8))
    lines[:, _LENGTH], lines[:, _UX] = lengths / radius, 1
    lines[:, _WEIGHT], lines[:, _WITHIN] = weights[edges], within[edges] / radius
    levels = np.log2(1.4 / lines[:, _LENGTH]).astype(np.int64).clip(0, len(heights) - 1)
    keys = keys_of(middles)
    ranks = np.lexsort([keys, levels])
    axes = np.stack([ahead, np.cross(middles, ahead), middles], axis=1)
    starts = offsets_of(np.bincount(levels, minlength=len(heights)))
    return edges[ranks], (lines[ranks], axes[ranks], keys[ranks], starts)


def _guide(keys: np.ndarray, strip_count: int) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each strip, and the first row past each of the marks that are spaced evenly along a strip."""
    strips, places = keys >> _PLACE_BITS, keys & ((1 << _PLACE_BITS) - 1)
    sizes = np.bincount(strips, minlength=strip_count)
    starts = offsets_of(sizes)
    marks = _MARKS * starts[strips] + (places * _MARKS * sizes[strips] >> _PLACE_BITS)
    return starts, offsets_of(np.bincount(marks, minlength=_MARKS * len(keys)))


@kernel_with(inline="always")
def _strip(across: float, height: float) -> int:
    return int(min(max((across + 1) / height, 0.0), _STRIPS - 1.0))


@kernel_with(inline="always")
def _place(along: float) -> int:
    return int(min(max((along + 1) / 2, 0.0), 1.0) * ((1 << _PLACE_BITS) - 1))


@kernel
def _describe(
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
        lines[i, _X], lines[i, _Y], lines[i, _LENGTH], lines[i, _WITHIN] = x, y, length, within[e]
        lines[i, _UX], lines[i, _UY], lines[i, _WEIGHT], lines[i, _ANGLE] = dx / length, dy / length, weights[e], angle
        level, longest = 0, 0.7
        while level + 1 < len(heights) and length <= longest:
            level, longest = level + 1, longest / 2
        bearing = int(angle / (2 * _HALF_BEARING) + 0.5) % _BEARINGS
        strip = _strip(y * _COS[bearing] - x * _SIN[bearing], heights[level])
        group = (level * _BEARINGS + bearing) * _STRIPS + strip
        keys[i] = (((group << _PLACE_BITS) + _place(x * _COS[bearing] + y * _SIN[bearing])) << _EDGE_BITS) + i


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
    x, y, length, count = lines[i, _X], lines[i, _Y], lines[i, _LENGTH], 0
    first = int((lines[i, _ANGLE] + np.pi - turn) / (2 * _HALF_BEARING) + 0.5)
    last = min(int((lines[i, _ANGLE] + np.pi + turn) / (2 * _HALF_BEARING) + 0.5), first + _BEARINGS - 1)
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
        aside = min(away, lines[i, _WITHIN])
        along = min(away, along + aside * _HALF_BEARING)
        if axes is not None:
            reach = min(away, np.sqrt(along * along + aside * aside))
            count = runs_in_ball(guide, starts[level], starts[level + 1], axes[i, 2], reach, runs, count)
            continue
        for turned in range(first, last + 1):
            bearing = turned % _BEARINGS
            u, v = x * _COS[bearing] + y * _SIN[bearing], y * _COS[bearing] - x * _SIN[bearing]
            group = (level * _BEARINGS + bearing) * _STRIPS
            if starts[group] == starts[group + _STRIPS]:
                continue
            back, front = _place(u - along), _place(u + along)
            for strip in range(_strip(v - aside, heights[level]), _strip(v + aside, heights[level]) + 1):
                base = _MARKS * starts[group + strip]
                marks = _MARKS * starts[group + strip + 1] - base
                runs[count, 0] = guide[base + (back * marks >> _PLACE_BITS)]
                runs[count, 1] = guide[base + (front * marks >> _PLACE_BITS) + (marks > 0)]
                count += runs[count, 1] > runs[count, 0]
    return count


@kernel_with(fastmath={"contract", "nnan", "nsz", "arcp"})
def _weigh(lines: np.ndarray, i: int, batch: np.ndarray, threshold: float, directed: bool, lane: bool) -> None:
    """Angle × scale × position × visibility, or 0 under the threshold, multiplied into the batch's weights."""
    x, y, ux, uy, a = lines[i, _X], lines[i, _Y], lines[i, _UX], lines[i, _UY], lines[i, _LENGTH]
    per_aside, per_sine = 1 / lines[i, _WITHIN], 1 / _LANE_SINE**2 if lane else 0.0
    for n in range(_BATCH):
        dx, dy = batch[_X * _BATCH + n] - x, batch[_Y * _BATCH + n] - y
        vx, vy, b = batch[_UX * _BATCH + n], batch[_UY * _BATCH + n], batch[_LENGTH * _BATCH + n]
        cosine = ux * vx + uy * vy
        # An edge's shadow on the other's line is centred where its middle falls, and is its length × |cosine| long.
        off_centre = max(abs(dx * ux + dy * uy) * a, abs(dx * vx + dy * vy) * b)
        angle_and_visibility = max((cosine if directed else abs(cosine)) - 2 * off_centre / (a * b), 0.0)
        fit = angle_and_visibility * _scale(a, b) * (a + b) / (a + b + 2 * np.sqrt(dx * dx + dy * dy))
        aside = (dx * uy - dy * ux) * per_aside
        fade = max(1 - aside * aside, 0.0) ** 2 * max(1 - (1 - cosine * cosine) * per_sine, 0.0)
        batch[_WEIGHT * _BATCH + n] *= fit * fade if fit >= threshold else 0.0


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
    batch[_X * _BATCH + n], batch[_Y * _BATCH + n] = (scale * x, scale * y) if z > -0.999 else (np.pi, 0.0)
    batch[_UX * _BATCH + n] = _along(axes, j, 0, i, 0) - tilt * x
    batch[_UY * _BATCH + n] = _along(axes, j, 0, i, 1) - tilt * y


@kernel
def _search(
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
    runs = np.empty((max(len(starts), _LEVELS * MOST_RUNS), 2), np.int64)
    seen, pulls, batch = np.empty(looks + 2, np.int64), np.empty(looks + 2), np.ones(_WITHIN * _BATCH)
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
                for column in range(_WITHIN):
                    batch[column * _BATCH + n] = lines[j, column]
                if axes is not None:
                    _see_from(axes, i, seen[start + n], batch, n)
            _weigh(lines, i, batch, threshold, directed, lane)
            for n in range(size):
                other = seen[start + n]
                pull = batch[_WEIGHT * _BATCH + n] * (other != i)
                seen[found], pulls[found] = other, pull
                total += pull
                found += pull > 0
        # Of too many, draw `most` in proportion to their pull (systematic sampling).
        per_whole, quantum, per_quantum = 1 / (total + lines[i, _WEIGHT] / stride), total / most, most / total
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
