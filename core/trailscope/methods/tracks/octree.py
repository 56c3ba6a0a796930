"""Points on the unit sphere in the order of an octree (Morton's), in which every cell of any size is one run."""

import numpy as np

from trailscope.threads import kernel

MOST_RUNS = 4**3
"""That one ball can add."""

_DEPTH = 20
_LEAST_CELL = 0.7  # of a ball's radius, so that it spans at most four cells each way


def keys_of(points: np.ndarray) -> np.ndarray:
    keys = np.empty(len(points), np.int64)
    _fill(((points + 1) * 2 ** (_DEPTH - 1)).astype(np.int64).clip(0, 2**_DEPTH - 1), keys)
    return keys


@kernel
def _key(x: int, y: int, z: int) -> int:
    return _spread(x) << 2 | _spread(y) << 1 | _spread(z)


@kernel
def _spread(bits: int) -> int:
    """With two zeros after each bit."""
    bits = (bits | bits << 32) & 0x1F00000000FFFF
    bits = (bits | bits << 16) & 0x1F0000FF0000FF
    bits = (bits | bits << 8) & 0x100F00F00F00F00F
    bits = (bits | bits << 4) & 0x10C30C30C30C30C3
    return (bits | bits << 2) & 0x1249249249249249


@kernel
def _fill(cells: np.ndarray, keys: np.ndarray) -> None:
    for i in range(len(keys)):
        keys[i] = _key(cells[i, 0], cells[i, 1], cells[i, 2])


@kernel
def _cells_across(middle: float, reach: float, side: float) -> range:
    return range(int(max(middle - reach + 1, 0.0) / side), int(min(middle + reach + 1, 2 - 1e-12) / side) + 1)


@kernel
def _gap(middle: float, cell: int, side: float) -> float:
    """Squared, along one axis."""
    return max(abs((cell + 0.5) * side - 1 - middle) - side / 2, 0.0) ** 2


@kernel
def runs_in_ball(
    keys: np.ndarray, lo: int, hi: int, middle: np.ndarray, reach: float, runs: np.ndarray, count: int
) -> int:
    """Add ranges of `keys[lo:hi]` that hold all points within `reach` to the `count` in `runs`. Gives the new count."""
    if lo == hi:
        return count
    reach, depth, side = min(reach, 2.0) + 1e-12, 0, 2.0
    while depth < _DEPTH and side / 2 >= _LEAST_CELL * reach:
        depth, side = depth + 1, side / 2
    some, below = keys[lo:hi], 3 * (_DEPTH - depth)
    for x in _cells_across(middle[0], reach, side):
        for y in _cells_across(middle[1], reach, side):
            for z in _cells_across(middle[2], reach, side):
                near = _gap(middle[0], x, side) + _gap(middle[1], y, side) + _gap(middle[2], z, side) <= reach**2
                height = np.sqrt(
                    ((x + 0.5) * side - 1) ** 2 + ((y + 0.5) * side - 1) ** 2 + ((z + 0.5) * side - 1) ** 2
                )
                if near and abs(height - 1) < side:
                    key = _key(x, y, z)
                    runs[count, 0] = lo + np.searchsorted(some, key << below)
                    runs[count, 1] = lo + np.searchsorted(some, key + 1 << below)
                    count += runs[count, 1] > runs[count, 0]
    return count
