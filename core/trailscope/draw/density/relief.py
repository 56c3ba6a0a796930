"""Fields as pixels, and Phong shading of a height field."""

import numpy as np

from trailscope import threads
from trailscope.draw.map.view import View
from trailscope.methods.density.grid import Grid
from trailscope.threads import kernel_with

_LIGHT = np.array([-0.5, -0.56, 0.66]) / np.linalg.norm([-0.5, -0.56, 0.66])  # from the top left; y runs down
_HALFWAY = (_LIGHT + np.array([0, 0, 1])) / np.linalg.norm(_LIGHT + np.array([0, 0, 1]))
_AMBIENT = 0.48
_GLOSS = 0.42
_SHININESS = 32
_OPAQUE_HEIGHT = 0.14


def resample(grid: Grid, values: np.ndarray, view: View, weight: float, out: np.ndarray) -> None:
    """Write `weight` times the field at each pixel, by a quadratic B-spline: smooth in slope and never overshooting."""
    columns = _taps(grid.columns_of(view.columns()), grid.width, grid.wraps)
    index, shares = _taps(grid.rows_of(view.rows()), grid.height, False)
    threads.fan_out(_resample, view.height, values, *columns, index, shares * np.float32(weight), out)


def _taps(places: np.ndarray, size: int, wraps: bool) -> tuple[np.ndarray, np.ndarray]:
    places = places.clip(-3, size + 3)
    nearest = np.round(places)
    index, t = nearest.astype(np.int64)[:, None] + np.arange(-1, 2), places - nearest
    shares = np.column_stack([(0.5 - t) ** 2 / 2, 0.75 - t * t, (0.5 + t) ** 2 / 2])
    if not wraps:
        shares[(index < 0) | (index >= size)] = 0
    return (index % size).astype(np.uint32), shares.astype(np.float32)


def shade(colours: np.ndarray, height: np.ndarray, steepness: float) -> np.ndarray:
    """The colours lit as a surface `steepness` pixels high at height 1. Flat ground keeps its colour; bare is clear."""
    out = np.zeros_like(colours)
    threads.fan_out(_shade, len(out), colours, height, float(steepness), _LIGHT, _HALFWAY, out)
    return out


@kernel_with(fastmath={"contract"})
def _resample(
    values: np.ndarray,
    columns: np.ndarray,
    across: np.ndarray,
    rows: np.ndarray,
    down: np.ndarray,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    line = np.empty(values.shape[1], np.float32)
    for y in range(lo, hi):
        a, b, c, wa, wb, wc = rows[y, 0], rows[y, 1], rows[y, 2], down[y, 0], down[y, 1], down[y, 2]
        for x in range(len(line)):
            line[x] = wa * values[a, x] + wb * values[b, x] + wc * values[c, x]
        for x in range(out.shape[1]):
            total = across[x, 0] * line[columns[x, 0]] + across[x, 1] * line[columns[x, 1]]
            out[y, x] = total + across[x, 2] * line[columns[x, 2]]


@kernel_with(fastmath={"contract"})
def _shade(
    colours: np.ndarray,
    height: np.ndarray,
    steepness: float,
    light: np.ndarray,
    halfway: np.ndarray,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    flat_gloss = halfway[2] ** _SHININESS
    for y in range(lo, hi):
        up, down = max(y - 1, 0), min(y + 1, len(height) - 1)
        for x in range(height.shape[1]):
            if height[y, x] <= 0:
                continue
            left, right = max(x - 1, 0), min(x + 1, height.shape[1] - 1)
            nx = (height[y, left] - height[y, right]) * steepness / 2
            ny = (height[up, x] - height[down, x]) * steepness / 2
            nz = 1 / np.sqrt(1 + nx * nx + ny * ny)
            diffuse = max((nx * light[0] + ny * light[1] + light[2]) * nz, 0.0) / light[2]
            gloss = max((nx * halfway[0] + ny * halfway[1] + halfway[2]) * nz, 0.0) ** _SHININESS
            lit, gloss = _AMBIENT + (1 - _AMBIENT) * diffuse, _GLOSS * max(gloss - flat_gloss, 0.0)
            for k in range(3):
                # A little of the neighbours' colour smooths the steps where one subset gives way to another.
                around = 1.0 * colours[up, x, k] + colours[down, x, k] + colours[y, left, k] + colours[y, right, k]
                colour = min((colours[y, x, k] / 2 + around / 8) * lit, 255.0)
                out[y, x, k] = int(colour + (255 - colour) * gloss + 0.5)
            out[y, x, 3] = int(255 * min(height[y, x] / _OPAQUE_HEIGHT, 1.0))
