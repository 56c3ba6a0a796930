"""The axes of a star: lengths and angles, the matrix they stand for, and the projection through it."""

from dataclasses import dataclass

import numpy as np

from trailscope import threads
from trailscope.model.paths import for_kernel
from trailscope.threads import kernel

_SERIAL_ROWS = 50_000
_FLAT = 1e-6


@dataclass(frozen=True, eq=False)
class Axes:
    """Each axis's length α, from -1 to 1, and its angles in degrees. `phi` is None in the plane."""

    alpha: np.ndarray
    theta: np.ndarray
    phi: np.ndarray | None = None

    @classmethod
    def of(cls, vectors: np.ndarray) -> "Axes":
        """The axes along these (axes, dims) vectors, all scaled alike so that the longest has length 1."""
        length = np.linalg.norm(vectors, axis=1)
        alpha = length / (length.max() or 1.0)
        if vectors.shape[1] == 2:
            return cls(alpha, np.degrees(np.arctan2(vectors[:, 1], vectors[:, 0])) % 360)
        x, y, z = vectors.T
        return cls(alpha, np.degrees(np.arctan2(np.hypot(y, z), x)), np.degrees(np.arctan2(y, z)) % 360)

    @property
    def directions(self) -> np.ndarray:
        """(axes, dims) unit vectors: equation 34 without α."""
        theta = np.radians(self.theta)
        if self.phi is None:
            return np.column_stack([np.cos(theta), np.sin(theta)])
        phi = np.radians(self.phi)
        return np.column_stack([np.cos(theta), np.sin(theta) * np.sin(phi), np.sin(theta) * np.cos(phi)])

    @property
    def vectors(self) -> np.ndarray:
        return self.alpha[:, None] * self.directions

    @property
    def tips(self) -> np.ndarray:
        """A row an axis: α, θ and, in space, φ."""
        return np.column_stack([self.alpha, self.theta] + ([] if self.phi is None else [self.phi]))

    def take(self, index: np.ndarray) -> "Axes":
        return Axes(*self.tips[index].T)


def even_angles(count: int) -> np.ndarray:
    return 360 * np.arange(count) / count


def start(angles: np.ndarray, dims: int, spread: str | None = None) -> Axes:
    """Axes of length 1 at these angles. On the sphere only their number and order count."""
    ones = np.ones(len(angles))
    if dims == 2:
        return Axes(ones, angles)
    paper = Axes(ones, angles, angles)
    if spread == "paper" or (spread is None and np.linalg.matrix_rank(paper.vectors, _FLAT) >= min(3, len(angles))):
        return paper
    # A spiral from pole to pole (Saff and Kuijlaars), along which neighbours in the order stay neighbours.
    height = 1 - (2 * np.arange(len(angles)) + 1) / len(angles)
    turn = np.cumsum(3.6 / np.sqrt(len(angles) * (1 - height**2)))
    return Axes(ones, np.degrees(np.arccos(height)), np.degrees(turn) % 360)


def project(values: np.ndarray, axes: Axes) -> np.ndarray:
    """(axes, rows) scaled values to (rows, dims) points: the mean over the axes of value times vector."""
    rows = values.shape[1]
    weights = for_kernel(axes.vectors.T / len(values))
    points = np.empty((rows, len(weights)))
    threads.fan_out(_project, rows, for_kernel(values), weights, points, pieces=rows // _SERIAL_ROWS + 1)
    return points


@kernel
def _project(values: np.ndarray, weights: np.ndarray, points: np.ndarray, lo: int, hi: int) -> None:
    for row in range(lo, hi):
        for dim in range(len(weights)):
            total = 0.0
            for axis in range(len(values)):
                total += weights[dim, axis] * values[axis, row]
            points[row, dim] = total
