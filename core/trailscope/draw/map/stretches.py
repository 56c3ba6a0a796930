"""A raster's shades on vector lines: the stretches of the paths that run in busy lanes."""

import numpy as np

from trailscope.draw.map.view import View
from trailscope.model.paths import Paths, offsets_of

LEVELS = 12

_STEP = 3.0  # screen points between two looks at the raster
_MOST_STEPS = 1e6
_CELL = 1.5  # screen points in which one stretch of a level is enough


def busy_stretches(paths: Paths, load: np.ndarray, top: float, view: View) -> tuple[Paths, np.ndarray]:
    """The stretches where `load` is above one trail's, the busiest last, and the level of each, below `LEVELS`.

    Stretches that would only be drawn over others of their level are left out.
    """
    starts, ends, whole = _steps(paths, view)
    column, row = np.floor(view.pixels((starts + ends) / 2)).T
    inside = (column >= 0) & (column < view.width) & (row >= 0) & (row < view.height)
    loads = np.ones(len(starts))
    loads[inside] = load[row[inside].astype(int), column[inside].astype(int)]
    levels = np.rint(np.log(loads.clip(1, top)) / np.log(top) * (LEVELS - 1)).astype(int)

    fresh = np.ones(len(starts), bool)
    fresh[1:] = (np.diff(levels) != 0) | (starts[1:] != ends[:-1]).any(axis=1)
    last = np.roll(fresh, -1)
    kept = np.column_stack([fresh, whole | last])
    stretch = np.cumsum(fresh) - 1
    counts = np.bincount(stretch, kept.sum(axis=1)).astype(np.int64)
    stretches = Paths(np.stack([starts, ends], axis=1)[kept], offsets_of(counts))

    busy = np.flatnonzero(levels)
    busy = busy[np.argsort(-np.bincount(stretch)[stretch[busy]], kind="stable")]  # few long ones cover the most
    cells = (row[busy] // (_CELL * view.ratio) * view.width + column[busy] // (_CELL * view.ratio)) * LEVELS
    chosen = np.unique(stretch[busy[np.unique(cells + levels[busy], return_index=True)[1]]])
    levels = levels[fresh][chosen]
    order = np.argsort(levels, kind="stable")
    return stretches.take(chosen[order]), levels[order]


def _steps(paths: Paths, view: View) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The segments, cut short where they are in view: starts, ends, and whether each ends at a vertex of its path."""
    first = np.delete(np.arange(len(paths.xy)), paths.offsets[1:] - 1)
    a, b = paths.xy[first], paths.xy[first + 1]
    seen = np.abs(np.subtract(*(view.pixels(end).clip(0, (view.width, view.height)) for end in (a, b)))).max(axis=1)
    counts = (seen // max(_STEP * view.ratio, seen.sum() / _MOST_STEPS)).astype(np.int64) + 1
    segment = np.repeat(np.arange(len(first)), counts)
    place = np.arange(len(segment)) - offsets_of(counts)[segment]
    shares = ((place + k) / counts[segment] for k in (0, 1))
    starts, ends = (a[segment] * (1 - share[:, None]) + b[segment] * share[:, None] for share in shares)
    return starts, ends, place + 1 == counts[segment]
