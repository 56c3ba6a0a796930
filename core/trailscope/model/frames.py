"""Where the data is dense: the one rule that pictures, canvases and automatic values follow.

1. Strays are the few points that lie several times the others' extent away. All the rest is the *reach*.
2. The *view*, on which a map opens, closes in from there while a few trails left outside buy a much larger picture.
3. The *frame*, which automatic values and canvases follow, is the view if that is far smaller and leaves out
   little, and else the reach.

The rule reads an even sample, so trails in memory and in partitions get the same answer. It works on longitude and
latitude, or on planar data's own coordinates, and so does not depend on the plane that strays may have shifted.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, log2
from typing import NamedTuple, Self

import numpy as np

from trailscope.lazy import cached_property
from trailscope.model.busy_places import BusyPlace, busy_places
from trailscope.model.even_sample import EvenSample, between, stray_fence, unwrapped
from trailscope.model.paths import Box, Paths, bounds_of

_EVERYWHERE: Box = (-inf, -inf, inf, inf)
_NOUNS = {"tracks": "track", "trips": "trip", "graph": "edge"}

_PRICES = (0.015, 0.04, 0.12)  # the share of the data that halving the view may cost; the lowest that serves is paid
_FRAME_PRICE = 0.04
_MOST_OUTSIDE = 0.2
_VIEW_GAIN, _FRAME_GAIN = 1.7, 2.5  # how many times smaller than the reach each must be
_MOST_TRAILS = 4000  # that the search looks at
_SLACK = 0.02  # of the view's size, for the points that the search does not see
_SMALLEST = 1000.0  # metres
_CONTINENT, _OVERSEAS, _OVERSEAS_SHARE = 1e6, 7e6, 0.03  # metres, metres, and of the trails


@dataclass(frozen=True)
class Fenced:
    """What a fence does to some trails. `a + b` is what it does to both."""

    fence: Box
    """In longitude and latitude, where longitudes may run past ±180; or in planar data's own coordinates."""
    box: Box | None = None
    """The bounds of the points within. It may be None while none lies outside."""
    points_outside: int = 0
    trails_outside: int = 0
    """Those with any point outside."""

    @classmethod
    def of(cls, places: Paths, fence: Box, geographic: bool) -> Self:
        if not len(places):
            return cls(fence)
        xy = unwrapped(places.xy, _middle(fence, geographic))
        within = between(xy, fence[:2], fence[2:])
        box = bounds_of(xy.compress(within, axis=0)) if within.any() else None
        whole = np.logical_and.reduceat(within, places.offsets[:-1])
        return cls(fence, box, int(np.count_nonzero(~within)), int(np.count_nonzero(~whole)))

    def __add__(self, other: "Fenced") -> "Fenced":
        boxes = [box for box in (self.box, other.box) if box]
        box = bounds_of(np.reshape(boxes, (-1, 2))) if boxes else None
        return Fenced(
            self.fence, box, self.points_outside + other.points_outside, self.trails_outside + other.trails_outside
        )


@dataclass(frozen=True)
class Framing:
    """What lies outside the reach, the frame and the view of `trails` trails of this `kind`."""

    reach: Fenced
    frame: Fenced
    view: Fenced
    places: tuple[BusyPlace, ...]
    """The busiest first, where the data falls into far-apart clusters."""
    bounds: Box
    """Of every point."""
    trails: int
    kind: str

    @classmethod
    def of(
        cls, sample: EvenSample, bounds: Box, apply: Callable[[Box], Fenced], trails: int, kind: str, wide: bool
    ) -> Self:
        """`apply` lays a fence round all the trails. With `wide`, the frame is the reach."""

        def fenced(fence: Box) -> Fenced:
            return Fenced(fence) if between(np.reshape(bounds, (2, 2)), fence[:2], fence[2:]).all() else apply(fence)

        far, near = stray_fence(sample.xy), sample.without_strays()
        reach = Fenced(_EVERYWHERE) if far is None else fenced(sample.box(*far))
        if not len(near.xy):
            return cls(reach, reach, reach, (), bounds, trails, kind)
        dense = _dense_part(near)
        view = reach if dense is None else fenced(sample.box(dense.low, dense.high))
        frame = view if dense and dense.sets_frame and not wide else reach
        return cls(reach, frame, view, busy_places(near), bounds, trails, kind)

    @property
    def closes_in(self) -> bool:
        """Whether the frame is smaller than the reach."""
        return self.frame != self.reach

    @property
    def notes(self) -> tuple[str, ...]:
        """For every result: what its automatic values and figures leave out."""
        if not self.frame.points_outside:
            return ()
        following = "Automatic values, figures and the opening view follow the dense part of the data"
        return (f"{following}; {self.beyond(self.frame)} it.",)

    @property
    def map_notes(self) -> tuple[str, ...]:
        """For a map: the same note, unless the view leaves out more than the frame."""
        if self.view == self.frame or not self.view.points_outside:
            return self.notes
        return (f"The map opens on the dense part of the data; {self.beyond(self.view)} it.",)

    @property
    def points(self) -> str:
        """What the points are called."""
        return "fixes" if self.kind == "tracks" else f"{_NOUNS[self.kind]} ends"

    def beyond(self, part: Fenced) -> str:
        """Such as "3 of 80 trips reach beyond"."""
        noun = _NOUNS[self.kind] + ("" if self.trails == 1 else "s")
        verb = "reaches" if part.trails_outside == 1 else "reach"
        return f"{part.trails_outside:,} of {self.trails:,} {noun} {verb} beyond"


class _DensePart(NamedTuple):
    low: np.ndarray
    high: np.ndarray
    gain: float
    """How many times smaller it is than the reach."""
    outside: float
    """The share of the data that it costs."""

    @property
    def sets_frame(self) -> bool:
        return self.gain >= _FRAME_GAIN and self.outside <= _FRAME_PRICE * log2(self.gain)


def _dense_part(sample: EvenSample) -> _DensePart | None:
    low, high = sample.trail_boxes
    smallest = _SMALLEST if sample.geographic else 0.0
    whole = float(np.hypot(*(high.max(axis=0) - low.min(axis=0))))
    some = slice(None, None, len(low) // _MOST_TRAILS | 1)
    low, high, points = low[some], high[some], np.bincount(sample.owners)[some]
    moving = sample.moving(np.hypot(*(high - low).T))
    trails = _TrailBoxes(
        np.vstack([-low.T, high.T]), np.stack([points / points.sum(), moving / moving.sum()]), smallest
    )
    middle_low, middle_high = np.quantile(sample.xy[:: len(sample.xy) // _MOST_TRAILS | 1], [0.25, 0.75], axis=0)
    distance = np.maximum(*np.maximum(middle_low - low, high - middle_high).T)
    for price in _PRICES:
        sides = trails.closed_in(np.argsort(distance, kind="stable"), price)
        size = max(float(np.hypot(*(sides[:2] + sides[2:]))), smallest)
        if not size or whole < _VIEW_GAIN * size:
            continue
        if sample.geographic and size > _CONTINENT and np.mean(distance > _OVERSEAS) > _OVERSEAS_SHARE:
            return None  # a worldwide file, however busy one continent is
        outside = float((trails.shares @ (trails.sides > sides[:, None]).any(axis=0)).max())
        return _DensePart(-sides[:2] - _SLACK * size, sides[2:] + _SLACK * size, whole / size, outside)
    return None


@dataclass(frozen=True, eq=False)
class _TrailBoxes:
    sides: np.ndarray
    """(4, trails): how far each reaches to the west, south, east and north. Further is greater."""
    shares: np.ndarray
    """(2, trails): of the points, and of the trails that move. Moored ships hold most fixes, and the few that leave
    are the subject, so what is left outside must be little by both."""
    smallest: float

    @cached_property
    def _by_side(self) -> np.ndarray:
        return np.argsort(self.sides, axis=1, kind="stable")

    def closed_in(self, outwards: np.ndarray, price: float) -> np.ndarray:
        """The four sides of the best box: first grown from the middle `outwards`, then moved one side at a time."""
        sides = self._best(outwards, price)
        for side in (0, 1, 2, 3) * 2:
            order = self._by_side[side]
            within = np.logical_and.reduce(np.delete(self.sides <= sides[:, None], side, axis=0))
            sides = self._best(order[within[order]], price)
        return sides

    def _best(self, order: np.ndarray, price: float) -> np.ndarray:
        """The sides of the box round the first so many trails in `order`, where size and loss together are least."""
        sides = np.maximum.accumulate(self.sides.take(order, axis=1), axis=1)
        outside = 1 - np.cumsum(self.shares.take(order, axis=1), axis=1).min(axis=0)
        size = np.maximum(np.hypot(*(sides[:2] + sides[2:])), self.smallest)
        allowed = np.flatnonzero((outside <= _MOST_OUTSIDE) & (size > 0))
        if not len(allowed):
            return sides[:, -1]
        return sides[:, allowed[np.argmin(np.log2(size[allowed]) + outside[allowed] / price)]]


def inside(places: np.ndarray, fence: Box, geographic: bool) -> np.ndarray:
    """Which longitudes and latitudes, or planar coordinates, lie within a fence."""
    return between(unwrapped(places, _middle(fence, geographic)), fence[:2], fence[2:])


def _middle(fence: Box, geographic: bool) -> float | None:
    return (fence[0] + fence[2]) / 2 if geographic and fence != _EVERYWHERE else None
