"""What both bundlers do before and after their own work: simplify first; then apply the strength and tidy up."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from trailscope.limits import Limit
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.methods.bundler import Bundling
from trailscope.methods.tracks import rdp
from trailscope.model import sphere
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.params import no_effect, param

SEGMENTS = Limit(
    "bundle_segments", 2_000_000, "segments to bundle", "Raise ε, choose a time window, or use the method kdeeb."
)

# Shares of the data's extent.
_INVISIBLE = 2e-5
_GRAIN = 2.0**-28


def strength_param() -> Any:
    return param(0.98, "Strength", "0 leaves the input as it is; 1 draws every bundle tight.", main=True, ge=0, le=1)


def directed_param() -> Any:
    return param(False, "Keep directions apart", "Trails that run in opposite directions do not share a bundle.")


@dataclass(frozen=True, eq=False)
class Moved:
    """The trails at full strength, in the coordinates of `to_unit`."""

    paths: Paths
    origin: np.ndarray
    """Where each vertex lies at a strength of 0."""
    places: np.ndarray
    """Where on the simplified trails each vertex belongs, as a vertex number with a fraction."""
    bundled: bool
    """Whether any trail drew on another."""
    pinned: np.ndarray | None = None
    """Where every waypoint stays put, the numbers of those vertices."""
    notes: tuple[str, ...] = ()


Hold = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Takes points before and after a move, in the coordinates of `to_unit`, and gives them as obstacles allow."""


def simplified(trails: Trails, epsilon: float | None, obstacles: Obstacles | None) -> rdp.Simplification:
    found = rdp.simplified(trails, epsilon, obstacles)
    SEGMENTS.check(len(found.indices) - len(trails))
    return found


def to_unit(trails: Trails, paths: Paths) -> Paths:
    """Paths in extents of the data, from its middle or from the Earth's.

    They are rounded to a fine grain, so that input in another unit gives the very same numbers: a simulation would
    blow up a difference in the last bit.
    """
    if paths.on_sphere:  # rounding would take the points off it
        return Paths(paths.xy / trails.extent, paths.offsets)
    return Paths(np.round((paths.xy - _middle(trails)) / (trails.extent * _GRAIN)) * _GRAIN, paths.offsets)


def from_unit(trails: Trails, paths: Paths) -> Paths:
    if paths.on_sphere:
        return Paths(sphere.onto(paths.xy, sphere.RADIUS), paths.offsets)
    xy = paths.xy * trails.extent
    for along, middle in zip(xy.T, _middle(trails), strict=True):  # broadcasting over pairs is several times as slow
        along += middle
    return Paths(xy, paths.offsets)


def hold_of(trails: Trails, obstacles: Obstacles | None) -> Hold:
    if obstacles is None:
        return lambda _, new: new
    return partial(obstacles.constrained, unit=trails.extent, origin=tuple(_middle(trails)))


def _middle(trails: Trails) -> np.ndarray:
    return np.zeros(3) if trails.plane.spherical else np.reshape(trails.frame, (2, 2)).mean(axis=0)


def weights_of(trails: Trails) -> np.ndarray:
    """Weights up to about 1, of which none is 0: trails that weigh nothing still bundle with each other."""
    return trails.weights / (trails.weights.max() or 1) + 1e-12


def bends(paths: Paths) -> bool:
    """Whether these are tracks. Where nearly all the length is in straight trails, they bundle as a graph's edges."""
    lengths = paths.lengths()
    return bool(lengths[paths.counts > 2].sum() > 0.1 * lengths.sum())


def idle_epsilon(trails: Trails, epsilon: float | None) -> tuple[str, ...]:
    if epsilon is None or trails.geometry.counts.max() > 2:
        return ()
    return (no_effect("epsilon", "no trail has more than two points"),)


def finish(
    trails: Trails, start: rdp.Simplification, moved: Moved, obstacles: Obstacles | None, used: Any, remedy: str
) -> Bundling:
    """`used` are the parameters. `remedy` tells the user what to change if nothing bundled."""
    notes = rdp.remarks(trails, start) if len(start.indices) < trails.size else ()
    notes += moved.notes
    if not moved.bundled:
        notes += (f"No two trails are alike enough to bundle. {remedy}",)
    if used.strength == 0:
        return Bundling(trails.ground, used, notes=notes)
    eased = sphere.between(moved.origin, moved.paths.xy, used.strength)
    paths = from_unit(trails, Paths(eased, moved.paths.offsets))
    paths.xy[paths.offsets[:-1]], paths.xy[paths.offsets[1:] - 1] = start.paths.starts, start.paths.ends
    pinned = moved.pinned
    if obstacles is not None:
        paths = obstacles.taken_back(start.paths, paths, moved.places)
    if (
        pinned is not None and paths.on_sphere and len(paths.xy) > len(eased)
    ):  # on the sphere, the repair divides long arcs
        pinned = np.arange(len(paths.xy))
    elif pinned is not None:
        paths.xy[pinned] = start.paths.xy
    invisible = _INVISIBLE * rdp.working_extent(start.paths, trails.extent)
    paths = rdp.simplify(paths, invisible, obstacles, pinned).paths
    return Bundling(paths if obstacles is None else obstacles.detoured(trails.ground, paths), used, notes=notes)
