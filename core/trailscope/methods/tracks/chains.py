"""Trails as chains of straight edges, each cut into pieces that a bundler can move."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trailscope import threads
from trailscope.internals import simd
from trailscope.lazy import cached_property
from trailscope.model import sphere
from trailscope.model.paths import Paths, offsets_of
from trailscope.threads import kernel

_WORTH_THREADS = 100_000


@dataclass(frozen=True, eq=False)
class Chains:
    """Edge `e` joins vertex `e` of `waypoints` to the next; at a path's last vertex it has no length.

    Its points are `xy[first[e]]` to `xy[first[e + 1]]`, the last of which also starts the next edge. Coordinates
    are in extents of the data, from its middle.
    """

    waypoints: Paths
    first: np.ndarray
    xy: np.ndarray
    places: np.ndarray
    """Where each point lay before bundling, as a vertex number of the first waypoints with a fraction."""

    @classmethod
    def of(cls, paths: Paths) -> "Chains":
        return cls(paths, np.arange(len(paths.xy) + 1), paths.xy, np.arange(len(paths.xy), dtype=float))

    @property
    def paths(self) -> Paths:
        return Paths(self.xy, self.first[self.waypoints.offsets])

    @cached_property
    def lengths(self) -> np.ndarray:
        """Of each edge, from waypoint to waypoint."""
        if self.waypoints.on_sphere:
            return self.waypoints.steps()
        lengths = np.empty(len(self.waypoints.xy))
        _measure(self.waypoints.xy.reshape(-1), lengths)
        lengths[self.waypoints.offsets[1:] - 1] = 0
        return lengths

    def cut(self, pieces: int | np.ndarray) -> "Chains":
        """The same curves in new arrays, with this many pieces an edge. An edge of no length has one."""
        first = offsets_of(np.where(self.lengths > 0, np.maximum(pieces, 1), 1))
        if self.waypoints.on_sphere:
            among = np.interp(np.arange(first[-1]), first, self.first)
            places = np.interp(among, np.arange(len(self.xy)), self.places)
            return replace(self, first=first, xy=sphere.at(self.xy, among), places=places)
        xy, places = np.empty((first[-1], 2)), np.empty(first[-1])
        fan_out(_cut, first, self.xy, self.places, self.first, xy, places, first, cost=len(xy))
        return replace(self, first=first, xy=xy, places=places)

    def divided(self, longest: float, pieces: int) -> tuple["Chains", np.ndarray]:
        """New edges of `pieces` pieces, and how many of them each old edge became.

        They join the waypoints as these lie now, with further waypoints wherever an edge would be above `longest`.
        """
        moved = self._between(self.first, self.waypoints.offsets)
        parts = np.ceil(moved.lengths / longest - 1e-9).clip(1).astype(np.int64)
        first = offsets_of(np.repeat(np.where(moved.lengths > 0, pieces, 1), parts))
        return moved.cut(parts * pieces)._between(first, offsets_of(parts)[self.waypoints.offsets]), parts

    def _between(self, first: np.ndarray, offsets: np.ndarray) -> "Chains":
        """The same points, of which those numbered in `first` are the waypoints."""
        return replace(self, waypoints=Paths(self.xy.take(first[:-1], axis=0), offsets), first=first)


def fan_out(function: Callable[..., Any], items: int | np.ndarray, *args: Any, cost: float) -> None:
    """`threads.fan_out` for a job of `cost` simple steps. Waking threads takes longer than a small job does."""
    threads.fan_out(function, items, *args, pieces=1 if cost < _WORTH_THREADS else None)


@kernel
def _cut(
    old: np.ndarray,
    old_places: np.ndarray,
    old_first: np.ndarray,
    new: np.ndarray,
    places: np.ndarray,
    first: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    for edge in range(lo, hi):
        start, pieces = first[edge], first[edge + 1] - first[edge]
        old_start, old_pieces = old_first[edge], old_first[edge + 1] - old_first[edge]
        simd.store(new, 2 * start, simd.load(old, 2 * old_start, 2))
        places[start] = old_places[old_start]
        for k in range(1, pieces):
            along = k * old_pieces / pieces
            i, share = old_start + int(along), along - int(along)
            a, b, ends = simd.load(old, 2 * i, 2), simd.load(old, 2 * i + 2, 2), simd.load(old_places, i, 2)
            simd.store(new, 2 * (start + k), a + share * (b - a))
            places[np.uint64(start + k)] = ends[0] + share * (ends[1] - ends[0])


@kernel
def _measure(flat: np.ndarray, lengths: np.ndarray) -> None:
    after = flat[2:]
    for i in range(len(lengths) - 1):
        lengths[i] = np.sqrt((after[2 * i] - flat[2 * i]) ** 2 + (after[2 * i + 1] - flat[2 * i + 1]) ** 2)
