"""The top of a film: its title, what it must say, the clock, and a timeline that fills as it plays."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from trailscope.draw import colours
from trailscope.draw.figure import Figure, text_width, wrapped
from trailscope.draw.film.pixels import frame_of
from trailscope.draw.map.picture import MARGIN
from trailscope.draw.play.playback import HEAD_COLOURS

_TITLE, _SMALL = 20, 11  # font sizes
_NARROW = 700  # points; a narrower film has smaller type
_TITLE_ROW, _LINE = 36, 14
_HISTOGRAM, _BAR, _GAP = 14, 2, 4


class Heading:
    """`widest` is the clock's longest text. `activity` is drawn along the timeline; None leaves the timeline out."""

    def __init__(
        self,
        title: str,
        notes: Sequence[str],
        widest: str,
        activity: np.ndarray | None,
        width: int,
        ratio: float,
        dark: bool,
    ) -> None:
        self._width, self._ratio, self._dark = width, ratio, dark
        self._size = _TITLE * min(max(width / _NARROW, 0.6), 1)
        self._clock_width = round(text_width(widest, self._size))
        self._title = _shortened(title, width - 2 * MARGIN - self._clock_width, self._size)
        self._lines = wrapped(" ".join(notes), 1.1 * (width - 2 * MARGIN), _SMALL)
        self._activity = activity
        self._words = _TITLE_ROW + _LINE * len(self._lines)
        timeline = 0 if activity is None else _BAR + (_HISTOGRAM if activity.any() else _GAP)
        self.height = self._words + timeline + _GAP
        self._top = round(self._words * ratio)
        self._played = self._timeline(HEAD_COLOURS[dark], 0.8)

    def paint_on(self, frame: np.ndarray) -> None:
        """What stays the same throughout."""
        figure = Figure(self._width, self._words, self._dark)
        figure.text(MARGIN, 21, self._title, self._size)
        for i, line in enumerate(self._lines):
            figure.text(MARGIN, _TITLE_ROW + _LINE * i + 5, line, _SMALL, figure.theme.faint)
        ahead = self._timeline(figure.theme.faint, 0.3)
        frame[: self._top], frame[self._top : self._top + len(ahead)] = frame_of(figure.pixels(self._ratio)), ahead

    def advance(self, frame: np.ndarray, share: float, clock: str) -> None:
        if clock:
            figure = Figure(self._clock_width, _TITLE_ROW - _GAP, self._dark)
            figure.text(self._clock_width - 1, 21, clock, self._size, anchor="end")
            size = round(figure.width * self._ratio), round(figure.height * self._ratio)
            page = Image.new("RGB", size, figure.theme.paper)
            figure.paint_on(page, self._ratio)
            text = frame_of(page)
            right = round((self._width - MARGIN) * self._ratio)
            frame[: len(text), max(right - text.shape[1], 0) : right] = text[:, -right:]
        column, part = divmod((MARGIN + share * (self._width - 2 * MARGIN)) * self._ratio, 1)
        rows, at = frame[self._top : self._top + len(self._played)], int(column)
        rows[:, :at] = self._played[:, :at]
        rows[:, at] = rows[:, at] * (1 - part) + self._played[:, at] * part + 0.5

    def _timeline(self, colour: str, opacity: float) -> np.ndarray:
        """A histogram that stands on a bar."""
        height = round((self.height - _GAP) * self._ratio) - self._top
        paper, ink = colours.rgb([colours.theme(self._dark).paper, colour]).astype(float)
        cover = np.zeros((height, round(self._width * self._ratio)))
        if self._activity is not None:
            left, right = round(MARGIN * self._ratio), round((self._width - MARGIN) * self._ratio)
            bins = self._activity / (self._activity.max() or 1)
            levels = np.interp(np.linspace(0, len(bins) - 1, right - left), np.arange(len(bins)), bins)
            bar = round(_BAR * self._ratio)
            tops = bar + levels * (height - bar - 1)
            cover[:, left:right] = opacity * (tops - np.arange(height)[::-1, None]).clip(0, 1)
        pixels = (paper + cover[..., None] * (ink - paper)).round().astype(np.uint8)
        return frame_of(Image.fromarray(pixels)) if height else np.empty((0, cover.shape[1], 4), np.uint8)


def _shortened(text: str, width: float, size: float) -> str:
    if text_width(text, size) <= 1.1 * width:
        return text
    text = text[:300]
    while text and text_width(f"{text}…", size) > 1.1 * width:
        text = text[:-1]
    return f"{text.rstrip()}…"
