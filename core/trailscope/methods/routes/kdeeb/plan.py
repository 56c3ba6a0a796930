"""The grid, sample spacing and kernel schedule of a KDEEB run, fixed before any path moves."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from trailscope.methods.moored import moored
from trailscope.methods.routes.kdeeb.field import WIDEST
from trailscope.methods.routes.kdeeb.params import COARSEST, SAMPLE_BUDGET, KdeebParams
from trailscope.metrics.canvas import AnyCanvas, canvas_for
from trailscope.model import sphere
from trailscope.model.atlas import Atlas
from trailscope.model.paths import Box, Paths
from trailscope.model.plane import Plane
from trailscope.model.trails import Trails

HEADINGS = 4
"""The grid's layers when directions are kept apart: east, north, west, south."""

_LEAST_RADIUS = 2.0  # cells
_LEAST_CELLS = 128  # along the frame's longer side
_FINE_CELLS = 1536  # the same: a finer grid is used only to give the radius its `COARSEST` cells
_MOST_CELLS = 2**20
_CELL_BUDGET = 4_000_000  # in use
_SMALL_GRID = 2**18  # cells
_MARGIN = 8  # cells
_SAMPLES_PER_RADIUS = 3
_TRACK_SAMPLES_PER_RADIUS = 2  # their tips are kept, and their bends not cut
_LEAST_SAMPLES = 64  # along the frame's longer side
_WIDEST_ON_SPHERE = 3.5e6  # metres: a wider kernel would not fit the margins of the charts
_FINEST_ON_SPHERE = 4.0  # metres: with a smaller cell, the charts would outgrow the keys
_FLAT = Plane()
_MASS_BITS = 52  # in the whole grid; leaves an int64 room for the blur, and for paths to grow a hundred times longer


@dataclass(frozen=True)
class Totals:
    """All that a plan needs to know of the paths. The totals of batches add up to those of the whole."""

    points: int = 0
    length: float = 0.0
    mass: float = 0.0
    """The sum of weight times length."""

    @classmethod
    def of(cls, paths: Paths, weights: np.ndarray, moving: np.ndarray) -> Self:
        """Of the paths under the mask `moving`."""
        lengths = paths.lengths() * moving
        return cls(int(paths.counts[moving].sum()), float(lengths.sum()), float((lengths * weights).sum()))

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(self.points + other.points, self.length + other.length, self.mass + other.mass)


@dataclass(frozen=True)
class KdeebPlan:
    """Between `start` and `finish`, coordinates and lengths are in cells, and cell (row, column) stands at (y, x).

    On the sphere, samples lie on one whose radius is in cells, and the grid is the plane of an `atlas`.
    """

    frame: Box
    true_box: Box
    """The frame's size on the ground."""
    radius: float
    """The first round's kernel radius in the plane's unit; larger than asked where the grid cannot resolve less."""
    cell: float
    shape: tuple[int, int, int]
    """Layers, rows, columns. Only the cells in use are ever held."""
    tiled: bool
    """Whether the grid is too large and empty to be one tile."""
    keeps_turns: bool
    """For tracks, whose turns are data. Those of trips and edges are only what bundling made."""
    decay: float
    smoothing: int
    least_spacing: float
    """That the grid can tell apart."""
    crowding: float
    """The least spacing at which the samples fit in memory."""
    quantum: float
    """The grid's integer units for one cell of path of weight 1. It is 0 when nothing has weight: all count alike."""
    atlas: Atlas | None = None

    @classmethod
    def of(
        cls,
        frame: Box,
        totals: Totals,
        params: KdeebParams,
        tracks: bool,
        covered: Callable[[AnyCanvas], np.ndarray],
        plane: Plane = _FLAT,
    ) -> Self:
        """`params` has no automatic values left. `covered` gives the pixels under the paths, and is seldom asked.

        The paths lie on the sphere if `plane` is spherical.
        """
        assert params.radius
        assert params.resolution
        box = plane.true_box(frame)
        width, height = box[2] - box[0], box[3] - box[1]
        side = max(width, height) or 1.0
        layers = HEADINGS if params.directed else 1
        cell = min(max(params.radius / params.resolution, side / _FINE_CELLS), side / _LEAST_CELLS)
        if params.radius / COARSEST < cell:
            least = _least_cell(
                params.radius / COARSEST, canvas_for(plane, frame), totals, _CELL_BUDGET // layers, covered
            )
            cell = min(max(least, side / _MOST_CELLS), cell)
        if plane.spherical:
            cell = max(cell, _FINEST_ON_SPHERE)
        rows, columns = (int(length / cell + 0.382) + 2 * _MARGIN for length in (height, width))
        # Powers of two, so that the order in which totals were added cannot change the plan.
        power = _MASS_BITS + math.frexp(cell / totals.mass)[1] - 1 if 0 < totals.mass < math.inf else None
        radius = max(params.radius, _LEAST_RADIUS * cell)
        crowding = math.ceil(8 * totals.length / cell / max(SAMPLE_BUDGET, totals.points if tracks else 0)) / 8
        atlas = None
        if plane.spherical:
            radius = min(radius, _WIDEST_ON_SPHERE)
            margin = (WIDEST if params.adaptive else 1) * radius + max(radius / 2, (crowding + 2) * cell)
            atlas = Atlas(sphere.RADIUS / cell, min(margin / sphere.RADIUS, math.pi / 4), conformal=True, border=2)
            columns, rows = map(int, atlas.box[2:])
        return cls(
            frame=frame,
            true_box=box,
            radius=radius,
            cell=cell,
            shape=(layers, rows, columns),
            tiled=rows * columns > min(max(_SMALL_GRID, 8 * totals.length / cell), 1.1 * _FINE_CELLS**2),
            keeps_turns=tracks,
            decay=params.decay,
            smoothing=params.smoothing,
            least_spacing=1.5 if radius >= 9 * cell else 1.0,
            crowding=crowding,
            quantum=0.0 if power is None else 2.0 ** min(power, 1000),
            atlas=atlas,
        )

    @property
    def origin(self) -> np.ndarray:
        """Where cell (0, 0) stands in the plane."""
        return np.array(self.frame[:2]) - _MARGIN * self.cell

    def reach(self, done: int) -> float:
        """The kernel radius in cells, after `done` rounds."""
        return max(min(self.radius / self.cell, 2 * max(self.shape)) * self.decay**done, _LEAST_RADIUS)

    def spacing(self, done: int) -> float:
        """The distance between samples in cells, after `done` rounds."""
        wanted = self.reach(done) / (_TRACK_SAMPLES_PER_RADIUS if self.keeps_turns else _SAMPLES_PER_RADIUS)
        side = max(self.shape) if self.atlas is None else self.true_box[2] / self.cell
        return max(min(wanted, side / _LEAST_SAMPLES), self.least_spacing, self.crowding)

    def masses(self, weights: np.ndarray) -> np.ndarray:
        """What one cell of length adds to the grid, for each weight."""
        if not self.quantum:
            return np.full(len(weights), 2.0**20)
        return np.minimum(weights, 2.0**_MASS_BITS / self.quantum) * self.quantum  # a path of no length may be heavier


def _least_cell(
    wanted: float, canvas: AnyCanvas, totals: Totals, budget: int, covered: Callable[[AnyCanvas], np.ndarray]
) -> float:
    """`wanted`, or the least cell with which no more than `budget` are in use. A path marks a band two cells wide."""
    by_length = 2 * totals.length / budget
    if by_length <= wanted:
        return wanted
    least = min(by_length, canvas.pixel * math.sqrt(np.count_nonzero(covered(canvas)) / budget))
    return max(wanted, float(f"{least:.2g}"))


def within(paths: Paths, frame: Box) -> np.ndarray:
    """Which paths lie wholly in the frame. The others are far strays, and stay as they are."""
    if not len(paths):
        return np.zeros(0, bool)
    x, y = paths.xy.T
    slack = 1e-9 * max(frame[2] - frame[0], frame[3] - frame[1])
    inside = (x >= frame[0] - slack) & (y >= frame[1] - slack) & (x <= frame[2] + slack) & (y <= frame[3] + slack)
    return np.logical_and.reduceat(inside, paths.offsets[:-1])


def taking_part(paths: Paths, model: Trails, frame: Box) -> tuple[np.ndarray, int]:
    """Which of `paths` move and attract: all but moored tracks and far strays. And the number of the strays."""
    inside = within(model.plane.flat(paths), frame)
    return inside & ~moored(paths, model, frame), int((~inside).sum())
