"""What a grid must keep out of: exact polygons, in the plane or on the sphere, and sites along their outlines."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from trailscope import threads
from trailscope.methods.avoid import kernels
from trailscope.methods.avoid.index import EdgeIndex, index_of
from trailscope.methods.avoid.outlines import rings_in_degrees, rings_of
from trailscope.methods.avoid.params import Polygons
from trailscope.model import arcs, sphere
from trailscope.model.paths import Box, Paths, for_kernel
from trailscope.model.plane import LONLAT, Plane

_WORLD = (-181.0, -90.0, 181.0, 90.0)
_ARC = 0.2  # degrees: a great circle this short is straight in longitude and latitude, to some ten metres
_SPREAD = 0.07  # the spacing of sites grows by this share of the distance from a node or a strait
_WIDEST = 60_000.0  # metres between sites on the sphere
_FEWEST_SITES, _MOST_SITES = 1_500, 120_000
_PROBES = 8  # for the widest spacing: how often the distance to the nodes is looked up


@dataclass(frozen=True, eq=False)
class Barriers:
    """With a `box`, they are known within that part of the plane. Without, everywhere, and points lie on the sphere."""

    is_land: bool
    plane: Plane
    box: Box | None
    outlines: Paths
    index: EdgeIndex

    @property
    def is_empty(self) -> bool:
        return not self.index.taken[-1, -1]

    def placed(self, lonlat: np.ndarray) -> np.ndarray:
        return sphere.points_of(lonlat) if self.box is None else Plane(LONLAT, self.plane.local).forward(lonlat)

    def is_known(self, points: np.ndarray) -> np.ndarray:
        if self.box is None:
            return np.ones(len(points), bool)
        return np.asarray(((points > self.box[:2]) & (points < self.box[2:])).all(axis=1))

    def is_open(self, points: np.ndarray) -> np.ndarray:
        xy, inside = sphere.lonlat_of(points) if self.box is None else points, np.empty(len(points), bool)
        threads.fan_out(kernels.inside, len(xy), self.index, for_kernel(xy), inside)
        return ~inside & self.is_known(points)

    def crossed(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """How much of each segment lies in the polygons."""
        segments = Paths.straight(starts, ends)
        if self.box is not None or not len(starts):
            return self._inside(segments)
        pieces = arcs.divided(segments, _ARC)[0]
        first = np.delete(np.arange(len(pieces.xy)), pieces.offsets[1:] - 1)
        lonlat = sphere.lonlat_of(pieces.xy)
        a, b = lonlat[first], lonlat[first + 1]
        turn = np.round((b - a) / 360) * (360, 0)
        inside, over = self._inside(Paths.straight(a, b - turn)), np.flatnonzero(turn[:, 0])
        inside[over] += self._inside(Paths.straight(a[over] + turn[over], b[over]))  # the part past longitude 180
        share = inside / np.maximum(sphere.distances(a, b - turn), 1e-300)
        return np.bincount(pieces.owners[first], share * pieces.steps()[first], len(starts))

    def _inside(self, paths: Paths) -> np.ndarray:
        out = np.zeros(len(paths))
        threads.fan_out(kernels.length_inside, len(paths), self.index, paths.xy, paths.offsets, out)
        return out

    def sites(self, nodes: np.ndarray, finest: float, narrows: np.ndarray, widths: np.ndarray) -> np.ndarray:
        """Points along the outlines: `finest` apart at the nodes, a third of their width at the narrows, else sparser.

        Between sites on opposite shores, the sides of Voronoi cells run down the middle of the water.
        """
        from scipy.spatial import KDTree

        xy, steps = self.outlines.xy, self.outlines.steps()
        along = np.cumsum(steps) - steps
        widest = min(along[-1] / _FEWEST_SITES, _WIDEST if self.box is None else np.inf)
        probed = np.diff(along // (widest / _PROBES), prepend=-1) > 0
        probed[self.outlines.offsets[:-1]] = True

        def spacing(foci: np.ndarray, least: np.ndarray) -> np.ndarray:
            tree = KDTree(np.column_stack([foci, least / _SPREAD]))

            def at(chosen: np.ndarray) -> np.ndarray:
                points = np.pad(xy[chosen], ((0, 0), (0, 1)))
                return _SPREAD * tree.query(points, distance_upper_bound=widest / _SPREAD)[0]

            found = at(probed)[np.cumsum(probed) - 1]
            close = found < 2 * _SPREAD * widest / _PROBES
            found[close] = at(close)
            return found

        fixed = steps / np.minimum(spacing(narrows, widths / 3), widest) if len(narrows) else steps / widest
        wanted = steps / spacing(nodes, np.full(len(nodes), finest))
        counts = np.maximum(fixed, wanted * min(1, _MOST_SITES / max(wanted.sum(), 1)))
        passed = np.cumsum(counts)
        marks = np.arange(0.5, passed[-1])
        step = np.searchsorted(passed, marks)
        return sphere.between(xy[step], xy[step + 1], 1 - (passed[step] - marks) / counts[step])


def barriers_within(polygons: Polygons | None, plane: Plane, box: Box) -> Barriers:
    """None stands for the land."""
    import shapely

    rings = rings_of(polygons, plane, box)
    index = index_of(rings, box)
    if len(rings):  # a long side needs sites at more than one spacing
        lines = shapely.segmentize(shapely.linestrings(rings.xy, indices=rings.owners), (box[2] - box[0]) / 500)
        rings = Paths(shapely.get_coordinates(lines), np.append(0, np.cumsum(shapely.get_num_coordinates(lines))))
    return Barriers(polygons is None, plane, box, rings, index)


@lru_cache(maxsize=1)
def barriers_on_earth(polygons: Polygons | None, crs: str) -> Barriers:
    """`crs` is the trails', which polygons without one of their own may share."""
    rings = rings_in_degrees(polygons, Plane(crs), _ARC)
    outlines = Paths(sphere.points_of(rings.xy), rings.offsets)
    return Barriers(polygons is None, Plane(crs), None, outlines, index_of(rings, _WORLD))
