"""Land for a basemap that needs no network."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from trailscope.model import coast
from trailscope.model.paths import offsets_of
from trailscope.model.sphere import METRES_PER_DEGREE

MAX_VERTICES = 20_000

_MERCATOR_LIMIT = 85.0511
_SOURCE_ACCURACY = 300.0
# The city's own shoreline is good to a few metres, but New Jersey's is in sight of it.
_CITY, _CITY_ACCURACY = (-74.26, 40.49, -73.70, 40.92), 100.0
_MAX_TURNS = 3


@dataclass(frozen=True, eq=False)
class Land:
    """Polygons to fill. Their outlines include the edges of the box and longitude 180, so do not stroke them."""

    xy: np.ndarray
    """(vertices, 2) longitude and latitude. Ring `i` is `xy[rings[i]:rings[i + 1]]`, and is closed."""
    rings: np.ndarray
    polygons: np.ndarray
    """Polygon `j` has the rings from `polygons[j]` up to `polygons[j + 1]`: its shell, then its holes."""
    accuracy: float
    """About how far this coast may lie from the true one, in metres."""

    def __len__(self) -> int:
        return len(self.polygons) - 1

    def shapes(self) -> np.ndarray:
        """The same land as shapely polygons."""
        return coast.polygons_of(self.xy, self.rings, self.polygons)


def land(west: float, south: float, east: float, north: float, pixels: float = 1000) -> Land:
    """The land in a box of degrees, with the detail that a view `pixels` wide can show.

    Longitudes may run past ±180, and the result follows them. Latitudes end where Web Mercator does.
    """
    south, north = max(south, -_MERCATOR_LIMIT), min(north, _MERCATOR_LIMIT)
    if not (math.isfinite(east - west) and east - west > 1e-7 and north - south > 1e-7):
        return _flat(np.empty(0, object), _SOURCE_ACCURACY)
    pixel = (east - west) / max(pixels, 1)
    middle = (west + east) / 2
    west, east = max(west, middle - 180 * _MAX_TURNS), min(east, middle + 180 * _MAX_TURNS)
    turns = range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
    boxes = {360 * turn: (west - 360 * turn, south, east - 360 * turn, north) for turn in turns}

    levels = coast.levels()
    usable = [
        number
        for number, level in enumerate(levels)
        if level["cover"][0] == -180 or all(_inside(box, level["cover"]) for box in boxes.values())
    ]
    fine_enough = [number for number in usable if levels[number]["tolerance"] <= pixel]
    for number in usable[max(len(fine_enough) - 1, 0) :]:
        shapes = np.concatenate([coast.clipped(coast.level(number), box, pixel, shift) for shift, box in boxes.items()])
        tolerance = levels[number]["tolerance"]
        if shapely.get_num_coordinates(shapes).sum() <= MAX_VERTICES:
            break
    while shapely.get_num_coordinates(shapes).sum() > MAX_VERTICES:  # the world several times over
        tolerance *= 2
        shapes = shapely.simplify(shapes[shapely.area(shapes) > tolerance**2], tolerance)

    centre = ((middle + 180) % 360 - 180, (south + north) / 2)
    floor = _CITY_ACCURACY if _inside(centre * 2, _CITY) else _SOURCE_ACCURACY
    return _flat(shapes, max(floor, tolerance * METRES_PER_DEGREE))


def _inside(box: tuple[float, ...], cover: tuple[float, ...]) -> bool:
    return cover[0] <= box[0] and cover[1] <= box[1] and box[2] <= cover[2] and box[3] <= cover[3]


def _flat(shapes: np.ndarray, accuracy: float) -> Land:
    rings = offsets_of(shapely.get_num_coordinates(shapely.get_rings(shapes)))
    return Land(
        shapely.get_coordinates(shapes), rings, offsets_of(shapely.get_num_interior_rings(shapes) + 1), accuracy
    )
