"""An even sample of the points of trails, which is the same whether they lie in memory or in partitions."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from trailscope.lazy import cached_property
from trailscope.model.paths import Box, Paths, bounds_of, offsets_of
from trailscope.model.plane import mean_longitude, unwrap
from trailscope.model.sphere import METRES_PER_DEGREE

SAMPLE_POINTS = 100_000

_STRAY_SHARE = 0.01
_STRAY_REACH = 3.0  # extents of the other points
_MOORED = 250.0  # metres


@dataclass(frozen=True, eq=False)
class EvenSample:
    """Every n-th point, flat about its middle so that a length means the same across as up."""

    xy: np.ndarray
    """In metres, or in planar data's own unit."""
    owners: np.ndarray
    """For each point, its trail's row in `ends`. They never fall."""
    ends: np.ndarray
    """(trails, 2, 2): where each sampled trail starts and ends, which a sparse sample would miss."""
    meridian: float | None
    scale: np.ndarray

    @classmethod
    def of(cls, thinned: Paths, geographic: bool) -> Self:
        """From what `thin` gives, in longitude and latitude."""
        inner = np.ones(len(thinned.xy), bool)
        inner[thinned.offsets[:-1]] = inner[thinned.offsets[1:] - 1] = False
        places, meridian, scale = thinned.xy, None, np.ones(2)
        if geographic and len(places):
            few = places[:: len(places) // 5000 + 1]
            meridian = mean_longitude(few[:, 0])
            scale = METRES_PER_DEGREE * np.array([max(np.cos(np.radians(np.median(few[:, 1]))), 0.02), 1])
        flat = Paths(unwrapped(places, meridian) * scale, thinned.offsets)
        ends = np.stack([flat.starts, flat.ends], axis=1)
        return cls(flat.xy.compress(inner, axis=0), flat.owners[inner], ends, meridian, scale)

    @property
    def geographic(self) -> bool:
        return self.meridian is not None

    def box(self, low: np.ndarray, high: np.ndarray) -> Box:
        """From two corners in `xy`. Longitudes may run past ±180."""
        west, south, east, north = np.concatenate([low / self.scale, high / self.scale]).tolist()
        return west, south, east, north

    def without_strays(self) -> Self:
        fence = stray_fence(self.xy)
        if fence is None:
            return self
        near, ends_near = (between(xy, *fence) for xy in (self.xy, self.ends.reshape(-1, 2)))
        if near.all() and ends_near.all():
            return self
        xy = self.xy[near]
        kept, first, owners = np.unique(self.owners[near], return_index=True, return_inverse=True)
        ends = np.where(ends_near.reshape(-1, 2, 1)[kept], self.ends[kept], xy[first, None])
        return type(self)(xy, owners, ends, self.meridian, self.scale)

    @cached_property
    def trail_boxes(self) -> tuple[np.ndarray, np.ndarray]:
        """Each trail's lowest and highest corner."""
        first, (starts, ends) = offsets_of(np.bincount(self.owners))[:-1], self.ends.transpose(1, 0, 2)
        low = np.minimum(np.minimum.reduceat(self.xy, first), np.minimum(starts, ends))
        return low, np.maximum(np.maximum.reduceat(self.xy, first), np.maximum(starts, ends))

    def moving(self, spans: np.ndarray) -> np.ndarray:
        """Which trails with these spans go somewhere; all, where none does."""
        moving = spans > (_MOORED if self.geographic else 0)
        return moving if moving.any() else ~moving


def thin(paths: Paths, stride: int, first: int = 0) -> Paths:
    """Every `stride`-th vertex from `first`. A path that has any keeps its two ends round them."""
    chosen = np.arange(first, len(paths.xy), stride)
    counts = np.diff(np.searchsorted(chosen, paths.offsets))
    kept = np.flatnonzero(counts)
    offsets = offsets_of(counts[kept] + 2)
    vertices = np.empty(offsets[-1], np.int64)
    vertices[np.arange(len(chosen)) + 1 + 2 * np.repeat(np.arange(len(kept)), counts[kept])] = chosen
    vertices[offsets[:-1]], vertices[offsets[1:] - 1] = paths.offsets[kept], paths.offsets[kept + 1] - 1
    return Paths(paths.xy.take(vertices, axis=0), offsets)


def stray_fence(sample: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The corners of the box beyond which points are strays, from an even sample. None where it cannot tell."""
    if len(sample) < 10:
        return None
    cut = max(1, int(len(sample) * _STRAY_SHARE))
    low, high = np.partition(sample, [cut, -1 - cut], axis=0)[[cut, -1 - cut]]
    margin = _STRAY_REACH * (high - low).max()
    return (low - margin, high + margin) if margin else None


def reach_of(xy: np.ndarray) -> Box:
    """The bounds of bare points in a plane, without strays."""
    box, fence = bounds_of(xy), stray_fence(xy[:: len(xy) // SAMPLE_POINTS + 1])
    if fence is None or between(np.reshape(box, (2, 2)), *fence).all():
        return box
    return bounds_of(xy[between(xy, *fence)])


def unwrapped(places: np.ndarray, meridian: float | None) -> np.ndarray:
    if meridian is None or not len(places) or max(places[:, 0].max() - meridian, meridian - places[:, 0].min()) < 180:
        return places
    return np.column_stack([unwrap(places[:, 0], meridian), places[:, 1]])


def between(xy: np.ndarray, low: np.ndarray | tuple[float, ...], high: np.ndarray | tuple[float, ...]) -> np.ndarray:
    x, y = xy.T
    return (x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1])
