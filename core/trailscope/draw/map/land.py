"""Land for a basemap that needs no network. `data/build.py` writes the file, at several levels of detail."""

import json
import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl
import shapely

from trailscope.model.paths import gather, offsets_of
from trailscope.resources import APP_ROOT

CREDIT = "Coast © OpenStreetMap contributors, GSHHG, NYC Planning"
MAX_VERTICES = 20_000

_FILE = APP_ROOT / "data" / "land.parquet"
_MERCATOR_LIMIT = 85.0511
_METRES_A_DEGREE = 111_195
_SOURCE_ACCURACY = 300.0
# The city's own shoreline is good to a few metres, but New Jersey's is in sight of it.
_CITY, _CITY_ACCURACY = (-74.26, 40.49, -73.70, 40.92), 100.0
_MAX_TURNS = 3
_OFF_GRID = 1.234e-9  # GEOS's fast clipping can fail where a vertex lies exactly on the box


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
        return _shapes(self.xy, self.rings, self.polygons)


@dataclass(frozen=True, eq=False)
class _Level:
    xy: np.ndarray
    rings: np.ndarray
    shell: np.ndarray
    """For each ring, the number of its polygon's shell."""
    low: np.ndarray
    high: np.ndarray
    """(2, rings): the corners of each ring's bounds."""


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

    levels = _levels()
    usable = [
        number
        for number, level in enumerate(levels)
        if level["cover"][0] == -180 or all(_inside(box, level["cover"]) for box in boxes.values())
    ]
    fine_enough = [number for number in usable if levels[number]["tolerance"] <= pixel]
    for number in usable[max(len(fine_enough) - 1, 0) :]:
        shapes = np.concatenate([_clipped(_level(number), box, pixel, shift) for shift, box in boxes.items()])
        tolerance = levels[number]["tolerance"]
        if shapely.get_num_coordinates(shapes).sum() <= MAX_VERTICES:
            break
    while shapely.get_num_coordinates(shapes).sum() > MAX_VERTICES:  # the world several times over
        tolerance *= 2
        shapes = shapely.simplify(shapes[shapely.area(shapes) > tolerance**2], tolerance)

    centre = ((middle + 180) % 360 - 180, (south + north) / 2)
    floor = _CITY_ACCURACY if _inside(centre * 2, _CITY) else _SOURCE_ACCURACY
    return _flat(shapes, max(floor, tolerance * _METRES_A_DEGREE))


def _inside(box: tuple[float, ...], cover: tuple[float, ...]) -> bool:
    return cover[0] <= box[0] and cover[1] <= box[1] and box[2] <= cover[2] and box[3] <= cover[3]


def _clipped(level: _Level, box: tuple[float, float, float, float], smallest: float, shift: float) -> np.ndarray:
    """The level's polygons within the box, without rings under `smallest` across, moved east by `shift`."""
    west, south, east, north = box[0] + _OFF_GRID, box[1] + _OFF_GRID, box[2] - _OFF_GRID, box[3] - _OFF_GRID
    low, high = level.low, level.high
    seen = np.flatnonzero((low[0] < east) & (high[0] > west) & (low[1] < north) & (high[1] > south))
    seen = seen[(high[:, seen] - low[:, seen]).max(axis=0) >= smallest]
    if not len(seen) or west >= east:
        return np.empty(0, object)
    vertices, rings = gather(level.rings, seen)
    polygons = np.append(np.flatnonzero(level.shell[seen] == seen), len(seen))
    whole = _shapes(level.xy.take(vertices, axis=0), rings, polygons)
    parts = shapely.get_parts(shapely.clip_by_rect(whole, west, south, east, north))
    return shapely.transform(parts, lambda xy: xy + np.array([shift, 0])) if shift else parts


def _shapes(xy: np.ndarray, rings: np.ndarray, polygons: np.ndarray) -> np.ndarray:
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, xy, (rings, polygons))


def _flat(shapes: np.ndarray, accuracy: float) -> Land:
    rings = offsets_of(shapely.get_num_coordinates(shapely.get_rings(shapes)))
    return Land(
        shapely.get_coordinates(shapes), rings, offsets_of(shapely.get_num_interior_rings(shapes) + 1), accuracy
    )


@cache
def _levels() -> list[dict]:
    """Finest first: the box that each level covers, and its tolerance and grid in degrees."""
    import pyarrow.parquet as pq

    return json.loads(pq.read_schema(_FILE).metadata[b"levels"])


@cache
def _level(number: int) -> _Level:
    import pyarrow.parquet as pq

    with pq.ParquetFile(_FILE) as file:
        dx, dy, starts = (column.to_numpy() for column in pl.DataFrame(file.read_row_group(number)))
    x, y = (np.cumsum((steps >> 1) ^ -(steps & 1)) * _levels()[number]["grid"] for steps in (dx, dy))
    first = np.flatnonzero(starts)
    shell = np.maximum.accumulate(np.where(starts[first] == 1, np.arange(len(first)), 0))
    low, high = (np.stack([edge.reduceat(x, first), edge.reduceat(y, first)]) for edge in (np.minimum, np.maximum))
    return _Level(np.column_stack([x, y]), np.append(first, len(x)), shell, low, high)
