"""The stopping rule: normalised mutual information between the pictures of successive rounds."""

import numpy as np

from trailscope.threads import kernel

GREYS = 16
STEP = 2
BLOCK = 2
DARK = 30.0


def picture_of(grid: np.ndarray) -> np.ndarray:
    """The summed grid as a small grey image, on a logarithmic scale about its mean."""
    blocks = np.zeros((grid.shape[1] // BLOCK + 3, grid.shape[2] // BLOCK + 3))
    _pool(grid, BLOCK, blocks)
    blocks = blocks[:-2] + 2 * blocks[1:-1] + blocks[2:]
    blocks = blocks[:, :-2] + 2 * blocks[:, 1:-1] + blocks[:, 2:]
    return blocks.astype(np.float32)


def nmi(before: np.ndarray, after: np.ndarray) -> float:
    """2 MI / (H(X) + H(Y)) of two pictures: 0 when they are unrelated, 1 when they are the same."""
    unit = before[before > 0].mean() / DARK if before.any() else 1.0
    x, y = (np.minimum(STEP * np.log2(1 + image / unit), GREYS - 1).astype(np.int64) for image in (before, after))
    joint = np.bincount((x * GREYS + y).ravel(), minlength=GREYS**2).reshape(GREYS, GREYS) / x.size
    apart = _entropy(joint.sum(axis=0)) + _entropy(joint.sum(axis=1))
    return 2 * (apart - _entropy(joint)) / apart if apart > 0 else 1.0


def _entropy(shares: np.ndarray) -> float:
    shares = shares[shares > 0]
    return float(-(shares * np.log(shares)).sum())


@kernel
def _pool(grid: np.ndarray, block: int, out: np.ndarray) -> None:
    for layer in range(grid.shape[0]):
        for row in range(grid.shape[1]):
            for x in range(grid.shape[2]):
                if grid[layer, row, x]:
                    out[row // block + 1, x // block + 1] += grid[layer, row, x]
