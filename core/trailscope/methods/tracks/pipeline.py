"""What both bundlers do before and after their own work: simplify first; then apply the strength and tidy up."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from trailscope.limits import Limit
from trailscope.methods.bundler import Bundling
from trailscope.methods.tracks import rdp
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.params import Params, param

SEGMENTS = Limit(
    "bundle_segments", 2_000_000, "segments to bundle", "Raise ε, choose a time window, or use the method kdeeb."
)

# Shares of the data's extent.
_INVISIBLE = 2e-5
_BERTH, _COARSE = 0.001, 0.004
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
    """Where each vertex lay on its simplified trail."""
    bundled: bool
    """Whether any trail drew on another."""
    pinned: np.ndarray | None = None
    """Where every waypoint stays put, the numbers of those vertices."""


def simplified(trails: Trails, epsilon: float | None) -> rdp.Simplification:
    found = rdp.simplified(trails, epsilon)
    SEGMENTS.check(len(found.indices) - len(trails))
    return found


def to_unit(trails: Trails, paths: Paths) -> Paths:
    """Paths in extents of the data, from its middle.

    They are rounded to a fine grain, so that input in another unit gives the very same numbers: a simulation would
    blow up a difference in the last bit.
    """
    return Paths(np.round((paths.xy - _middle(trails)) / (trails.extent * _GRAIN)) * _GRAIN, paths.offsets)


def from_unit(trails: Trails, paths: Paths) -> Paths:
    return Paths(paths.xy * trails.extent + _middle(trails), paths.offsets)


def _middle(trails: Trails) -> np.ndarray:
    return np.reshape(trails.frame, (2, 2)).mean(axis=0)


def weights_of(trails: Trails) -> np.ndarray:
    """Weights up to about 1, of which none is 0: trails that weigh nothing still bundle with each other."""
    return trails.weights / (trails.weights.max() or 1) + 1e-12


def bends(paths: Paths) -> bool:
    """Whether these are tracks. Where nearly all the length is in straight trails, they bundle as a graph's edges."""
    lengths = paths.lengths()
    return bool(lengths[paths.counts > 2].sum() > 0.1 * lengths.sum())


def finish(
    trails: Trails, start: rdp.Simplification, moved: Moved, strength: float, used: Params, remedy: str
) -> Bundling:
    """`remedy` tells the user what to change if nothing bundled."""
    notes = rdp.remarks(trails, start) if len(start.indices) < trails.size else ()
    if not moved.bundled:
        notes += (f"No two trails are alike enough to bundle. {remedy}",)
    if strength == 0:
        return Bundling(trails.paths, used, notes=notes)
    paths = from_unit(trails, Paths(moved.origin + strength * (moved.paths.xy - moved.origin), moved.paths.offsets))
    paths.xy[paths.offsets[:-1]], paths.xy[paths.offsets[1:] - 1] = start.paths.starts, start.paths.ends
    extent = rdp.working_extent(start.paths, trails.extent)
    keep = rdp.survival(paths, _INVISIBLE * extent) > 0
    if moved.pinned is not None:
        keep[moved.pinned], paths.xy[moved.pinned] = True, start.paths.xy
    paths = _with_moored(trails, start, rdp.only(paths, np.flatnonzero(keep)), _BERTH * extent)
    return Bundling(paths, used, notes=notes)


def _with_moored(trails: Trails, start: rdp.Simplification, paths: Paths, berth: float) -> Paths:
    """Put back the tracks that go nowhere. Their length is all jitter, and to lose it would count as distortion."""
    still = (start.paths.lengths() <= 2 * start.epsilon) | (rdp.spans(start.paths) <= berth)
    moored = np.flatnonzero(still & (trails.geometry.counts > 2))
    if not len(moored) or start.epsilon > _COARSE * trails.extent:
        return paths
    raw = trails.paths.take(moored)
    both = Paths(np.vstack([paths.xy, raw.xy]), np.append(paths.offsets, raw.offsets[1:] + len(paths.xy)))
    choice = np.arange(len(paths))
    choice[moored] = len(paths) + np.arange(len(moored))
    return both.take(choice)
