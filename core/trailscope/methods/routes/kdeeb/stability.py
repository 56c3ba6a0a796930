"""The stopping rule: normalised mutual information between the pictures of successive rounds.

Raw counts differ from round to round by sampling alone, and empty background always agrees. So the pictures are
lightly blurred, their greys are logarithmic, and only pixels with ink in either are compared.
"""

import numpy as np

from trailscope.methods.routes.kdeeb.cells import Cells

GREYS = 32
"""Two to each doubling of density."""
_DARKEST = 1 / 30  # of the mean inked pixel: where the greys turn from linear to logarithmic


def picture_of(cells: Cells, radius: float) -> Cells:
    """The summed grid, blurred with the weights 1, 2, 1. A pixel is about a sixth of the first `radius`, in cells."""
    return cells.coarse(2 if radius >= 9 else 1).blurred()


def nmi(before: Cells, after: Cells) -> float:
    """2 MI / (H(X) + H(Y)) of two pictures: 0 when they are unrelated, 1 when they are the same."""
    both = (before + after).masses
    if not len(both):
        return 1.0
    earlier = (before + Cells(after.keys, np.zeros_like(after.masses))).masses
    pair = np.stack([earlier, both - earlier]).astype(np.float64)
    unit = _DARKEST * pair.sum() / np.count_nonzero(pair)
    x, y = np.minimum(2 * np.log2(1 + pair / unit), GREYS - 1).astype(np.int64)
    joint = np.bincount(x * GREYS + y, minlength=GREYS**2).reshape(GREYS, GREYS) / len(both)
    apart = _entropy(joint.sum(axis=0)) + _entropy(joint.sum(axis=1))
    return 2 * (apart - _entropy(joint)) / apart if apart > 0 else 1.0


def _entropy(shares: np.ndarray) -> float:
    shares = shares[shares > 0]
    return float(-(shares * np.log(shares)).sum())
