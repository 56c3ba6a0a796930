"""Displacement: how far a trail is drawn from where it was."""

import numpy as np

from trailscope import threads
from trailscope.model import sphere
from trailscope.model.paths import Paths
from trailscope.threads import kernel, kernel_with

_SAMPLES = 32
_CHUNK = 2048  # trails


def displacement(before: Paths, after: Paths) -> np.ndarray:
    """For each trail, the mean distance between its two drawings, in plane units.

    Points are spaced evenly along one drawing and measured to the nearest spot on the other; the result is the mean of
    both ways round. So it counts a detour and a shortcut alike, and is 0 for the same line with other vertices.
    """
    return (_mean_distance(before, after) + _mean_distance(after, before)) / 2


def _mean_distance(paths: Paths, to: Paths) -> np.ndarray:
    out = np.empty(len(paths))
    if paths.on_sphere:
        threads.fan_out(_on_sphere, to.offsets, paths, to, out, pieces=len(paths) // _CHUNK + 1)
        return out
    threads.fan_out(_measure, to.offsets, paths.xy, paths.offsets, paths.lengths(), to.xy, to.offsets, out)
    return out


def _on_sphere(paths: Paths, to: Paths, out: np.ndarray, lo: int, hi: int) -> None:
    some, other = paths.take(np.arange(lo, hi)), to.take(np.arange(lo, hi))
    even = some.resampled(2 * _SAMPLES + 1).xy.reshape(hi - lo, -1, 3)
    samples = np.ascontiguousarray(even[:, 1::2].transpose(0, 2, 1)) / sphere.RADIUS
    _measure_arcs(samples, other.xy / sphere.RADIUS, other.offsets, out[lo:hi])
    out[lo:hi] *= sphere.RADIUS


@kernel_with(fastmath={"nnan", "nsz"})
def _measure_arcs(samples: np.ndarray, other: np.ndarray, offsets: np.ndarray, out: np.ndarray) -> None:
    """On the unit sphere. The nearest spot is a vertex, or lies abreast of the sample on an arc."""
    chords, sines = np.empty(_SAMPLES), np.empty(_SAMPLES)  # both squared
    for path in range(len(out)):
        xs, ys, zs = samples[path, 0], samples[path, 1], samples[path, 2]
        chords[:], sines[:] = 4.0, 2.0
        last = offsets[path + 1] - 1
        for i in range(offsets[path], last + 1):
            ax, ay, az, j = other[i, 0], other[i, 1], other[i, 2], min(i + 1, last)
            bx, by, bz = other[j, 0], other[j, 1], other[j, 2]
            dx, dy, dz = bx - ax, by - ay, bz - az
            nx, ny, nz = ay * dz - az * dy, az * dx - ax * dz, ax * dy - ay * dx
            per_size = 1 / (nx * nx + ny * ny + nz * nz + 1e-300)
            ux, uy, uz = ny * az - nz * ay, nz * ax - nx * az, nx * ay - ny * ax
            vx, vy, vz = by * nz - bz * ny, bz * nx - bx * nz, bx * ny - by * nx
            for k in range(len(xs)):
                x, y, z = xs[k], ys[k], zs[k]
                chords[k] = min(chords[k], (x - ax) ** 2 + (y - ay) ** 2 + (z - az) ** 2)
                abreast = min(x * ux + y * uy + z * uz, x * vx + y * vy + z * vz) > 0
                sines[k] = min(sines[k], (x * nx + y * ny + z * nz) ** 2 * per_size if abreast else 2.0)
        total = 0.0
        for k in range(_SAMPLES):
            squared = min(chords[k], 2 * sines[k] / (1 + np.sqrt(1 - sines[k])) if sines[k] <= 1 else 4.0)
            total += 2 * np.arcsin(np.sqrt(squared) / 2)
        out[path] = total / _SAMPLES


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
