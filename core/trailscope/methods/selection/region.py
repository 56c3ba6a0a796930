"""An area as it applies to some data: which points lie in it, and where steps cross its border."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods.selection.border import Border
from trailscope.methods.selection.outline import Outline
from trailscope.model.paths import Box, Paths
from trailscope.model.plane import LONLAT, Plane, unwrap

_WIDEST_ACROSS = 200.0  # degrees. A wider box with its west beyond its east is more likely to have them swapped
_LEAP = 270.0  # degrees. A polygon's side that seems longer than this crosses longitude 180
_ORDER = "Its order is west, south, east, north"


@dataclass(frozen=True, eq=False)
class Region:
    shape: shapely.Geometry
    """Valid and prepared. In degrees it lies within ±180°, in two parts if need be."""
    crs: str | None
    """Longitude and latitude, or the data's own."""
    box: Box | None = None
    """If it is one. In degrees its east may lie past 180."""

    @property
    def in_degrees(self) -> bool:
        return self.crs == LONLAT

    def contains(self, places: np.ndarray) -> np.ndarray:
        """The border counts as inside."""
        west, south, east, north = self.box or self.shape.bounds
        x, y = self._near_the_middle(places[:, 0]), places[:, 1]
        inside = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        if self.box is None:
            near = np.flatnonzero(inside)
            inside[near] = self._border.encloses(np.column_stack([x[near], y[near]]))
        return inside

    def may_cut(self, paths: Paths) -> np.ndarray:
        """Whether each path may meet the border. The others lie wholly inside or wholly outside."""
        starts = paths.offsets[:-1]
        lows, highs = (
            np.column_stack([extreme.reduceat(axis, starts) for axis in paths.xy.T])
            for extreme in (np.minimum, np.maximum)
        )
        may_wrap = (highs[:, 0] - lows[:, 0] > 180) | (lows[:, 0] < -180) | (highs[:, 0] > 180)
        return self._border.may_touch(lows, highs) | (may_wrap & self.in_degrees)

    def crossings(self, places: np.ndarray, joined: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The steps, from a place under the mask `joined` to the next, that meet the border; and the share of each."""
        _, south, _, north = self.shape.bounds
        below, above = places[:, 1] < south, places[:, 1] > north
        steps = np.flatnonzero(joined[:-1] & ~(below[:-1] & below[1:]) & ~(above[:-1] & above[1:]))
        a, b = places.take(steps, axis=0), places.take(steps + 1, axis=0)
        if self.in_degrees:
            a[:, 0], b[:, 0] = _unwrapped(a[:, 0], 0), _unwrapped(b[:, 0], 0)
            across = np.flatnonzero(np.abs(b[:, 0] - a[:, 0]) > 180)
            if len(across):  # such a step is seen once from each side of longitude 180
                turn = np.sign(b[across, 0] - a[across, 0])[:, None] * (360.0, 0.0)
                a, b = np.vstack([a, a[across] + turn]), np.vstack([b, b[across]])
                b[across] -= turn
                steps = np.append(steps, steps[across])
        met, shares = self._border.crossings(a, b)
        return steps[met], shares

    def snapped(self, places: np.ndarray) -> np.ndarray:
        """Points that were computed to lie on a box's border, rid of the rounding that may put them outside."""
        if self.box is None:
            return places
        x = self._near_the_middle(places[:, 0]).clip(self.box[0], self.box[2])
        return np.column_stack([unwrap(x, 0) if self.in_degrees else x, places[:, 1].clip(self.box[1], self.box[3])])

    def _near_the_middle(self, x: np.ndarray) -> np.ndarray:
        return _unwrapped(x, (self.box[0] + self.box[2]) / 2 if self.box else 0) if self.in_degrees else x

    @cached_property
    def _border(self) -> Border:
        return Border.of(self.shape)


def _unwrapped(x: np.ndarray, centre: float) -> np.ndarray:
    is_near = len(x) and centre - 180 <= x.min() and x.max() <= centre + 180
    return x if is_near else unwrap(x, centre)


def region_of(area: Box | Outline, crs: str | None) -> Region:
    """For data in `crs`. Numbers that cannot be degrees are taken to be in that CRS."""
    # Prepared geometry builds its index on first use, so threads must not share it.
    shape, space, box = _placed(area, crs)
    own = shapely.from_wkb(shape)
    shapely.prepare(own)
    return Region(own, space, box)


@lru_cache(maxsize=4)
def _placed(area: Box | Outline, crs: str | None) -> tuple[bytes, str | None, Box | None]:
    if not isinstance(area, Outline):
        space = _space(area, crs)
        box = _upright(area, space == LONLAT)
        return (_within_a_turn(shapely.box(*box)) if space == LONLAT else shapely.box(*box)).wkb, space, box
    given = area.beside(Plane(crs)).shape
    space = _space(given.bounds, crs)
    polygons = shapely.get_parts(given)
    parts = [_on_the_globe(each) for each in polygons] if space == LONLAT else _mended(polygons)
    shape = shapely.union_all(parts)
    if not shape.area:
        raise TrailscopeError(f"The area is empty: the polygons of {area.name} enclose nothing.")
    return shape.wkb, space, None


def _space(bounds: Box, crs: str | None) -> str | None:
    west, south, east, north = bounds
    if crs is None:
        return None
    if max(abs(west), abs(east)) <= 540 and max(abs(south), abs(north)) <= 90 + 1e-9:
        return LONLAT
    if crs != LONLAT and max(map(abs, bounds)) > 540:
        return crs
    raise TrailscopeError(
        f"The area does not fit longitude and latitude: it runs from {west:g}, {south:g} to {east:g}, {north:g}. "
        "Give degrees, longitude first, or a file that states its CRS."
    )


def _upright(box: Box, in_degrees: bool) -> Box:
    west, south, east, north = box
    if west < east:
        return (-180.0, south, 180.0, north) if in_degrees and east - west >= 360 else box
    if in_degrees and west > 0 > east and 0 < east + 360 - west <= _WIDEST_ACROSS:
        return west, south, east + 360, north
    across = f" If it is meant to cross longitude 180, write its east as {east + 360:g}." if in_degrees else ""
    raise TrailscopeError(
        f"The area is inverted: its west, {west:g}, lies east of its east, {east:g}. {_ORDER}.{across}"
    )


def _mended(polygons: np.ndarray | shapely.Geometry) -> np.ndarray:
    """Valid polygons, without the lines that mending may leave."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(polygons)))
    return parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]


def _within_a_turn(shape: shapely.Geometry) -> shapely.Geometry:
    if shape.is_empty or (shape.bounds[0] >= -180 and shape.bounds[2] <= 180):
        return shape
    copies = [shapely.transform(shape, lambda xy, turn=turn: xy + np.array([turn, 0])) for turn in (-360, 0, 360)]
    return shapely.union_all(_mended(shapely.intersection(copies, shapely.box(-180, -91, 180, 91))))


def _on_the_globe(polygon: shapely.Polygon) -> shapely.Geometry:
    shell, *holes = (_enclosed(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon))
    return shell.difference(shapely.union_all(holes)) if holes else shell


def _enclosed(ring: np.ndarray) -> shapely.Geometry:
    """What a ring in degrees encloses. One that runs round the globe holds the nearer pole."""
    sides = np.diff(ring[:, 0])
    leaps = np.sign(sides) * ((np.abs(sides) > _LEAP) & (np.abs(sides) < 360 - 1e-6))
    ring[1:, 0] -= 360 * leaps.cumsum()
    if leaps.sum():
        pole = np.copysign(90, ring[:, 1].mean())
        ring = np.vstack([ring, (ring[-1, 0], pole), (ring[0, 0], pole)])
    return _within_a_turn(shapely.union_all(_mended(shapely.Polygon(ring))))
