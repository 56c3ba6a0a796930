"""Convolution with the triweight kernel, in steps that grow with the radius and not with its square.

A weight is (a − b)³ where a > b, with a = 1 − dx² and b = dy² in radii. So the weighted sum down a column of cells is a
cubic in a, which gains a term at each b. The cubic is carried from the kernel's rim to its middle in Newton's form,
over the next three values of a. No coefficient is negative, so nothing cancels and zeros stay exact.
"""

import numpy as np

from trailscope import threads
from trailscope.internals import simd
from trailscope.threads import kernel_with

LANES = 32


def convolve(
    source: np.ndarray, busy: np.ndarray, tile: int, radius: float, peak: float, margin: int, out: np.ndarray
) -> None:
    """Add `source`, smoothed, to `out`, which lacks its `margin`. `peak` is the weight of the middle cell.

    `source` ends in `LANES` spare cells, into which reads may run.
    `busy` says which rows of each `tile` of `out` to compute.
    """
    b = (np.arange(np.ceil(radius)) / radius) ** 2
    a = np.concatenate([1 - b[::-1], np.ones(3)])
    rows_within = np.searchsorted(b, a[:-3])
    first_column = np.searchsorted(a, b, side="right")
    u, v, w = (a[first_column + k] - b for k in range(3))
    terms = peak * np.column_stack([u**3, u * u + u * v + v * v, u + v + w, np.ones(len(b))])
    terms[0] /= 2  # the middle row is its own mirror image
    steps = np.column_stack([a[k : k + len(b)] - a[:-3] for k in (1, 2, 3)])
    tables = terms.astype(np.float32), steps.astype(np.float32), rows_within
    threads.fan_out(_sweep, len(out), source, busy, tile, *tables, margin, out)


@kernel_with(fastmath={"contract"})
def _sweep(
    source: np.ndarray,
    busy: np.ndarray,
    tile: int,
    terms: np.ndarray,
    steps: np.ndarray,
    rows_within: np.ndarray,
    margin: int,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """For a run of cells in a row: sum each column of the kernel, from the rim inwards; then add up the columns."""
    reach, stride = len(terms) - 1, source.shape[1]
    line = tile + 2 * reach + LANES
    sums, total = np.zeros((reach + 1, line), np.float32), np.zeros(line, np.float32)
    zero = simd.load(total, 0, LANES)
    for left in range(0, out.shape[1], tile):
        width = min(tile, out.shape[1] - left)
        for row in range(lo, hi):
            if not busy[row, left // tile]:
                continue
            for x in range(0, width + 2 * reach, LANES):
                middle, dy = (row + margin) * stride + left + margin - reach + x, 0
                c0 = c1 = c2 = c3 = zero
                for column in range(reach + 1):
                    while dy < rows_within[column]:
                        above = simd.load(source, middle - dy * stride, LANES)
                        pair, k = above + simd.load(source, middle + dy * stride, LANES), np.uint64(dy)
                        c0 += terms[k, 0] * pair
                        c1 += terms[k, 1] * pair
                        c2 += terms[k, 2] * pair
                        c3 += terms[k, 3] * pair
                        dy += 1
                    simd.store(sums, column * line + x, c0)
                    c0 += steps[column, 0] * c1
                    c1 += steps[column, 1] * c2
                    c2 += steps[column, 2] * c3
            for x in range(0, width, LANES):
                both = simd.load(sums, reach * line + reach + x, LANES)
                for column in range(reach):
                    west = simd.load(sums, column * line + x + column, LANES)
                    both += west + simd.load(sums, column * line + x + 2 * reach - column, LANES)
                simd.store(total, x, both)
            result = out[row, left:]
            for x in range(width):
                result[x] += total[x]
