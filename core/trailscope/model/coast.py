"""The coast that ships with Trailscope. `data/build.py` writes the file, at several levels of detail."""

import json
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl
import shapely

from trailscope.model.paths import gather
from trailscope.resources import APP_ROOT

_FILE = APP_ROOT / "data" / "land.parquet"
_OFF_GRID = 1.234e-9  # GEOS's fast clipping can fail where a vertex lies exactly on the box


@dataclass(frozen=True, eq=False)
class Level:
    xy: np.ndarray
    rings: np.ndarray
    shell: np.ndarray
    """For each ring, the number of its polygon's shell."""
    low: np.ndarray
    high: np.ndarray
    """(2, rings): the corners of each ring's bounds."""


def clipped(level: Level, box: tuple[float, float, float, float], smallest: float, shift: float) -> np.ndarray:
    """The level's polygons within the box, without rings under `smallest` across, moved east by `shift`."""
    west, south, east, north = box[0] + _OFF_GRID, box[1] + _OFF_GRID, box[2] - _OFF_GRID, box[3] - _OFF_GRID
    low, high = level.low, level.high
    seen = np.flatnonzero((low[0] < east) & (high[0] > west) & (low[1] < north) & (high[1] > south))
    seen = seen[(high[:, seen] - low[:, seen]).max(axis=0) >= smallest]
    if not len(seen) or west >= east:
        return np.empty(0, object)
    vertices, rings = gather(level.rings, seen)
    polygons = np.append(np.flatnonzero(level.shell[seen] == seen), len(seen))
    whole = polygons_of(level.xy.take(vertices, axis=0), rings, polygons)
    parts = shapely.get_parts(shapely.clip_by_rect(whole, west, south, east, north))
    return shapely.transform(parts, lambda xy: xy + np.array([shift, 0])) if shift else parts


def polygons_of(xy: np.ndarray, rings: np.ndarray, polygons: np.ndarray) -> np.ndarray:
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, xy, (rings, polygons))


@cache
def levels() -> list[dict]:
    """Finest first: the box that each level covers, and its tolerance and grid in degrees."""
    import pyarrow.parquet as pq

    return json.loads(pq.read_schema(_FILE).metadata[b"levels"])


@cache
def level(number: int) -> Level:
    import pyarrow.parquet as pq

    with pq.ParquetFile(_FILE) as file:
        dx, dy, starts = (column.to_numpy() for column in pl.DataFrame(file.read_row_group(number)))
    x, y = (np.cumsum((steps >> 1) ^ -(steps & 1)) * levels()[number]["grid"] for steps in (dx, dy))
    first = np.flatnonzero(starts)
    shell = np.maximum.accumulate(np.where(starts[first] == 1, np.arange(len(first)), 0))
    low, high = (np.stack([edge.reduceat(x, first), edge.reduceat(y, first)]) for edge in (np.minimum, np.maximum))
    return Level(np.column_stack([x, y]), np.append(first, len(x)), shell, low, high)
