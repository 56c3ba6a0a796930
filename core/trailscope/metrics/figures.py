"""The figures that results report, under their public keys, wherever their trails lie: in memory or in partitions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from trailscope.metrics.lengths import Lengths


def summary(statistic: Callable[[np.ndarray], Any], values: np.ndarray) -> float | None:
    """Of the values that are known; None if there are none."""
    known = values[np.isfinite(values)]
    return float(statistic(known)) if len(known) else None


def bundle_figures(
    *,
    ink: float,
    distortions: np.ndarray,
    displacements: np.ndarray,
    seconds: float,
    lengths: Lengths,
    ambiguity: list[float] | None = None,
    deviation: float | None = None,
) -> dict[str, Any]:
    """The arrays hold a value a trail. A figure that does not apply is left out."""
    figures = {
        "trails": len(distortions),
        "ink": ink,
        "distortion": summary(np.mean, distortions),
        "median_distortion": summary(np.median, distortions),
        "displacement": summary(np.mean, displacements),
        "ambiguity": ambiguity,
        "deviation": deviation,
        "seconds": seconds,
        "length_kept": lengths.share_kept,
        "on_land": lengths.share_on_land,
    }
    return {name: value for name, value in figures.items() if value is not None}


def simplify_figures(*, epsilon: float | None, before: int, after: int, largest_error: float) -> dict[str, Any]:
    """`compression` is the share of points removed. Lengths are in metres, or in planar data's own unit."""
    return {
        "epsilon": epsilon,
        "points_before": before,
        "points_after": after,
        "compression": 1 - after / before,
        "largest_error": largest_error,
    }
