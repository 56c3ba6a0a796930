"""Where the data is drawn, so that names can stand on the side of their place that hides least of it."""

from dataclasses import replace

import numpy as np
from PIL import Image

from trailscope.draw.map.labels import Labels
from trailscope.draw.map.layers import ImageLayer, PaintedLayer, TrailLayer
from trailscope.draw.map.lettering import STYLES
from trailscope.draw.map.painting import Bitmap, Lines, Mark
from trailscope.draw.map.view import View
from trailscope.lazy import cached_property

_CELL = 3  # screen points
_LETTER = 0.5  # the width of one, in font sizes
_HABIT = np.array([0, 0.03, 0.06, 0.06])  # the share of cover by which a side must beat the right one
_MOST_SAMPLES = 200_000


class Ink:
    """How much of each small cell the data covers, in the panel that covers it most. `view` counts in screen points."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._cover = np.zeros((view.height // _CELL + 1, view.width // _CELL + 1), np.uint8)

    def add(self, layer: PaintedLayer, mark: Mark) -> None:
        if not isinstance(layer, TrailLayer | ImageLayer):
            return
        if isinstance(mark, Bitmap):
            step = max(1, int(mark.view.ratio))
            opacity = Image.fromarray(np.ascontiguousarray(mark.pixels[::step, ::step, 3]))
            cells = opacity.resize((self._cover.shape[1], self._cover.shape[0]), Image.Resampling.BOX)
            np.maximum(self._cover, np.asarray(cells), out=self._cover)
        elif isinstance(mark, Lines) and len(mark.paths):
            paths = mark.paths
            counts = (paths.lengths() * self._view.scale / _CELL).clip(0, 2000)
            counts *= min(1, _MOST_SAMPLES / (counts.sum() + 1))
            at = self._view.pixels(paths.resampled(counts.astype(np.int64) + 2).xy)[:, ::-1] / _CELL
            rows, columns = at[((at >= 0) & (at < self._cover.shape)).all(axis=1)].astype(int).T
            self._cover[rows, columns] = 128

    @cached_property
    def _sums(self) -> np.ndarray:
        """The summed-area table. Every mark has been added by now."""
        return np.pad(self._cover, ((1, 0), (1, 0))).cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)

    def avoided(self, labels: Labels) -> Labels:
        """The same names, each with its sides from the clearest to the most covered."""
        style = STYLES[labels.kind]
        if not style.offset or not len(labels.texts):
            return labels
        sums = self._sums
        x, y = np.nan_to_num(self._view.pixels(labels.places)).T[:, :, None]
        dx = np.array([len(text) for text in labels.texts])[:, None] * style.size * _LETTER / 2
        dy = style.size / 2
        x = x + (dx + style.offset) * np.array([1, -1, 0, 0])
        y = y + (dy + style.offset) * np.array([0, 0, -1, 1])
        left, right = (np.round(edge / _CELL).clip(0, sums.shape[1] - 1).astype(int) for edge in (x - dx, x + dx))
        top, bottom = (np.round(edge / _CELL).clip(0, sums.shape[0] - 1).astype(int) for edge in (y - dy, y + dy))
        covered = sums[bottom, right] - sums[bottom, left] - sums[top, right] + sums[top, left]
        share = covered / 255 / np.maximum((right - left) * (bottom - top), 1)
        return replace(labels, sides=np.argsort(share + _HABIT, axis=1, kind="stable").astype(np.uint8))
