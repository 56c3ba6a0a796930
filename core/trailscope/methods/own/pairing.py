"""Which line of a drawing is which trail. Ends are (count, 2, axes) arrays, on the ground."""

from dataclasses import dataclass

import numpy as np

from trailscope.model.paths import Paths

NONE = -1
_COURSE_POINTS = 9
_LARGEST_GROUP = 2000


@dataclass(frozen=True)
class Pairing:
    lines: np.ndarray
    """For each trail its line, or `NONE`."""
    by_ends: int
    """How many were not found under their number."""


def gaps(drawn: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Row by row, how far the worse end lies from its place, whichever way the line runs."""
    return np.asarray(np.minimum(_gaps(drawn, wanted), _gaps(drawn[:, ::-1], wanted)))


def run_backwards(drawn: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return np.asarray(_gaps(drawn[:, ::-1], wanted) < _gaps(drawn, wanted))


def _gaps(drawn: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.norm(drawn - wanted, axis=2).max(axis=1))


def nearest(drawn: np.ndarray, wanted: np.ndarray, within: float = np.inf) -> tuple[np.ndarray, np.ndarray]:
    """For each line, the gap to the nearest of `wanted`, and its number. One that runs the same way wins a tie."""
    from scipy.spatial import KDTree

    tree = KDTree(wanted.reshape(len(wanted), -1))
    (ahead, forward), (back, backward) = (
        tree.query(ends.reshape(len(ends), -1), distance_upper_bound=2 * within) for ends in (drawn, drawn[:, ::-1])
    )
    found = np.where(back < ahead, backward, forward).clip(max=len(wanted) - 1)
    return gaps(drawn, wanted[found]), found


def paired(drawn: Paths, numbers: np.ndarray, trails: Paths, tolerance: float, stated: bool) -> Pairing:
    """By number where most numbers hold good, and otherwise by the ends. No line serves twice.

    Numbers that are not `stated` are only the lines' order, which may be chance among tracks with the same ends.
    """
    ends, wanted = ends_of(drawn), ends_of(trails)
    lines = max((_by_number(ends, numbers - first, wanted, tolerance) for first in (0, 1)), key=_found)
    if 2 * _found(lines) <= min(len(ends), len(wanted)):
        lines[:] = NONE
    numbered = lines != NONE
    _by_ends(lines, ends, wanted, tolerance)
    by_ends = np.flatnonzero((lines != NONE) & ~numbered)
    if trails.counts.max() > 2:
        _by_course(lines, by_ends if stated else np.flatnonzero(lines != NONE), drawn, trails)
    return Pairing(lines, len(by_ends))


def ends_of(paths: Paths) -> np.ndarray:
    return np.stack([paths.starts, paths.ends], axis=1)


def groups_of(ends: np.ndarray) -> np.ndarray:
    """A number for each, which those with the same two ends share, in whichever direction."""
    _, places = np.unique(ends.reshape(-1, ends.shape[2]), axis=0, return_inverse=True)
    low, high = np.sort(places.reshape(-1, 2), axis=1).T
    return np.asarray(np.unique(low * 2 * len(ends) + high, return_inverse=True)[1])


def _found(lines: np.ndarray) -> int:
    return int((lines != NONE).sum())


def _by_number(ends: np.ndarray, numbers: np.ndarray, wanted: np.ndarray, tolerance: float) -> np.ndarray:
    known = np.flatnonzero((numbers >= 0) & (numbers < len(wanted)))
    fitting = known[gaps(ends[known], wanted[numbers[known]]) <= tolerance]
    lines = np.full(len(wanted), NONE)
    lines[numbers[fitting]] = fitting
    return lines


def _by_ends(lines: np.ndarray, ends: np.ndarray, wanted: np.ndarray, tolerance: float) -> None:
    """Fill `lines` in rounds: each free line asks for the nearest free ends, and the closest get the trails there."""
    free = np.setdiff1d(np.arange(len(ends)), lines)
    while len(free) and len(waiting := np.flatnonzero(lines == NONE)):
        places, place_of, room = np.unique(wanted[waiting], axis=0, return_inverse=True, return_counts=True)
        gap, asked = nearest(ends[free], places, tolerance)
        backwards = run_backwards(ends[free], places[asked])
        order = np.lexsort((backwards, gap, asked))
        order = order[gap[order] <= tolerance]
        free, asked = free[order], asked[order]
        rank = np.arange(len(asked)) - np.searchsorted(asked, asked)
        served = rank < room[asked]
        queue = waiting[np.argsort(place_of.ravel(), kind="stable")]
        lines[queue[(np.cumsum(room) - room)[asked[served]] + rank[served]]] = free[served]
        free = np.sort(free[~served])


def _by_course(lines: np.ndarray, some: np.ndarray, drawn: Paths, trails: Paths) -> None:
    """Among tracks with the same ends, give each the line that lies closest to it."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    if not len(some):
        return
    groups = groups_of(ends_of(trails)[some])
    sizes = np.bincount(groups)
    for group in np.flatnonzero((sizes > 1) & (sizes <= _LARGEST_GROUP)):
        members = some[groups == group]
        before, after = (
            paths.resampled(_COURSE_POINTS).xy.reshape(len(members), _COURSE_POINTS, -1)
            for paths in (trails.take(members), drawn.take(lines[members]))
        )
        flat = before.reshape(len(members), -1)
        apart = np.minimum(*(cdist(flat, each.reshape(flat.shape)) for each in (after, after[:, ::-1])))
        lines[members] = lines[members][linear_sum_assignment(apart)[1]]
