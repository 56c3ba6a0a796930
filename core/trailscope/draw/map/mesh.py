"""Cubic interpolation on a mesh of points, with which `world` projects a method's many vertices."""

import numpy as np

from trailscope.internals import simd
from trailscope.threads import kernel, kernel_with


@kernel_with(fastmath={"contract"})
def interpolate(
    xy: np.ndarray, mesh: np.ndarray, corner: np.ndarray, steps: np.ndarray, out: np.ndarray, lo: int, hi: int
) -> None:
    """`mesh` is (rows, columns, 2), and its first node stands at `corner`."""
    origin, per_step, stride = simd.load(corner, 0, 2), 1 / simd.load(steps, 0, 2), 2 * mesh.shape[1]
    for i in range(lo, hi):
        place = (simd.load(xy, 2 * i, 2) - origin) * per_step
        column, row = int(place[0]), int(place[1])
        across, down, at = _cubic(place[0] - column), _cubic(place[1] - row), (row - 1) * stride + 2 * (column - 1)
        nodes = down[0] * simd.load(mesh, at, 8)
        for j in range(1, 4):
            nodes += down[j] * simd.load(mesh, at + j * stride, 8)
        x = across[0] * nodes[0] + across[1] * nodes[2] + across[2] * nodes[4] + across[3] * nodes[6]
        y = across[0] * nodes[1] + across[1] * nodes[3] + across[2] * nodes[5] + across[3] * nodes[7]
        simd.store(out, 2 * i, simd.packed((x, y)))


@kernel
def _cubic(t: float) -> tuple[float, float, float, float]:
    """Lagrange's weights of the nodes at -1, 0, 1 and 2."""
    inner, outer = t * (t - 1) * (1 / 6), (t + 1) * (t - 2) / 2
    return -inner * (t - 2), outer * (t - 1), -outer * t, inner * (t + 1)
