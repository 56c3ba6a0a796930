"""Which edges attract each other: Holten and van Wijk's compatibility, and a search whose cost an edge is bounded.

The index groups edges by length and by direction. Each group is cut into strips that run in its direction, and each
strip is sorted along it, so the edges that can be compatible with a given one lie in a few short runs.
On the sphere it is an octree for each group of lengths, and an edge weighs the others as it sees them from its middle.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from trailscope import threads
from trailscope.methods.tracks import partner_kernels as kernels
from trailscope.methods.tracks.chains import Chains, fan_out
from trailscope.methods.tracks.radix import sorted_by_bits
from trailscope.model import sphere
from trailscope.model.paths import offsets_of

_LOOKS_PER_PARTNER, _LOOKS_IN_LANE = 16, 4
_MORE_ON_SPHERE = 3  # looks, since an octree does not sort by direction

_Index = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""The lines; on the sphere, each one's directions ahead, to its left and up; the guide; the starts."""


@dataclass(frozen=True, eq=False)
class Partners:
    """Row `i` is about edge `order[i]`, whose `counts[i]` partners are `rows[i]`. Nearby edges have nearby rows."""

    order: np.ndarray
    counts: np.ndarray
    rows: np.ndarray
    shares: np.ndarray
    """Compatibility times weight, over the sum of these and the edge's own weight."""


def find_partners(
    chains: Chains, weights: np.ndarray, threshold: float, directed: bool, most: int, within: np.ndarray | None = None
) -> Partners:
    """For each edge that has length, the others of at least `threshold` compatibility. `weights` are the trails'.

    Where there are more than `most`, a sample stands for them all: keeping only the best would split a busy lane into
    small groups that never see each other. With `within`, a distance for each edge, only lane-mates count: a pull
    fades to nothing at that distance to the side, and as the two directions part.
    """
    lane = within is not None
    order = np.flatnonzero(chains.lengths > 0)
    shape = len(order), most
    found = np.zeros(len(order), np.int64), np.zeros(shape, np.int32), np.zeros(shape, np.float32)
    if not len(order):
        return Partners(order, *found)
    sideways = np.full(len(chains.lengths), np.inf) if within is None else within
    heights = np.maximum([sideways.max()] if lane else 0.5 ** np.arange(1, kernels.LEVELS + 1), 2 / kernels.STRIPS)
    on_sphere = chains.waypoints.on_sphere
    given = chains.waypoints.xy, np.repeat(weights, chains.waypoints.counts), sideways, order, heights
    order, index = _index_on_sphere(*given) if on_sphere else _index(*given)
    looks = most * (_LOOKS_IN_LANE if lane else _LOOKS_PER_PARTNER) * (_MORE_ON_SPHERE if on_sphere else 1)
    rules = heights, float(threshold), directed, lane, looks
    fan_out(kernels.search, len(order), *index, *rules, *found, cost=looks * len(order))
    return Partners(order, *found)


def _index(
    xy: np.ndarray, weights: np.ndarray, within: np.ndarray, edges: np.ndarray, heights: np.ndarray
) -> tuple[np.ndarray, _Index]:
    """The edges in the order of the index, and the index."""
    lines, keys = np.empty((len(edges), 8), np.float32), np.empty(len(edges), np.int64)
    fan_out(kernels.describe, len(edges), xy, weights, within, edges, heights, lines, keys, cost=30 * len(edges))
    starts = np.zeros(len(heights) * kernels.BEARINGS * kernels.STRIPS + 1, np.int64)
    guide = np.zeros(kernels.MARKS * len(edges) + 1, np.int64)
    keys = sorted_by_bits(keys, kernels.EDGE_BITS)
    ranks = keys & ((1 << kernels.EDGE_BITS) - 1)
    steps: list[Callable[[], Any]] = [
        partial(lines.take, ranks, axis=0),
        partial(kernels.fill_guide, keys, starts, guide),
        partial(edges.take, ranks),
    ]
    lines, _, edges = threads.each(lambda step: step(), steps)
    return edges, (lines, np.empty((0, 3, 3)), guide, starts)


def _index_on_sphere(
    points: np.ndarray, weights: np.ndarray, within: np.ndarray, edges: np.ndarray, heights: np.ndarray
) -> tuple[np.ndarray, _Index]:
    """Each line lies at its own origin and points along x, and lengths are in radii of the sphere."""
    a, b, radius = points[edges], points[edges + 1], sphere.radius_of(points)
    middles, ahead, lengths = sphere.onto(sphere.between(a, b, 0.5)), sphere.onto(b - a), sphere.distances(a, b)
    lines = np.zeros((len(edges), 8), np.float32)
    lines[:, kernels.LENGTH], lines[:, kernels.UX] = lengths / radius, 1
    lines[:, kernels.WEIGHT], lines[:, kernels.WITHIN] = weights[edges], within[edges] / radius
    levels = np.log2(1.4 * radius / lengths).astype(np.int64).clip(0, len(heights) - 1)
    keys = kernels.octree_keys(middles)
    ranks = np.lexsort([keys, levels])
    axes = np.stack([ahead, np.cross(middles, ahead), middles], axis=1)
    starts = offsets_of(np.bincount(levels, minlength=len(heights)))
    return edges[ranks], (lines[ranks], axes[ranks], keys[ranks], starts)
