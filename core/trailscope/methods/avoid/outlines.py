"""The land, or the user's polygons, as rings in the trails' plane."""

import numpy as np
import shapely

from trailscope.errors import TrailscopeError
from trailscope.methods.avoid.params import Polygons
from trailscope.model import coast
from trailscope.model.paths import Box, Paths, offsets_of
from trailscope.model.plane import LONLAT, Plane, transform, unwrap

_LATITUDE_LIMIT = 89.0
_LONGEST_SIDE = 0.01  # degrees: a side this long is still straight in the plane, to a few centimetres
_PIECES = 200  # across the polygons: sides are cut to this before they change their CRS
_ANTIPODE = 2.0  # degrees around the point that the plane tears open


def rings_of(polygons: Polygons | None, plane: Plane, box: Box) -> Paths:
    """The closed outlines of all that reaches into `box`. None stands for the land.

    Shells run one way round and holes the other.
    """
    if polygons is None:
        shapes = _land(_windows(plane, box))
    elif plane.geographic:
        whole = _in_degrees(polygons, plane)
        shapes = np.concatenate([shapely.intersection(whole, shapely.box(*each)) for each in _windows(plane, box)])
    else:
        shapes = shapely.intersection(_valid(shapely.get_parts(shapely.from_wkb(polygons.wkb))), shapely.box(*box))
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes)))
    if plane.geographic:
        rings = shapely.segmentize(rings, _LONGEST_SIDE)
    xy = Plane(LONLAT, plane.local).forward(shapely.get_coordinates(rings))
    return Paths(xy, offsets_of(shapely.get_num_coordinates(rings)))


def rings_in_degrees(polygons: Polygons | None, plane: Plane, longest: float) -> Paths:
    """As `rings_of`, for the whole Earth in longitude and latitude, with no side over `longest` degrees."""
    world = (-180.0, -90.0, 180.0, 90.0)
    shapes = (
        _land([world]) if polygons is None else shapely.intersection(_in_degrees(polygons, plane), shapely.box(*world))
    )
    rings = shapely.segmentize(shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes))), longest)
    return Paths(shapely.get_coordinates(rings), offsets_of(shapely.get_num_coordinates(rings)))


def _valid(shapes: np.ndarray) -> np.ndarray:
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def _in_degrees(polygons: Polygons, plane: Plane) -> np.ndarray:
    shapes = shapely.from_wkb(polygons.wkb)
    crs = polygons.crs or (LONLAT if _fits_degrees(shapes) else str(plane.crs))
    if crs != LONLAT:
        west, south, east, north = shapes.bounds
        shapes = shapely.segmentize(shapes, max(east - west, north - south) / _PIECES or 1.0)
        shapes = shapely.transform(shapes, lambda xy: transform(xy, crs, LONLAT))
    if not _fits_degrees(shapes):
        raise TrailscopeError(f"The polygons of {polygons.name} lie outside {crs[:40]}. Save them with their CRS.")
    parts = shapely.get_parts(shapes)
    past_180 = shapely.transform(parts[shapely.bounds(parts)[:, 2] > 180], lambda xy: xy - (360, 0))
    return _valid(np.concatenate([parts, past_180]))


def _fits_degrees(shapes: shapely.Geometry) -> bool:
    return bool((np.abs(shapely.get_coordinates(shapes)) <= (360, 90)).all())


def _land(windows: list[Box]) -> np.ndarray:
    """Each place at the finest level that covers it."""
    found = [np.empty(0, object)]
    for number, level in enumerate(coast.levels()):
        shared = [box for window in windows if _has_area(box := _overlap(window, level["cover"]))]
        found += [coast.clipped(coast.level(number), box, 0, 0) for box in shared]
        windows = _without(windows, level["cover"])
    return np.concatenate(found)


def _windows(plane: Plane, box: Box) -> list[Box]:
    """Boxes of degrees that together cover a box in the plane. None of them spans longitude 180."""
    xs, ys = np.meshgrid(np.linspace(box[0], box[2], 33), np.linspace(box[1], box[3], 33))
    lon, lat = plane.inverse_lonlat(np.column_stack([xs.ravel(), ys.ravel()])).T
    middle_lon, middle_lat = plane.inverse_lonlat(np.zeros((1, 2)))[0]
    lon = unwrap(lon, middle_lon)
    pad_lon = 0.05 * np.ptp(lon)
    pad_lat = 0.05 * np.ptp(lat)
    west, east = lon.min() - pad_lon, lon.max() + pad_lon
    if east - west >= 360:
        west, east = -180, 180
    world = (-180, -_LATITUDE_LIMIT, 180, _LATITUDE_LIMIT)
    turns = [(west + turn, lat.min() - pad_lat, east + turn, lat.max() + pad_lat) for turn in (-360, 0, 360)]
    windows = [window for each in turns if _has_area(window := _overlap(each, world))]
    for far in middle_lon - 180, middle_lon + 180:
        torn = (far - _ANTIPODE, -middle_lat - _ANTIPODE, far + _ANTIPODE, -middle_lat + _ANTIPODE)
        windows = _without(windows, torn)
    return windows


def _overlap(a: Box, b: Box) -> Box:
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def _has_area(box: Box) -> bool:
    return box[0] < box[2] and box[1] < box[3]


def _without(boxes: list[Box], hole: Box) -> list[Box]:
    left = []
    for box in boxes:
        cut = _overlap(box, hole)
        if not _has_area(cut):
            left.append(box)
            continue
        west, south, east, north = box
        left += [(west, south, cut[0], north), (cut[2], south, east, north)]
        left += [(cut[0], south, cut[2], cut[1]), (cut[0], cut[3], cut[2], north)]
    return [box for box in left if _has_area(box)]
