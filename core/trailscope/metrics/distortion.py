"""Distortion: how much longer bundling makes a trail."""

import numpy as np

from trailscope.model.paths import Paths


def distortion(before: Paths, after: Paths) -> np.ndarray:
    """Each trail's length after over its length before; NaN for a trail that had no length."""
    lengths = before.lengths()
    return np.divide(after.lengths(), lengths, out=np.full(len(before), np.nan), where=lengths > 0)
