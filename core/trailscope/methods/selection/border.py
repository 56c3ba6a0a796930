"""Which places polygons enclose, and where straight steps meet their sides."""

from dataclasses import dataclass

import numpy as np
import shapely

_CELLS = 512
_BATCH = 100_000


@dataclass(frozen=True, eq=False)
class Border:
    shape: shapely.Geometry
    sides: np.ndarray
    """(sides, 2, 2), each no longer than a cell."""
    tree: shapely.STRtree
    origin: np.ndarray
    cell: float
    touched: np.ndarray
    """A summed-area table of the cells that the border may touch. It rules out most steps at once."""

    @classmethod
    def of(cls, shape: shapely.Geometry) -> "Border":
        west, south, east, north = shape.bounds
        cell = max(east - west, north - south) / (_CELLS - 6)
        rings = shapely.segmentize(shapely.get_rings(shapely.get_parts(shape)), cell)
        corners, owners = shapely.get_coordinates(rings, return_index=True)
        sides = np.stack([corners[:-1], corners[1:]], axis=1)[owners[:-1] == owners[1:]]
        origin = np.array([west, south]) - 2.5 * cell
        marks = np.zeros((_CELLS + 1, _CELLS + 1), np.int32)
        columns, rows = _cells(sides.reshape(-1, 2), origin, cell).reshape(-1, 2, 2).transpose(2, 1, 0) + 1
        for column in columns:
            for row in rows:
                marks[column, row] = 1
        tree = shapely.STRtree(shapely.linestrings(sides))
        return cls(shape, sides, tree, origin, cell, marks.cumsum(0, np.int32).cumsum(1, np.int32))

    def may_touch(self, lows: np.ndarray, highs: np.ndarray) -> np.ndarray:
        """For boxes with these corners. False is certain."""
        left, low = _cells(lows, self.origin, self.cell).T
        right, high = _cells(highs, self.origin, self.cell).T + 1
        sums = self.touched
        return sums[right, high] - sums[left, high] - sums[right, low] + sums[left, low] > 0

    def encloses(self, places: np.ndarray) -> np.ndarray:
        """Of many places, those in a cell that the border does not touch take the answer for the cell's middle."""
        if len(places) < _CELLS**2:
            return shapely.intersects_xy(self.shape, places)
        cells = _cells(places, self.origin, self.cell) @ (_CELLS, 1)
        occupied = np.flatnonzero(np.bincount(cells))
        middles = self.origin + (np.column_stack(np.divmod(occupied, _CELLS)) + 0.5) * self.cell
        by_cell = np.zeros(_CELLS**2, bool)
        by_cell[occupied] = shapely.intersects_xy(self.shape, middles)
        is_touched = np.diff(np.diff(self.touched, axis=0), axis=1).ravel() > 0
        inside, near = by_cell[cells], np.flatnonzero(is_touched[cells])
        inside[near] = shapely.intersects_xy(self.shape, places[near])
        return inside

    def crossings(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each meeting, the number of the step from `a` to `b`, and the share of it that lies before, or NaN."""
        found = [(np.empty(0, np.int64), np.empty(0))]
        for first in range(0, len(a), _BATCH):
            steps, shares = self._crossings(a[first : first + _BATCH], b[first : first + _BATCH])
            found.append((first + steps, shares))
        steps, shares = map(np.concatenate, zip(*found, strict=True))
        return steps, shares

    def _crossings(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        near = np.flatnonzero(self.may_touch(np.minimum(a, b), np.maximum(a, b)))
        steps, sides = self.tree.query(shapely.linestrings(np.stack([a[near], b[near]], axis=1)), "intersects")
        steps, corners = near[steps], self.sides[sides]
        heading, along, between = b[steps] - a[steps], corners[:, 1] - corners[:, 0], corners[:, 0] - a[steps]
        with np.errstate(divide="ignore", invalid="ignore"):  # a step along a side meets the next side at its corner
            shares = _cross(between, along) / _cross(heading, along)
        return steps, shares


def _cells(places: np.ndarray, origin: np.ndarray, cell: float) -> np.ndarray:
    return ((places - origin) / cell).clip(0, _CELLS - 1).astype(np.intp)


def _cross(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]
