"""Between samples and the sparse grid. Samples reach their cells through small dense tiles, kept only where they lie.

A tile repeats the first row and column of its neighbours, so the four cells around a sample are always in one tile.
A grid that is small or full is a single tile. The size of the tiles never changes a result.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from trailscope.internals import simd
from trailscope.internals.numba_parts import NO_REFERENCE_COUNTS
from trailscope.methods.routes.kdeeb.cells import BITS, LAYER, ROW, Cells
from trailscope.methods.routes.kdeeb.plan import KdeebPlan
from trailscope.model.paths import Paths
from trailscope.threads import kernel, kernel_with

_TILE_BITS = 3
_SIDE = 1 << _TILE_BITS
_RUN = 16  # blank cells that are passed over at once


@dataclass(frozen=True, eq=False)
class Tiles:
    bits: int
    """A tile is 2 to this power cells a side."""
    keys: np.ndarray
    """Of each tile's row and column, in rising order."""
    values: np.ndarray
    """(tiles, layers, rows, columns), and for a vector one axis more."""

    @classmethod
    def whole(cls, plan: KdeebPlan, dtype: type, *vector: int) -> "Tiles":
        return cls(BITS, np.zeros(1, np.int64), np.zeros((1, *plan.shape, *vector), dtype))

    @classmethod
    def some(cls, plan: KdeebPlan, keys: np.ndarray, dtype: type, *vector: int) -> "Tiles":
        keys = np.sort(keys)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        return cls(_TILE_BITS, keys, np.zeros((len(keys), plan.shape[0], _SIDE + 1, _SIDE + 1, *vector), dtype))

    def corners(self, samples: Paths) -> list[tuple[np.ndarray, np.ndarray | None]]:
        """The flat index of the cell below and left of each sample.

        With directions apart, a sample is shared between two layers: there are two such arrays, each with its shares.
        For one tile of one layer the array is empty, since `_corner` finds each index faster than it could be read.
        """
        _, layers, rows, columns = self.values.shape[:4]
        if self.bits == BITS and layers == 1:
            return [(np.empty(0, np.int64), None)]
        corners = np.empty(len(samples.xy), np.int64)
        if self.bits == BITS:
            _corners_in_one(samples.xy.reshape(-1), columns, corners)
        else:
            _corners_in_many(samples.xy, self.keys, layers, corners)
        if layers == 1:
            return [(corners, None)]
        across, upward, shares = _headings(samples.xy, samples.offsets)
        return [(corners + across * (rows * columns), shares), (corners + upward * (rows * columns), 1 - shares)]


def deposited(plan: KdeebPlan, batches: Iterable[tuple[Paths, np.ndarray]]) -> Cells:
    """The grid of these samples. Each batch comes with what one cell of length of each of its paths adds."""
    if plan.tiled:
        batches = list(batches)
        if not batches:
            return Cells()
        tiles = Tiles.some(plan, np.concatenate([_visited(samples.xy) for samples, _ in batches]), np.int64)
    else:
        tiles = Tiles.whole(plan, np.int64)
    for samples, rates in batches:
        masses = _masses(samples.xy, samples.offsets, rates)
        for corners, shares in tiles.corners(samples):
            shared = masses if shares is None else masses * shares
            _deposit(samples.xy.reshape(-1), corners, shared, tiles.values.shape[3], tiles.values.reshape(-1))
    found = np.empty((2, np.count_nonzero(tiles.values) + 1), np.int64)
    _list_cells(tiles.bits, tiles.keys, tiles.values, found[0], found[1])
    keys, masses = found[:, :-1]
    return Cells.of(keys, masses) if plan.tiled else Cells(keys, masses)


def tiled(plan: KdeebPlan, cells: Cells, shifts: np.ndarray) -> Tiles:
    """A shift for each of `cells`, laid out for `steps_of`."""
    if plan.tiled:
        homes = (cells.rows >> _TILE_BITS) * ROW + (cells.columns >> _TILE_BITS)
        tiles = Tiles.some(plan, homes[np.diff(homes, prepend=-1) != 0], np.float32, 2)
        _lay_out(cells.keys, shifts, tiles.keys, tiles.values)
    else:
        tiles = Tiles.whole(plan, np.float32, 2)
        _lay_out_in_one(cells.keys, shifts, tiles.values)
    return tiles


def steps_of(samples: Paths, field: Tiles) -> np.ndarray:
    """The field's shift at each sample, and none at a path's ends. The samples must be among those deposited."""
    flat, found = samples.xy.reshape(-1), []
    for corners, shares in field.corners(samples):
        steps = _look_up(flat, corners, field.values.shape[3], field.values.reshape(-1)).reshape(-1, 2)
        found.append(steps if shares is None else steps * shares[:, None])
    steps = sum(found[1:], found[0])
    _clear_ends(steps, samples.offsets)
    return steps


@kernel
def _clear_ends(steps: np.ndarray, offsets: np.ndarray) -> None:
    for path in range(len(offsets) - 1):
        for end in offsets[path], offsets[path + 1] - 1:
            steps[end, 0] = steps[end, 1] = 0.0


@kernel
def _visited(xy: np.ndarray) -> np.ndarray:
    """The keys of the tiles that the samples pass through, some of them several times."""
    keys, count, last = np.empty(len(xy), np.int64), 0, -1
    for i in range(len(xy)):
        key = (int(xy[i, 1]) >> _TILE_BITS) * ROW + (int(xy[i, 0]) >> _TILE_BITS)
        keys[count] = key
        count += key != last
        last = key
    return keys[:count].copy()


@kernel
def _find(keys: np.ndarray, key: int) -> int:
    """The place of the last of `keys` that is not above `key`, or else 0."""
    place, left = 0, len(keys)
    while left > 1:
        half = left >> 1
        place += half * (keys[np.uint64(place + half)] <= key)
        left -= half
    return place


@kernel
def _corners_in_one(flat: np.ndarray, columns: int, corners: np.ndarray) -> None:
    for i in range(len(corners)):
        corners[i] = np.int32(flat[2 * i + 1]) * columns + np.int32(flat[2 * i])


@kernel
def _corners_in_many(xy: np.ndarray, keys: np.ndarray, layers: int, corners: np.ndarray) -> None:
    tile, last = 0, -1
    for i in range(len(xy)):
        column, row = int(xy[i, 0]), int(xy[i, 1])
        key = (row >> _TILE_BITS) * ROW + (column >> _TILE_BITS)
        if key != last:
            tile, last = _find(keys, key), key
        corners[i] = (tile * layers * (_SIDE + 1) + (row & _SIDE - 1)) * (_SIDE + 1) + (column & _SIDE - 1)


@kernel
def _headings(xy: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each sample's two layers, and the share of the first. Opposite headings have no layer in common."""
    across, upward, shares = np.empty(len(xy), np.int64), np.empty(len(xy), np.int64), np.empty(len(xy))
    for path in range(len(offsets) - 1):
        first, last = offsets[path], offsets[path + 1] - 1
        for i in range(first, last + 1):
            h, j = np.uint64(max(i - 1, first)), np.uint64(min(i + 1, last))
            dx, dy = xy[j, 0] - xy[h, 0], xy[j, 1] - xy[h, 1]
            across[i] = 0 if dx >= 0 else 2
            upward[i] = 1 if dy >= 0 else 3
            shares[i] = (dx * dx + 1e-30) / (dx * dx + dy * dy + 2e-30)
    return across, upward, shares


@kernel
def _masses(xy: np.ndarray, offsets: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Each sample stands for half the way between its neighbours. Flat loops over the whole batch become SIMD."""
    masses, flat = np.empty(len(xy)), xy.reshape(-1)
    inner, before, after = masses[1:-1], flat[:-4], flat[4:]
    for i in range(len(inner)):
        inner[i] = np.sqrt((after[2 * i] - before[2 * i]) ** 2 + (after[2 * i + 1] - before[2 * i + 1]) ** 2)
    for path in range(len(offsets) - 1):
        first, last = offsets[path], offsets[path + 1] - 1
        for end, beside in (first, first + 1), (last, last - 1):
            masses[end] = np.sqrt((xy[end, 0] - xy[beside, 0]) ** 2 + (xy[end, 1] - xy[beside, 1]) ** 2)
        rate = rates[path] * 0.5
        for i in range(np.uint64(first), np.uint64(last + 1)):
            masses[i] *= rate
    return masses


@kernel_with(forceinline=True, **NO_REFERENCE_COUNTS)
def _corner(flat: np.ndarray, corners: np.ndarray, columns: int, i: int) -> tuple[int, simd.Vector]:
    """The flat index of the cell below and left of a sample, and the way from there to the sample."""
    point = simd.load(flat, 2 * i, 2)
    cell = simd.floor(point)
    return corners[np.uint64(i)] if len(corners) else int(cell[1] * columns + cell[0]), point - cell


@kernel
def _deposit(flat: np.ndarray, corners: np.ndarray, masses: np.ndarray, columns: int, values: np.ndarray) -> None:
    """Share each mass among the four cells around its sample. Each gets at least 1, which marks it as in use."""
    for i in range(len(masses)):
        cell, far = _corner(flat, corners, columns, i)
        near = 1 - far
        rows = masses[i] * simd.packed((near[1], near[1], far[1], far[1]))
        parts = simd.cast(rows * simd.packed((near[0], far[0], near[0], far[0])), np.int64) + 1
        simd.store(values, cell, simd.load(values, cell, 2) + simd.packed((parts[0], parts[1])))
        simd.store(values, cell + columns, simd.load(values, cell + columns, 2) + simd.packed((parts[2], parts[3])))


@kernel_with(**NO_REFERENCE_COUNTS)
def _list_cells(bits: int, keys: np.ndarray, tiles: np.ndarray, out_keys: np.ndarray, out_masses: np.ndarray) -> None:
    """The cells in use, nearly in order: each row of cells is followed through a whole row of tiles."""
    count = 0
    for layer in range(tiles.shape[1]):
        first = 0
        while first < len(keys):
            stop = _find(keys, keys[first] | ROW - 1) + 1
            for row in range(tiles.shape[2]):
                for tile in range(first, stop):
                    start = layer * LAYER + (keys[tile] << bits) + row * ROW
                    line = tiles[tile, layer, row]
                    for left in range(0, len(line), _RUN):
                        if left + _RUN <= len(line) and not simd.bits(simd.load(line, left, _RUN) != 0):
                            continue
                        for column in range(left, min(left + _RUN, len(line))):
                            mass = line[np.uint64(column)]
                            out_keys[np.uint64(count)] = start + column
                            out_masses[np.uint64(count)] = mass
                            count += mass != 0
            first = stop


@kernel
def _lay_out_in_one(cells: np.ndarray, shifts: np.ndarray, tiles: np.ndarray) -> None:
    _, _, rows, columns, _ = tiles.shape
    for i in range(len(cells)):
        layer, row, column = cells[i] >> 2 * BITS, cells[i] >> BITS & ROW - 1, cells[i] & ROW - 1
        simd.store(tiles, 2 * ((layer * rows + row) * columns + column), simd.load(shifts, 2 * i, 2))


@kernel
def _lay_out(cells: np.ndarray, shifts: np.ndarray, keys: np.ndarray, tiles: np.ndarray) -> None:
    tile = 0
    for i in range(len(cells)):
        layer, row, column = cells[i] >> 2 * BITS, cells[i] >> BITS & ROW - 1, cells[i] & ROW - 1
        home = (row >> _TILE_BITS) * ROW + (column >> _TILE_BITS)
        row, column = row & _SIDE - 1, column & _SIDE - 1
        for up in range(1 + (row == 0)):
            for right in range(1 + (column == 0)):
                key = home - up * ROW - right
                tile = tile if keys[tile] == key else _find(keys, key)
                if keys[tile] == key:
                    tiles[tile, layer, row + up * _SIDE, column + right * _SIDE, 0] = shifts[i, 0]
                    tiles[tile, layer, row + up * _SIDE, column + right * _SIDE, 1] = shifts[i, 1]


@kernel
def _look_up(flat: np.ndarray, corners: np.ndarray, columns: int, values: np.ndarray) -> np.ndarray:
    """The shift at each sample, from those of the four cells around it."""
    steps = np.empty(len(flat))
    for i in range(len(flat) // 2):
        cell, way = _corner(flat, corners, columns, i)
        share = simd.cast(way, np.float32)
        below, above = simd.load(values, 2 * cell, 4), simd.load(values, 2 * (cell + columns), 4)
        level = below + share[1] * (above - below)
        west, east = simd.packed((level[0], level[1])), simd.packed((level[2], level[3]))
        simd.store(steps, 2 * i, simd.cast(west + share[0] * (east - west), np.float64))
    return steps
