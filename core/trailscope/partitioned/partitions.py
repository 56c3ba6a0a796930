"""Trails that lie in the scratch folder in parts, and what only all parts together can tell."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import polars as pl

from trailscope.lazy import cached_property
from trailscope.model.along import carried
from trailscope.model.even_sample import SAMPLE_POINTS, EvenSample, thin
from trailscope.model.frames import Fenced, Framing, inside
from trailscope.model.paths import Box, Paths, bounds_of, offsets_of
from trailscope.model.report import Report
from trailscope.model.trails import Trails
from trailscope.partitioned.executors import Executor
from trailscope.partitioned.scratch import ScratchFolder, StoredFrame, load_arrays, save_arrays, save_frames

R = TypeVar("R")
Places = Callable[["Partition"], np.ndarray]

_MOST_TOGETHER = 8
_FEWEST_TASKS = 16
_MEASURING = "Measuring the extent"


@dataclass(frozen=True)
class Partition:
    """Consecutive trails."""

    path: Path
    table: StoredFrame
    points: StoredFrame
    size: int
    model: Trails
    """No trails, but the kind, plane, roles and columns that all parts share."""
    along: StoredFrame | None = None
    """For trails that were drawn anew, what `model.along.carried` gave."""
    trails_before: int = 0
    points_before: int = 0

    @classmethod
    def save(cls, path: Path, trails: Trails) -> "Partition":
        save_arrays(path, trails.coords, trails.offsets)
        along = [pl.DataFrame(columns)] if (columns := carried(trails)) else []
        table, points, *rest = save_frames(path.with_suffix(".columns"), [trails.table, trails.points, *along])
        bare = replace(
            trails, geometry=Paths.of([]), anchors=None, table=trails.table.clear(), points=trails.points.clear()
        )
        return cls(path, table, points, trails.size, replace(bare, origin=None), rest[0] if rest else None)

    def becomes(self, what: str, trails: Trails) -> "Partition":
        """A new part, made from this one."""
        return Partition.save(self.path.with_name(f"{self.path.name}-{what}"), trails)

    def file(self, what: str) -> Path:
        """Where a method keeps something about this part."""
        return self.path.with_suffix(f".{what}")

    def files(self) -> list[Path]:
        return [self.path, self.table.path, self.file("plane")]

    def coords(self) -> np.ndarray:
        return load_arrays(self.path, 1)[0]

    def paths(self) -> Paths:
        """In the plane. The first call keeps them, because projecting takes far longer than loading."""
        if self.file("plane").exists():
            return Paths(*load_arrays(self.file("plane"), 2))
        coords, offsets = load_arrays(self.path, 2)
        paths = Paths(self.model.plane.forward(coords), offsets)
        save_arrays(self.file("plane"), paths.xy, offsets)
        return paths

    def ground(self) -> Paths:
        """As `Trails.ground`."""
        if not self.model.plane.spherical:
            return self.paths()
        coords, offsets = load_arrays(self.path, 2)
        return Paths(self.model.plane.ground(coords), offsets)

    def weights(self) -> np.ndarray:
        return self.table.load(["weight"]).to_series().to_numpy(writable=True)

    def load(self) -> Trails:
        """A column that is steady along these tracks, but not along those of another part, is given for each point."""
        own = replace(
            self.model, geometry=Paths(*load_arrays(self.path, 2)), table=self.table.load(), points=self.points.load()
        )
        table = pl.DataFrame([own.per_trail(name) for name in self.model.table.columns])
        return replace(
            own, table=table, points=pl.DataFrame([own.per_point(name) for name in self.model.points.columns])
        )

    def carried(self) -> list[pl.Series]:
        return self.along.load().get_columns() if self.along else []

    def every(self, stride: int) -> slice:
        """This part's share of every `stride`-th point of the whole."""
        return slice(-self.points_before % stride, None, stride)


@dataclass(frozen=True)
class PartitionedTrails:
    parts: list[Partition]
    executor: Executor
    scratch: ScratchFolder
    report: Report

    @property
    def model(self) -> Trails:
        return self.parts[0].model

    @property
    def size(self) -> int:
        return sum(part.size for part in self.parts)

    def __len__(self) -> int:
        return sum(part.table.rows for part in self.parts)

    def of(self, parts: list[Partition], model: Trails | None = None) -> "PartitionedTrails":
        """With these parts, numbered through."""
        trails, points = offsets_of([part.table.rows for part in parts]), offsets_of([part.size for part in parts])
        model = parts[0].model if model is None else model
        numbered = [
            replace(part, model=model, trails_before=int(trails[at]), points_before=int(points[at]))
            for at, part in enumerate(parts)
        ]
        return replace(self, parts=numbered)

    def each(self, task: Callable[[Partition], R], doing: str) -> Iterator[R]:
        return self.executor.map(task, self.parts, doing)

    def together(self, task: Callable[[list[Partition]], R], doing: str) -> Iterator[R]:
        """A task for a few parts at a time, where each returns a whole grid. The executor has no say in how many."""
        count = min(len(self.parts) // _FEWEST_TASKS + 1, _MOST_TOGETHER)
        return self.executor.map(task, [self.parts[at : at + count] for at in range(0, len(self.parts), count)], doing)

    def sample(self, places: Places, most: int) -> np.ndarray:
        """The same even sample of the points that is taken of trails in memory."""
        return np.concatenate(list(self.each(partial(_sample, places, self.size // most + 1), _MEASURING)))

    @cached_property
    def framing(self) -> Framing:
        """As `Trails.framing` has it."""
        found = list(self.each(partial(_thinned, self.size // SAMPLE_POINTS + 1), _MEASURING))
        counts = np.concatenate([each.counts for each, _ in found])
        thinned = Paths(np.concatenate([each.xy for each, _ in found]), offsets_of(counts))
        bounds = bounds_of(np.concatenate([corners for _, corners in found]))

        def fenced(fence: Box) -> Fenced:
            return sum(self.each(partial(_fenced, fence), _MEASURING), Fenced(fence))

        sample = EvenSample.of(thinned, self.model.plane.geographic)
        return Framing.of(sample, bounds, fenced, len(self), self.model.kind, self.model.wide)

    @cached_property
    def frame(self) -> Box:
        """As `Trails.frame` has it."""
        return self._in_plane(self.framing.frame) if self.framing.closes_in else self.reach

    @cached_property
    def reach(self) -> Box:
        """As `Trails.reach` has it."""
        return self._in_plane(self.framing.reach)

    def _in_plane(self, fenced: Fenced) -> Box:
        return bounds_of(np.concatenate(list(self.each(partial(_corners_within, fenced), _MEASURING))))


def _sample(places: Places, stride: int, part: Partition) -> np.ndarray:
    return places(part)[part.every(stride)].copy()


def _places(part: Partition) -> Paths:
    coords, offsets = load_arrays(part.path, 2)
    return Paths(part.model.plane.lonlat(coords), offsets)


def _thinned(stride: int, part: Partition) -> tuple[Paths, np.ndarray]:
    places = _places(part)
    return thin(places, stride, part.every(stride).start), _corners(places.xy)


def _fenced(fence: Box, part: Partition) -> Fenced:
    return Fenced.of(_places(part), fence, part.model.plane.geographic)


def _corners_within(fenced: Fenced, part: Partition) -> np.ndarray:
    xy = part.paths().xy
    if fenced.points_outside:
        xy = xy.compress(inside(_places(part).xy, fenced.fence, part.model.plane.geographic), axis=0)
    return _corners(xy)


def _corners(xy: np.ndarray) -> np.ndarray:
    return np.reshape(bounds_of(xy), (2, 2)) if len(xy) else np.empty((0, 2))
