"""The pixel grid on which drawings are measured."""

from dataclasses import dataclass

import numpy as np

from trailscope import threads
from trailscope.lazy import cached_property
from trailscope.model import arcs, sphere
from trailscope.model.atlas import Atlas
from trailscope.model.paths import Box, Paths, bounds_of
from trailscope.model.plane import Plane
from trailscope.threads import kernel

WIDTH = 1600

_PIECE = 20_000  # vertices that are charted at a time
_MARGIN = 0.02  # of the longer side, all round: bundles bulge past the box of their ends


@dataclass(frozen=True)
class Canvas:
    """Square pixels of side `pixel`, in plane units. Row 0, column 0 has its lower left corner at (`west`, `south`)."""

    west: float
    south: float
    pixel: float
    columns: int
    rows: int

    @classmethod
    def around(cls, frame: tuple[float, float, float, float], width: int = WIDTH) -> "Canvas":
        """A grid over the box `frame` and a small margin, with `width` pixels on its longer side."""
        west, south, east, north = frame
        longer = max(east - west, north - south) or 1.0
        pixel = longer * (1 + 2 * _MARGIN) / width
        columns, rows = (
            int(np.clip(np.ceil((side + 2 * _MARGIN * longer) / pixel), 1, width))
            for side in (east - west or longer * (north == south), north - south)
        )
        return cls((west + east - columns * pixel) / 2, (south + north - rows * pixel) / 2, pixel, columns, rows)

    def to_pixels(self, xy: np.ndarray) -> np.ndarray:
        """Plane coordinates as (column, row), with fractions."""
        return (xy - (self.west, self.south)) / self.pixel

    def mask(self, paths: Paths) -> np.ndarray:
        """(rows, columns), true where the paths lie when drawn one pixel wide. Parts outside are clipped."""
        image = np.zeros((self.rows, self.columns), np.uint8)
        place = float(self.west), float(self.south), float(self.pixel)
        # Threads share the image, which is safe because all of them write the same value.
        threads.fan_out(_draw, paths.offsets, paths.xy, paths.offsets, *place, image)
        return image.view(bool)


@dataclass(frozen=True)
class SphereCanvas:
    """Pixels of equal area all over the sphere, each as large as a square of side `pixel` metres."""

    pixel: float

    @classmethod
    def across(cls, breadth: float) -> "SphereCanvas":
        """As fine as a canvas in the plane for data of this breadth."""
        return cls(breadth * (1 + 2 * _MARGIN) / WIDTH)

    @cached_property
    def _atlas(self) -> Atlas:
        return Atlas(sphere.RADIUS / self.pixel, np.radians(1.5 * arcs.STEP), conformal=False)

    def mask(self, paths: Paths) -> np.ndarray:
        """As `Canvas.mask`, on the six charts of an atlas. Their margins stay empty, so no place counts twice."""
        atlas, side = self._atlas, self._atlas.side
        image = np.zeros((int(atlas.box[3]), int(atlas.box[2])), np.uint8)

        def draw(lo: int, hi: int) -> None:
            runs = atlas.charted(arcs.divided(paths.take(np.arange(lo, hi)))[0]).runs
            _draw(runs.xy, runs.offsets, 0.0, 0.0, 1.0, image, 0, len(runs))

        threads.fan_out(draw, paths.offsets, pieces=len(paths.xy) // _PIECE + 1)
        middles = np.arange(side) + 0.5
        charts = image.reshape(len(image) // side, side, -1, side)
        charts &= atlas.is_own(middles, middles[:, None])[:, None]
        return image.view(bool)


@dataclass(frozen=True, eq=False)
class CloseUp:
    """The equidistant map about a small frame on the sphere, as when a few far trails leave a city's data."""

    axes: np.ndarray
    box: Box

    @classmethod
    def of(cls, plane: Plane, frame: Box) -> "CloseUp | None":
        """None unless the data is spherical and the frame holds a small part of it."""
        if not plane.spherical or plane.true_box(frame)[2] == plane.breadth:
            return None
        corners = sphere.points_of(plane.inverse_lonlat(np.array(frame)[[[0, 1], [2, 1], [2, 3], [0, 3]]]))
        axes = sphere.axes_at(corners.sum(axis=0, keepdims=True))
        return cls(axes, bounds_of(sphere.flattened(corners, axes, np.zeros(4, np.int64))))

    @property
    def pixel(self) -> float:
        return Canvas.around(self.box).pixel

    def flat(self, paths: Paths) -> Paths:
        paths, _ = arcs.divided(paths)
        return Paths(sphere.flattened(paths.xy, self.axes, np.zeros(len(paths.xy), np.int64)), paths.offsets)

    def mask(self, paths: Paths) -> np.ndarray:
        return Canvas.around(self.box).mask(self.flat(paths))


AnyCanvas = Canvas | SphereCanvas | CloseUp


def for_raster(plane: Plane, frame: Box, ground: Paths) -> tuple[Paths, Box]:
    """The paths and the box that a coarser raster than the canvas is to cover."""
    if close := CloseUp.of(plane, frame):
        return close.flat(ground), close.box
    return ground, plane.true_box(frame)


def canvas_for(plane: Plane, frame: Box) -> AnyCanvas:
    """The canvas for the `ground` of trails with this plane and frame."""
    if not plane.spherical:
        return Canvas.around(frame)
    return CloseUp.of(plane, frame) or SphereCanvas.across(plane.breadth)


@kernel
def _clip(start: float, change: float, size: int, enter: float, leave: float) -> tuple[float, float]:
    """Narrow the shares `enter` to `leave` of a segment to where it lies in 0 to `size` along one axis."""
    if change == 0:
        return (enter, leave) if 0 <= start < size else (1.0, 0.0)
    a, b = -start / change, (size - start) / change
    return max(enter, min(a, b)), min(leave, max(a, b))


@kernel
def _draw(
    xy: np.ndarray, offsets: np.ndarray, west: float, south: float, pixel: float, image: np.ndarray, lo: int, hi: int
) -> None:
    """Mark one pixel wherever a segment crosses the centre line of a column (of a row, if steep), and a path's ends.

    Inner vertices mark nothing, so a line covers the same pixels however many vertices it has.
    """
    rows, columns = image.shape
    for path in range(lo, hi):
        first, last = offsets[path], offsets[path + 1] - 1
        for i in (first, last):
            x, y = (xy[i, 0] - west) / pixel, (xy[i, 1] - south) / pixel
            if 0 <= x < columns and 0 <= y < rows:
                image[int(y), int(x)] = 1
        for i in range(first, last):
            x, y = (xy[i, 0] - west) / pixel, (xy[i, 1] - south) / pixel
            dx, dy = (xy[i + 1, 0] - west) / pixel - x, (xy[i + 1, 1] - south) / pixel - y
            enter, leave = 0.0, 1.0
            if not (min(x, x + dx) >= 0 and max(x, x + dx) < columns and min(y, y + dy) >= 0 and max(y, y + dy) < rows):
                enter, leave = _clip(x, dx, columns, enter, leave)
                enter, leave = _clip(y, dy, rows, enter, leave)
            if enter >= leave or (dx == 0 and dy == 0):
                continue
            steep = abs(dy) > abs(dx)
            u, du, v, dv = (y, dy, x, dx) if steep else (x, dx, y, dy)
            along, across = (rows, columns) if steep else (columns, rows)
            a, b, slope = u + enter * du, u + leave * du, dv / du
            for major in range(max(int(np.ceil(min(a, b) - 0.5)), 0), min(int(np.ceil(max(a, b) - 0.5)), along)):
                minor = min(max(int(v + (major + 0.5 - u) * slope), 0), across - 1)
                if steep:
                    image[major, minor] = 1
                else:
                    image[minor, major] = 1
