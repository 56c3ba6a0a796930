"""What must be known of all the movement before any of it is deposited."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from trailscope import threads
from trailscope.errors import TrailscopeError
from trailscope.methods.density import attributes
from trailscope.methods.density.grid import latitude_of
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.params import DensityParams
from trailscope.model.frames import Framing
from trailscope.model.paths import Box
from trailscope.threads import kernel

Span = tuple[float, float]

SLOW = 2.0
"""Knots below which an object has stopped."""


@dataclass(frozen=True)
class Survey:
    """Statistics of one batch of trails. `a + b` is the survey of both batches."""

    geographic: bool
    across: Span
    """The longitudes from −180 to 180, or planar x."""
    across_pacific: Span
    """The longitudes from 0 to 360."""
    up: Span
    """The latitudes, or planar y."""
    times: Span
    """First and last, in seconds since 1970; (inf, −inf) without times."""
    seconds: float
    """The time observed, summed over trails with their weights."""
    length: float
    attributes: frozenset[str]
    """Those derived from the columns, which presets need."""
    knot: float
    """One knot in the unit of the `speed` attribute."""
    types: Counter[str]
    """Fixes by type, counted only for the presets that ask; for stopping areas, only the slow ones."""
    trails: int
    instants: int
    """Trails along which no time passes."""
    points: int
    """Trails without length."""
    framing: Framing | None = None
    """Set once the spans are those of the frame."""
    snapshot: bool = False
    """Whether this is `Movement.standing`, whose period is one second."""

    @staticmethod
    def counts_types(params: DensityParams) -> bool:
        return params.preset in ("stops", "risk")

    @classmethod
    def of(cls, movement: Movement, params: DensityParams) -> "Survey":
        trails, places, geographic = movement.trails, movement.places, movement.geographic
        parts = np.array(threads.fan_out(_extremes, trails.offsets, places, trails.offsets, geographic))
        low, high = parts[:, :3].min(axis=0), parts[:, 3:].max(axis=0)
        if geographic:
            low[2], high[2] = latitude_of(np.array([low[2], high[2]]))
        across, pacific, up = zip(low.tolist(), high.tolist(), strict=True)
        have = frozenset(attributes.derived(trails))
        seconds, length = (float(movement.amounts(timed).sum()) for timed in (True, False))
        knot = attributes.per_metre_a_second(trails) * 1852 / 3600
        types = _types(movement, params, knot) if cls.counts_types(params) and "type" in have else Counter()
        times = _times(trails.points if "time" in trails.points.columns else trails.table)
        instants, points = (int((movement.totals(timed) == 0).sum()) for timed in (True, False))
        counts = len(trails), instants, points
        return cls(geographic, across, pacific, up, times, seconds, length, have, knot, types, *counts)

    def __add__(self, other: "Survey") -> "Survey":
        if self.geographic != other.geographic:
            raise TrailscopeError("Some of the input is in longitude and latitude and some is planar. Name its CRS.")
        return replace(
            self,
            across=_union(self.across, other.across),
            across_pacific=_union(self.across_pacific, other.across_pacific),
            up=_union(self.up, other.up),
            times=_union(self.times, other.times),
            seconds=self.seconds + other.seconds,
            length=self.length + other.length,
            attributes=self.attributes & other.attributes,
            types=self.types + other.types,
            trails=self.trails + other.trails,
            instants=self.instants + other.instants,
            points=self.points + other.points,
        )

    @property
    def strays(self) -> int:
        """Points that the spans leave out."""
        return self.framing.frame.points_outside if self.framing else 0

    @property
    def dated(self) -> bool:
        return self.times[0] <= self.times[1]

    @property
    def bounds(self) -> Box:
        """West, south, east, north. East passes 180 where that is the shorter way round."""
        (west, east), (other_west, other_east) = self.across, self.across_pacific
        if self.geographic and other_east - other_west < east - west - 1e-6:
            west, east = other_west, other_east
        return west, self.up[0], east, self.up[1]


def _types(movement: Movement, params: DensityParams, knot: float) -> Counter[str]:
    trails = movement.trails
    labels = attributes.categories(trails.per_point(trails.roles["type"]))
    if params.preset == "stops" and "speed" in attributes.derived(trails):
        speed = attributes.attribute(movement, "speed", attributes.TimeOrigin())
        labels = labels.filter(speed.known & (speed.start + np.minimum(speed.change, 0) < SLOW * knot))
    return Counter(dict(labels.value_counts().iter_rows()))


def _union(a: Span, b: Span) -> Span:
    return min(a[0], b[0]), max(a[1], b[1])


def _times(frame: pl.DataFrame) -> Span:
    if "time" not in frame.columns or frame["time"].null_count() == frame.height:
        return np.inf, -np.inf
    ends = pl.Series([frame["time"].min(), frame["time"].max()]).dt.epoch("us")
    return ends[0] / 1e6, ends[1] / 1e6


@kernel
def _extremes(
    places: np.ndarray, offsets: np.ndarray, geographic: bool, lo: int, hi: int
) -> tuple[float, float, float, float, float, float]:
    """Least and greatest x, x from 0 to 360, and y. A segment across a range's seam fills that range."""
    west = pacific_west = south = np.inf
    east = pacific_east = north = -np.inf
    for trail in range(lo, hi):
        before = pacific_before = np.nan
        for i in range(offsets[trail], offsets[trail + 1]):
            x = pacific = places[i, 0]
            if geographic:
                if abs(x) > 180:
                    x = (x + 180) % 360 - 180
                pacific = x + 360 if x < 0 else x
                if abs(x - before) > 180:
                    west, east = -180.0, 180.0
                if abs(pacific - pacific_before) > 180:
                    pacific_west, pacific_east = 0.0, 360.0
                before, pacific_before = x, pacific
            west, pacific_west, south = min(west, x), min(pacific_west, pacific), min(south, places[i, 1])
            east, pacific_east, north = max(east, x), max(pacific_east, pacific), max(north, places[i, 1])
    return west, pacific_west, south, east, pacific_east, north
