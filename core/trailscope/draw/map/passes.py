"""Where a track turns back. Between two turns it cannot return to a place, so each such leg is one pass there."""

import numpy as np

from trailscope import threads
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.threads import kernel

_JITTER = 300.0  # metres; covers GPS error, and most ships that swing at anchor
_PLANAR_JITTER = 0.01  # of the extent


def jitter_of(trails: Trails) -> float:
    """How far a track may wander about one place and stay on one pass, in the plane's unit."""
    return _JITTER if trails.plane.geographic else _PLANAR_JITTER * trails.extent


def turns_of(paths: Paths, jitter: float) -> np.ndarray:
    """For each vertex, whether the path reverses there along x or y, by more than `jitter` each way."""
    turns = np.zeros(len(paths.xy), bool)
    threads.fan_out(_turns, paths.offsets, paths.xy, paths.offsets, float(jitter), turns)
    return turns


def shuttles(trails: Trails) -> bool:
    """Whether some track goes to and fro more than once."""
    turns = turns_of(trails.paths, jitter_of(trails))
    return bool(np.bincount(trails.paths.owners[turns], minlength=1).max() >= 3)


@kernel
def _turns(xy: np.ndarray, offsets: np.ndarray, jitter: float, turns: np.ndarray, lo: int, hi: int) -> None:
    least, most = np.empty(2, np.int64), np.empty(2, np.int64)  # the leg's extreme vertices along each axis
    for trail in range(lo, hi):
        i = offsets[trail]
        least[:] = most[:] = i
        while i < offsets[trail + 1]:
            for axis in range(2):
                low, high = xy[least[axis], axis], xy[most[axis], axis]
                farthest = max(least[axis], most[axis])
                back = high - xy[i, axis] if farthest == most[axis] else xy[i, axis] - low
                if high - low > jitter and back > jitter:
                    turns[farthest] = True
                    least[:] = most[:] = i = farthest
                    break
                if xy[i, axis] < low:
                    least[axis] = i
                if xy[i, axis] > high:
                    most[axis] = i
            i += 1
