"""Where on its source each vertex of a drawn path belongs.

A place is a vertex number with a fraction: 7.25 lies a quarter of the way from vertex 7 to vertex 8.
"""

import numpy as np

from trailscope import threads
from trailscope.model import arcs, sphere
from trailscope.model.paths import Paths, for_kernel, offsets_of
from trailscope.threads import kernel, kernel_with

_BAND, _BEHIND = 32, 8  # stretches of the source that are tried for a vertex; of these, before the best so far
_POINTS_A_PIECE = 100_000


def points_at(xy: np.ndarray, places: np.ndarray) -> np.ndarray:
    if xy.shape[1] == 3:
        return sphere.at(xy, places)
    points = np.empty((len(places), 2))
    given = for_kernel(xy), for_kernel(places)
    threads.fan_out(_interpolate, len(places), *given, points, pieces=len(places) // _POINTS_A_PIECE + 1)
    return points


def divided(paths: Paths, longest: np.ndarray) -> Paths:
    """The same lines, with further vertices in each segment above its path's `longest`."""
    pieces = (paths.steps() / longest[paths.owners]).astype(np.int64) + 1
    first = offsets_of(pieces)
    places = np.interp(np.arange(first[-1]), first, np.arange(len(first)))
    return Paths(points_at(paths.xy, places), first[paths.offsets])


def aligned(source: Paths, drawn: Paths, spacing: np.ndarray) -> np.ndarray:
    """Places that never run backwards, by dynamic time warping. No segment drawn is far above its path's `spacing`."""
    if source.on_sphere:
        return _aligned_on_sphere(source, drawn, spacing)
    places = np.empty(len(drawn.xy))
    threads.fan_out(_align, drawn.offsets, source.xy, source.offsets, drawn.xy, drawn.offsets, spacing, places)
    return places


def _aligned_on_sphere(source: Paths, drawn: Paths, spacing: np.ndarray) -> np.ndarray:
    """Each pair is compared on the map about its source's middle."""
    source, first = arcs.divided(source)
    axes = sphere.axes_at(source.resampled(3).xy[1::3])
    maps = (Paths(sphere.flattened(paths.xy, axes, paths.owners), paths.offsets) for paths in (source, drawn))
    return np.interp(aligned(next(maps), next(maps), spacing), first, np.arange(len(first)))


@kernel
def _interpolate(xy: np.ndarray, places: np.ndarray, points: np.ndarray, lo: int, hi: int) -> None:
    for k in range(np.uint64(lo), np.uint64(hi)):
        i = int(places[k])
        following, share = min(i + 1, len(xy) - 1), places[k] - i
        for axis in range(2):
            points[k, axis] = xy[i, axis] + share * (xy[following, axis] - xy[i, axis])


@kernel_with(inline="always")
def _nearest(xy: np.ndarray, a: int, b: int, x: float, y: float) -> tuple[float, float]:
    """The distance from a point to the segment between two vertices, and the share of it at which that is reached."""
    dx, dy = xy[b, 0] - xy[a, 0], xy[b, 1] - xy[a, 1]
    x, y = x - xy[a, 0], y - xy[a, 1]
    t = min(max((x * dx + y * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return np.sqrt((x - t * dx) ** 2 + (y - t * dy) ** 2), t


@kernel
def _stretches(xy: np.ndarray, first: int, last: int, spacing: float) -> np.ndarray:
    """Vertices at least `spacing` apart, and the last. The jitter of a stay at a pier falls within one stretch."""
    marks, count = np.full(last - first + 2, first), 1
    for i in range(first + 1, last):
        if (xy[i, 0] - xy[marks[count - 1], 0]) ** 2 + (xy[i, 1] - xy[marks[count - 1], 1]) ** 2 >= spacing**2:
            marks[count] = i
            count += 1
    marks[count] = last
    return marks[: count + 1]


@kernel
def _warp(source: np.ndarray, marks: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """The stretch of each vertex. Only a band of the table is filled, which follows the cheapest match so far."""
    count = len(marks) - 1
    width = min(_BAND, count)
    starts, came_from = np.zeros(len(xy), np.int64), np.zeros((len(xy), width), np.int32)
    costs, earlier = np.full(width, np.inf), np.empty(width)
    costs[0] = 0.0
    for i in range(1, len(xy)):
        costs, earlier = earlier, costs
        starts[i] = min(max(starts[i - 1] + np.argmin(earlier) - _BEHIND, starts[i - 1]), count - width)
        shift = starts[i] - starts[i - 1]
        passing, origin = np.inf, 0  # the cheapest way to this stretch from an earlier one
        for k in range(width):
            gap, _ = _nearest(source, marks[starts[i] + k], marks[starts[i] + k + 1], xy[i, 0], xy[i, 1])
            staying = earlier[k + shift] if k + shift < width else np.inf
            costs[k] = min(staying, passing) + gap
            came_from[i, k] = k + shift if staying <= passing else origin
            passing += gap
            if staying <= passing:
                passing, origin = staying, k + shift
    chosen, k = np.empty(len(xy), np.int64), width - 1
    for i in range(len(xy) - 1, -1, -1):
        chosen[i] = starts[i] + k
        k = came_from[i, k]
    return chosen


@kernel
def _align(
    source: np.ndarray,
    source_offsets: np.ndarray,
    xy: np.ndarray,
    offsets: np.ndarray,
    spacing: np.ndarray,
    places: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    for path in range(lo, hi):
        first, last = offsets[path], offsets[path + 1] - 1
        marks = _stretches(source, source_offsets[path], source_offsets[path + 1] - 1, spacing[path])
        chosen = _warp(source, marks, xy[first : last + 1])
        places[first] = marks[0]
        for i in range(first + 1, last):
            places[i], least = places[i - 1], np.inf
            for a in range(max(marks[chosen[i - first]], int(places[i - 1])), marks[chosen[i - first] + 1]):
                gap, t = _nearest(source, a, a + 1, xy[i, 0], xy[i, 1])
                if gap < least:
                    places[i], least = max(a + t, places[i - 1]), gap
        places[last] = marks[-1]
