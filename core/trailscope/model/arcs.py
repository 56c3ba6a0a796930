"""Further vertices along great circles, for whatever joins vertices by straight lines: charts, maps and GIS files."""

import numpy as np

from trailscope.model import sphere
from trailscope.model.paths import Paths, offsets_of

STEP = 2.0
"""Degrees. On a map, a piece of this size turns by at most as much, and strays about a kilometre from its arc."""

_PASSES = 4
_SLACK = 1.2  # pieces come out a little uneven, and need no further pass for that
_POLAR = 89.99
_STRETCH = 12  # of latitude, at the top of a Mercator map


def divided(paths: Paths, degrees: float = STEP) -> tuple[Paths, np.ndarray]:
    """Paths on the sphere with no arc above `degrees`, and the new number of each old vertex."""
    longest = np.radians(degrees) * sphere.radius_of(paths.xy)
    first = offsets_of(np.ceil(paths.steps() / longest - 1e-6).clip(1).astype(np.int64))
    if first[-1] == len(paths.xy):
        return paths, first[:-1]
    return Paths(sphere.at(paths.xy, _places(first)), first[paths.offsets]), first[:-1]


def curved(lonlat: Paths, evenly: bool = False) -> tuple[Paths, np.ndarray | None]:
    """Paths in degrees, divided until straight lines on a map follow their great circles: finest near the poles.

    Also each vertex's place among the old ones, as a number with a fraction; None if nothing was added.
    With `evenly`, long steps along a meridian are divided too, although they are straight.
    """
    places = None
    for _ in range(_PASSES):
        pieces = _pieces(lonlat, evenly)
        if pieces is None:
            break
        first, long = offsets_of(pieces), np.flatnonzero(pieces > 1)
        new = _places(first)
        added = np.delete(np.arange(first[-1]), first[:-1])
        ends = sphere.points_of(lonlat.xy[np.column_stack([long, long + 1]).ravel()])
        xy = np.repeat(lonlat.xy, pieces, axis=0)
        xy[added] = sphere.lonlat_of(
            sphere.at(ends, np.repeat(2 * np.arange(len(long)), pieces[long] - 1) + new[added] % 1)
        )
        lonlat = Paths(xy, first[lonlat.offsets])
        places = new if places is None else np.interp(new, np.arange(len(places)), places)
    return lonlat, places


def headings(paths: Paths) -> Paths:
    """Paths in a plane that point as these do. On the sphere, that is the compass course halfway between the ends."""
    if not paths.on_sphere:
        return paths
    axes = sphere.axes_at(sphere.between(paths.starts, paths.ends, 0.5))
    ways = sphere.dot(axes[:, :2], (paths.ends - paths.starts)[:, None])
    return Paths.straight(np.zeros_like(ways), ways)


def may_bow(degrees: Paths) -> bool:
    """A quick test of whether `curved` might add a vertex."""
    west, south, east, north = degrees.bounds()
    return (east - west) * (east - west + _STRETCH * (north - south)) > STEP**2 and bool(len(_doubtful(degrees)))


def _doubtful(degrees: Paths, evenly: bool = False) -> np.ndarray:
    """The segments that are long enough to need a closer look."""
    across, up = (np.abs(np.diff(along)) for along in degrees.xy.T)
    across[degrees.offsets[1:-1] - 1] = up[degrees.offsets[1:-1] - 1] = 0
    return np.flatnonzero((across + up if evenly else across) * (across + _STRETCH * up) > STEP**2)


def _places(first: np.ndarray) -> np.ndarray:
    return np.interp(np.arange(first[-1]), first, np.arange(len(first)))


def _pieces(lonlat: Paths, evenly: bool) -> np.ndarray | None:
    """How many pieces the segment from each vertex needs; None if one serves for all."""
    lon, lat = lonlat.xy.T
    doubtful = _doubtful(lonlat, evenly)
    across = np.abs((lon[doubtful + 1] - lon[doubtful] + 180) % 360 - 180)
    before, after = lat[doubtful], lat[doubtful + 1]
    up = np.degrees(np.abs(_stretched(after) - _stretched(before)))
    # A great circle bows on a map by the longitude that it spans times its length there.
    size = np.sqrt(across * np.hypot(across, up)) * (np.minimum(np.abs(before), np.abs(after)) < _POLAR)
    if evenly:
        size = np.maximum(size, np.abs(after - before))
    if not (size > _SLACK * STEP).any():
        return None
    pieces = np.ones(len(lon), np.int64)
    pieces[doubtful] = np.where(size > _SLACK * STEP, np.ceil(size / STEP), 1)
    return pieces


def _stretched(latitude: np.ndarray) -> np.ndarray:
    return np.arcsinh(np.tan(np.radians(latitude.clip(-_POLAR, _POLAR))))
