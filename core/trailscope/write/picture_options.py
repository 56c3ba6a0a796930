"""The colour, theme, size and frame of a saved picture."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any, Self

from trailscope.draw.map.opening import Frame
from trailscope.draw.sheet import Sheet
from trailscope.errors import TrailscopeError

PICTURES = (".png", ".svg", ".html", ".htm")
FILMS = (".gif", ".webp", ".mp4")
THEMES = ("light", "dark")


@dataclass(frozen=True)
class PictureOptions:
    colour: str | None = None
    dark: bool = False
    sheet: Sheet | None = None
    frame: Frame = "auto"

    @classmethod
    def of(
        cls, path: str | PathLike[str], colour: Any = None, theme: Any = None, size: Any = None, frame: Any = None
    ) -> Self:
        """As `Result.save` takes them, for the file at `path`. Whatever can be checked without the data is."""
        asked = {"colour": colour, "theme": theme, "size": size, "frame": frame}
        given = [name for name, value in asked.items() if value is not None]
        if given and Path(path).suffix.lower() not in PICTURES + FILMS:
            raise TrailscopeError(
                f"Only a picture has a {' or a '.join(given)}, and {Path(path).name} is none. "
                "End its name with .png, .svg or .html."
            )
        if not isinstance(colour, str | None):
            raise TrailscopeError(f"The colour must be the name of a choice or of a column, not {repr(colour)[:60]}.")
        if theme is not None and theme not in THEMES:
            raise TrailscopeError(f"There is no theme {repr(theme)[:60]}. Choose light or dark.")
        sheet = None if size is None else Sheet.of(size)
        return cls(colour, theme == "dark", sheet, "auto" if frame is None else _frame(frame))


@dataclass(frozen=True)
class Picture:
    """An entry of `Formats` that takes options."""

    draw: Callable[[PictureOptions], bytes]

    def __call__(self) -> bytes:
        return self.draw(PictureOptions())


def film_kinds() -> tuple[str, ...]:
    """The formats of film that this installation can write."""
    return tuple(suffix[1:] for suffix in FILMS if suffix != ".mp4" or find_spec("imageio_ffmpeg"))


def _frame(value: Any) -> Frame:
    if isinstance(value, str) and value in ("auto", "all"):
        return "auto" if value == "auto" else "all"
    try:
        west, south, east, north = box = tuple(map(float, value.split(",") if isinstance(value, str) else value))
    except (TypeError, ValueError):
        box = ()
    if not box or not all(map(math.isfinite, box)):
        raise TrailscopeError(f"The frame must be auto, all or west,south,east,north, not {repr(value)[:60]}.")
    if north <= south or east == west:
        raise TrailscopeError(f"The frame {value} encloses nothing. Give west, south, east and north.")
    return west, south, east, north
