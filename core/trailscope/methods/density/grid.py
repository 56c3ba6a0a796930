"""Grids of square cells on the cylindrical equal-area projection of WGS 84.

A place is kept as longitude and the sine of its authalic latitude. Every such projection is linear in those two,
whatever its centre and true latitude, so movement is projected once and serves any grid.
"""

from dataclasses import dataclass, replace
from math import acos, asin, ceil, copysign, cos, degrees, pi, radians, sin, sqrt

import numpy as np

from trailscope.limits import Limit
from trailscope.model.ellipsoid import AUTHALIC, AXIS, E2, EARTH_RADIUS
from trailscope.model.paths import Box
from trailscope.model.plane import unwrap

CELLS = Limit("grid_cells", 50_000_000, "grid cells", "Choose a larger cell, a smaller radius or fewer subsets.")

_MOST_TRUE = 85.0
_WIDEST_REGION, _TALLEST_REGION = 120.0, 90.0  # degrees
_MOST_OBLONG = 5.0  # a cell's length over its width on the ground


def authalic_sine(latitude: np.ndarray) -> np.ndarray:
    sine = np.sin(np.radians(latitude))
    return sine * np.polyval(AUTHALIC, sine * sine)


def latitude_of(authalic: np.ndarray) -> np.ndarray:
    sine = authalic = np.clip(authalic, -1, 1)
    for _ in range(6):
        sine = authalic / np.polyval(AUTHALIC, sine * sine)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))


def is_wide(bounds: Box) -> bool:
    """Whether bounds in degrees are too wide for one kernel to serve all rows."""
    west, south, east, north = bounds
    middle, poleward = cos(radians(EqualArea.around(bounds, True).latitude)), cos(radians(max(-south, north)))
    return east - west > _WIDEST_REGION or north - south > _TALLEST_REGION or middle**2 > _MOST_OBLONG * poleward**2


def _parallels(bounds: Box) -> tuple[float, float]:
    """The cosines of the longest and of the shortest parallel that a grid is fitted to."""
    _, south, _, north = bounds
    longest = cos(radians(max(south, -north, 0)))
    return longest, max(cos(radians(max(-south, north))), longest / _MOST_OBLONG)


def stretch_in(bounds: Box) -> float:
    """How many times `cell` the longer side of a cell is on the ground, on a spherical grid over these bounds."""
    longest, shortest = _parallels(bounds)
    return sqrt(longest / shortest)


def _grown(bounds: Box, border: float) -> Box:
    """With all that lies within `border` metres."""
    west, south, east, north = bounds
    angle, poleward = degrees(border / EARTH_RADIUS), max(-south, north)
    aside = degrees(asin(sin(radians(angle)) / cos(radians(poleward)))) if poleward + angle < 90 else 180
    return west - aside, max(south - angle, -90), east + aside, min(north + angle, 90)


@dataclass(frozen=True)
class EqualArea:
    """True to scale at `latitude`, with x = 0 at `longitude`. Planar data has neither, and stays as it is."""

    longitude: float | None = None
    latitude: float = 0.0

    @classmethod
    def around(cls, box: Box, geographic: bool) -> "EqualArea":
        if not geographic:
            return cls()
        latitude = min(max((box[1] + box[3]) / 2, -_MOST_TRUE), _MOST_TRUE)
        return cls(round(((box[0] + box[2]) / 2 + 180) % 360 - 180, 6), round(latitude, 6))

    @classmethod
    def balanced(cls, box: Box) -> "EqualArea":
        """Cells are as much too wide on the longest parallel as they are too tall on the shortest."""
        longest, shortest = _parallels(box)
        latitude = min(degrees(acos(sqrt(longest * shortest))), _MOST_TRUE)
        return replace(cls.around(box, True), latitude=round(copysign(latitude, box[1] + box[3]), 6))

    @property
    def geographic(self) -> bool:
        return self.longitude is not None

    @property
    def crs(self) -> str | None:
        return f"+proj=cea +lon_0={self.longitude} +lat_ts={self.latitude} +datum=WGS84" if self.geographic else None

    @property
    def stretch(self) -> tuple[float, float]:
        """Metres of x to a degree of longitude, and of y to a unit of the authalic sine."""
        if not self.geographic:
            return 1.0, 1.0
        parallel = AXIS * cos(radians(self.latitude)) / sqrt(1 - E2 * sin(radians(self.latitude)) ** 2)
        return parallel * pi / 180, EARTH_RADIUS**2 / parallel

    def x(self, longitude: np.ndarray) -> np.ndarray:
        return longitude if self.longitude is None else unwrap(longitude - self.longitude, 0) * self.stretch[0]

    def y(self, latitude: np.ndarray) -> np.ndarray:
        return authalic_sine(latitude) * self.stretch[1] if self.geographic else latitude

    def lon(self, x: np.ndarray) -> np.ndarray:
        """Continuous, so it may run past ±180."""
        return x / self.stretch[0] + (self.longitude or 0.0)

    def lat(self, y: np.ndarray) -> np.ndarray:
        return latitude_of(y / self.stretch[1]) if self.geographic else y

    def box(self, bounds: Box) -> Box:
        """Bounds in degrees, whose east is beyond their west, in this projection."""
        west, south, east, north = bounds
        middle, half = float(self.x(np.array((west + east) / 2))), (east - west) / 2 * self.stretch[0]
        low, high = self.y(np.array([south, north])).tolist()
        return middle - half, low, middle + half, high


@dataclass(frozen=True)
class Grid:
    """`height` rows from the north, `width` columns from the west. `west` and `north` are the outer edges."""

    projection: EqualArea
    west: float
    north: float
    cell: float
    width: int
    height: int
    spherical: bool = False
    """Whether kernels are round on the ground in every row, and not only at the true latitude."""

    @classmethod
    def over(cls, bounds: Box, geographic: bool, cell: float, border: float = 0.0, spherical: bool = False) -> "Grid":
        """The grid that covers `bounds` and a `border` round them, but no longitude twice."""
        projection = EqualArea.balanced(bounds) if spherical else EqualArea.around(bounds, geographic)
        if spherical and border:
            bounds, border = _grown(bounds, border), 2 * cell
        west, south, east, north = projection.box(bounds)
        across, down = east - west + 2 * border, north - south + 2 * border
        around = 360 * projection.stretch[0] if geographic else np.inf
        CELLS.check(min(max(min(across, around) / cell, 1) * max(down / cell, 1), 1e18))
        width = max(ceil(across / cell - 1e-6), 1)
        if width * cell >= around:
            width = ceil(around / cell)
            cell = around / width
        height = max(ceil(down / cell - 1e-6), 1)
        corner = (west + east - width * cell) / 2, (south + north + height * cell) / 2
        return cls(projection, *corner, cell, width, height, spherical)

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def cell_area(self) -> float:
        """In km², or in the square of planar data's unit."""
        return self.cell**2 / (1e6 if self.projection.geographic else 1.0)

    @property
    def turn(self) -> float:
        """The columns in 360° of longitude; 0 on a plane."""
        return 360 * self.projection.stretch[0] / self.cell if self.projection.geographic else 0.0

    @property
    def wraps(self) -> bool:
        return abs(self.turn - self.width) < 1e-3

    @property
    def bounds(self) -> Box:
        """West, south, east and north in degrees, where longitude may run past ±180; or in planar units."""
        west, east = self.projection.lon(np.array([self.west, self.west + self.width * self.cell])).tolist()
        south, north = self.projection.lat(np.array([self.north - self.height * self.cell, self.north])).tolist()
        return west, south, east, north

    @property
    def stretch(self) -> float:
        """How many times as many cells a kernel spans somewhere as at the true latitude, short of the poles."""
        if not self.spherical:
            return 1.0
        (longest, shortest), true = _parallels(self.bounds), cos(radians(self.projection.latitude))
        return min(max(longest / true, true / shortest), _MOST_OBLONG)

    def padded(self, cells: int) -> "Grid":
        edge = cells * self.cell
        width, height = self.width + 2 * cells, self.height + 2 * cells
        return replace(self, west=self.west - edge, north=self.north + edge, width=width, height=height)

    def columns_of(self, longitude: np.ndarray) -> np.ndarray:
        """Fractional columns; whole numbers are the centres of cells."""
        return (self.projection.x(longitude) - self.west) / self.cell - 0.5

    def rows_of(self, latitude: np.ndarray) -> np.ndarray:
        return (self.north - self.projection.y(latitude)) / self.cell - 0.5

    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """The longitude of each column and the latitude of each row."""
        lon = self.projection.lon(self.west + (np.arange(self.width) + 0.5) * self.cell)
        lat = self.projection.lat(self.north - (np.arange(self.height) + 0.5) * self.cell)
        return (unwrap(lon, 0) if self.projection.geographic else lon), lat
