"""The stopping rule: normalised mutual information between the pictures of successive rounds.

Raw counts differ from round to round by sampling alone, and empty background always agrees. So the pictures are
lightly blurred, their greys are logarithmic, and only pixels with ink in either are compared.
"""

import numpy as np

from trailscope.threads import kernel

GREYS = 32
"""Two to each doubling of density."""
_DARKEST = 1 / 30  # of the mean inked pixel: where the greys turn from linear to logarithmic


def picture_of(grid: np.ndarray, radius: float) -> np.ndarray:
    """The summed grid, blurred with the weights 1, 2, 1. A pixel is about a sixth of the first `radius`, in cells."""
    halved = int(radius >= 9)
    picture = np.zeros(((grid.shape[1] >> halved) + 3, (grid.shape[2] >> halved) + 3))
    _blur(grid, halved, picture)
    return picture


def nmi(before: np.ndarray, after: np.ndarray) -> float:
    """2 MI / (H(X) + H(Y)) of two pictures: 0 when they are unrelated, 1 when they are the same."""
    inked = np.flatnonzero(before + after > 0)
    if not len(inked):
        return 1.0
    pair = np.stack([before.ravel()[inked], after.ravel()[inked]])
    unit = _DARKEST * pair.sum() / np.count_nonzero(pair)
    x, y = np.minimum(2 * np.log2(1 + pair / unit), GREYS - 1).astype(np.int64)
    joint = np.bincount(x * GREYS + y, minlength=GREYS**2).reshape(GREYS, GREYS) / len(inked)
    apart = _entropy(joint.sum(axis=0)) + _entropy(joint.sum(axis=1))
    return 2 * (apart - _entropy(joint)) / apart if apart > 0 else 1.0


def _entropy(shares: np.ndarray) -> float:
    shares = shares[shares > 0]
    return float(-(shares * np.log(shares)).sum())


@kernel
def _blur(grid: np.ndarray, halved: int, out: np.ndarray) -> None:
    for layer in range(grid.shape[0]):
        for row in range(grid.shape[1]):
            for x in range(grid.shape[2]):
                if grid[layer, row, x]:
                    mass, top, left = float(grid[layer, row, x]), np.uint64(row >> halved), np.uint64(x >> halved)
                    for i in range(3):
                        for j in range(3):
                            out[top + np.uint64(i), left + np.uint64(j)] += mass * (1 + i % 2) * (1 + j % 2)
