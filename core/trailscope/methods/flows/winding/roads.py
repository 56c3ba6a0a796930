"""Routing on the grid in rounds, and smoothing that keeps out of obstacles."""

import numpy as np

from trailscope import work
from trailscope.methods.flows.hierarchy import Found, Hierarchy
from trailscope.methods.flows.winding.barriers import Barriers
from trailscope.methods.flows.winding.grid import Grid
from trailscope.model import sphere
from trailscope.model.paths import Paths, offsets_of

_PASSES = 64  # of relaxing; halved by each round of smoothing, which keeps a route closer to its corners
_BERTH = 3.0  # a vertex moves only where it could move this many times as far
_GENTLE = np.cos(np.radians(8))  # a corner that turns less is left as it is


def routed(grid: Grid, pairs: np.ndarray, size: float, exponent: float, attraction: float, rounds: int) -> Found:
    """The paths of the last round. Lengths count in cells of this `size`, so that the unit plays no part."""
    length = grid.lengths()
    plain = grid.cost * np.where(grid.doors, length / size, (length / size) ** exponent)
    uses, rounds = np.zeros(len(length)), rounds if attraction else 1
    for done in range(rounds):
        work.progress(done / rounds, "Routing edges")
        weight = plain / np.where(grid.doors, 1, 1 + attraction * np.log(np.maximum(uses, 1)))
        hierarchy = Hierarchy.of(len(grid.xy), grid.ends, weight, closed=grid.nodes)
        assert hierarchy is not None
        found = hierarchy.paths(pairs, length)
        uses = found.uses
    return found


def relaxed(grid: Grid, uses: np.ndarray, barriers: Barriers, smoothing: int) -> np.ndarray:
    """The grid's points, each drawn towards its neighbours along the roads as far as its links stay free."""
    points, ends = np.unique(grid.ends[uses > 0], return_inverse=True)
    ends, xy = ends.reshape(-1, 2), grid.xy[points]
    one, other, pull = ends.ravel(), ends[:, ::-1].ravel(), np.repeat(uses[uses > 0], 2)
    for _ in range(_PASSES >> smoothing if len(ends) else 0):
        sums = np.column_stack([np.bincount(one, pull * along[other]) for along in xy.T])
        step = (sums / np.bincount(one, pull)[:, None] - xy) / 2
        moving = points >= grid.nodes
        moving[ends[_blocked(barriers, _moved(xy, _BERTH * step, moving), ends)]] = False
        doubtful = ends
        while len(doubtful := doubtful[moving[doubtful].any(axis=1)]):
            held = doubtful[_blocked(barriers, _moved(xy, step, moving), doubtful)]
            moving[held] = False
            doubtful = ends[np.isin(ends, held).any(axis=1)]
        xy = _moved(xy, step, moving)
    everything = grid.xy.copy()
    everything[points] = xy
    return everything


def _moved(xy: np.ndarray, step: np.ndarray, moving: np.ndarray) -> np.ndarray:
    moved = xy + step if xy.shape[1] == 2 else sphere.onto(xy + step, sphere.RADIUS)
    return np.where(moving[:, None], moved, xy)


def _blocked(barriers: Barriers, xy: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return barriers.crossed(xy[ends[:, 0]], xy[ends[:, 1]]) > 0


def rounded(paths: Paths, barriers: Barriers) -> Paths:
    """Chaikin's cut across each sharp corner, wherever the cut is free."""
    xy = paths.xy
    ways = np.diff(xy, axis=0)
    sharp = np.zeros(len(xy), bool)
    sharp[1:-1] = sphere.dot(ways[:-1], ways[1:]) < _GENTLE * sphere.norms(ways[:-1]) * sphere.norms(ways[1:])
    sharp[paths.offsets[:-1]] = sharp[paths.offsets[1:] - 1] = False
    corners = np.flatnonzero(sharp)
    before, after = (sphere.between(xy[corners], xy[corners + side], 0.25) for side in (-1, 1))
    free = barriers.crossed(before, after) == 0
    copies = np.ones(len(xy), np.int64)
    copies[corners[free]] = 2
    first, xy = offsets_of(copies), np.repeat(xy, copies, axis=0)
    xy[first[corners[free]]], xy[first[corners[free]] + 1] = before[free], after[free]
    return Paths(xy, first[paths.offsets])
