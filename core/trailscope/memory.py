"""Large arrays whose pages of memory cost little to get.

A page of `np.zeros` that is read before it is written, as by `+=`, is mapped twice. The second time interrupts every
other thread, which in a virtual machine can cancel all that a second core gains.
"""

from math import prod

import numpy as np

from trailscope import threads

_HUGE_PAGE = 1 << 21
_MOST_WRITTEN = 1 << 27  # bytes


def empty(shape: tuple[int, ...], dtype: type = np.float64) -> np.ndarray:
    """On whole huge pages, if it fills one. NumPy asks for them too, but both ends of its arrays fall on small ones."""
    size = prod(shape) * np.dtype(dtype).itemsize
    if size < _HUGE_PAGE:
        return np.empty(shape, dtype)
    block = np.empty(size + 2 * _HUGE_PAGE, np.uint8)
    return block[-block.ctypes.data % _HUGE_PAGE :][:size].view(dtype).reshape(shape)


def zeros(shape: tuple[int, ...], dtype: type = np.float64) -> np.ndarray:
    """To add to. Every page is written at once, unless the array is so large that its blank ones should stay free."""
    if prod(shape) * np.dtype(dtype).itemsize > _MOST_WRITTEN:
        return np.zeros(shape, dtype)
    array = empty(shape, dtype)
    raw = array.reshape(-1).view(np.uint8)
    pieces = threads.count() if len(raw) > 2 * _HUGE_PAGE else 1
    threads.fan_out(lambda lo, hi: raw[lo:hi].fill(0), len(raw), pieces=pieces)
    return array
