"""Frames to a GIF, WebP or MP4 file, whole or not at all. Each frame is written and forgotten before long."""

from collections.abc import Callable, Iterator
from os import PathLike
from pathlib import Path

import numpy as np

from trailscope import threads, work
from trailscope.draw.film.params import FilmParams
from trailscope.draw.film.stage import Draw
from trailscope.draw.sheet import Sheet
from trailscope.errors import TrailscopeError
from trailscope.limits import Limit
from trailscope.write.files import atomic_write, extension
from trailscope.write.film_images import Palette, write_gif, write_webp
from trailscope.write.film_video import write_mp4
from trailscope.write.picture_options import FILMS, film_kinds

PIXELS = Limit("film_pixels", 3840 * 2160, "pixels in a film's frame", "Give a smaller size.")

_USUAL = (1280, 720)
_LEAST_POINTS, _SMALLEST_TYPE = 760, 0.72  # a narrower film has smaller type, to leave room for the map
_MOST_TOGETHER = 8  # frames that are drawn at once
_SAMPLES = 6  # frames that a palette is chosen from


def kind_of(path: str | PathLike[str]) -> str:
    kind = extension(path, dict.fromkeys(suffix[1:] for suffix in FILMS))
    if kind not in film_kinds():
        raise TrailscopeError(
            'MP4 needs the extra "video": pip install "trailscope[video]", or pip install imageio-ffmpeg. '
            "GIF and WebP need nothing more."
        )
    return kind


def sheet_of(asked: Sheet | None) -> Sheet:
    """1280 × 720 pixels unless another size is asked for, and 16 by 9 unless a height is."""
    sheet = asked or Sheet.of(_USUAL)
    height = round((sheet.height or sheet.width * _USUAL[1] / _USUAL[0]) * sheet.ratio) / sheet.ratio
    PIXELS.check(round(sheet.width * sheet.ratio) * round(height * sheet.ratio))
    width = max(sheet.width, min(_LEAST_POINTS, round(sheet.width / _SMALLEST_TYPE)))
    return Sheet(width, height * width / sheet.width, sheet.ratio * sheet.width / width)


def write_film(path: str | PathLike[str], params: FilmParams, staged: Callable[[], Draw]) -> None:
    """`staged` is called once the file is known to be writable."""
    kind = kind_of(path)
    with atomic_write(path) as scratch:
        work.progress(0, "Painting the film's map")
        _write(kind, scratch, params, staged())


def _write(kind: str, path: Path, params: FilmParams, draw: Draw) -> None:
    frames = _frames(draw, params.frames)
    if kind == "mp4":
        write_mp4(path, frames, params.fps)
        return
    numbers = np.unique(np.linspace(0, params.frames - 1, _SAMPLES).round().astype(int)).tolist()
    with path.open("wb") as out:
        (write_gif if kind == "gif" else write_webp)(out, frames, params.fps, Palette.of(map(draw, numbers)))


def _frames(draw: Draw, count: int) -> Iterator[np.ndarray]:
    together = min(threads.count(), _MOST_TOGETHER)
    for first in range(0, count, together):
        work.progress(first / count, "Drawing the film")
        yield from threads.each(draw, range(first, min(first + together, count)))
