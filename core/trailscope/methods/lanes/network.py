"""A graph of short straight edges, the trails' walks on it, and its chains of edges, which become lanes."""

from dataclasses import dataclass, replace

import numpy as np

from trailscope.lazy import cached_property
from trailscope.model.paths import Paths, for_kernel, offsets_of
from trailscope.threads import kernel


@dataclass(frozen=True, eq=False)
class Network:
    """Arc `2 * edge` runs along an edge and arc `2 * edge + 1` against it."""

    xy: np.ndarray
    """(nodes, 2). Nodes that no edge touches may remain."""
    tails: np.ndarray
    """The node at which each arc starts. It ends at `tails[arc ^ 1]`."""

    def __len__(self) -> int:
        return len(self.tails) // 2

    @property
    def ends(self) -> np.ndarray:
        """(edges, 2) nodes."""
        return self.tails.reshape(-1, 2)

    @cached_property
    def degrees(self) -> np.ndarray:
        return np.bincount(self.tails, minlength=len(self.xy))

    @cached_property
    def leaving(self) -> tuple[np.ndarray, np.ndarray]:
        """The arcs in the order of their tails, and the offsets of each node's."""
        return np.argsort(self.tails, kind="stable"), offsets_of(self.degrees)

    @cached_property
    def vectors(self) -> np.ndarray:
        return self.xy[self.ends[:, 1]] - self.xy[self.ends[:, 0]]

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.hypot(*self.vectors.T)

    def only(self, keep: np.ndarray) -> "Network":
        """With the edges under the mask."""
        return Network(self.xy, self.ends[keep].ravel())

    def at_nodes(self, values: np.ndarray) -> np.ndarray:
        """For each node, the greatest of its edges' values."""
        most = np.zeros(len(self.xy))
        np.maximum.at(most, self.tails, np.repeat(values, 2))
        return most

    def near_nodes(self, values: np.ndarray, edges: int) -> np.ndarray:
        """For each node, the greatest value within so many edges."""
        most = self.at_nodes(values)
        for _ in range(edges - 1):
            most = self.at_nodes(np.maximum(most[self.tails[::2]], most[self.tails[1::2]]))
        return most


@dataclass(frozen=True, eq=False)
class Walks:
    """A row for each arc that a trail takes, in order. Within a leg, each row starts where the last ends."""

    arcs: np.ndarray
    trails: np.ndarray
    fresh: np.ndarray
    """Whether the row starts a leg."""
    enter: np.ndarray
    """Where the trail enters the arc, as a sample's number with a fraction."""
    leave: np.ndarray

    def __len__(self) -> int:
        return len(self.arcs)

    @property
    def length(self) -> float:
        """Of all the legs."""
        return float((self.leave[np.roll(self.fresh, -1)] - self.enter[self.fresh]).sum())

    def counts(self, edges: int, weights: np.ndarray | None = None) -> np.ndarray:
        """How often each edge is taken, either way. `weights` are by trail."""
        return np.bincount(self.arcs >> 1, None if weights is None else weights[self.trails], edges)

    def only(self, keep: np.ndarray) -> "Walks":
        """On the edges under the mask. A leg ends where it took another."""
        if keep.all():
            return self
        kept = keep[self.arcs >> 1]
        fresh = self.fresh | ~kept
        fresh[1:] |= ~kept[:-1]
        return replace(self, fresh=fresh).bridged(keep)

    def bridged(self, keep: np.ndarray) -> "Walks":
        """On the edges under the mask, where the others have shrunk to points."""
        if keep.all():
            return self
        rows = np.flatnonzero(keep[self.arcs >> 1])
        arcs = self.arcs[rows]
        arcs = 2 * (np.cumsum(keep) - 1)[arcs >> 1] + (arcs & 1)
        firsts = np.append(np.flatnonzero(self.fresh), len(self))
        legs = np.cumsum(self.fresh)[rows]
        fresh = np.diff(legs, prepend=0) > 0
        enter, leave = self.enter[rows], self.leave[rows]
        enter[fresh], leave[np.roll(fresh, -1)] = (
            self.enter[firsts[legs[fresh] - 1]],
            self.leave[firsts[legs[fresh]] - 1],
        )
        return Walks(arcs, self.trails[rows], fresh, enter, leave)


@dataclass(frozen=True, eq=False)
class Chains:
    """Every edge once, in runs of `arcs` from one junction or dead end to the next."""

    network: Network
    arcs: np.ndarray
    offsets: np.ndarray

    @classmethod
    def of(cls, network: Network, cuts: np.ndarray | None = None) -> "Chains":
        """Chains also end at the nodes `cuts`."""
        through = network.degrees == 2
        if cuts is not None:
            through[cuts] = False
        leaving, firsts = network.leaving
        one, other = leaving[firsts[:-1][through]], leaving[firsts[:-1][through] + 1]
        onward = np.full(len(network.tails), -1)
        onward[one ^ 1], onward[other ^ 1] = other, one
        arcs, starts = _follow_chains(for_kernel(onward, np.int64))
        return cls(network, arcs, np.append(np.flatnonzero(starts), len(arcs)))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def ranks(self) -> np.ndarray:
        """For each edge, its place in `arcs`."""
        return np.argsort(self.arcs >> 1)

    @cached_property
    def owners(self) -> np.ndarray:
        """For each edge, its chain."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))[self.ranks]

    @cached_property
    def ends(self) -> np.ndarray:
        """(chains, 2) nodes."""
        return self.network.tails[np.column_stack([self.arcs[self.offsets[:-1]], self.arcs[self.offsets[1:] - 1] ^ 1])]

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.bincount(self.owners, self.network.lengths, len(self))

    @cached_property
    def middles(self) -> np.ndarray:
        """For each chain, the edge halfway along it."""
        run = np.append(0, np.cumsum(self.network.lengths[self.arcs >> 1]))
        at = np.searchsorted(run, run[self.offsets[:-1]] + self.lengths / 2) - 1
        return self.arcs[at.clip(self.offsets[:-1], self.offsets[1:] - 1)] >> 1

    def paths(self) -> Paths:
        nodes = np.insert(self.network.tails[self.arcs], self.offsets[1:], self.ends[:, 1])
        return Paths(self.network.xy[nodes], self.offsets + np.arange(len(self.offsets)))

    def passes(self, walks: Walks) -> tuple[Walks, np.ndarray]:
        """The walks with chains for edges, and where each row is halfway along its chain.

        A trail passes a chain when it passes the middle. So one that starts, ends or turns back part of the way along
        does so at the nearer end, and whatever goes into a junction comes out of it.
        """
        edges = walks.arcs >> 1
        ranks = self.ranks[edges]
        against = (walks.arcs ^ self.arcs[ranks]) & 1
        arcs = 2 * self.owners[edges] + against
        begins = walks.fresh.copy()
        begins[1:] |= (arcs[1:] != arcs[:-1]) | (np.diff(ranks) != 1 - 2 * against[1:])
        firsts = np.append(np.flatnonzero(begins), len(walks))
        rows = np.flatnonzero(self.middles[arcs >> 1] == edges)
        run = np.searchsorted(firsts, rows, "right")
        first, last = firsts[run - 1], firsts[run] - 1
        goes_on = ~np.append(walks.fresh, True)[last + 1]
        leave = np.where(goes_on, walks.enter[np.minimum(last + 1, len(walks) - 1)], walks.leave[last])
        fresh = np.diff(np.cumsum(walks.fresh)[rows], prepend=0) > 0
        halfway = (walks.enter[rows] + walks.leave[rows]) / 2
        return Walks(arcs[rows], walks.trails[rows], fresh, walks.enter[first], leave), halfway


@kernel
def _follow_chains(onward: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`onward` is the arc that follows each in its chain, or -1. Open chains come first, then rings."""
    edges = len(onward) // 2
    arcs, starts, seen = np.empty(edges, np.int64), np.zeros(edges, np.bool_), np.zeros(edges, np.bool_)
    used = 0
    for rings in range(2):
        for first in range(len(onward)):
            if seen[first >> 1] or (not rings and onward[first ^ 1] >= 0):
                continue
            starts[used], arc = True, first
            while arc >= 0 and not seen[arc >> 1]:
                arcs[used], seen[arc >> 1] = arc, True
                used, arc = used + 1, onward[arc]
    return arcs, starts
