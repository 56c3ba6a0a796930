"""Ink: how much of the picture a drawing covers."""

import numpy as np

from trailscope.metrics.canvas import Canvas
from trailscope.model.paths import Paths


def covered(paths: Paths, canvas: Canvas) -> int:
    """The number of pixels under the paths, drawn one pixel wide."""
    return int(np.count_nonzero(canvas.mask(paths)))


def ink(before: Paths, after: Paths, canvas: Canvas) -> float:
    """Pixels covered after, over pixels covered before. Less is clearer; 1 when nothing was drawn before."""
    pixels = covered(before, canvas)
    return covered(after, canvas) / pixels if pixels else 1.0
