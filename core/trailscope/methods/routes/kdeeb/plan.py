"""The grid, sample spacing and kernel schedule of a KDEEB run, fixed before any path moves."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from trailscope.model.paths import Box, Paths

HEADINGS = 4
"""The grid's layers when directions are kept apart: east, north, west, south."""

_CELLS_PER_RADIUS = 12
_LEAST_RADIUS = 2.0  # cells
_MOST_CELLS = 1536  # along the frame's longer side
_LEAST_CELLS = 128
_MARGIN = 8  # cells
_SAMPLES_PER_RADIUS = 3
_LEAST_SAMPLES = 64  # along the frame's longer side
_SAMPLE_BUDGET = 30_000_000
_MASS_BITS = 52  # in the whole grid; leaves an int64 room for paths to grow two thousand times longer


@dataclass(frozen=True)
class Totals:
    """All that a plan needs to know of the paths. The totals of batches add up to those of the whole."""

    count: int = 0
    length: float = 0.0
    mass: float = 0.0
    """The sum of weight times length."""

    @classmethod
    def of(cls, paths: Paths, weights: np.ndarray, frame: Box) -> Self:
        lengths = paths.lengths() * within(paths, frame)
        return cls(len(paths), float(lengths.sum()), float((lengths * weights).sum()))

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(self.count + other.count, self.length + other.length, self.mass + other.mass)


@dataclass(frozen=True)
class KdeebPlan:
    """Between `start` and `finish`, coordinates and lengths are in cells, and cell (row, column) stands at (y, x)."""

    frame: Box
    radius: float
    """The first round's kernel radius in the plane's unit; larger than asked where the grid cannot resolve less."""
    cell: float
    shape: tuple[int, int, int]
    """Layers, rows, columns."""
    decay: float
    smoothing: int
    least_spacing: float
    quantum: float
    """The grid's integer units for one cell of path of weight 1. It is 0 when nothing has weight: all count alike."""

    @classmethod
    def of(cls, frame: Box, totals: Totals, radius: float, decay: float, smoothing: int, apart: bool) -> Self:
        width, height = frame[2] - frame[0], frame[3] - frame[1]
        side = max(width, height) or 1.0
        cell = min(max(radius / _CELLS_PER_RADIUS, side / _MOST_CELLS), side / _LEAST_CELLS)
        rows, columns = (int(length / cell + 0.382) + 2 * _MARGIN for length in (height, width))
        # Powers of two, so that the order in which totals were added cannot change the plan.
        power = _MASS_BITS + math.frexp(cell / totals.mass)[1] - 1 if 0 < totals.mass < math.inf else None
        quantum = 0.0 if power is None else 2.0 ** min(power, 1000)
        crowding = np.ceil(8 * totals.length / cell / _SAMPLE_BUDGET) / 8
        shape = (HEADINGS if apart else 1, rows, columns)
        radius = max(radius, _LEAST_RADIUS * cell)
        spacing = max(float(crowding), 1.5 if radius >= 9 * cell else 1.0)
        return cls(frame, radius, cell, shape, decay, smoothing, spacing, quantum)

    @property
    def origin(self) -> np.ndarray:
        """Where cell (0, 0) stands in the plane."""
        return np.array(self.frame[:2]) - _MARGIN * self.cell

    def reach(self, done: int) -> float:
        """The kernel radius in cells, after `done` rounds."""
        return max(min(self.radius / self.cell, 2 * max(self.shape)) * self.decay**done, _LEAST_RADIUS)

    def spacing(self, done: int) -> float:
        """The distance between samples in cells, after `done` rounds."""
        return max(min(self.reach(done) / _SAMPLES_PER_RADIUS, max(self.shape) / _LEAST_SAMPLES), self.least_spacing)

    def masses(self, weights: np.ndarray) -> np.ndarray:
        """What one cell of length adds to the grid, for each weight."""
        if not self.quantum:
            return np.full(len(weights), 2.0**20)
        return np.minimum(weights, 2.0**_MASS_BITS / self.quantum) * self.quantum  # a path of no length may be heavier

    def grid(self) -> np.ndarray:
        """An empty grid. It holds integers, so grids of batches add up to the same sum in any order."""
        return np.zeros(self.shape, np.int64)


def within(paths: Paths, frame: Box) -> np.ndarray:
    """Which paths lie wholly in the frame. The others are far strays, and stay as they are."""
    if not len(paths):
        return np.zeros(0, bool)
    x, y = paths.xy.T
    slack = 1e-9 * max(frame[2] - frame[0], frame[3] - frame[1])
    inside = (x >= frame[0] - slack) & (y >= frame[1] - slack) & (x <= frame[2] + slack) & (y <= frame[3] + slack)
    return np.logical_and.reduceat(inside, paths.offsets[:-1])
