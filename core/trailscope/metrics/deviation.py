"""Deviation: how far a drawn trail strays from its route, as the discrete Fréchet distance."""

import numpy as np

from trailscope import threads
from trailscope.model.even_sample import reach_of
from trailscope.model.paths import Paths, for_kernel
from trailscope.threads import kernel

POINTS = 128
"""Both lines are sampled at this many even points, which adds at most 0.4 % of the longer one's length."""

_CHUNK = 512  # trails


def deviation(paths: Paths, routes: Paths) -> np.ndarray:
    """For each path, the distance to the route with the same number, in the plane's unit."""

    def measure(lo: int, hi: int) -> np.ndarray:
        a, b = (lines.take(np.arange(lo, hi)).resampled(POINTS).xy.reshape(-1, POINTS, 2) for lines in (paths, routes))
        return frechet(a, b)

    return np.concatenate([np.empty(0), *threads.fan_out(measure, len(paths), pieces=len(paths) // _CHUNK + 1)])


def pixel_of(routes: Paths) -> float:
    """The size of a pixel when the routes fill a picture 1,024 pixels long, as in Zeng et al. (2019)."""
    west, south, east, north = reach_of(routes.xy)
    return (max(east - west, north - south) or 1.0) / 1024


def frechet(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The discrete Fréchet distance between `a[i]` and `b[i]`, for two arrays of the shape (pairs, points, 2)."""
    out = np.empty(len(a))
    _frechet(for_kernel(a), for_kernel(b), np.empty(a.shape[1]), out)
    return np.sqrt(out)


@kernel
def _frechet(a: np.ndarray, b: np.ndarray, row: np.ndarray, out: np.ndarray) -> None:
    """Eiter and Mannila's table, a row at a time. Walking both lines in step gives a bound on what to visit."""
    points = len(row)
    for pair in range(len(a)):
        bound = 0.0
        for i in range(points):
            bound = max(bound, (a[pair, i, 0] - b[pair, i, 0]) ** 2 + (a[pair, i, 1] - b[pair, i, 1]) ** 2)
            row[i] = np.inf
        first = last = 0
        for i in range(points):
            x, y = a[pair, i, 0], a[pair, i, 1]
            left, corner, reached = np.inf, np.inf if i else 0.0, last
            for j in range(first, points):
                above = row[j]
                left = row[j] = max(min(min(above, corner), left), (x - b[pair, j, 0]) ** 2 + (y - b[pair, j, 1]) ** 2)
                corner = above
                if left <= bound:
                    last = j
                elif j > reached:
                    break
            while first < i and row[first] > bound:
                first += 1
        out[pair] = row[points - 1]
