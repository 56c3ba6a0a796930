"""How alike two axes are, from 0 to 1: equations 2 to 4."""

import numpy as np

from trailscope.methods.star.classes import any_rows

_ROWS = 100_000
_COMPARISONS = 100_000_000  # rows times pairs of axes; wide tables are judged on fewer rows


def similarity(values: np.ndarray, measure: str, seed: int = 0) -> np.ndarray:
    """The (axes, axes) matrix for (axes, rows) values. An axis that never varies correlates with no other."""
    from scipy.spatial.distance import pdist, squareform

    count, rows = values.shape
    sample = values[:, any_rows(rows, min(_ROWS, max(200, 2 * _COMPARISONS // count**2)), seed)]
    if measure == "dsim":
        low, high = values.min(axis=1, keepdims=True), values.max(axis=1, keepdims=True)
        unit = np.ascontiguousarray((sample - low) / np.where(high > low, high - low, 1))
        alike = 1 - squareform(pdist(unit, "cityblock")) / sample.shape[1]
    else:
        if measure == "psim":
            sample = sample - sample[:, :1]  # so that a constant axis becomes exactly 0
            sample -= sample.mean(axis=1, keepdims=True)
        length = np.linalg.norm(sample, axis=1, keepdims=True)
        unit = sample / np.where(length > 0, length, 1)
        alike = np.abs(unit @ unit.T)
    np.fill_diagonal(alike, 1)
    return alike.clip(0, 1)
