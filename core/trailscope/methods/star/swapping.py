"""Axes at even angles that change places for a better picture (section 3.1.3)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from trailscope import work
from trailscope.methods.star.classes import any_rows, fair_rows
from trailscope.model.paths import for_kernel
from trailscope.threads import kernel

Quality = Callable[[np.ndarray], float]
"""Scores (dims, rows) points; higher is better."""

_TRIALS = 10_000
_DUNN_ROWS = 1_500
_NEAR, _NEARBY = 4, 10  # König's two neighbourhoods
_TOPOLOGY_ROWS = (150, 600)
_TOPOLOGY_EFFORT = 12_000  # rows times axes


class Order(NamedTuple):
    axes: np.ndarray
    """The axis for each place."""
    cut_short: bool = False
    """Whether the trials were spent while swaps might still help."""


def by_dunn(values: np.ndarray, codes: np.ndarray, places: np.ndarray, seed: int) -> Order:
    """The axis for each of the (axes, dims) unit vectors `places`, such that the classes stand apart."""
    rows = fair_rows(codes, _DUNN_ROWS, seed)
    compact = np.unique(codes[rows], return_inverse=True)[1]
    return _swapped(values[:, rows], places, lambda points: dunn(points, compact), seed)


def by_topology(values: np.ndarray, places: np.ndarray, seed: int) -> Order:
    """The axis for each place, such that rows keep their nearest neighbours."""
    sample = values[:, any_rows(values.shape[1], int(np.clip(_TOPOLOGY_EFFORT // len(values), *_TOPOLOGY_ROWS)), seed)]
    nearest = neighbours(sample)
    return _swapped(sample, places, lambda points: topology(points, nearest), seed)


def dunn(points: np.ndarray, codes: np.ndarray) -> float:
    """The least distance between two centroids over the widest class's diameter, twice its mean radius.

    `codes` count from 0 and skip no number.
    """
    codes = for_kernel(codes, np.int64)
    sizes = np.bincount(codes).astype(np.float64)
    return _dunn(for_kernel(points), codes, sizes, np.zeros((len(sizes), len(points))), np.zeros(len(sizes)))


def neighbours(values: np.ndarray) -> np.ndarray:
    """For each row of (axes, rows) values, its nearest other rows, the nearest first."""
    from scipy.spatial.distance import pdist, squareform

    distance = squareform(pdist(values.T))
    np.fill_diagonal(distance, np.inf)
    return for_kernel(np.argsort(distance, axis=1, kind="stable")[:, : min(_NEAR, len(distance) - 1)], np.int64)


def topology(points: np.ndarray, nearest: np.ndarray) -> float:
    """König's topology preservation, from 0 to 1.

    Each of a row's 4 nearest neighbours earns 3 if it keeps its rank among the points, 2 if it stays among the nearest
    4, and 1 if among the nearest 10.
    """
    return _credit(for_kernel(points), nearest, np.empty(points.shape[1])) / max(1, 3 * nearest.size)


def _swapped(values: np.ndarray, places: np.ndarray, quality: Quality, seed: int) -> Order:
    """Try pairs of axes in turn and keep each swap that helps, until none does or the trials are spent."""
    values, order = for_kernel(values), np.arange(len(values))
    pairs = np.random.default_rng(seed).permutation(np.column_stack(np.triu_indices(len(order), 1)))[:_TRIALS].tolist()
    points = places.T @ values
    best, idle = quality(points), 0
    for trial in range(_TRIALS):
        if idle == len(pairs):
            return Order(order)
        if trial % 200 == 0:
            work.progress(trial / _TRIALS, "Ordering the axes")
        i, j = pairs[trial % len(pairs)]
        moved = points + (places[i] - places[j])[:, None] * (values[order[j]] - values[order[i]])
        score, idle = quality(moved), idle + 1
        if score > best * (1 + 1e-9):
            points, best, idle = moved, score, 0
            order[i], order[j] = order[j], order[i]
    return Order(order, cut_short=True)


@kernel
def _dunn(points: np.ndarray, codes: np.ndarray, sizes: np.ndarray, centres: np.ndarray, radii: np.ndarray) -> float:
    dims, rows = points.shape
    for dim in range(dims):
        for row in range(rows):
            centres[codes[row], dim] += points[dim, row] / sizes[codes[row]]
    for row in range(rows):
        squared = 0.0
        for dim in range(dims):
            squared += (points[dim, row] - centres[codes[row], dim]) ** 2
        radii[codes[row]] += np.sqrt(squared)
    closest, widest = np.inf, 1e-12
    for one in range(len(sizes)):
        widest = max(widest, 2 * radii[one] / sizes[one])
        for other in range(one):
            squared = 0.0
            for dim in range(dims):
                squared += (centres[one, dim] - centres[other, dim]) ** 2
            closest = min(closest, squared)
    return np.sqrt(closest) / widest


@kernel
def _credit(points: np.ndarray, nearest: np.ndarray, squared: np.ndarray) -> int:
    dims, rows = points.shape
    credit = 0
    for row in range(rows):
        for other in range(rows):
            squared[other] = 0.0
        for dim in range(dims):
            here = points[dim, row]
            for other in range(rows):
                squared[other] += (points[dim, other] - here) ** 2
        squared[row] = np.inf
        for place in range(nearest.shape[1]):
            reach, rank = squared[nearest[row, place]], 0
            for other in range(rows):
                rank += squared[other] < reach
            credit += 3 if rank == place else 2 if rank < _NEAR else 1 if rank < _NEARBY else 0
    return credit
