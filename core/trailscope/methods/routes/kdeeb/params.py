"""KDEEB's parameters, and the automatic values that follow from the trails."""

from typing import Any

import numpy as np

from trailscope.methods.avoid.params import Avoid, avoid_param
from trailscope.methods.tracks.rdp import usual
from trailscope.model.paths import Box, Paths
from trailscope.params import METRES, Params, param

COARSEST, FINEST = 4, 12
"""Grid cells to a kernel radius."""
PAPER_RADIUS = 0.05
"""Of the drawing's diagonal."""
SAMPLE_BUDGET = 30_000_000

_OF_USUAL_TRACK, _OF_MEDIAN_TRACK = 0.025, 0.1
_OF_MEAN_EDGE, _OF_DIAGONAL = 0.12, 0.02
_SAMPLES_TO_BUNDLE = 4  # to a radius: with fewer, smoothing undoes what the kernel draws together
_FOR_TRACKS, _FOR_EDGES = 4, 6  # grid cells to a radius


def resolution_param(automatic: str) -> Any:
    return param(
        None,
        "Grid resolution",
        f"Cells of the density grid to a kernel radius. More is slower, and draws bundles tighter. {automatic}",
        ge=COARSEST,
        le=FINEST,
    )


class RoundParams(Params):
    """What KDEEB and RAEB share."""

    radius: float | None = param(
        None,
        "Kernel radius",
        "Trails nearer than this are drawn together. Automatic: from the size of the trails.",
        unit=METRES,
        symbol="p_r",
        main=True,
        gt=0,
    )
    stability: float = param(
        0.8,
        "Stability",
        "Stop when two successive rounds give pictures at least this similar (normalised mutual information).",
        symbol="p_s",
        main=True,
        slider=(0.5, 1.0),
        gt=0,
        le=1,
    )
    rounds: int = param(30, "Most rounds", "Stop after this many rounds, stable or not.", symbol="p_n", ge=0, le=100)
    decay: float = param(0.9, "Decay", "The radius is multiplied by this after each round.", symbol="λ", ge=0.5, le=1)
    smoothing: int = param(4, "Smoothing", "Passes of smoothing along each trail in a round.", ge=0, le=20)
    strength: float = param(1.0, "Strength", "0 is the input and 1 is fully bundled.", ge=0, le=1)
    directed: bool = param(
        False, "Directions apart", "Bundle opposite directions separately, and draw each to its right."
    )
    adaptive: bool = param(
        False, "Adaptive radius", "Shrink the kernel where trails are crowded and widen it where they are sparse."
    )


class KdeebParams(RoundParams):
    resolution: int | None = resolution_param("Automatic: 4 for tracks, otherwise 6, and more for a wide kernel.")
    avoid: Avoid = avoid_param()


def diagonal(frame: Box) -> float:
    return float(np.hypot(frame[2] - frame[0], frame[3] - frame[1])) or 1.0


def sizes_of(paths: Paths, tracks: bool) -> np.ndarray:
    """What the automatic radius follows: a track's span, for it may pass to and fro, and an edge's length."""
    return paths.spans() if tracks else paths.lengths()


def automatic_radius(sizes: np.ndarray, frame: Box, tracks: bool) -> float:
    """From the `sizes_of` the paths that take part. The median keeps a few long voyages from deciding for a harbour."""
    sizes = sizes[sizes > 0]
    if not len(sizes):
        return _OF_DIAGONAL * diagonal(frame)
    if tracks:
        return min(_OF_USUAL_TRACK * usual(sizes), _OF_MEDIAN_TRACK * float(np.median(sizes)))
    wanted = min(_OF_MEAN_EDGE * float(sizes.mean()), _OF_DIAGONAL * diagonal(frame))
    sampled = _SAMPLES_TO_BUNDLE * float(sizes.sum()) / SAMPLE_BUDGET
    return max(wanted, min(sampled, PAPER_RADIUS * diagonal(frame)))


def automatic_resolution(radius: float, frame: Box, tracks: bool) -> int:
    """A wide kernel can afford a fine grid: the paper's gets the finest."""
    afforded = FINEST * min(radius / (PAPER_RADIUS * diagonal(frame)), 1)
    return max(round(afforded), _FOR_TRACKS if tracks else _FOR_EDGES)


def filled(params: KdeebParams, radius: float, frame: Box, tracks: bool) -> KdeebParams:
    """With this radius, and the automatic resolution for it."""
    return params.but(radius=radius, resolution=params.resolution or automatic_resolution(radius, frame, tracks))
