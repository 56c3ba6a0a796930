"""Lines as a shaded raster. A trail, or each pass of it, counts once in a pixel, however long it lingers there."""

from dataclasses import dataclass

import numpy as np

from trailscope import threads
from trailscope.draw.map.cut import clear_beyond, turns_into
from trailscope.draw.map.passes import turns_of
from trailscope.draw.map.view import View
from trailscope.lazy import cached_property
from trailscope.model.paths import Paths, for_kernel
from trailscope.threads import kernel

# A cell's channels. _TRAIL is the last trail drawn there, from 1; _LEG and _COVER tell which part of it, and how much.
_LOAD, _TRAIL, _LEG, _COVER, _RED = range(5)
_PIXEL_BUDGET = 60e6  # line length in view, in pixels, beyond which an even sample of the trails stands for them all
_SHARED_ABOVE = 8e6
_STEPS = 256
_EDGE = 0.5  # a pixel with less than this share of a neighbour's load is that lane's edge
_SPILL = 0.6
_LEAST_JITTER = 3.0  # pixels; a smaller bend cannot be told from one line


@dataclass(frozen=True, eq=False)
class Raster:
    cells: np.ndarray
    stride: int
    """1, or n when only every n-th trail was drawn, at n times its weight."""

    @property
    def load(self) -> np.ndarray:
        """The weight of the trails, or of their passes, through each pixel."""
        return self.cells[..., _LOAD]

    @property
    def trail(self) -> np.ndarray:
        """The number of a trail through each pixel, or -1."""
        return self.cells[..., _TRAIL].astype(np.int32) - 1

    @cached_property
    def top(self) -> float:
        """The load of the busiest lanes, leaving out the few pixels where everything meets."""
        used = self.load[::2][self.load[::2] > 0]
        return float(np.quantile(used, 0.997)) if len(used) else 0.0

    def shaded(self, table: np.ndarray, top: float, faintest: float, opacity: float = 1.0, halo: int = 0) -> np.ndarray:
        """RGBA. From load 1 to `top`, on a log scale, alpha rises from `faintest` and colour runs through `table`.

        A raster drawn with colours keeps their mean instead. Busy lanes spill `halo` pixels to each side, so that a
        tight bundle looks heavier than a single trail, and its edge is soft.
        """
        out = np.zeros((*self.cells.shape[:2], 4), np.uint8)
        arguments = (for_kernel(table, np.uint8), float(max(top, 2)), float(faintest), float(opacity), halo, out)
        threads.fan_out(_shade, len(out), self.cells, *arguments)
        return out


def rasterise(
    paths: Paths,
    view: View,
    widths: np.ndarray,
    weights: np.ndarray,
    colours: np.ndarray | None = None,
    jitter: float | None = None,
) -> Raster:
    """Draw paths in world coordinates, anti-aliased, with a width in screen points and a weight each.

    With `jitter`, in metres or planar units, a path counts anew each time it comes back from further away than that.
    Nothing is drawn outside the view's world, and what leaves it at one side comes in at the other.
    """
    turns = np.zeros(len(paths.xy), bool)
    if jitter is not None:
        turns = turns_of(paths, max(jitter / view.metres_per_pixel, _LEAST_JITTER) / view.scale)
    (west, _, east, north), world = view.box, view.world
    copies = {0.0, *(turns_into(paths, max(west, world[0]), min(east, world[2])) if world else ())}
    effort = _effort(paths, view)
    stride = int(effort // _PIXEL_BUDGET) + 1
    palette = np.empty((0, 3), np.uint8) if colours is None else for_kernel(colours, np.uint8)
    style = (for_kernel(widths * view.ratio), for_kernel(weights * stride), palette)

    def draw(span: tuple[int, int]) -> np.ndarray:
        cells = np.zeros((view.height, view.width, _RED if colours is None else _RED + 3), np.float32)
        for turn in sorted(copies):
            _draw(paths.xy, paths.offsets, turns, west - turn, north, float(view.scale), *style, cells, stride, *span)
        return cells

    cells, *others = threads.each(draw, threads.spans(paths.offsets, 2 if effort > _SHARED_ABOVE else 1) or [(0, 0)])
    for other in others:
        last = np.maximum(cells[..., _TRAIL], other[..., _TRAIL])
        cells += other
        cells[..., _TRAIL] = last
    clear_beyond(cells, view)
    return Raster(cells, stride)


def _effort(paths: Paths, view: View) -> float:
    """About how many pixels of line fall in the view."""
    every = len(paths.xy) // 4_000 + 1
    first = np.arange(0, len(paths.xy) - 1, every | 1)
    first = first[paths.offsets[np.searchsorted(paths.offsets, first + 1)] != first + 1]
    a, b = (view.pixels(paths.xy[first + k]).clip(0, (view.width, view.height)) for k in (0, 1))
    inside = ((a + b > 0) & (a + b < (2 * view.width, 2 * view.height))).all(axis=1)
    return float(np.abs(a - b)[inside].max(axis=1, initial=0).sum() * (every | 1))


@kernel
def _draw(
    xy: np.ndarray,
    offsets: np.ndarray,
    turns: np.ndarray,
    west: float,
    north: float,
    scale: float,
    widths: np.ndarray,
    weights: np.ndarray,
    colours: np.ndarray,
    cells: np.ndarray,
    stride: int,
    lo: int,
    hi: int,
) -> None:
    height, width, channels = cells.shape
    flat = cells.reshape(-1)
    for trail in range(lo, hi, stride):
        first, last = offsets[trail], offsets[trail + 1] - 1
        x0, y0 = (xy[first, 0] - west) * scale, (north - xy[first, 1]) * scale
        mark = np.float32(trail + 1)
        leg = np.float32(0)
        turn_x, turn_y = x0, y0
        for i in range(min(first + 1, last), last + 1):
            if i > first and turns[i - 1]:
                leg += np.float32(1)
                turn_x, turn_y = x0, y0
            x1, y1 = (xy[i, 0] - west) * scale, (north - xy[i, 1]) * scale
            dx, dy = abs(x1 - x0), abs(y1 - y0)
            if i < last and dx < 1 and dy < 1:
                continue
            # Step along the longer axis `a`, and cover a run of pixels across it on `b`.
            if dx >= dy:
                a0, b0, a1, b1, a_size, b_size, a_step, b_step = x0, y0, x1, y1, width, height, 1, width
            else:
                a0, b0, a1, b1, a_size, b_size, a_step, b_step = y0, x0, y1, x1, height, width, width, 1
            turn_a, turn_b = (turn_x, turn_y) if dx >= dy else (turn_y, turn_x)
            x0, y0 = x1, y1
            if a0 > a1:
                a0, b0, a1, b1 = a1, b1, a0, b0
            if a1 < 0 or a0 >= a_size or max(b0, b1) < -widths[trail] or min(b0, b1) > b_size + widths[trail]:
                continue
            slope = (b1 - b0) / (a1 - a0) if a1 > a0 else 0.0
            half = 0.5 * widths[trail] * np.sqrt(1 + slope * slope)
            for a in range(int(max(a0, 0.0)), int(min(a1, a_size - 1.0)) + 1):
                middle = b0 + slope * (a + 0.5 - a0)
                low, high = max(middle - half, 0.0), min(middle + half, b_size - 1e-6)
                if low >= high:
                    continue
                for b in range(int(low), int(high) + 1):
                    cover = np.float32(min(high, b + 1.0) - max(low, 1.0 * b))
                    cell = np.uint64((a * a_step + b * b_step) * channels)
                    gain = cover
                    if flat[cell + np.uint64(_TRAIL)] == mark:
                        since = leg - flat[cell + np.uint64(_LEG)]
                        # Two legs meet at their turn, which is passed only once.
                        if since == 0 or (since == 1 and max(abs(a + 0.5 - turn_a), abs(b + 0.5 - turn_b)) < half + 1):
                            gain -= flat[cell + np.uint64(_COVER)]
                    if gain > 0:
                        flat[cell + np.uint64(_LEG)] = leg
                        flat[cell + np.uint64(_TRAIL)], flat[cell + np.uint64(_COVER)] = mark, cover
                        gain *= np.float32(weights[trail])
                        flat[cell] += gain
                        for channel in range(channels - _RED):
                            flat[cell + np.uint64(_RED + channel)] += gain * colours[trail, channel]


@kernel
def _shade(
    cells: np.ndarray,
    table: np.ndarray,
    top: float,
    faintest: float,
    opacity: float,
    halo: int,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    height, width, channels = cells.shape
    per_log = 1 / np.log(top)
    for row in range(lo, hi):
        up, down = max(row - halo, 0), min(row + halo, height - 1)
        for column in range(width):
            left, right = max(column - halo, 0), min(column + halo, width - 1)
            own = busiest = cells[row, column, _LOAD]
            y, x = row, column
            for v, u in ((up, column), (down, column), (row, left), (row, right)):
                if _EDGE * cells[v, u, _LOAD] > max(busiest, 1):
                    busiest, y, x = _EDGE * cells[v, u, _LOAD], v, u
            if busiest <= 0:
                continue
            level = min(np.log(busiest) * per_log, 1.0) if busiest > 1 else 0.0
            cover = min(own, 1.0) if own == busiest else min(1.0, np.sqrt(own / busiest) + _SPILL * level * level)
            alpha = max(cover * (faintest + (1 - faintest) * min(1.0, 1.6 * level)), min(own, 1.0) * faintest)
            out[row, column, 3] = int(255 * opacity * alpha)
            for channel in range(3):
                if channels > _RED:
                    out[row, column, channel] = int(min(cells[y, x, _RED + channel] / cells[y, x, _LOAD] + 0.5, 255.0))
                else:
                    out[row, column, channel] = table[int(level * (_STEPS - 1)), channel]
