"""Ramer-Douglas-Peucker simplification (Ramer 1972; Douglas and Peucker 1973), measured to the segment.

On the sphere, a segment is an arc of a great circle.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from trailscope import threads, work
from trailscope.limits import Limit
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.model.paths import Paths, runs
from trailscope.model.trails import Trails
from trailscope.params import METRES, param
from trailscope.threads import kernel_with

POINTS = Limit("simplify_points", 100_000_000, "points to simplify", "Split the input, or choose a time window.")

# Shares of the data's extent.
FINEST = 1e-6
_SMALLEST_PICTURE = 0.025
_COARSEST_SUGGESTION = 0.004

_TRACKS_ACROSS = 8
_CURVE_STEPS = 121
_BLOCK = 128  # vertices that share a bounding box
_LONG = 1 << 13  # vertices: in a longer range, boxes save more than they cost
_INDEX_BITS = _LONG - 1

_finite_kernel = kernel_with(fastmath={"nnan", "nsz"})

Segment = tuple[float, float, float, float, float]
"""Start x and y, unit direction x and y, and half the length."""


def epsilon_param() -> Any:
    """The declaration of ε, for every method that simplifies."""
    return param(
        None,
        "Tolerance",
        "How far a simplified track may lie from its recorded positions. Automatic: where a larger value stops "
        "saving many points.",
        unit=METRES,
        symbol="ε",
        main=True,
        ge=0,
    )


@dataclass(frozen=True, eq=False)
class Simplification:
    epsilon: float
    indices: np.ndarray
    """The numbers of the vertices that stay, in order."""
    paths: Paths
    largest_error: float
    """The greatest distance from a dropped vertex to the segment that replaces it."""
    straight: bool
    """Whether ε alone leaves every path its two ends and no more."""
    avoiding: bool
    """Whether obstacles were in force."""


def simplify(
    paths: Paths, epsilon: float, obstacles: Obstacles | None = None, pinned: np.ndarray | None = None
) -> Simplification:
    """Keep each path's ends, and the vertices that it needs to stay within `epsilon` of all the others.

    With `obstacles`, a segment that would meet one is split as if it were too far away. The vertices numbered in
    `pinned` stay as well; their segments are not held to `epsilon` again.
    """
    keep, error = _split_all(paths, epsilon, np.empty(0))
    straight = np.count_nonzero(keep) == np.minimum(paths.counts, 2).sum()
    if pinned is not None:
        keep[pinned] = True
    split_further = obstacles is not None and _split_blocked(paths, epsilon, obstacles, keep)
    indices = np.flatnonzero(keep)
    if split_further:
        error = _error_of(paths, indices)
    return Simplification(epsilon, indices, only(paths, indices), error, bool(straight), obstacles is not None)


def _error_of(paths: Paths, indices: np.ndarray) -> float:
    def among(lo: int, hi: int) -> float:
        return _farthest(*_coordinates(paths.xy), indices[lo:hi], indices[lo + 1 : hi + 1])[1]

    return max(threads.fan_out(among, indices, pieces=threads.count()))


def _split_blocked(paths: Paths, epsilon: float, obstacles: Obstacles, keep: np.ndarray) -> bool:
    """Mark further vertices in `keep`, until only steps of the input are blocked. Says whether there were any."""
    xy, size = paths.xy, np.count_nonzero(keep)
    indices = np.flatnonzero(keep)
    starts, ends = indices[:-1], indices[1:]
    while len(starts):
        skipping = ends - starts > 1
        starts, ends = starts[skipping], ends[skipping]
        blocked = obstacles.blocked(xy.take(starts, axis=0), xy.take(ends, axis=0))
        starts, ends = starts[blocked], ends[blocked]
        middles, _ = _farthest(*_coordinates(xy), starts, ends)
        halves = np.column_stack([starts, middles, middles, ends]).reshape(-1, 2)
        vertices, offsets = runs(halves[:, 0], halves[:, 1] + 1)
        kept = np.flatnonzero(_split_all(Paths(xy.take(vertices, axis=0), offsets), epsilon, np.empty(0))[0])
        keep[vertices[kept]] = True
        within = np.diff(kept) > 1
        starts, ends = vertices[kept[:-1][within]], vertices[kept[1:][within]]
    return bool(np.count_nonzero(keep) > size)


def only(paths: Paths, indices: np.ndarray) -> Paths:
    """The paths through these vertices alone."""
    return Paths(paths.xy.take(indices, axis=0), np.searchsorted(indices, paths.offsets))


def simplified(trails: Trails, epsilon: float | None, obstacles: Obstacles | None = None) -> Simplification:
    """`simplify` as a cached stage, at the suggested ε if none is given."""
    chosen = suggested(trails) if epsilon is None else epsilon
    return work.stage("simplify", (trails, chosen, obstacles), lambda: simplify(trails.ground, chosen, obstacles))


def remarks(trails: Trails, found: Simplification) -> tuple[str, ...]:
    """What the user should know about a result that is only straight lines."""
    if not found.straight:
        return ()
    if trails.geometry.counts.max() <= 2:
        return ("No trail has more than two points, so there is nothing to simplify.",)
    more = ", and any that it needs to get round obstacles" if found.avoiding else ""
    return (
        f"At ε = {found.epsilon:,.10g} {trails.plane.unit} every track is left with two points, its ends{more}. "
        "Lower ε to keep the routes between them.",
    )


def survival(paths: Paths, floor: float = 0.0) -> np.ndarray:
    """For each vertex, the ε below which it is kept: infinite for ends, 0 where it would be `floor` or less."""
    values = np.zeros(len(paths.xy))
    _split_all(paths, floor, values)
    return values


def points_kept(trails: Trails, epsilons: np.ndarray) -> np.ndarray:
    """How many points each ε leaves, from one pass. An ε under a millionth of the extent counts as that."""
    ranked = work.stage("survival", (trails,), lambda: np.sort(survival(trails.ground, FINEST * trails.extent)))
    return len(ranked) - np.searchsorted(ranked, epsilons, side="right")


def curve(trails: Trails) -> tuple[np.ndarray, np.ndarray]:
    """Values of ε, evenly spaced in the logarithm up to the data's extent, and the points that each leaves."""
    epsilons = np.geomspace(FINEST, 1, _CURVE_STEPS) * trails.extent
    return epsilons, points_kept(trails, epsilons)


def suggested(trails: Trails) -> float:
    """The ε that is used when none is given."""

    def count(epsilons: np.ndarray) -> np.ndarray:
        """As `points_kept` for rising values, without splitting on below the first."""
        values = survival(trails.ground, max(epsilons[0], FINEST * trails.extent))
        outlived = np.bincount(np.searchsorted(epsilons, values[values > 0]), minlength=len(epsilons) + 1)
        return outlived[:0:-1].cumsum()[::-1]

    return work.stage("suggested-epsilon", (trails,), lambda: knee(working_extent(trails.ground, trails.extent), count))


def knee(extent: float, count: Callable[[np.ndarray], np.ndarray]) -> float:
    """Where `count`, the points kept for each ε, levels off: to two digits, and too small to spoil a picture."""
    shares = np.linspace(0, 1, 101)[1:]
    epsilons = shares * _COARSEST_SUGGESTION * extent
    kept = count(epsilons)
    cost = (kept - kept[-1]) / max(kept[0] - kept[-1], 1) + shares
    return float(f"{epsilons[np.argmin(cost)]:.2g}")


def working_extent(paths: Paths, extent: float) -> float:
    """The size of the picture that defaults aim at: the data's extent, or less where tracks are small beside it.

    A day of a whole coast is many harbours, and people zoom in on one.
    """
    return extent_for(paths.spans(), extent)


def extent_for(track_spans: np.ndarray, extent: float) -> float:
    return float(np.clip(_TRACKS_ACROSS * usual(track_spans), _SMALLEST_PICTURE * extent, extent))


def usual(lengths: np.ndarray) -> float:
    """The median of lengths, each weighted by itself, so that many tiny ones count for little."""
    lengths = np.sort(lengths)
    total = np.cumsum(lengths)
    return float(lengths[np.searchsorted(total, total[-1] / 2)])


def _split_all(paths: Paths, floor: float, values: np.ndarray) -> tuple[np.ndarray, float]:
    POINTS.check(len(paths.xy))
    work.progress(0, "Simplifying")
    keep = np.zeros(len(paths.xy), bool)
    errors = threads.fan_out(_split, paths.offsets, *_coordinates(paths.xy), paths.offsets, float(floor), keep, values)
    return keep, max(errors, default=0.0)


def _coordinates(xy: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """What the kernels take as `flat` and as `points`, which is None in a plane."""
    return xy.reshape(-1), xy if xy.shape[1] == 3 else None


@kernel_with(inline="always")
def _segment(flat: np.ndarray, first: int, last: int) -> Segment:
    x, y = flat[2 * first], flat[2 * first + 1]
    dx, dy = flat[2 * last] - x, flat[2 * last + 1] - y
    length = np.sqrt(dx * dx + dy * dy)
    return (x, y, dx / length, dy / length, length / 2) if length > 0 else (x, y, 1.0, 0.0, 0.0)


@kernel_with(inline="always")
def _squared_distance(x: float, y: float, segment: Segment) -> float:
    start_x, start_y, ux, uy, half = segment
    x, y = x - start_x, y - start_y
    return (x * uy - y * ux) ** 2 + max(abs(x * ux + y * uy - half) - half, 0.0) ** 2


@_finite_kernel
def _scan(flat: np.ndarray, lo: int, hi: int, segment: Segment, found: int, most: float) -> tuple[int, float]:
    """The vertex in a range that lies farthest from the segment and its squared distance, if that is above `most`."""
    # Positive floats order as their bits do. With the index in the last bits, the search is a maximum, which is SIMD.
    best, part = 0, flat[2 * lo : 2 * hi]
    for i in range(hi - lo):
        bits: Any = np.float64(_squared_distance(part[2 * i], part[2 * i + 1], segment)).view(np.int64)
        best = max(best, (bits | _INDEX_BITS) - i)
    if hi > lo:
        i = _INDEX_BITS - (best & _INDEX_BITS)
        squared = _squared_distance(part[2 * i], part[2 * i + 1], segment)
        if squared > most:
            return lo + i, squared
    return found, most


@_finite_kernel
def _scan_arc(points: np.ndarray, first: int, last: int, found: int) -> tuple[int, float]:
    """On the sphere: the vertex between two that lies farthest from their arc, or `found`; and its squared distance."""
    (ax, ay, az), (bx, by, bz) = _row(points, first), _row(points, last)
    nx, ny, nz = _cross(ax, ay, az, bx - ax, by - ay, bz - az)
    (ux, uy, uz), (vx, vy, vz) = _cross(nx, ny, nz, ax, ay, az), _cross(bx, by, bz, nx, ny, nz)
    square, normal, most = ax * ax + ay * ay + az * az, nx * nx + ny * ny + nz * nz, 0.0
    has_arc = normal > 0 and (ax + bx) ** 2 + (ay + by) ** 2 + (az + bz) ** 2 > 1e-12 * square
    for i in range(first + 1, last):
        x, y, z = _row(points, i)
        if has_arc and x * ux + y * uy + z * uz > 0 and x * vx + y * vy + z * vz > 0:
            height = (x * nx + y * ny + z * nz) ** 2 / normal
            chord = 2 * height / (1 + np.sqrt(max(1 - height / square, 0.0)))
        else:
            chord = min((x - ax) ** 2 + (y - ay) ** 2 + (z - az) ** 2, (x - bx) ** 2 + (y - by) ** 2 + (z - bz) ** 2)
        if chord > most:
            found, most = i, chord
    return found, 4 * square * np.arcsin(min(np.sqrt(most / square) / 2, 1.0)) ** 2


@kernel_with(inline="always")
def _row(points: np.ndarray, i: int) -> tuple[float, float, float]:
    return points[i, 0], points[i, 1], points[i, 2]


@kernel_with(inline="always")
def _cross(ax: float, ay: float, az: float, bx: float, by: float, bz: float) -> tuple[float, float, float]:
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


@_finite_kernel
def _farthest(
    flat: np.ndarray, points: np.ndarray | None, starts: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, float]:
    """Between each start and end, the vertex farthest from their segment, or the middle one; and the most distance."""
    found, largest = (starts + ends) // 2, 0.0
    for k in range(len(starts)):
        if points is not None:
            found[k], most = _scan_arc(points, starts[k], ends[k], found[k])
        else:
            segment, most = _segment(flat, starts[k], ends[k]), 0.0
            for lo in range(starts[k] + 1, ends[k], _LONG):
                found[k], most = _scan(flat, lo, min(lo + _LONG, ends[k]), segment, found[k], most)
        largest = max(largest, most)
    return found, np.sqrt(largest)


@_finite_kernel
def _box_blocks(flat: np.ndarray, lo: int, hi: int, boxes: np.ndarray) -> None:
    """West, south, east and north of the blocks of vertices `lo` to `hi`."""
    for block in range(lo, hi):
        west = south = np.inf
        east = north = -np.inf
        for i in range(block * _BLOCK, (block + 1) * _BLOCK):
            x, y = flat[np.uint64(2 * i)], flat[np.uint64(2 * i + 1)]
            west, south, east, north = min(west, x), min(south, y), max(east, x), max(north, y)
        box = block - lo
        boxes[box, 0], boxes[box, 1], boxes[box, 2], boxes[box, 3] = west, south, east, north


@_finite_kernel
def _scan_blocks(
    flat: np.ndarray, lo: int, hi: int, segment: Segment, boxes: np.ndarray, first_box: int
) -> tuple[int, float]:
    """`_scan` of a long range, which skips each block whose corners all lie nearer than a vertex already found."""
    start, stop, best, widest = -(-lo // _BLOCK), hi // _BLOCK, lo, -1.0
    for block in range(start, stop):
        box, bound = block - first_box, 0.0
        for corner in range(4):
            bound = max(bound, _squared_distance(boxes[box, corner & 2], boxes[box, 1 + 2 * (corner & 1)], segment))
        boxes[box, 4] = bound
        if bound > widest:
            best, widest = block, bound
    # A shade under the likeliest block's own distance, so that of equally far vertices the first still wins.
    found, most = _scan(flat, best * _BLOCK, (best + 1) * _BLOCK, segment, lo, 0.0)
    found, most = _scan(flat, lo, start * _BLOCK, segment, found, most * (1 - 1e-11))
    for block in range(start, stop):
        if boxes[block - first_box, 4] > most:
            found, most = _scan(flat, block * _BLOCK, (block + 1) * _BLOCK, segment, found, most)
    return _scan(flat, stop * _BLOCK, hi, segment, found, most)


@_finite_kernel
def _split(
    flat: np.ndarray,
    points: np.ndarray | None,
    offsets: np.ndarray,
    floor: float,
    keep: np.ndarray,
    values: np.ndarray,
    lo: int,
    hi: int,
) -> float:
    """Mark the vertices that survive `floor`, fill `values` unless it is empty, and return the largest error."""
    # The shorter half is taken first, so that the stack never grows past log2 of a path's size.
    waiting = np.empty((64, 2), np.int64)
    error, boxes = 0.0, np.empty(((offsets[hi] - offsets[lo]) // _BLOCK + 1, 5))
    for path in range(lo, hi):
        first_box = offsets[path] // _BLOCK
        if points is None and offsets[path + 1] - offsets[path] > _LONG:
            _box_blocks(flat, first_box, offsets[path + 1] // _BLOCK, boxes)
        waiting[0, 0], waiting[0, 1] = offsets[path], offsets[path + 1] - 1
        keep[waiting[0, 0]] = keep[waiting[0, 1]] = True
        if len(values):
            values[waiting[0, 0]] = values[waiting[0, 1]] = np.inf
        depth = 1
        while depth:
            depth -= 1
            first, last = waiting[depth, 0], waiting[depth, 1]
            while last - first > 1:
                segment = _segment(flat, first, last)
                if points is not None:
                    middle, squared = _scan_arc(points, first, last, first)
                elif last - first > _LONG:
                    middle, squared = _scan_blocks(flat, first + 1, last, segment, boxes, first_box)
                else:
                    middle, squared = _scan(flat, first + 1, last, segment, first, 0.0)
                distance = np.sqrt(squared)
                if distance <= floor:
                    error = max(error, distance)
                    break
                keep[middle] = True
                if len(values):
                    values[middle] = min(distance, values[first], values[last])
                if middle - first < last - middle:
                    waiting[depth, 0], waiting[depth, 1], last = middle, last, middle
                else:
                    waiting[depth, 0], waiting[depth, 1], first = first, middle, middle
                depth += 1
    return error
