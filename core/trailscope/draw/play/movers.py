"""Paths with a time at each vertex, and their heads and tails at a moment. `web/map/play-movers.js` does the same."""

from dataclasses import dataclass

import numpy as np

from trailscope.lazy import cached_property
from trailscope.model.paths import Paths, runs


@dataclass(frozen=True, eq=False)
class Heads:
    places: np.ndarray
    legs: np.ndarray
    """The number of each in `Movers`."""
    resting: np.ndarray
    """Whether each lies still. Those are drawn small and faint."""


@dataclass(frozen=True, eq=False)
class Tails:
    paths: Paths
    """Each from its oldest point to its newest."""
    legs: np.ndarray
    ages: np.ndarray
    """For each vertex: 0 at the moment itself, 1 a whole tail earlier."""


@dataclass(frozen=True, eq=False)
class Movers:
    """One panel's legs, in world coordinates. A leg is a trail, or its part between gaps and the edges of the world."""

    paths: Paths
    seconds: np.ndarray
    """For each vertex. They never fall along a leg, and its last is later than its first."""
    resting: np.ndarray
    """For each vertex, whether the mover lies still from there to the next."""
    trails: np.ndarray
    """For each leg, its trail's number in the data, which is the same in every panel."""
    rgb: np.ndarray
    """(legs, 3), uint8."""
    period: float = 0.0
    """Above 0, all repeats after this many seconds. Legs then start in the first period and fade out by the second."""

    def __len__(self) -> int:
        return len(self.paths)

    @cached_property
    def starts(self) -> np.ndarray:
        return self.seconds[self.paths.offsets[:-1]]

    @cached_property
    def ends(self) -> np.ndarray:
        return self.seconds[self.paths.offsets[1:] - 1]

    def heads(self, moment: float) -> Heads:
        legs, moments = self._seen(moment, 0.0)
        before, places = self._at(legs, moments)
        return Heads(places, legs, self.resting[before])

    def tails(self, moment: float, length: float) -> Tails:
        """What was travelled in the last `length` seconds. A tail lingers where its leg has ended."""
        legs, moments = self._seen(moment, length)
        oldest, newest = np.maximum(moments - length, self.starts[legs]), np.minimum(moments, self.ends[legs])
        (first, back), (last, front) = self._at(legs, oldest), self._at(legs, newest)
        vertices, offsets = runs(first, last + 2)
        xy, seconds = self.paths.xy[vertices], self.seconds[vertices]
        xy[offsets[:-1]], seconds[offsets[:-1]] = back, oldest
        xy[offsets[1:] - 1], seconds[offsets[1:] - 1] = front, newest
        return Tails(Paths(xy, offsets), legs, (np.repeat(moments, np.diff(offsets)) - seconds) / length)

    def _seen(self, moment: float, length: float) -> tuple[np.ndarray, np.ndarray]:
        """The legs that are under way at some time in the last `length` seconds, and the moment as each counts it."""
        moments = moment % self.period + np.array([[0], [self.period]]) if self.period else np.array([[moment]])
        turns, legs = np.nonzero((self.starts <= moments) & (self.ends >= moments - length))
        return legs, moments[turns, 0]

    def _at(self, legs: np.ndarray, moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first vertex of the segment that each leg is on, and the place there."""
        low, high = self.paths.offsets[legs], self.paths.offsets[legs + 1] - 1
        while (high - low > 1).any():
            middle = (low + high) // 2
            passed = self.seconds[middle] <= moments
            low, high = np.where(passed, middle, low), np.where(passed, high, middle)
        lasts = self.seconds[low + 1] - self.seconds[low]
        shares = np.divide(moments - self.seconds[low], lasts, out=np.ones(len(legs)), where=lasts > 0)
        xy = self.paths.xy
        return low, xy[low] + shares[:, None] * (xy[low + 1] - xy[low])
