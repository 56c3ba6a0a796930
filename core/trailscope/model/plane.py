"""The projection from the input's coordinates to the plane, or for wide data the sphere, on which methods work."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from trailscope import threads
from trailscope.errors import TrailscopeError
from trailscope.model import china, lambert, sphere
from trailscope.model.paths import Box, Paths

if TYPE_CHECKING:
    from pyproj import Transformer

LONLAT = "EPSG:4326"

# Degrees from the centre, for all but one point in fifty.
_PLANAR_REACH = 45.0  # wider data is worked on the sphere: see docs/world.md
_LOCAL_REACH = 75.0  # wider data gets a polar plane
_POLE = 89.999  # the far pole of a polar plane has no single image
CENTRE_SAMPLE = 200_000
_SERIAL_POINTS = 50_000
_LAMBERT = re.compile(r"\+proj=laea \+lat_0=(-?[\d.]+) \+lon_0=(-?[\d.]+) \+ellps=WGS84")


@dataclass(frozen=True)
class Plane:
    """`crs` names the input's coordinates and `local` the metric plane. Both are None for planar data."""

    crs: str | None = None
    local: str | None = None
    breadth: float = 0.0
    """For data that is too wide for a plane, how wide it is on the sphere: at most half the Earth's girth."""

    @classmethod
    def around(cls, coords: np.ndarray, crs: str | None) -> "Plane":
        """The plane for these (n, 2) coordinates.

        Regional data gets Lambert's azimuthal projection about its middle. Wider data is `spherical`. Its plane is only
        a chart, to tell what lies inside what: for data that spans the globe a polar one, which has no seam.
        """
        if crs is None:
            return cls()
        lon, lat = transform(coords[:: len(coords) // CENTRE_SAMPLE + 1], crs, LONLAT).T
        if not len(lon):
            lon = lat = np.zeros(1)
        if not (np.isfinite(lon).all() and np.isfinite(lat).all()):
            raise TrailscopeError(f"The coordinates lie outside {crs}. Name the CRS that they were written in.")
        lon = unwrap(lon, mean_longitude(lon))
        (west, south), (east, north) = np.quantile(np.column_stack([lon, lat]), [0.01, 0.99], axis=0)
        lon0, lat0 = (west + east) / 2, (south + north) / 2
        phi, phi0 = np.radians(lat), np.radians(lat0)
        closeness = np.sin(phi) * np.sin(phi0) + np.cos(phi) * np.cos(phi0) * np.cos(np.radians(lon - lon0))
        lon0 = (lon0 + 180) % 360 - 180
        reach = np.degrees(np.arccos(np.clip(np.quantile(closeness, 0.02), -1, 1)))
        local = f"+proj=laea +lat_0={lat0:.3f} +lon_0={lon0:.3f} +ellps=WGS84"
        if reach > _LOCAL_REACH:
            local = f"+proj=aeqd +lat_0={90 if lat.mean() >= 0 else -90} +lon_0={lon0:.0f} +R={sphere.RADIUS}"
        return cls(crs, local, _breadth(np.column_stack([lon, lat])) if reach > _PLANAR_REACH else 0.0)

    @property
    def geographic(self) -> bool:
        """Whether the data has a place on Earth."""
        return self.crs is not None

    @property
    def spherical(self) -> bool:
        """Whether lengths are taken, and methods work, on the sphere."""
        return self.breadth > 0

    @property
    def unit(self) -> str:
        return "m" if self.geographic else "units"

    def forward(self, coords: np.ndarray) -> np.ndarray:
        """Input coordinates to the plane. The result is finite."""
        if self.local is None:
            return coords
        lonlat = self.lonlat(coords)
        xy = transform(lonlat, LONLAT, self.local)
        if not np.isfinite(xy.sum()):
            lost = ~np.isfinite(xy).all(axis=1)  # the point opposite the centre
            nudged = np.column_stack([lonlat[lost, 0] + 0.01, lonlat[lost, 1].clip(-_POLE, _POLE)])
            xy[lost] = transform(nudged, LONLAT, self.local)
            if not np.isfinite(xy).all():
                raise TrailscopeError(f"Some coordinates lie outside {self.crs}. Name the CRS they were written in.")
        return xy

    def ground(self, coords: np.ndarray) -> np.ndarray:
        """Input coordinates to where lengths are true: the plane, or as (n, 3) the sphere."""
        if not self.spherical:
            return self.forward(coords)
        lonlat = self.lonlat(coords)
        if not np.isfinite(lonlat.sum()):
            raise TrailscopeError(f"Some coordinates lie outside {self.crs}. Name the CRS they were written in.")
        return sphere.points_of(lonlat)

    def flat(self, paths: Paths) -> Paths:
        """The same vertices in the plane, whether they are there already or on the sphere."""
        return Paths(self.flat_points(paths.xy), paths.offsets) if paths.on_sphere else paths

    def flat_points(self, points: np.ndarray) -> np.ndarray:
        return replace(self, crs=LONLAT).forward(sphere.lonlat_of(points))

    def grounded(self, paths: Paths) -> Paths:
        """The same vertices where lengths are true, whether they are there already or in the plane."""
        if paths.on_sphere or not self.spherical:
            return paths
        return Paths(sphere.points_of(self.inverse_lonlat(paths.xy)), paths.offsets)

    def true_box(self, frame: Box) -> Box:
        """A box in the plane, or for spherical data a square of its size on the ground, for defaults to follow."""
        if not self.spherical:
            return frame
        side = self.breadth
        if np.hypot(frame[2] - frame[0], frame[3] - frame[1]) < side / 2:  # the frame leaves far trails out
            corners = sphere.points_of(self.inverse_lonlat(np.reshape(frame, (2, 2))))
            side = float(sphere.distances(corners[0], corners[1])) / np.sqrt(2)
        return 0.0, 0.0, side, side

    def inverse(self, xy: np.ndarray) -> np.ndarray:
        """The plane, or the sphere, to input coordinates."""
        return xy if self.crs is None else transform(self.inverse_lonlat(xy), LONLAT, self.crs)

    def lonlat(self, coords: np.ndarray) -> np.ndarray:
        """Input coordinates to longitude and latitude. Planar data is returned as it is."""
        return coords if self.crs is None else transform(coords, self.crs, LONLAT)

    def inverse_lonlat(self, xy: np.ndarray) -> np.ndarray:
        """The plane, or the sphere, to longitude and latitude. Planar data is returned as it is."""
        if self.local is None:
            return xy
        if xy.shape[1] == 3:
            return sphere.lonlat_of(xy)
        lonlat = transform(xy, self.local, LONLAT)
        if not np.isfinite(lonlat.sum()):
            lost = ~np.isfinite(lonlat).all(axis=1)  # a curve overshot the rim of the projected globe
            rim = 2.0e7 if "aeqd" in self.local else 1.27e7
            lonlat[lost] = transform(xy[lost] * (rim / np.hypot(*xy[lost].T))[:, None], self.local, LONLAT)
        return lonlat


def _breadth(lonlat: np.ndarray) -> float:
    """Twice the distance from their mean within which nearly all points lie, to two digits."""
    points = sphere.points_of(lonlat)
    middle = sphere.onto(points.sum(axis=0, keepdims=True), sphere.RADIUS)
    reach = np.quantile(sphere.distances(points, middle), 0.99, method="higher")
    return float(f"{np.clip(2 * reach, sphere.RADIUS, np.pi * sphere.RADIUS):.2g}")


def mean_longitude(lon: np.ndarray) -> float:
    """The circular mean, in degrees."""
    angle = np.radians(lon)
    return float(np.degrees(np.arctan2(np.sin(angle).sum(), np.cos(angle).sum())))


def unwrap(lon: np.ndarray, centre: float) -> np.ndarray:
    """Longitudes shifted by whole turns to within 180° of `centre`."""
    return lon - 360 * np.round((lon - centre) / 360)


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    # A local plane takes longitude and latitude as they are: a pipeline skips the slow search for a datum shift.
    radians = "+proj=unitconvert +xy_in=deg +xy_out=rad"
    try:
        if source == LONLAT and target.startswith(("+proj=laea", "+proj=aeqd")):
            return Transformer.from_pipeline(f"+proj=pipeline +step {radians} +step {target}")
        if target == LONLAT and source.startswith(("+proj=laea", "+proj=aeqd")):
            return Transformer.from_pipeline(f"+proj=pipeline +step +inv {source} +step +inv {radians}")
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        unknown = target if source == LONLAT else source
        raise TrailscopeError(f"{unknown[:80]!r} is not a known CRS. Give a code such as EPSG:32618.") from None


def transform(coords: np.ndarray, source: str, target: str) -> np.ndarray:
    """(n, 2) coordinates from one CRS to another, on all cores."""
    if source == target:
        return coords
    if source in china.SHIFTED:
        return transform(_in_pieces(china.unshifted, coords, source), LONLAT, target)
    if target in china.SHIFTED:
        return _in_pieces(china.shifted, transform(coords, source, LONLAT), target)
    centre = _LAMBERT.fullmatch(target) if source == LONLAT else None
    if centre and abs(float(centre[1])) <= lambert.MOST_LATITUDE:
        return lambert.projected(coords, float(centre[2]), float(centre[1]))
    transformer = _transformer(source, target)
    out = np.empty((len(coords), 2))

    def convert(lo: int, hi: int) -> None:
        x, y = coords[lo:hi].T.astype(np.float64, order="C")
        out[lo:hi, 0], out[lo:hi, 1] = transformer.transform(x, y, inplace=True)

    threads.fan_out(convert, len(coords), pieces=len(coords) // _SERIAL_POINTS + 1)
    return out


def _in_pieces(convert: Callable[[np.ndarray, str], np.ndarray], coords: np.ndarray, crs: str) -> np.ndarray:
    pieces = np.array_split(coords, len(coords) // _SERIAL_POINTS + 1)
    return np.concatenate(threads.each(lambda piece: convert(piece, crs), pieces))
