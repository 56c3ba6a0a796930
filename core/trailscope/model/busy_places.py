"""The busiest of the far-apart clusters that data can fall into, such as the ports of a coast.

Thin traffic links such places, so they are found by density: a place is a peak, and the ground about it down to a small
share of the peak's height. Where that would run into a busier place, or grow too large, the level is raised.
A coarse grid is tried first, and serves if nearly all the data lies in a few clusters that stand quite alone on it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trailscope.model.even_sample import EvenSample, between
from trailscope.model.paths import Box
from trailscope.model.towns import name_of_box

_MOST_PLACES = 8

_LONG_TRAIL = 1 / 30  # of the diagonal; where over a tenth of the trails are longer, they show well enough
_COARSE, _FINE = 200, 1000  # cells along the diagonal
_WIDEST = 16  # cells from a peak
_ISOLATED = (0.01,)  # the level of a cluster that nothing links to another, as a share of its peak
_LEVELS = (0.04, 0.1, 0.25, 0.5)
_FEW, _NEARLY_ALL = 4, 0.85  # places, and their share
_PEAKS_TRIED = 60
_LEAST_SHARE = 0.01
_LEAST_POINTS = 10  # in the busiest place
_REGION = 100_000.0  # metres; within less, a map is no specks
_MARGIN = 0.1  # of a place's size

Cell = tuple[int, int]


@dataclass(frozen=True)
class BusyPlace:
    box: Box
    """In round numbers. Across longitude 180, east is below west."""
    share: float
    """Of all points."""
    geographic: bool

    @property
    def name(self) -> str:
        return name_of_box(self.box, self.geographic)

    @property
    def percent(self) -> str:
        return f"{100 * self.share:.0f} %"

    @property
    def area(self) -> str:
        """As `--area` takes it."""
        return ",".join(f"{side:.12g}" for side in self.box)


def busy_places(sample: EvenSample) -> tuple[BusyPlace, ...]:
    """The busiest first. None, unless there are several and the trails are specks beside the gaps between them."""
    low, high = sample.trail_boxes
    corner, spans = low.min(axis=0), np.hypot(*(high - low).T)
    extent = float(np.hypot(*(high.max(axis=0) - corner)))
    if extent <= (_REGION if sample.geographic else 0):
        return ()
    if np.quantile(spans[sample.moving(spans)], 0.9, method="lower") > _LONG_TRAIL * extent:
        return ()
    places = _at_scale(sample, corner, extent / _COARSE, _ISOLATED)
    if not 2 <= len(places) <= _FEW or sum(each.share for each in places) < _NEARLY_ALL:
        places = _at_scale(sample, corner, extent / _FINE, _LEVELS)
    if len(places) < 2 or places[0].share * len(sample.xy) < _LEAST_POINTS:
        return ()
    return tuple(places[:_MOST_PLACES])


def _at_scale(sample: EvenSample, corner: np.ndarray, cell: float, levels: Sequence[float]) -> list[BusyPlace]:
    columns, rows = ((sample.xy - corner) / cell).astype(np.int64).T + _WIDEST + 1
    shape = rows.max() + _WIDEST + 2, columns.max() + _WIDEST + 2
    counts = np.bincount(rows * shape[1] + columns, minlength=shape[0] * shape[1]).reshape(shape)
    owners = _clusters(counts, levels)[rows, columns]
    sizes = np.bincount(owners)[1:]
    largest = np.argsort(-sizes, kind="stable")[: 2 * _MOST_PLACES]
    places = [_place(sample, sample.xy[owners == label + 1], cell) for label in largest if sizes[label]]
    return sorted((each for each in places if each.share >= _LEAST_SHARE), key=lambda each: -each.share)


def _clusters(counts: np.ndarray, levels: Sequence[float]) -> np.ndarray:
    """Each cell's cluster, from 1; 0 for none."""
    density = counts.astype(np.float32)
    for axis in (0, 1):
        density = 2 * density + np.roll(density, 1, axis) + np.roll(density, -1, axis)
    around = density
    for axis in (0, 1):
        around = np.maximum(around, np.maximum(np.roll(around, 1, axis), np.roll(around, -1, axis)))
    peaks = np.argwhere((density == around) & (density > 0))
    peaks = peaks[np.argsort(-density[tuple(peaks.T)], kind="stable")]
    labels = np.zeros(counts.shape, np.uint8)
    for label, (row, column) in enumerate(peaks[:_PEAKS_TRIED].tolist(), 1):
        floods = (_flood(density, labels, (row, column), level) for level in levels)
        if not labels[row, column] and (cells := next(filter(None, floods), None)):
            labels[tuple(np.transpose(list(cells)))] = label
    return labels


def _flood(density: np.ndarray, labels: np.ndarray, peak: Cell, level: float) -> set[Cell] | None:
    """The cells joined to a peak above a share of its height; None if they reach another cluster, or too far."""
    least, found, edge = level * density[peak], {peak}, [peak]
    while edge:
        row, column = edge.pop()
        for cell in ((row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)):
            if cell in found or density[cell] < least:
                continue
            if labels[cell] or max(abs(cell[0] - peak[0]), abs(cell[1] - peak[1])) > _WIDEST:
                return None
            found.add(cell)
            edge.append(cell)
    return found


def _place(sample: EvenSample, points: np.ndarray, cell: float) -> BusyPlace:
    """The share is of all that lies in the box, since that is what selecting it keeps."""
    low = np.quantile(points, 0.01, axis=0, method="lower")
    high = np.quantile(points, 0.99, axis=0, method="higher")
    margin = _MARGIN * max((high - low).max(), cell)
    decimals = -math.floor(math.log10(margin / 2 / sample.scale.max()))
    step = 10.0**-decimals
    low, high = np.floor((low - margin) / sample.scale / step), np.ceil((high + margin) / sample.scale / step)
    share = float(between(sample.xy, low * step * sample.scale, high * step * sample.scale).mean())
    west, south, east, north = (step * np.concatenate([low, high])).tolist()
    if sample.geographic:
        west, east = (west + 180) % 360 - 180, 180 - (180 - east) % 360
        south, north = max(south, -90.0), min(north, 90.0)
    west, south, east, north = (round(side, decimals) + 0.0 for side in (west, south, east, north))
    return BusyPlace((west, south, east, north), share, sample.geographic)
