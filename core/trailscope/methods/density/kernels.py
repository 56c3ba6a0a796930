"""Radial kernels of finite support, and convolution with them."""

from functools import cache, lru_cache

import numpy as np

from trailscope import memory, threads
from trailscope.methods.density.params import Kernel
from trailscope.threads import kernel, kernel_with

PROFILES = {
    "triweight": lambda d: (1 - d * d) ** 3,
    "quartic": lambda d: (1 - d * d) ** 2,
    "epanechnikov": lambda d: 1 - d * d,
    "cone": lambda d: 1 - d,
    "gaussian": lambda d: np.exp(-4.5 * d * d) - np.exp(-4.5),
}
"""The height at the share `d` of the radius. The Gaussian ends at three standard deviations."""

DEPOSIT_VARIANCE = 1 / 6
"""In cells², what bilinear weights add along each axis."""

_DIRECT_REACH = 48  # cells; the FFT is faster beyond
_FFT_NOISE = 1e-14
_LINE = 384  # cells of a row that are summed at a time, the kernel's reach on either side included
_VECTOR = 64  # loops run to a multiple of this, so that none ends in slow single steps


def margin_of(radius: float) -> int:
    """How many cells beyond a grid must be deposited for a kernel of this many cells."""
    return int(radius) + 1


@cache
def variance_of(name: Kernel) -> float:
    """Along one axis, at a radius of 1."""
    profile, d = PROFILES[name], np.linspace(0, 1, 1001)
    return float((profile(d) * d**3).sum() / (profile(d) * d).sum() / 2)


def _narrowed(name: Kernel, radius: float) -> float:
    """Depositing has already spread the movement a little, so the kernel is narrowed by as much."""
    return float(np.sqrt(max(radius**2 - DEPOSIT_VARIANCE / variance_of(name), 1.0)))


@lru_cache(maxsize=32)
def quadrant(name: Kernel, radius: float) -> np.ndarray:
    """The weights at offsets (row, column) ≥ 0. Over all four quadrants they sum to 1."""
    narrowed = _narrowed(name, radius)
    offsets = np.arange(np.ceil(narrowed))
    weights = PROFILES[name](np.minimum(np.hypot(offsets, offsets[:, None]) / narrowed, 1))
    mirrored = np.where(offsets > 0, 2.0, 1.0)
    return weights / (weights * mirrored * mirrored[:, None]).sum()


def convolve(deposit: np.ndarray, name: Kernel, radius: float, factor: float, margin: int, out: np.ndarray) -> None:
    """Add `deposit`, smoothed and times `factor`, to `out`, which lacks its `margin`. Zeros stay exact."""
    from trailscope.methods.density import triweight  # it loads Numba

    weights = quadrant(name, radius)
    reach = len(weights) - 1
    if reach > _DIRECT_REACH:
        out += _by_fft(deposit, weights * factor, margin)
        return
    # Summing directly keeps a lone passage exact beside a berth that is a million times as dense.
    tile, spare_rows = _LINE - 2 * reach, triweight.LANES // deposit.shape[1] + 1
    source = memory.empty((len(deposit) + spare_rows, deposit.shape[1]), np.float32)
    source[len(deposit) :] = 0
    filled = np.zeros((len(deposit) + 1, -(-deposit.shape[1] // tile)), np.int64)
    threads.fan_out(_narrow, len(deposit), deposit, factor, margin, reach, source, filled[1:], pieces=threads.count())
    so_far = filled.cumsum(axis=0)
    busy = so_far[margin + reach + 1 :][: len(out)] > so_far[margin - reach :][: len(out)]
    if name == "triweight":
        triweight.convolve(source, busy, tile, _narrowed(name, radius), float(weights[0, 0]), margin, out)
        return
    table = np.zeros((reach + 4, reach + 4), np.float32)
    table[: reach + 1, : reach + 1] = weights
    table[0] /= 2  # the middle row and column are their own mirror images
    table[:, 0] /= 2
    threads.fan_out(_convolve, len(out), source, busy, table, (weights > 0).sum(axis=1), margin, out)


def _by_fft(deposit: np.ndarray, weights: np.ndarray, margin: int) -> np.ndarray:
    from scipy import fft

    shape = [fft.next_fast_len(side, real=True) for side in deposit.shape]
    offsets = np.arange(1 - len(weights), len(weights))
    whole = np.zeros(shape)
    whole[np.ix_(offsets, offsets)] = weights[np.ix_(abs(offsets), abs(offsets))]
    with fft.set_workers(threads.count()):
        spectrum = fft.rfft2(deposit, shape)
        spectrum *= fft.rfft2(whole).real
        field = fft.irfft2(spectrum, shape, overwrite_x=True)
    noise = _FFT_NOISE * max(field.max(), -field.min())
    field = field[margin : len(deposit) - margin, margin : deposit.shape[1] - margin]
    return np.where(abs(field) > noise, field, 0).astype(np.float32)


@kernel
def _narrow(
    deposit: np.ndarray,
    factor: float,
    margin: int,
    reach: int,
    source: np.ndarray,
    filled: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Scale to float32, and note which tiles of the result each row can reach."""
    for row in range(lo, hi):
        wide, narrow = deposit[row], source[row]
        for x in range(len(wide)):
            narrow[x] = wide[x] * factor
        for tile in range(filled.shape[1]):
            part = narrow[margin - reach + tile * (_LINE - 2 * reach) :][:_LINE]
            for x in range(len(part)):
                if part[x] != 0:
                    filled[row, tile] = 1
                    break


@kernel_with(inline="always")
def _four(table: np.ndarray, row: int, column: int) -> tuple[float, float, float, float]:
    return table[row, column], table[row, column + 1], table[row, column + 2], table[row, column + 3]


@kernel_with(fastmath={"contract"})
def _convolve(
    source: np.ndarray,
    busy: np.ndarray,
    table: np.ndarray,
    extents: np.ndarray,
    margin: int,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Mirror rows share their weights, so they are added first; mirror columns then share the weighted sum."""
    reach = len(extents) - 1
    tile = _LINE - 2 * reach
    pairs, sums = np.zeros((reach + 4, _LINE), np.float32), np.zeros((4, _LINE + _VECTOR), np.float32)
    line = np.zeros(_LINE + _VECTOR, np.float32)
    for left in range(0, out.shape[1], tile):
        width, first = min(tile, out.shape[1] - left), left + margin - reach
        span, wide = -(-width // _VECTOR) * _VECTOR, -(-(width + 2 * reach) // _VECTOR) * _VECTOR
        for row in range(lo, hi):
            if not busy[row, left // tile]:
                continue
            for dy in range(reach + 1):
                above, below = source[row + margin - dy, first:], source[row + margin + dy, first:]
                for x in range(width + 2 * reach):
                    pairs[dy, x] = above[x] + below[x]
            for x in range(_LINE):
                line[x] = 0
            for dx in range(0, reach + 1, 4):
                for k in range(4):
                    for x in range(wide):
                        sums[k, x] = 0
                for dy in range(0, extents[dx], 4):
                    a0, a1, a2, a3 = _four(table, dx, dy)
                    b0, b1, b2, b3 = _four(table, dx + 1, dy)
                    c0, c1, c2, c3 = _four(table, dx + 2, dy)
                    d0, d1, d2, d3 = _four(table, dx + 3, dy)
                    for x in range(wide):
                        p0, p1, p2, p3 = pairs[dy, x], pairs[dy + 1, x], pairs[dy + 2, x], pairs[dy + 3, x]
                        sums[0, x] = sums[0, x] + a0 * p0 + a1 * p1 + a2 * p2 + a3 * p3
                        sums[1, x] = sums[1, x] + b0 * p0 + b1 * p1 + b2 * p2 + b3 * p3
                        sums[2, x] = sums[2, x] + c0 * p0 + c1 * p1 + c2 * p2 + c3 * p3
                        sums[3, x] = sums[3, x] + d0 * p0 + d1 * p1 + d2 * p2 + d3 * p3
                beyond = min(dx + 1, reach), min(dx + 2, reach), min(dx + 3, reach)  # the sums past the reach are zero
                w0, e0 = sums[0, reach - dx :], sums[0, reach + dx :]
                w1, e1 = sums[1, reach - beyond[0] :], sums[1, reach + beyond[0] :]
                w2, e2 = sums[2, reach - beyond[1] :], sums[2, reach + beyond[1] :]
                w3, e3 = sums[3, reach - beyond[2] :], sums[3, reach + beyond[2] :]
                for x in range(span):
                    line[x] += (w0[x] + e0[x]) + (w1[x] + e1[x]) + ((w2[x] + e2[x]) + (w3[x] + e3[x]))
            result = out[row, left:]
            for x in range(width):
                result[x] += line[x]
