"""Uniform cubic B-splines that start and end on their control polygons."""

import numpy as np

from trailscope import threads
from trailscope.model import sphere
from trailscope.model.paths import Paths, offsets_of
from trailscope.threads import kernel


def spline(polygons: Paths, samples: int) -> Paths:
    """The curve of each polygon, with `samples` pieces for each of its sides. Ends are exact."""
    offsets = offsets_of((polygons.counts - 1) * samples + 1)
    xy = np.empty((offsets[-1], polygons.xy.shape[1]))
    threads.fan_out(_evaluate, offsets, polygons.xy, polygons.offsets, samples, xy, offsets)
    return Paths(sphere.onto(xy, sphere.radius_of(polygons.xy)) if polygons.on_sphere else xy, offsets)


def spline_places(places: np.ndarray, offsets: np.ndarray, samples: int) -> np.ndarray:
    """A value for each point of `spline`, in even steps between the values of the control points."""
    pieces = np.full(len(places), samples)
    pieces[offsets[1:] - 1] = 1
    first = offsets_of(pieces)
    return np.interp(np.arange(first[-1]), first[:-1], places)


@kernel
def _evaluate(
    control: np.ndarray, first: np.ndarray, samples: int, xy: np.ndarray, offsets: np.ndarray, lo: int, hi: int
) -> None:
    for path in range(lo, hi):
        start, end = first[path], first[path + 1] - 1
        for axis in range(xy.shape[1]):
            for i in range(start, end):
                b, c = control[i, axis], control[i + 1, axis]
                # Beyond an end stands the mirror image of the next control point.
                a = control[i - 1, axis] if i > start else 2 * b - c
                d = control[i + 2, axis] if i + 1 < end else 2 * c - b
                for k in range(samples):
                    t = k / samples
                    bend = (a - 2 * b + c) * (1 - t) ** 3 + (b - 2 * c + d) * t**3
                    xy[offsets[path] + (i - start) * samples + k, axis] = b + t * (c - b) + bend / 6
            xy[offsets[path], axis], xy[offsets[path + 1] - 1, axis] = control[start, axis], control[end, axis]
