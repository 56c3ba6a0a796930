"""Ink: how much of the picture a drawing covers."""

import numpy as np

from trailscope.metrics.canvas import AnyCanvas
from trailscope.model.paths import Paths


def covered(paths: Paths, canvas: AnyCanvas) -> int:
    """The number of pixels under the paths, drawn one pixel wide."""
    return int(np.count_nonzero(canvas.mask(paths)))


def ink_ratio(before: int, after: int) -> float:
    """Pixels covered after, over pixels covered before. Less is clearer; 1 when nothing was drawn before."""
    return after / before if before else 1.0


def ink(before: Paths, after: Paths, canvas: AnyCanvas) -> float:
    return ink_ratio(covered(before, canvas), covered(after, canvas))
