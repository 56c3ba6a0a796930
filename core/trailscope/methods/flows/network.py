"""The simple graph that routing sees: no loops, and one link for all edges between two nodes."""

from dataclasses import dataclass

import numpy as np

from trailscope.lazy import cached_property
from trailscope.model.digest import digest_of
from trailscope.model.paths import for_kernel
from trailscope.model.sphere import distances
from trailscope.model.trails import Trails

TOLERANCE = 1e-8
"""Lengths this close, relatively, count as equal in a comparison with a threshold."""

_NUDGE = 1e-9


@dataclass(frozen=True, eq=False)
class LinkGraph:
    """Link `i` runs from node `tail[i]` to node `head[i]`. Links are in order of `length`, the shortest first."""

    xy: np.ndarray
    """(nodes, 2) in the plane, or (nodes, 3) on the sphere."""
    tail: np.ndarray
    head: np.ndarray
    length: np.ndarray
    """Each link's length, stretched by up to a billionth so that no two links or paths tie.

    The stretch follows from the link's place in the layout, so ties fall the same way in any unit and row order.
    """
    directed: bool
    link: np.ndarray
    """Each edge's link; -1 for a loop."""
    against: np.ndarray
    """Whether each edge runs from its link's head to its tail."""

    @classmethod
    def of(cls, edges: Trails, directed: bool) -> "LinkGraph":
        """`edges` come from `as_graph`."""
        assert edges.graph is not None
        xy = for_kernel(edges.plane.ground(edges.graph.coords))
        eastward = np.lexsort(xy.T[::-1])
        rank = np.argsort(eastward)
        source, target = rank[edges.graph.source], rank[edges.graph.target]
        against = np.zeros(len(edges), bool) if directed else source > target
        pairs = np.where(against, target * len(xy) + source, source * len(xy) + target)
        proper = source != target
        pairs, found = np.unique(pairs[proper], return_inverse=True)
        tail, head = eastward[pairs // len(xy)], eastward[pairs % len(xy)]
        length = distances(xy[tail], xy[head]) * (1 + _NUDGE * scattered(len(pairs)))
        order = np.argsort(length, kind="stable")
        link = np.full(len(edges), -1)
        link[proper] = np.argsort(order)[found]
        return cls(xy, tail[order], head[order], length[order], directed, link, against)

    def __len__(self) -> int:
        return len(self.tail)

    @cached_property
    def digest(self) -> str:
        return digest_of(self.xy, self.tail, self.head, self.directed)

    def arcs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """From, to and link of every way that a link may be travelled, the shortest first."""
        if self.directed:
            return self.tail, self.head, np.arange(len(self))
        both = np.column_stack([self.tail, self.head])
        return both.ravel(), both[:, ::-1].ravel(), np.arange(2 * len(self)) // 2


def scattered(count: int) -> np.ndarray:
    """Numbers in [0, 1) without a pattern, the same in every NumPy version: the SplitMix64 sequence."""
    bits = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return bits / 2.0**64
