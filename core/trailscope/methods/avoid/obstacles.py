"""Obstacles: polygons in the trails' plane, less the squares that fixes have shown to be water."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import shapely

from trailscope import threads
from trailscope.lazy import cached_property
from trailscope.methods.avoid import kernels
from trailscope.methods.avoid.detours import Detours
from trailscope.methods.avoid.index import EdgeIndex, index_of
from trailscope.methods.avoid.outlines import rings_of
from trailscope.methods.avoid.params import Polygons
from trailscope.methods.avoid.places import aligned, divided, points_at
from trailscope.model import arcs, sphere
from trailscope.model.digest import digest_of
from trailscope.model.paths import Box, Paths, for_kernel, runs
from trailscope.model.plane import Plane

_SIDE = 50.0  # metres
_SIDE_OF_EXTENT = 0.002
_JUMP = 20  # squares: a longer step between two fixes does not show where the water is
_MARGIN = 0.25  # of the trails' longer side: how far around them obstacles are known
_LEAST_MARGIN = 40  # squares
_CLEARANCE = 0.001  # of the box: how far detours stand off, so that they look clear in any projection
_WORTH_THREADS = 20_000
_ARC = 0.5  # degrees: a great circle this short is straight in the plane, to about a hundred metres


@dataclass(frozen=True, eq=False)
class Obstacles:
    """Paths and points may also be given on the sphere, and then come back on it."""

    polygons: Polygons | None
    """None stands for the land."""
    plane: Plane
    box: Box
    side: float
    """Of a square of opened water."""
    opened: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    """The sorted keys of those squares."""
    travelled: float = 0.0
    travelled_inside: float = 0.0
    """The length of the steps that were seen, jumps cut short, and of those that start inside a polygon."""

    @classmethod
    def around(cls, polygons: Polygons | None, plane: Plane, bounds: Box, extent: float) -> "Obstacles":
        """With nothing opened yet. `bounds` hold all points of the trails, and `extent` leaves far strays out."""
        side = _SIDE if polygons is None else _SIDE_OF_EXTENT * extent
        if plane.geographic:
            side = min(side, _SIDE)
        west, south, east, north = bounds
        margin = max(_MARGIN * max(east - west, north - south), _LEAST_MARGIN * side)
        return cls(polygons, plane, (west - margin, south - margin, east + margin, north + margin), float(side))

    def opened_by(self, paths: Paths) -> "Obstacles":
        """The same polygons, opened where these fixes lie in them and along the short steps to and from such fixes."""
        inside = self.inside(paths.xy)
        dx, dy = np.diff(paths.xy, axis=0, append=0).T
        steps = np.sqrt(dx * dx + dy * dy)
        steps[paths.offsets[1:] - 1] = np.inf
        short = steps <= _JUMP * self.side
        starts = np.flatnonzero(inside | (short & np.roll(inside, -1)))
        keys = _distinct(kernels.squares_under(paths.xy[starts], paths.xy[starts + short[starts]], self.side))
        around = np.add.outer([-kernels.ROW, 0, kernels.ROW], [-1, 0, 1]).ravel()
        steps = np.minimum(steps, _JUMP * self.side)
        return replace(
            self,
            opened=_distinct(keys[:, None] + around),
            travelled=float(steps.sum()),
            travelled_inside=float(steps[inside].sum()),
        )

    def __add__(self, other: "Obstacles") -> "Obstacles":
        return replace(
            self,
            opened=_distinct(np.append(self.opened, other.opened)),
            travelled=self.travelled + other.travelled,
            travelled_inside=self.travelled_inside + other.travelled_inside,
        )

    @cached_property
    def digest(self) -> str:
        return digest_of(self.polygons, self.plane, self.box, self.side, self.opened)

    @cached_property
    def outlines(self) -> Paths:
        return rings_of(self.polygons, self.plane, self.box)

    @property
    def is_empty(self) -> bool:
        return not self.index.taken[-1, -1]

    @property
    def holds_most(self) -> bool:
        """Whether the trails lie mostly inside the polygons."""
        return self.travelled_inside >= self.travelled / 2

    @property
    def index(self) -> EdgeIndex:
        return _index(self.polygons, self.plane, self.box)

    def inside(self, xy: np.ndarray) -> np.ndarray:
        """Whether each point lies in a polygon, opened or not."""
        out = np.empty(len(xy), bool)
        threads.fan_out(kernels.inside, len(xy), self.index, for_kernel(xy), out, pieces=_pieces(xy))
        return out

    def length_inside(self, paths: Paths) -> np.ndarray:
        """How much of each path lies in the polygons, opened or not."""
        out, paths = np.zeros(len(paths)), self._charted(paths)[0] if paths.on_sphere else paths
        threads.fan_out(kernels.length_inside, paths.offsets, self.index, paths.xy, paths.offsets, out)
        return out

    def blocked(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Whether an obstacle is in the way of each segment."""
        if starts.shape[1] == 3:
            return self.blocked_along(Paths.straight(starts, ends))[::2]
        out = np.empty(len(starts), bool)
        segments = for_kernel(starts), for_kernel(ends)
        threads.fan_out(kernels.blocked, len(out), *self._for_kernels, *segments, out, pieces=_pieces(out))
        return out

    def blocked_along(self, paths: Paths) -> np.ndarray:
        """For each vertex, whether an obstacle is in the way to the next of its path."""
        if paths.on_sphere:
            pieces, first = self._charted(paths)
            return np.logical_or.reduceat(self.blocked_along(pieces), first)
        found = np.zeros(len(paths.xy), bool)
        found[:-1] = self.blocked(paths.xy[:-1], paths.xy[1:])
        found[paths.offsets[1:] - 1] = False
        return found

    def constrained(
        self, old: np.ndarray, new: np.ndarray, unit: float = 1.0, origin: tuple[float, float] = (0.0, 0.0)
    ) -> np.ndarray:
        """The points `new`, each stopped short of the first obstacle on its way from `old`.

        A point in open water stays in it, and one in opened water may move along that or leave it. A method
        that works in coordinates of its own gives their `unit` and `origin` in the plane.
        """
        out = np.array(new, np.float64, order="C")
        if out.shape[1] == 3:
            wanted = self.plane.flat_points(new)
            allowed = self.constrained(self.plane.flat_points(old), wanted)
            held = (allowed != wanted).any(axis=1)
            out[held] = sphere.points_of(self.plane.inverse_lonlat(allowed[held])) / unit
            return out
        moves = float(unit), float(origin[0]), float(origin[1]), for_kernel(old), out
        threads.fan_out(kernels.constrain, len(out), *self._for_kernels, *moves, pieces=_pieces(out))
        return out

    def repaired(self, source: Paths, drawn: Paths) -> Paths:
        """`drawn`, taken back towards `source` wherever it meets an obstacle, as far as is needed, and `detoured`.

        The result meets an obstacle only where the source does, on a jump between two fixes, and for no longer.
        """
        touched = np.flatnonzero(np.bincount(drawn.owners[self.blocked_along(drawn)], minlength=len(drawn)))
        if not len(touched):
            return drawn
        source, some = source.take(touched), drawn.take(touched)
        spacing = np.maximum(np.minimum(some.lengths() / some.counts, some.lengths() / 32), self.side)
        some = divided(some, 2 * spacing)
        return drawn.with_some(touched, self.repaired_at(source, some, aligned(source, some, spacing)))

    def repaired_at(self, source: Paths, drawn: Paths, places: np.ndarray) -> Paths:
        """`repaired`, for a method that knows each vertex's place on the source: see `places`."""
        return self.detoured(source, self.taken_back(source, drawn, places))

    def detoured(self, source: Paths, drawn: Paths) -> Paths:
        """`drawn`, led round the user's polygons wherever it still meets one and there is a way.

        A jump over land gets no detour: the coast is too rough to say which way a ship went.
        """
        if self.polygons is None:
            return drawn
        if drawn.on_sphere:
            return self.plane.grounded(self.detoured(source, self._charted(drawn)[0]))
        stuck = self.blocked_along(drawn)
        touched = np.unique(drawn.owners[stuck])
        straight = (source.counts <= 2).tolist()
        lines = [self._detours.of_line(drawn[i], stuck[slice(*drawn.offsets[i : i + 2])], straight[i]) for i in touched]
        return drawn.with_some(touched, Paths.of(lines))

    @cached_property
    def _detours(self) -> Detours:
        rings = shapely.linearrings(self.outlines.xy, indices=self.outlines.owners)
        clearance = max(self.side, _CLEARANCE * max(self.box[2] - self.box[0], self.box[3] - self.box[1]))
        return Detours.around(rings, clearance, self.blocked)

    def taken_back(self, source: Paths, drawn: Paths, places: np.ndarray) -> Paths:
        """The first half of `repaired_at`. It adds vertices only where a drawn segment skips some of the source's."""
        if drawn.on_sphere:
            (source, old), (drawn, first) = self._charted(source), self._charted(drawn)
            places = np.interp(np.interp(np.arange(len(drawn.xy)), first, places), np.arange(len(old)), old)
            return self.plane.grounded(self.taken_back(source, drawn, places))
        stuck = self.blocked_along(drawn)
        doubtful = np.flatnonzero(stuck & np.repeat(source.counts > 1, drawn.counts))
        stuck[self._on_jumps(source, drawn, places, doubtful)] = False
        if not stuck.any():
            return drawn
        xy = drawn.xy.copy()
        home = points_at(source.xy, places)
        threads.fan_out(kernels.retreat, drawn.offsets, *self._for_kernels, home, xy, drawn.offsets, stuck)
        # Where even the line between two places is blocked, the source's own vertices go between them.
        after = np.flatnonzero(stuck)
        lo = np.floor(places[after]).astype(np.int64) + 1
        vertices, added = runs(lo, np.maximum(np.ceil(places[after + 1]).astype(np.int64), lo))
        points, more = (each.view(complex).ravel() for each in (xy, source.xy[vertices]))  # quicker than by rows
        xy = np.insert(points, np.repeat(after + 1, np.diff(added)), more).view(float).reshape(-1, 2)
        return Paths(xy, drawn.offsets + added[np.searchsorted(after, drawn.offsets)])

    def _charted(self, paths: Paths) -> tuple[Paths, np.ndarray]:
        """Paths on the sphere as short pieces in the plane, and the new number of each old vertex."""
        pieces, first = arcs.divided(paths, _ARC)
        return self.plane.flat(pieces), first

    def _on_jumps(self, source: Paths, drawn: Paths, places: np.ndarray, segments: np.ndarray) -> np.ndarray:
        """Those of the drawn `segments` that stand for a blocked step of the source and make it no worse."""
        last = source.offsets[np.searchsorted(drawn.offsets, segments, "right")] - 2
        steps = np.minimum(places[segments].astype(np.int64), last)
        following = np.maximum(np.ceil(places[segments + 1]).astype(np.int64) - 1, steps)
        steps = np.where(self.blocked(source.xy[steps], source.xy[steps + 1]), steps, following)
        steps, step_of = np.unique(steps, return_inverse=True)
        jumps = Paths.straight(source.xy[steps], source.xy[steps + 1])
        allowed = self.length_inside(jumps) * self.blocked(jumps.starts, jumps.ends)
        taken = self.length_inside(Paths.straight(drawn.xy[segments], drawn.xy[segments + 1]))
        return segments[(np.bincount(step_of, taken, len(steps)) < allowed)[step_of]]

    @property
    def _for_kernels(self) -> tuple[EdgeIndex, np.ndarray, float]:
        return self.index, for_kernel(self.opened, np.int64), self.side


@lru_cache(maxsize=4)
def _index(polygons: Polygons | None, plane: Plane, box: Box) -> EdgeIndex:
    return index_of(rings_of(polygons, plane, box), box)


def _distinct(keys: np.ndarray) -> np.ndarray:
    """`np.unique`, whose hash table is slow on such keys."""
    keys = np.sort(keys, axis=None)
    return keys[np.diff(keys, prepend=keys[:1] - 1) != 0]


def _pieces(items: np.ndarray) -> int | None:
    return 1 if len(items) < _WORTH_THREADS else None
