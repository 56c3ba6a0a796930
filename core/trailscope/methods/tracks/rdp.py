"""Ramer-Douglas-Peucker simplification (Ramer 1972; Douglas and Peucker 1973), measured to the segment."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from trailscope import threads, work
from trailscope.limits import Limit
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.params import METRES, param
from trailscope.threads import kernel

POINTS = Limit("simplify_points", 100_000_000, "points to simplify", "Split the input, or choose a time window.")

# Shares of the data's extent.
_FINEST = 1e-6
_COARSEST_SUGGESTION = 0.004
_CURVE_STEPS = 121


def epsilon_param() -> Any:
    """The declaration of ε, for every method that simplifies."""
    return param(
        None,
        "Tolerance",
        "How far a simplified track may lie from its fixes. Automatic: where a larger value stops saving many points.",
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


def simplify(paths: Paths, epsilon: float) -> Simplification:
    """Keep each path's ends, and the vertices that it needs to stay within `epsilon` of all the others."""
    values, error = _split_all(paths, epsilon)
    indices = np.flatnonzero(values > epsilon)
    return Simplification(epsilon, indices, only(paths, indices), error)


def only(paths: Paths, indices: np.ndarray) -> Paths:
    """The paths through these vertices alone."""
    return Paths(paths.xy.take(indices, axis=0), np.searchsorted(indices, paths.offsets))


def simplified(trails: Trails, epsilon: float | None) -> Simplification:
    """`simplify` as a cached stage, at the suggested ε if none is given."""
    chosen = suggested(trails) if epsilon is None else epsilon
    return work.stage("simplify", (trails, chosen), lambda: simplify(trails.paths, chosen))


def remarks(trails: Trails, found: Simplification) -> tuple[str, ...]:
    """What the user should know about a result that is only straight lines."""
    if found.paths.counts.max() > 2:
        return ()
    if trails.geometry.counts.max() <= 2:
        return ("No trail has more than two points, so there is nothing to simplify.",)
    return (
        f"At ε = {found.epsilon:,.10g} {trails.plane.unit} every track is left with two points, its ends. "
        "Lower ε to keep the routes between them.",
    )


def survival(paths: Paths, floor: float = 0.0) -> np.ndarray:
    """For each vertex, the ε below which it is kept: infinite for ends, 0 where it would be `floor` or less."""
    return _split_all(paths, floor)[0]


def points_kept(trails: Trails, epsilons: np.ndarray) -> np.ndarray:
    """How many points each ε leaves, from one pass. An ε under a millionth of the extent counts as that."""
    ranked = work.stage("survival", (trails,), lambda: np.sort(survival(trails.paths, _FINEST * trails.extent)))
    return len(ranked) - np.searchsorted(ranked, epsilons, side="right")


def curve(trails: Trails) -> tuple[np.ndarray, np.ndarray]:
    """Values of ε, evenly spaced in the logarithm up to the data's extent, and the points that each leaves."""
    epsilons = np.geomspace(_FINEST, 1, _CURVE_STEPS) * trails.extent
    return epsilons, points_kept(trails, epsilons)


def suggested(trails: Trails) -> float:
    """The knee of points kept against ε, among values too small to spoil a picture of the whole; two digits."""
    shares = np.linspace(0, 1, 101)[1:]
    epsilons = shares * _COARSEST_SUGGESTION * trails.extent
    kept = points_kept(trails, epsilons)
    cost = (kept - kept[-1]) / max(kept[0] - kept[-1], 1) + shares
    return float(f"{epsilons[np.argmin(cost)]:.2g}")


def _split_all(paths: Paths, floor: float) -> tuple[np.ndarray, float]:
    POINTS.check(len(paths.xy))
    work.progress(0, "Simplifying")
    values = np.zeros(len(paths.xy))
    errors = threads.fan_out(_split, paths.offsets, paths.xy.reshape(-1), paths.offsets, float(floor), values)
    return values, max(errors, default=0.0)


@kernel
def _farthest(flat: np.ndarray, first: int, last: int) -> tuple[int, float]:
    """The vertex between two others that lies farthest from the segment that joins them, and its distance."""
    x, y = flat[2 * first], flat[2 * first + 1]
    dx, dy = flat[2 * last] - x, flat[2 * last + 1] - y
    length = np.sqrt(dx * dx + dy * dy)
    ux, uy = (dx / length, dy / length) if length > 0 else (1.0, 0.0)
    inner = flat[2 * first + 2 : 2 * last]
    found, most = 0, 0.0
    for i in range(last - first - 1):
        px, py = inner[2 * i] - x, inner[2 * i + 1] - y
        beyond = max(abs(px * ux + py * uy - length / 2) - length / 2, 0.0)
        squared = (px * uy - py * ux) ** 2 + beyond * beyond
        if squared > most:
            found, most = i, squared
    return first + 1 + found, np.sqrt(most)


@kernel
def _split(flat: np.ndarray, offsets: np.ndarray, floor: float, values: np.ndarray, lo: int, hi: int) -> float:
    """Write survival values above `floor`, and return the largest distance that was left unsplit."""
    # The shorter half is taken first, so that the stack never grows past log2 of a path's size.
    waiting = np.empty((64, 2), np.int64)
    error = 0.0
    for path in range(lo, hi):
        waiting[0, 0], waiting[0, 1] = offsets[path], offsets[path + 1] - 1
        values[waiting[0, 0]] = values[waiting[0, 1]] = np.inf
        depth = 1
        while depth:
            depth -= 1
            first, last = waiting[depth, 0], waiting[depth, 1]
            while last - first > 1:
                middle, distance = _farthest(flat, first, last)
                if distance <= floor:
                    error = max(error, distance)
                    break
                values[middle] = min(distance, values[first], values[last])
                if middle - first < last - middle:
                    waiting[depth, 0], waiting[depth, 1], last = middle, last, middle
                else:
                    waiting[depth, 0], waiting[depth, 1], first = first, middle, middle
                depth += 1
    return error
