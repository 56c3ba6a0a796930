"""Bare polylines: one flat coordinate array plus offsets."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from trailscope import threads
from trailscope.model import sphere
from trailscope.threads import kernel

Box = tuple[float, float, float, float]
"""West, south, east, north: min x, min y, max x, max y."""

_FOLD = 512


def offsets_of(counts: ArrayLike) -> np.ndarray:
    """Counts to offsets: [2, 3] gives [0, 2, 5]."""
    offsets = np.zeros(np.size(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:], dtype=np.int64)
    return offsets


def gather(offsets: np.ndarray, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The vertex numbers of the paths in `index`, and their new offsets."""
    return runs(offsets[:-1][index], offsets[1:][index])


def runs(starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers from each start up to its stop, one run after another, and the offsets of the runs."""
    counts = stops - starts
    offsets = offsets_of(counts)
    return np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1]), offsets


def for_kernel(array: ArrayLike, dtype: type = np.float64) -> np.ndarray:
    """Contiguous and writable, so that every kernel compiles for one array type only."""
    return np.require(array, dtype, ["C", "W"])


def bounds_of(xy: np.ndarray) -> tuple[float, float, float, float]:
    """Min x, min y, max x, max y."""
    if not len(xy):
        return 0.0, 0.0, 0.0, 0.0
    low = high = xy
    if len(xy) > 4 * _FOLD and xy.flags.c_contiguous:  # long rows are reduced by SIMD, and columns are not
        rows, rest = xy[: len(xy) // _FOLD * _FOLD].reshape(-1, _FOLD, xy.shape[1]), xy[-_FOLD:]
        low, high = np.minimum(rows.min(axis=0), rest), np.maximum(rows.max(axis=0), rest)
    return float(low[:, 0].min()), float(low[:, 1].min()), float(high[:, 0].max()), float(high[:, 1].max())


@dataclass(frozen=True, eq=False)
class Paths:
    """Path `i` is `xy[offsets[i]:offsets[i + 1]]` and has at least one vertex. Nobody writes to these arrays.

    With three columns in `xy`, the vertices lie on a sphere and great circles join them: see `model.sphere`.
    """

    xy: np.ndarray
    offsets: np.ndarray

    def __post_init__(self) -> None:
        object.__setattr__(self, "xy", for_kernel(self.xy))
        object.__setattr__(self, "offsets", for_kernel(self.offsets, np.int64))

    @classmethod
    def of(cls, lines: Iterable[ArrayLike]) -> "Paths":
        arrays = [np.asarray(line, np.float64).reshape(-1, 2) for line in lines]
        return cls(np.concatenate([np.empty((0, 2)), *arrays]), offsets_of([len(array) for array in arrays]))

    @classmethod
    def straight(cls, starts: np.ndarray, ends: np.ndarray) -> "Paths":
        return cls(np.stack([starts, ends], axis=1).reshape(-1, starts.shape[1]), np.arange(len(starts) + 1) * 2)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> np.ndarray:
        return self.xy[self.offsets[index] : self.offsets[index + 1]]

    @property
    def on_sphere(self) -> bool:
        return bool(self.xy.shape[1] == 3)

    @property
    def counts(self) -> np.ndarray:
        return np.diff(self.offsets)

    @property
    def owners(self) -> np.ndarray:
        """For each vertex, the number of its path."""
        return np.repeat(np.arange(len(self)), self.counts)

    @property
    def starts(self) -> np.ndarray:
        return self.xy[self.offsets[:-1]]

    @property
    def ends(self) -> np.ndarray:
        return self.xy[self.offsets[1:] - 1]

    def bounds(self) -> tuple[float, float, float, float]:
        return bounds_of(self.xy)

    def steps(self) -> np.ndarray:
        """The length from each vertex to the next of its path; 0 at the last."""
        if self.on_sphere:
            steps = np.empty(len(self.xy))
            threads.fan_out(sphere.measure, self.offsets, self.xy, self.offsets, steps)
        else:
            steps = np.hypot(*np.diff(self.xy, axis=0, append=0).T)
            steps[self.offsets[1:] - 1] = 0
        return steps

    def lengths(self) -> np.ndarray:
        if self.on_sphere:
            return np.add.reduceat(self.steps(), self.offsets[:-1])
        out = np.empty(len(self))
        threads.fan_out(_lengths, self.offsets, self.xy, self.offsets, out)
        return out

    def spans(self) -> np.ndarray:
        """The diagonal of each path's bounds. On the sphere, where bounds would depend on north, its width."""
        if self.on_sphere:
            widths = np.empty(len(self))
            threads.fan_out(sphere.span, self.offsets, self.xy, self.offsets, widths)
            return widths
        starts = self.offsets[:-1]
        return np.hypot(*(np.maximum.reduceat(axis, starts) - np.minimum.reduceat(axis, starts) for axis in self.xy.T))

    def take(self, index: np.ndarray) -> "Paths":
        vertices, offsets = gather(self.offsets, index)
        return Paths(self.xy.take(vertices, axis=0), offsets)

    def with_some(self, index: np.ndarray, others: "Paths") -> "Paths":
        """These paths, with `others` in the places of those numbered in `index`."""
        if not len(index):
            return self
        both = Paths(np.vstack([self.xy, others.xy]), np.append(self.offsets, others.offsets[1:] + len(self.xy)))
        choice = np.arange(len(self))
        choice[index] = len(self) + np.arange(len(index))
        return both.take(choice)

    def resampled(self, counts: int | np.ndarray) -> "Paths":
        """Each path with `counts` (at least 2) vertices, evenly spaced along it. Ends are exact."""
        offsets = offsets_of(np.broadcast_to(np.maximum(counts, 2), len(self)))
        xy = np.empty((offsets[-1], self.xy.shape[1]))
        fill, lengths = (sphere.resample, self.steps()) if self.on_sphere else (_resample, self.lengths())
        threads.fan_out(fill, offsets, self.xy, self.offsets, lengths, xy, offsets)
        return Paths(xy, offsets)

    def eased_to(self, target: "Paths", strength: float) -> "Paths":
        """Part of the way from these paths (0) to `target` (1), matching points by their share of the length."""
        if strength in (0, 1):
            return target if strength else self
        counts = np.maximum(2 * self.counts, target.counts)
        before, after = self.resampled(counts), target.resampled(counts)
        return Paths(sphere.between(before.xy, after.xy, strength), after.offsets)


@kernel
def _lengths(xy: np.ndarray, offsets: np.ndarray, out: np.ndarray, lo: int, hi: int) -> None:
    for path in range(lo, hi):
        total = 0.0
        for i in range(offsets[path], offsets[path + 1] - 1):
            total += np.sqrt((xy[i + 1, 0] - xy[i, 0]) ** 2 + (xy[i + 1, 1] - xy[i, 1]) ** 2)
        out[path] = total


@kernel
def _resample(
    xy: np.ndarray, offsets: np.ndarray, lengths: np.ndarray, out: np.ndarray, new: np.ndarray, lo: int, hi: int
) -> None:
    for path in range(lo, hi):
        i, last = offsets[path], offsets[path + 1] - 1
        first, final = new[path], new[path + 1] - 1
        step = lengths[path] / (final - first)
        behind = ahead = 0.0
        previous = i
        for k in range(first, final):
            wanted = (k - first) * step
            while ahead < wanted and i < last:
                previous, i, behind = i, i + 1, ahead
                ahead += np.sqrt((xy[i, 0] - xy[previous, 0]) ** 2 + (xy[i, 1] - xy[previous, 1]) ** 2)
            t = (wanted - behind) / (ahead - behind) if ahead > behind else 0.0
            out[k, 0] = xy[previous, 0] + t * (xy[i, 0] - xy[previous, 0])
            out[k, 1] = xy[previous, 1] + t * (xy[i, 1] - xy[previous, 1])
        out[final, 0], out[final, 1] = xy[last, 0], xy[last, 1]
