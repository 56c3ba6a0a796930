"""Pictures that change little from one frame to the next are painted in steps, and blended between those."""

import threading
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from trailscope.draw.film.pixels import blended

_KEPT = 4  # steps


def in_steps(paint: Callable[[float], np.ndarray], steps: int, frames: int) -> Callable[[float], np.ndarray]:
    """`paint`, which takes a share from 0 to 1. Where the frames are too few to gain by it, each is painted."""
    at_step, turn = lru_cache(_KEPT)(lambda step: paint(step / steps)), threading.Lock()

    def page(share: float) -> np.ndarray:
        step, part = divmod(share * steps, 1)
        if part and frames < 2 * steps:
            return paint(share)
        with turn:  # or two threads would paint the same step
            behind, ahead = at_step(int(step)), at_step(int(step) + (part > 0))
        return blended(behind, ahead, part)

    return page
