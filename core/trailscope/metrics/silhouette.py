"""The approximate silhouette: how well classes stand apart, from distances to their centroids alone."""

from dataclasses import dataclass

import numpy as np

from trailscope import threads
from trailscope.model.paths import for_kernel
from trailscope.threads import kernel

_SERIAL_ROWS = 50_000


@dataclass(frozen=True, eq=False)
class Silhouette:
    values: np.ndarray
    """For each row (b - a) / max(a, b), from -1 to 1. NaN for a row without a class; 0 for a class of one row."""
    rivals: np.ndarray
    """For each row the nearest class other than its own; -1 for a row without a class."""
    by_class: np.ndarray
    """The mean value in each class; NaN for a class without rows."""

    @property
    def index(self) -> float:
        """The mean over the classes, so that a rare class counts as much as a common one."""
        return float(np.nanmean(self.by_class))


def silhouette(points: np.ndarray, codes: np.ndarray, known: np.ndarray | None = None) -> Silhouette | None:
    """Score finite (rows, dims) points whose classes count from 0, with -1 for none. None without two classes.

    With `known`, the centroids are those of these codes, which must cover every class that is scored.
    """
    points, codes = for_kernel(points), for_kernel(codes, np.int32)
    centres, sizes = centroids(points, codes if known is None else known)
    if np.count_nonzero(sizes) < 2:
        return None
    values, rivals = np.empty(len(points)), np.empty(len(points), np.int32)
    pieces = len(points) // _SERIAL_ROWS + 1
    threads.fan_out(_score, len(points), points, codes, centres, sizes, values, rivals, pieces=pieces)
    means, scored = centroids(values[:, None], codes)
    return Silhouette(values, rivals, np.where(scored > 0, means[:, 0], np.nan))


def centroids(points: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each class's mean point (the origin where it has no rows) and its number of rows."""
    classes = int(codes.max(initial=-1)) + 1
    sums, sizes = np.zeros((classes, points.shape[1])), np.zeros(classes, np.int64)
    _add_up(for_kernel(points), for_kernel(codes, np.int32), sums, sizes)
    return sums / np.maximum(sizes, 1)[:, None], sizes


@kernel
def _add_up(points: np.ndarray, codes: np.ndarray, sums: np.ndarray, sizes: np.ndarray) -> None:
    for row in range(len(points)):
        own = codes[row]
        if own >= 0:
            sizes[own] += 1
            for dim in range(points.shape[1]):
                sums[own, dim] += points[row, dim]


@kernel
def _score(
    points: np.ndarray,
    codes: np.ndarray,
    centres: np.ndarray,
    sizes: np.ndarray,
    values: np.ndarray,
    rivals: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    for row in range(lo, hi):
        own, rival = codes[row], -1
        if own < 0:
            values[row], rivals[row] = np.nan, -1
            continue
        near, far = 0.0, np.inf
        for other in range(len(centres)):
            squared = 0.0
            for dim in range(points.shape[1]):
                squared += (points[row, dim] - centres[other, dim]) ** 2
            if other == own:
                near = squared
            elif squared < far and sizes[other] > 0:
                far, rival = squared, other
        a, b = np.sqrt(near), np.sqrt(far)
        values[row] = (b - a) / max(a, b) if a != b and sizes[own] > 1 else 0.0
        rivals[row] = rival
