"""Where on its raw track each sample of a bundled or matched one belongs, by dynamic time warping.

The same share of the length would not do: bundling shortens some stretches more than others, and over a week of a
ferry's crossings the error would add up to hours.
"""

import numpy as np

from trailscope import threads
from trailscope.methods.lanes.sampling import Samples
from trailscope.threads import kernel

_WINDOW = 24  # raw samples that are tried for each, at first
_MOST_CELLS = 50_000_000
_NEAR = 1.0  # steps: nearer is no better, or one of a ferry's crossings might be taken for another
_TIE = 0.01  # of the distance, which decides between matches that are both near
_WARP = 1.0  # the cost of each sample that is skipped or repeated
_LOST = 3.0  # steps, on average


def raw_places(drawn: Samples, raw: Samples) -> np.ndarray:
    """For each sample of `drawn`, one of `raw.places`. Along a trail they never go back."""
    ours, theirs = drawn.paths, raw.paths
    found = np.empty(len(ours.xy), np.int64)
    threads.fan_out(_align, ours.offsets, ours.xy, ours.offsets, theirs.xy, theirs.offsets, found)
    return raw.places[found]


@kernel
def _align(
    xy: np.ndarray, offsets: np.ndarray, raw: np.ndarray, raw_offsets: np.ndarray, found: np.ndarray, lo: int, hi: int
) -> None:
    for trail in range(lo, hi):
        ours, theirs = xy[offsets[trail] : offsets[trail + 1]], raw[raw_offsets[trail] : raw_offsets[trail + 1]]
        out, window, cost = found[offsets[trail] : offsets[trail + 1]], min(_WINDOW, len(theirs)), np.inf
        while True:
            narrower, cost = cost, _warp(ours, theirs, window, out)
            settled = cost <= _LOST * len(ours) or cost > 0.99 * narrower
            if window == len(theirs) or 4 * window * len(ours) > _MOST_CELLS:
                break
            if settled and out[-1] == len(theirs) - 1:
                break
            window = min(4 * window, len(theirs))
        for i in range(len(out)):
            out[i] += raw_offsets[trail]


@kernel
def _warp(ours: np.ndarray, theirs: np.ndarray, window: int, out: np.ndarray) -> float:
    """The cheapest warp within a window that follows the best match so far. Returns its cost."""
    starts, came_from = np.zeros(len(ours), np.int64), np.empty((len(ours), window), np.int32)
    before, costs = np.full(2 * window + 1, np.inf), np.full(2 * window + 1, np.inf)
    for k in range(window):
        before[k] = _WARP * k
    best = 0
    for i in range(1, len(ours)):
        start = starts[i] = min(max(starts[i - 1] + best + 1 - window // 3, starts[i - 1]), len(theirs) - window)
        shift, ahead, source, least = start - starts[i - 1], np.inf, 0, np.inf
        for k in range(max(shift - 1, 0), shift):
            ahead, source = before[k], k
        for k in range(window):
            stay = before[shift + k] + _WARP
            came_from[i, k] = source if ahead <= stay else shift + k
            apart = np.sqrt((ours[i, 0] - theirs[start + k, 0]) ** 2 + (ours[i, 1] - theirs[start + k, 1]) ** 2)
            costs[k] = min(ahead, stay) + max(apart, _NEAR) + _TIE * apart
            if costs[k] < least:
                least, best = costs[k], k
            ahead += _WARP
            if before[shift + k] <= ahead:
                ahead, source = before[shift + k], shift + k
        before, costs = costs, before
    k = window - 1 if len(ours) > 1 else 0
    total = before[k]
    for i in range(len(ours) - 1, 0, -1):
        out[i], k = starts[i] + k, came_from[i, k]
    out[0] = 0
    return float(total)
