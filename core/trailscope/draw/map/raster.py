"""Lines as a shaded raster. A trail, or each pass of it, counts once in a pixel, however long it lingers there."""

import mmap
from dataclasses import dataclass, field, replace

import numpy as np

from trailscope import threads
from trailscope.draw.map.cut import clear_beyond, turns_into
from trailscope.draw.map.passes import turns_of
from trailscope.draw.map.view import View
from trailscope.lazy import cached_property
from trailscope.model.paths import Paths, for_kernel
from trailscope.threads import kernel

# A cell's channels. _TRAIL is the last trail drawn there, from 1; _LEG and _COVER tell which part of it, and how much.
_LOAD, _TRAIL, _LEG, _COVER = range(4)
_PIXEL_BUDGET = 60e6  # line length in view, in pixels, beyond which an even sample of the trails stands for them all
_SHARED_ABOVE = 8e6
_SPARSE = 100  # pixels in view for each pixel of line
_LARGE = 4_000_000  # pixels
_STEPS = 256
_MOST_TOUCHES = 8_000_000  # in the footprints of one raster
_MOST_TRACED_PIXELS = 2**24
_EDGE = 0.5  # a pixel with less than this share of a neighbour's load is that lane's edge
_SPILL = 0.6
_LEAST_JITTER = 3.0  # pixels; a smaller bend cannot be told from one line


@dataclass(frozen=True, eq=False)
class Footprints:
    """The pixels that each trail has touched, from which it can be coloured several times as fast as it was drawn."""

    touches: np.ndarray
    """A pixel's number in the upper three bytes, and how much of it was covered in the lowest."""
    ends: np.ndarray
    """Where each trail's touches end; 0 for a trail that was not drawn."""
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class Raster:
    cells: np.ndarray
    stride: int
    """1, or n when only every n-th trail was drawn, at n times its weight."""
    tints: np.ndarray | None = None
    """For trails with colours: each pixel's weighted sums of red, green and blue, then the sum of the weights."""
    footprints: tuple[Footprints, ...] = ()
    pick_grids: dict[int, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)
    """Kept by `tips.pick_grid`, since they are the same in any colour."""

    def tinted(self, colours: np.ndarray) -> "Raster":
        """With a colour a trail. It must have `footprints`."""
        tints, palette = np.zeros_like(self.cells), for_kernel(colours, np.uint8)
        for each in self.footprints:
            _tint(each.touches, each.ends, each.weights, palette, tints.reshape(-1))
        return replace(self, tints=tints)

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
        tints = np.empty((0, 0, 4), np.float32) if self.tints is None else self.tints
        threads.fan_out(_shade, len(out), self.cells, tints, *arguments)
        return out


def rasterise(
    paths: Paths,
    view: View,
    widths: np.ndarray,
    weights: np.ndarray,
    colours: np.ndarray | None = None,
    jitter: float | None = None,
    traced: bool = False,
) -> Raster:
    """Draw paths in world coordinates, anti-aliased, with a width in screen points and a weight each.

    With `jitter`, in metres or planar units, a path counts anew each time it comes back from further away than that.
    Nothing is drawn outside the view's world, and what leaves it at one side comes in at the other.
    With `traced`, the raster keeps its `footprints`, unless they are too many.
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
    room = _MOST_TOUCHES if traced and _few_touches(effort, view, widths) else 0

    def draw(span: tuple[int, int]) -> Raster:
        cells = _blank_cells(view, effort)
        tints = np.zeros_like(cells[: 0 if colours is None else None])
        footprints, left = [], room
        for turn in sorted(copies):
            touches, ends = np.empty(max(left, 0), np.uint32), np.zeros(len(paths) if room else 0, np.int64)
            place = west - turn, north, float(view.scale)
            touched = _draw(paths.xy, paths.offsets, turns, *place, *style, cells, tints, touches, ends, stride, *span)
            footprints.append(Footprints(touches[:touched].copy(), ends, style[1]))
            left -= touched
        return Raster(cells, stride, None if colours is None else tints, tuple(footprints) if left > 0 else ())

    whole, *others = threads.each(draw, threads.spans(paths.offsets, 2 if effort > _SHARED_ABOVE else 1) or [(0, 0)])
    cells, tints = whole.cells, whole.tints
    for other in others:
        last = np.maximum(cells[..., _TRAIL], other.cells[..., _TRAIL])
        cells += other.cells
        cells[..., _TRAIL] = last
        if tints is not None:
            tints += other.tints
    clear_beyond(cells, view)
    return whole


def can_trace(paths: Paths, view: View, widths: np.ndarray) -> bool:
    """Whether `rasterise` is likely to have room for the footprints."""
    return _few_touches(_effort(paths, view), view, widths)


def _few_touches(effort: float, view: View, widths: np.ndarray) -> bool:
    """Such a raster is never shared out among threads."""
    across = 1 + view.ratio * (widths.mean() if len(widths) else 0)
    return view.width * view.height <= _MOST_TRACED_PIXELS and effort * across < min(_MOST_TOUCHES, _SHARED_ABOVE)


def _blank_cells(view: View, effort: float) -> np.ndarray:
    """NumPy asks for huge pages of memory, and a few lines across a large picture would have them all cleared."""
    shape, pixels = (view.height, view.width, 4), view.height * view.width
    if pixels < max(_LARGE, _SPARSE * effort) or not hasattr(mmap, "MAP_PRIVATE"):
        return np.zeros(shape, np.float32)
    return np.frombuffer(mmap.mmap(-1, 16 * pixels, mmap.MAP_PRIVATE), np.float32).reshape(shape)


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
    tints: np.ndarray,
    touches: np.ndarray,
    ends: np.ndarray,
    stride: int,
    lo: int,
    hi: int,
) -> int:
    """Gives the number of touches, and writes down those that there is room for."""
    height, width, _ = cells.shape
    flat, flat_tints = cells.reshape(-1), tints.reshape(-1)
    touched = 0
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
                    cell = np.uint64((a * a_step + b * b_step) * 4)
                    gain = cover
                    if flat[cell + np.uint64(_TRAIL)] == mark:
                        since = leg - flat[cell + np.uint64(_LEG)]
                        # Two legs meet at their turn, which is passed only once.
                        if since == 0 or (since == 1 and max(abs(a + 0.5 - turn_a), abs(b + 0.5 - turn_b)) < half + 1):
                            gain -= flat[cell + np.uint64(_COVER)]
                    if gain > 0:
                        flat[cell + np.uint64(_LEG)] = leg
                        flat[cell + np.uint64(_TRAIL)], flat[cell + np.uint64(_COVER)] = mark, cover
                        if touched < len(touches):
                            touches[touched] = (cell << np.uint64(6)) | np.uint64(gain * np.float32(254) + 1)
                        touched += 1
                        gain *= np.float32(weights[trail])
                        flat[cell] += gain
                        if len(colours):
                            for channel in range(3):
                                flat_tints[cell + np.uint64(channel)] += gain * colours[trail, channel]
                            flat_tints[cell + np.uint64(3)] += gain
        if len(ends):
            ends[trail] = touched
    return touched


@kernel
def _tint(touches: np.ndarray, ends: np.ndarray, weights: np.ndarray, colours: np.ndarray, tints: np.ndarray) -> None:
    first = 0
    for trail in range(len(ends)):
        weight = np.float32(weights[trail])
        red, green, blue = weight * colours[trail, 0], weight * colours[trail, 1], weight * colours[trail, 2]
        for touch in touches[first : ends[trail]]:
            cell, cover = np.uint64(touch >> 8) * np.uint64(4), np.float32(touch & 255)
            tints[cell] += cover * red
            tints[cell + np.uint64(1)] += cover * green
            tints[cell + np.uint64(2)] += cover * blue
            tints[cell + np.uint64(3)] += cover * weight
        first = max(first, ends[trail])


@kernel
def _shade(
    cells: np.ndarray,
    tints: np.ndarray,
    table: np.ndarray,
    top: float,
    faintest: float,
    opacity: float,
    halo: int,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    height, width, _ = cells.shape
    per_log = 1 / np.log(top)
    for row in range(lo, hi):
        up, down = max(row - halo, 0), min(row + halo, height - 1)
        above, here, below = cells[up], cells[row], cells[down]
        for column in range(width):
            left, right = max(column - halo, 0), min(column + halo, width - 1)
            at, before, after = np.uint64(column), np.uint64(left), np.uint64(right)
            if not here[at, _LOAD] + above[at, _LOAD] + below[at, _LOAD] + here[before, _LOAD] + here[after, _LOAD]:
                continue  # as most pixels do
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
                if len(tints):
                    out[row, column, channel] = int(min(tints[y, x, channel] / tints[y, x, 3] + 0.5, 255.0))
                else:
                    out[row, column, channel] = table[int(level * (_STEPS - 1)), channel]
