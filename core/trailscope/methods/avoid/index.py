"""Polygon edges sorted into a grid, which only speeds the exact tests up."""

from typing import NamedTuple

import numpy as np

from trailscope.model.paths import Box, Paths, for_kernel
from trailscope.threads import kernel

_CELLS_PER_EDGE = 48
_FEWEST_CELLS, _MOST_CELLS = 128**2, 1536**2
_ODD = 0.01371  # of a cell: keeps round coordinates off the cells' borders and middles


class EdgeIndex(NamedTuple):
    """Row 0, column 0 has its lower left corner at (`west`, `south`) in the plane. Nothing lies outside the grid."""

    west: float
    south: float
    size: float
    edges: np.ndarray
    """(edges, 4), in cells from that corner."""
    first: np.ndarray
    members: np.ndarray
    """The edges that touch cell `c`, counted row by row, are `members[first[c]:first[c + 1]]`."""
    winding: np.ndarray
    """(rows, columns): how many polygons cover each cell's middle."""
    taken: np.ndarray
    """The summed-area table of the cells that any polygon touches."""


def index_of(rings: Paths, box: Box) -> EdgeIndex:
    edges = np.delete(np.hstack([rings.xy[:-1], rings.xy[1:]]), rings.offsets[1:-1] - 1, axis=0)
    width, height = box[2] - box[0], box[3] - box[1]
    size = float(np.sqrt(width * height / np.clip(_CELLS_PER_EDGE * len(edges), _FEWEST_CELLS, _MOST_CELLS)))
    west, south = box[0] - _ODD * size, box[1] - 2 * _ODD * size
    rows, columns = int(height / size) + 2, int(width / size) + 2
    edges = for_kernel((edges - (west, south, west, south)) / size)
    turns = np.zeros((rows, columns + 1), np.int16)
    _mark_turns(edges, turns)
    winding = np.ascontiguousarray(np.cumsum(turns, axis=1, dtype=np.int16)[:, :-1])
    first = np.zeros(rows * columns + 1, np.int32)
    _enter(edges, rows, columns, first, np.empty(0, np.int32))
    touched = (first[:-1].reshape(rows, columns) > 0) | (winding != 0)
    np.cumsum(first, out=first)
    members = np.empty(first[-1], np.int32)
    _enter(edges, rows, columns, first, members)
    taken = np.pad(touched, (1, 0)).cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
    return EdgeIndex(float(west), float(south), size, edges, first, members, winding, taken)


@kernel
def _mark_turns(edges: np.ndarray, turns: np.ndarray) -> None:
    """Where an edge crosses the middle line of a row, the winding changes from the next cell's middle on."""
    rows, columns = turns.shape
    for e in range(len(edges)):
        x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
        for row in range(int(max(np.ceil(min(y0, y1) - 0.5), 0)), int(min(np.ceil(max(y0, y1) - 0.5), rows))):
            x = x0 + (row + 0.5 - y0) / (y1 - y0) * (x1 - x0)
            turns[row, int(min(max(np.ceil(x - 0.5), 0), columns - 1))] += 1 if y1 < y0 else -1


@kernel
def _enter(edges: np.ndarray, rows: int, columns: int, first: np.ndarray, members: np.ndarray) -> None:
    """Count each cell's edges in `first`. Given `members`, fill it instead, counting `first` down from the ends."""
    for e in range(len(edges)):
        x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
        low, high = min(y0, y1), max(y0, y1)
        for row in range(int(max(np.floor(low), 0)), int(min(np.floor(high) + 1, rows))):
            a, b = x0, x1
            if high > low:
                a = x0 + (max(low, row) - y0) / (y1 - y0) * (x1 - x0)
                b = x0 + (min(high, row + 1) - y0) / (y1 - y0) * (x1 - x0)
            for column in range(int(max(np.floor(min(a, b)), 0)), int(min(np.floor(max(a, b)) + 1, columns))):
                cell = row * columns + column
                if len(members):
                    first[cell] -= 1
                    members[first[cell]] = e
                else:
                    first[cell] += 1
