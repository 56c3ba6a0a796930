"""Displacement: how far a trail is drawn from where it was."""

import numpy as np

from trailscope import threads
from trailscope.model.paths import Paths
from trailscope.threads import kernel, kernel_with

_SAMPLES = 32


def displacement(before: Paths, after: Paths) -> np.ndarray:
    """For each trail, the mean distance between its two drawings, in plane units.

    Points are spaced evenly along one drawing and measured to the nearest spot on the other; the result is the mean of
    both ways round. So it counts a detour and a shortcut alike, and is 0 for the same line with other vertices.
    """
    return (_mean_distance(before, after) + _mean_distance(after, before)) / 2


def _mean_distance(paths: Paths, to: Paths) -> np.ndarray:
    out = np.empty(len(paths))
    threads.fan_out(_measure, to.offsets, paths.xy, paths.offsets, paths.lengths(), to.xy, to.offsets, out)
    return out


@kernel
def _sample(xy: np.ndarray, first: int, last: int, length: float, xs: np.ndarray, ys: np.ndarray) -> None:
    """The middles of `len(xs)` equal parts of a path."""
    i = previous = first
    behind = ahead = 0.0
    for k in range(len(xs)):
        wanted = (k + 0.5) * length / len(xs)
        while ahead < wanted and i < last:
            previous, i, behind = i, i + 1, ahead
            ahead += np.sqrt((xy[i, 0] - xy[previous, 0]) ** 2 + (xy[i, 1] - xy[previous, 1]) ** 2)
        t = (wanted - behind) / (ahead - behind) if ahead > behind else 0.0
        xs[k] = xy[previous, 0] + t * (xy[i, 0] - xy[previous, 0])
        ys[k] = xy[previous, 1] + t * (xy[i, 1] - xy[previous, 1])


@kernel_with(fastmath={"nnan", "nsz"})
def _measure(
    xy: np.ndarray,
    offsets: np.ndarray,
    lengths: np.ndarray,
    other: np.ndarray,
    other_offsets: np.ndarray,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    xs, ys, nearest = np.empty(_SAMPLES), np.empty(_SAMPLES), np.empty(_SAMPLES)
    for path in range(lo, hi):
        _sample(xy, offsets[path], offsets[path + 1] - 1, lengths[path], xs, ys)
        for k in range(_SAMPLES):
            nearest[k] = np.inf
        first, last = other_offsets[path], other_offsets[path + 1] - 1
        for i in range(first, max(last, first + 1)):
            x, y = other[i, 0], other[i, 1]
            dx, dy = other[min(i + 1, last), 0] - x, other[min(i + 1, last), 1] - y
            squared = dx * dx + dy * dy
            inverse = 1 / squared if squared > 1e-300 else 0.0
            for k in range(len(xs)):
                t = min(max(((xs[k] - x) * dx + (ys[k] - y) * dy) * inverse, 0.0), 1.0)
                nearest[k] = min(nearest[k], (xs[k] - x - t * dx) ** 2 + (ys[k] - y - t * dy) ** 2)
        total = 0.0
        for k in range(_SAMPLES):
            total += np.sqrt(nearest[k])
        out[path] = total / _SAMPLES
