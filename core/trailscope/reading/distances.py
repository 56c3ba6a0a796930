"""Quick, rough distances between fixes, by which a reading is judged."""

import numpy as np

from trailscope import threads
from trailscope.model.sphere import METRES_PER_DEGREE

_BLOCK = 1 << 16


def distances(a: np.ndarray, b: np.ndarray, geographic: bool) -> np.ndarray:
    """From each point of `a` to that of `b`: roughly in metres and the short way round, or in the data's unit."""
    out = np.empty(len(a))

    def measure(lo: int, hi: int) -> None:
        dx, dy = b[lo:hi, 0] - a[lo:hi, 0], b[lo:hi, 1] - a[lo:hi, 1]
        if geographic:
            dx -= 360 * np.rint(dx / 360)
            dx *= np.cos(np.radians(a[lo:hi, 1] + dy / 2, dtype=np.float32))
        out[lo:hi] = np.sqrt(dx * dx + dy * dy) * (METRES_PER_DEGREE if geographic else 1)

    threads.fan_out(measure, len(a), pieces=len(a) // _BLOCK + 1)
    return out
