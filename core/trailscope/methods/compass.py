"""Directions in words."""

import numpy as np

from trailscope.model.plane import unwrap

_POINTS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
_OPPOSITES = dict(zip(_POINTS, _POINTS[4:] + _POINTS[:4], strict=True)) | {"in": "out", "out": "in"}


def heading(start: np.ndarray, end: np.ndarray, geographic: bool, turned_left: bool = False) -> str:
    """From one place to another, or at a right angle to that."""
    dx, dy = end - start
    if geographic:
        dx = unwrap(dx, 0) * np.cos(np.radians(start[1] + dy / 2))
    return _POINTS[(round(np.arctan2(dy, dx) / (np.pi / 4)) + 2 * turned_left) % 8]


def arrow(direction: str) -> str:
    return "→↗↑↖←↙↓↘"[_POINTS.index(direction)]


def opposite(direction: str) -> str:
    return _OPPOSITES[direction]
