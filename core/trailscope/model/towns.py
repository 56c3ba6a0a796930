"""The towns that ship with Trailscope, and names for places after them. `data/base_map.py` makes the file."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from trailscope.model.paths import Box
from trailscope.resources import APP_ROOT

_FILE = APP_ROOT / "data" / "towns.parquet"
_EARTH_RADIUS = 6_371_000.0
_METRES_A_DEGREE = math.radians(_EARTH_RADIUS)
_PEOPLE_A_SQUARE_METRE = 0.008  # gives a town of a million a radius of 6 km
_NEAR = 25_000.0  # metres
_OPEN_SEA = 400_000.0
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


@dataclass(frozen=True, eq=False)
class Towns:
    """In the order in which a map names them as it zooms in."""

    names: pl.Series
    lon: np.ndarray
    lat: np.ndarray
    population: np.ndarray
    scale: np.ndarray
    """The least number of screen points to a degree of longitude at which a map names the town. It never falls."""


@cache
def towns(count: int | None = None) -> Towns:
    """All of them, or the first `count`."""
    frame = pl.read_parquet(_FILE, n_rows=count)
    lon, lat = (frame[axis].to_numpy() / 1000 for axis in ("lon", "lat"))
    return Towns(frame["name"], lon, lat, frame["population"].to_numpy(), frame["scale"].to_numpy())


def name_of_box(box: Box, geographic: bool = True) -> str:
    """The chief town of a box: west, south, east, north in degrees. One across longitude 180 has east below west, or
    beyond 180. Without a town, and for planar data, as `name_of_place` for its middle."""
    west, south, east, north = box
    if not geographic:
        return name_of_place((west + east) / 2, (south + north) / 2, math.hypot(east - west, north - south) / 2, False)
    width = east - west if east >= west else east - west + 360
    lon, lat = west + width / 2, (south + north) / 2
    known = towns()
    near = _in_latitudes(south, north, _NEAR)
    across = np.abs(_east_of(known.lon[near], lon)) - width / 2
    along = np.abs(known.lat[near] - lat) - (north - south) / 2
    outside = np.hypot(across.clip(min=0) * np.cos(np.radians(known.lat[near])), along.clip(min=0))
    return _chief(near, outside * _METRES_A_DEGREE) or _from_afar(lon, lat)


def name_of_place(lon: float, lat: float, radius: float = 0.0, geographic: bool = True) -> str:
    """The chief town within `radius` metres: "Seattle". Failing that "Near Nome" or "120 km south of Nome", and on the
    open sea "41.2° N, 40.0° W". Planar data gets its coordinates: "Around (1,200, 350)"."""
    if not geographic:
        decimals = max(0, 1 - math.floor(math.log10(radius))) if radius > 0 else 2
        return f"Around ({lon:,.{decimals}f}, {lat:,.{decimals}f})"
    near = _in_latitudes(lat, lat, radius + _NEAR)
    return _chief(near, _distances(near, lon, lat) - radius) or _from_afar(lon, lat)


def _chief(near: np.ndarray, outside: np.ndarray) -> str:
    """The largest of the towns whose built-up area reaches a region, from whose edge they are `outside` metres."""
    population = towns().population[near]
    reaching = outside <= np.sqrt(population / (np.pi * _PEOPLE_A_SQUARE_METRE))
    return towns().names[int(near[reaching][population[reaching].argmax()])] if reaching.any() else ""


def _from_afar(lon: float, lat: float) -> str:
    known = towns()
    near = _in_latitudes(lat, lat, _OPEN_SEA)
    distances = _distances(near, lon, lat)
    near, distances = near[distances <= _OPEN_SEA], distances[distances <= _OPEN_SEA]
    if not len(near):
        lon = float(_east_of(lon, 0))
        return f"{abs(lat):.1f}° {'S' if lat < 0 else 'N'}, {abs(lon):.1f}° {'W' if lon < 0 else 'E'}"
    # A town a hundred times as large is the better landmark at up to twice the distance.
    best = (distances / known.population[near].clip(min=100) ** 0.15).argmin()
    town, distance = int(near[best]), distances[best]
    if distance <= _NEAR:
        return f"Near {known.names[town]}"
    east = _east_of(lon, known.lon[town]) * math.cos(math.radians(lat))
    side = _COMPASS[round(math.degrees(math.atan2(east, lat - known.lat[town])) / 45) % 8]
    return f"{round(distance / 10_000) * 10} km {side} of {known.names[town]}"


def _in_latitudes(south: float, north: float, margin: float) -> np.ndarray:
    lat, degrees = towns().lat, margin / _METRES_A_DEGREE
    return np.flatnonzero((lat >= south - degrees) & (lat <= north + degrees))


def _east_of(lon: np.ndarray | float, origin: float) -> np.ndarray:
    return (np.asarray(lon) - origin + 180) % 360 - 180


def _distances(near: np.ndarray, lon: float, lat: float) -> np.ndarray:
    """Great-circle metres to some of the towns."""
    across, own, other = np.radians(towns().lon[near] - lon), math.radians(lat), np.radians(towns().lat[near])
    haversine = np.sin((other - own) / 2) ** 2 + math.cos(own) * np.cos(other) * np.sin(across / 2) ** 2
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))
