"""Drawing on a frame: rows of pixels of four bytes, red, green, blue and one that is unused."""

import numpy as np
from PIL import Image

from trailscope.model.paths import Paths, for_kernel
from trailscope.threads import kernel, kernel_with

_PIECE = 6.0  # pixels; a longer segment is drawn in pieces, whose boxes hold few pixels that it misses


def frame_of(image: Image.Image) -> np.ndarray:
    return np.array(image.convert("RGBA"))


def blended(first: np.ndarray, second: np.ndarray, share: float) -> np.ndarray:
    out = np.empty_like(first)
    _blend(first.reshape(-1), second.reshape(-1), round(256 * share), out.reshape(-1))
    return out


@kernel
def _blend(first: np.ndarray, second: np.ndarray, weight: int, out: np.ndarray) -> None:
    ahead, behind = np.uint16(weight), np.uint16(256 - weight)
    for i in range(len(out)):
        out[i] = np.uint16(first[i] * behind + second[i] * ahead + np.uint16(128)) >> 8


def stroke(
    frame: np.ndarray,
    box: tuple[int, int, int, int],
    paths: Paths,
    rgb: np.ndarray,
    radii: np.ndarray | float,
    opacities: np.ndarray | float,
) -> None:
    """Round, smooth lines within a box of left, top, right and bottom. A path of one vertex is a dot.

    `rgb` has a colour a path; `radii` and `opacities` a value a vertex. Where lines overlap, the most opaque wins.
    """
    if not len(paths):
        return
    radii, opacities = (for_kernel(np.broadcast_to(each, len(paths.xy))) for each in (radii, opacities))
    colours = for_kernel(np.broadcast_to(rgb, (len(paths), 3)), np.uint8)
    _stroke(frame, *box, paths.xy, paths.offsets, colours, radii, opacities)


@kernel_with(fastmath=True)
def _stroke(
    frame: np.ndarray,
    left: int,
    top: int,
    right: int,
    bottom: int,
    xy: np.ndarray,
    offsets: np.ndarray,
    colours: np.ndarray,
    radii: np.ndarray,
    opacities: np.ndarray,
) -> None:
    height, width, _ = frame.shape
    cover = np.zeros((height, width), np.uint8)
    owner, touched, count = np.empty((height, width), np.int32), np.empty(height * width, np.int32), 0
    for path in range(len(offsets) - 1):
        a, last = offsets[path], offsets[path + 1] - 1
        for b in range(min(a + 1, last), last + 1):
            dx, dy = xy[b, 0] - xy[a, 0], xy[b, 1] - xy[a, 1]
            squared = dx * dx + dy * dy
            if squared < 1 and b < last:
                continue
            reach, per = max(radii[a], radii[b]) + 0.5, 1 / max(squared, 1e-9)
            outside = min(xy[a, 0], xy[b, 0]) > right + reach or max(xy[a, 0], xy[b, 0]) < left - reach
            outside = outside or min(xy[a, 1], xy[b, 1]) > bottom + reach or max(xy[a, 1], xy[b, 1]) < top - reach
            pieces = 0 if outside else int(np.sqrt(squared) / _PIECE) + 1
            for piece in range(pieces):
                x0, y0 = xy[a, 0] + dx * piece / pieces, xy[a, 1] + dy * piece / pieces
                x1, y1 = x0 + dx / pieces, y0 + dy / pieces
                for y in range(max(int(min(y0, y1) - reach), top), min(int(max(y0, y1) + reach) + 1, bottom)):
                    for x in range(max(int(min(x0, x1) - reach), left), min(int(max(x0, x1) + reach) + 1, right)):
                        u, v = x + 0.5 - xy[a, 0], y + 0.5 - xy[a, 1]
                        along = min(max((u * dx + v * dy) * per, 0.0), 1.0)
                        away = np.sqrt((u - along * dx) ** 2 + (v - along * dy) ** 2)
                        inside = min(radii[a] + along * (radii[b] - radii[a]) + 0.5 - away, 1.0)
                        level = int(255 * inside * (opacities[a] + along * (opacities[b] - opacities[a])))
                        if level > cover[y, x]:
                            if cover[y, x] == 0:
                                touched[count] = y * width + x
                                count += 1
                            cover[y, x], owner[y, x] = level, path
            a = b
    for k in range(count):
        y, x = divmod(touched[k], width)
        alpha = np.int32(cover[y, x])
        for c in range(3):
            frame[y, x, c] = (colours[owner[y, x], c] * alpha + frame[y, x, c] * (255 - alpha) + 127) // 255


@kernel_with(fastmath=True)
def slide_under(
    frame: np.ndarray, on_black: np.ndarray, on_white: np.ndarray, layer: np.ndarray, left: int, top: int
) -> None:
    """Lay RGBA pixels over the map but under its names, which are known by how they look on black and on white."""
    for row in range(layer.shape[0]):
        for column in range(layer.shape[1]):
            alpha = np.float32(layer[row, column, 3]) * np.float32(1 / 255)
            if alpha > 0:
                y, x = top + row, left + column
                for c in range(3):
                    dark, old = np.float32(on_black[y, x, c]), np.float32(frame[y, x, c])
                    new = dark + (np.float32(on_white[y, x, c]) - dark) * layer[row, column, c] * np.float32(1 / 255)
                    frame[y, x, c] = np.uint8(old + alpha * (new - old) + np.float32(0.5))
