"""The stopping rule: normalised mutual information between the pictures of successive rounds.

Raw counts differ from round to round by sampling alone, and empty background always agrees. So the pictures are
lightly blurred, their greys are logarithmic, and only pixels with ink in either are compared.
"""

import numpy as np

from trailscope.threads import kernel

GREYS = 32
"""Two to each doubling of density."""
_DARKEST = 1 / 30  # of the mean inked pixel: where the greys turn from linear to logarithmic


def picture_of(grid: np.ndarray) -> np.ndarray:
    """The summed grid at half its resolution, blurred with the weights 1, 2, 1."""
    picture = np.zeros((grid.shape[1] // 2 + 3, grid.shape[2] // 2 + 3))
    _blur(grid, picture)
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
def _blur(grid: np.ndarray, out: np.ndarray) -> None:
    for layer in range(grid.shape[0]):
        for row in range(grid.shape[1] // 2):
            for x in range(grid.shape[2] // 2):
                mass = grid[layer, 2 * row, 2 * x] + grid[layer, 2 * row, 2 * x + 1]
                mass += grid[layer, 2 * row + 1, 2 * x] + grid[layer, 2 * row + 1, 2 * x + 1]
                if mass:
                    for i in range(3):
                        for j in range(3):
                            out[row + i, x + j] += float(mass) * (1 + i % 2) * (1 + j % 2)
