"""Moving and sampling of edges and trips, as in the paper. Tracks have rules of their own, in `turns`.

Loops run over the samples of many paths at once, which makes them SIMD, and the paths' ends are put right afterwards.
"""

import numpy as np

from trailscope.internals import simd
from trailscope.internals.numba_parts import NO_REFERENCE_COUNTS
from trailscope.model import sphere
from trailscope.model.paths import Paths, offsets_of
from trailscope.threads import kernel, kernel_with

_ODD = 0.382  # keeps round lengths, as on a lattice, away from the point where a count of samples changes
_GROUP = 512  # samples: a group of paths stays in the processor's first cache through all the passes

_step = kernel_with(**NO_REFERENCE_COUNTS)


def moved(samples: Paths, steps: np.ndarray, passes: int) -> np.ndarray:
    """The samples after their `steps` and so many `passes` of smoothing, in the memory of `steps`."""
    room = 2 * max(_GROUP, samples.counts.max(initial=0))
    _move(samples.xy.reshape(-1), samples.offsets, steps.reshape(-1), passes, np.empty(room), np.empty(room))
    return steps


def resampled(paths: Paths, spacing: float) -> Paths:
    """Each path with evenly spaced samples, about `spacing` apart."""
    if paths.on_sphere:
        steps = paths.steps()
        offsets = offsets_of((np.add.reduceat(steps, paths.offsets[:-1]) / spacing + _ODD).astype(np.int64) + 2)
        points = np.empty((offsets[-1], 3))
        sphere.resample(paths.xy, paths.offsets, steps, points, offsets, 0, len(paths))
        return Paths(points, offsets)
    along, offsets = np.empty(len(paths.xy)), np.zeros_like(paths.offsets)
    _measure(paths.xy.reshape(-1), paths.offsets, spacing, along, offsets)
    xy = np.empty((offsets[-1], 2))
    _sample(paths.xy, paths.offsets, along, xy, offsets)
    return Paths(xy, offsets)


@_step
def _move(
    flat: np.ndarray, offsets: np.ndarray, steps: np.ndarray, passes: int, one: np.ndarray, other: np.ndarray
) -> None:
    first = 0
    while first < len(offsets) - 1:
        stop = first + 1
        while stop < len(offsets) - 1 and offsets[stop + 1] - offsets[first] <= _GROUP:
            stop += 1
        lo, hi, group = 2 * offsets[first], 2 * offsets[stop], offsets[first : stop + 1]
        old, result, now = flat[lo:hi], steps[lo:hi], one[: hi - lo]
        _step_across(old, result, now)
        _pin_ends(old, group, now)
        for left in range(passes - 1, -1, -1):
            one, other = other, one
            smoother = one[: hi - lo] if left else result
            _smooth(now, smoother)
            _pin_ends(old, group, smoother)
            now = smoother
        for i in range(0 if passes else len(now)):
            result[i] = now[i]
        first = stop


@_step
def _step_across(flat: np.ndarray, steps: np.ndarray, moved: np.ndarray) -> None:
    """Move samples across their path. Moving along it would only bunch them up."""
    out, own, step, after = moved[2:-2], flat[2:], steps[2:], flat[4:]
    for i in range(len(out) // 2):
        dx, dy = after[2 * i] - flat[2 * i], after[2 * i + 1] - flat[2 * i + 1]
        sx, sy = step[2 * i], step[2 * i + 1]
        along = (sx * dx + sy * dy) / (dx * dx + dy * dy + 1e-6)
        out[2 * i] = own[2 * i] + (sx - along * dx)
        out[2 * i + 1] = own[2 * i + 1] + (sy - along * dy)


@_step
def _smooth(flat: np.ndarray, smoother: np.ndarray) -> None:
    """Every sample goes half the way towards the middle of its neighbours."""
    out, own, after = smoother[2:-2], flat[2:], flat[4:]
    for i in range(len(out)):
        out[i] = 0.25 * ((flat[i] + after[i]) + (own[i] + own[i]))


@_step
def _pin_ends(old: np.ndarray, offsets: np.ndarray, new: np.ndarray) -> None:
    for path in range(len(offsets) - 1):
        start, end = 2 * (offsets[path] - offsets[0]), 2 * (offsets[path + 1] - 1 - offsets[0])
        simd.store(new, start, simd.load(old, start, 2))
        simd.store(new, end, simd.load(old, end, 2))


@kernel
def _measure(flat: np.ndarray, offsets: np.ndarray, spacing: float, along: np.ndarray, new: np.ndarray) -> None:
    """Fill in how far along its path each vertex lies, and the offsets of the new samples."""
    steps, after = along[1:], flat[2:]
    for i in range(len(steps)):
        steps[i] = np.sqrt((after[2 * i] - flat[2 * i]) ** 2 + (after[2 * i + 1] - flat[2 * i + 1]) ** 2)
    for path in range(len(offsets) - 1):
        total = along[offsets[path]] = 0.0
        for i in range(np.uint64(offsets[path] + 1), np.uint64(offsets[path + 1])):
            total += along[i]
            along[i] = total
        new[path + 1] = new[path] + int(total / spacing + _ODD) + 2


@kernel
def _sample(xy: np.ndarray, offsets: np.ndarray, along: np.ndarray, out: np.ndarray, new: np.ndarray) -> None:
    for path in range(len(offsets) - 1):
        i, last, first, final = offsets[path], offsets[path + 1] - 1, new[path], new[path + 1] - 1
        step, wanted = along[last] / (final - first), 0.0
        simd.store(out, 2 * first, simd.load(xy, 2 * i, 2))
        for k in range(first + 1, final):
            wanted += step
            while along[np.uint64(i)] < wanted and i < last:  # unsigned indices spare Numba's test for negative ones
                i += 1
            behind, ahead = along[np.uint64(i - 1)], along[np.uint64(i)]
            a, b = simd.load(xy, 2 * i - 2, 2), simd.load(xy, 2 * i, 2)
            simd.store(out, 2 * k, a + (wanted - behind) / (ahead - behind) * (b - a))
        simd.store(out, 2 * final, simd.load(xy, 2 * last, 2))
