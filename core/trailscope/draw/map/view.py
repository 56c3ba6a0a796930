"""What a map panel looks at.

Pictures are drawn in world coordinates: Web Mercator scaled to degrees (x is longitude, and may run past ±180), or the
data's own coordinates when it is planar.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from trailscope.model.paths import Box

METRES_PER_DEGREE = 111_319.49
_TOP_LATITUDE = 85.0511


def mercator_y(latitude: ArrayLike, top: float = _TOP_LATITUDE) -> np.ndarray:
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitude, -top, top)))))


def latitude_of(y: ArrayLike) -> np.ndarray:
    return np.degrees(np.arctan(np.sinh(np.radians(np.clip(y, -720, 720)))))


@dataclass(frozen=True)
class View:
    """An image of `width` × `height` pixels about the world point (`x`, `y`), at `scale` pixels a world unit."""

    x: float
    y: float
    scale: float
    width: int
    height: int
    geographic: bool = True
    ratio: float = 1.0
    """Image pixels to a screen point. Line widths and dot sizes are multiplied by it."""
    dark: bool = False
    west: float | None = None
    """The west edge of the one world that is shown. None sets no limit."""

    @classmethod
    def fitted(cls, box: Box, width: int, height: int, geographic: bool = True, dark: bool = False) -> "View":
        """The view that holds a box of world coordinates, with a margin."""
        west, south, east, north = box
        span = max((east - west) / width, (north - south) / height) or (0.01 if geographic else 2.0) / width
        return cls((west + east) / 2, (south + north) / 2, 0.94 / span, width, height, geographic, dark=dark)

    def finer(self, factor: float) -> "View":
        """The same area with more pixels."""
        size = {"width": max(1, round(self.width * factor)), "height": max(1, round(self.height * factor))}
        return replace(self, scale=self.scale * factor, ratio=self.ratio * factor, **size)  # type: ignore[arg-type]

    @property
    def box(self) -> Box:
        """West, south, east, north in world coordinates."""
        dx, dy = self.width / 2 / self.scale, self.height / 2 / self.scale
        return self.x - dx, self.y - dy, self.x + dx, self.y + dy

    @property
    def world(self) -> Box | None:
        """The box of the one world, outside which nothing is drawn."""
        return None if self.west is None else (self.west, -180.0, self.west + 360, 180.0)

    @property
    def bounds(self) -> Box:
        """West, south, east, north in degrees, or in the data's units."""
        west, south, east, north = self.box
        return (west, float(latitude_of(south)), east, float(latitude_of(north))) if self.geographic else self.box

    @property
    def metres_per_pixel(self) -> float:
        """At the centre; data units for planar data."""
        if not self.geographic:
            return 1 / self.scale
        return float(METRES_PER_DEGREE * np.cos(np.radians(latitude_of(np.clip(self.y, -180, 180))))) / self.scale

    def columns(self) -> np.ndarray:
        """The longitude, or x, of the middle of each pixel column."""
        return self.box[0] + (np.arange(self.width) + 0.5) / self.scale

    def rows(self) -> np.ndarray:
        """The latitude, or y, of the middle of each pixel row, top row first."""
        y = self.box[3] - (np.arange(self.height) + 0.5) / self.scale
        return latitude_of(y) if self.geographic else y

    def pixels(self, world: np.ndarray) -> np.ndarray:
        """(n, 2) world coordinates as pixels from the top left corner."""
        return (world - (self.box[0], self.box[3])) * (self.scale, -self.scale)
