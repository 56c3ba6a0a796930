"""How often lines cross."""

import numpy as np

from trailscope import threads
from trailscope.model.paths import Paths, for_kernel, offsets_of
from trailscope.threads import kernel

LEAST_ANGLE = 7.5
"""In degrees. Lines that meet at a flatter angle run together, as they do for ambiguity."""


def crossings(lines: Paths, cell: float, joints: np.ndarray | None = None) -> int:
    """The number of pairs of segments that cross. `cell`, about a segment's length, changes only the speed.

    `joints` has a number for each vertex. Segments with one in common meet there, which is no crossing.
    """
    owners = lines.owners
    starts = np.flatnonzero(owners[1:] == owners[:-1])
    if not len(starts):
        return 0
    xy = for_kernel((lines.xy - lines.xy.min(axis=0)) / cell)
    joints = np.arange(len(xy)) if joints is None else joints
    keys, segments = _in_cells(xy, starts)
    order = np.argsort(keys, kind="stable")
    cells, counts = np.unique(keys[order], return_counts=True)
    found, sine = np.zeros(len(cells), np.int64), np.sin(np.radians(LEAST_ANGLE))
    joints, offsets = for_kernel(joints, np.int64), offsets_of(counts)
    threads.fan_out(_count, offsets_of(counts**2), xy, joints, cells, offsets, segments[order], sine, found)
    return int(found.sum())


@kernel
def _key(column: float, row: float) -> int:
    return (int(column) << 31) + int(row)


@kernel
def _in_cells(xy: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A row for each cell that a segment's box touches: the cell's key, and the segment's first vertex."""
    size = 0
    for i in starts:
        size += (abs(int(xy[i, 0]) - int(xy[i + 1, 0])) + 1) * (abs(int(xy[i, 1]) - int(xy[i + 1, 1])) + 1)
    keys, segments, used = np.empty(size, np.int64), np.empty(size, np.int64), 0
    for i in starts:
        for column in range(int(min(xy[i, 0], xy[i + 1, 0])), int(max(xy[i, 0], xy[i + 1, 0])) + 1):
            for row in range(int(min(xy[i, 1], xy[i + 1, 1])), int(max(xy[i, 1], xy[i + 1, 1])) + 1):
                keys[used], segments[used] = _key(float(column), float(row)), i
                used += 1
    return keys, segments


@kernel
def _straddles(xy: np.ndarray, i: int, j: int) -> bool:
    """Whether segment `j` ends on both sides of the line through `i`. A vertex on it is right, so it counts once."""
    dx, dy = xy[i + 1, 0] - xy[i, 0], xy[i + 1, 1] - xy[i, 1]
    first = dx * (xy[j, 1] - xy[i, 1]) > dy * (xy[j, 0] - xy[i, 0])
    second = dx * (xy[j + 1, 1] - xy[i, 1]) > dy * (xy[j + 1, 0] - xy[i, 0])
    return bool(first != second)


@kernel
def _count(
    xy: np.ndarray,
    joints: np.ndarray,
    cells: np.ndarray,
    offsets: np.ndarray,
    segments: np.ndarray,
    sine: float,
    found: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    for cell in range(lo, hi):
        for place in range(offsets[cell], offsets[cell + 1]):
            i = segments[place]
            ux, uy = xy[i + 1, 0] - xy[i, 0], xy[i + 1, 1] - xy[i, 1]
            for j in segments[offsets[cell] : place]:
                if not (_straddles(xy, i, j) and _straddles(xy, j, i)):
                    continue
                vx, vy = xy[j + 1, 0] - xy[j, 0], xy[j + 1, 1] - xy[j, 1]
                if (ux * vy - uy * vx) ** 2 < sine * sine * (ux * ux + uy * uy) * (vx * vx + vy * vy):
                    continue
                if joints[i] in (joints[j], joints[j + 1]) or joints[i + 1] in (joints[j], joints[j + 1]):
                    continue
                # Two segments may share several cells. They are counted in the first.
                column = max(min(xy[i, 0], xy[i + 1, 0]), min(xy[j, 0], xy[j + 1, 0]))
                row = max(min(xy[i, 1], xy[i + 1, 1]), min(xy[j, 1], xy[j + 1, 1]))
                found[cell] += _key(column, row) == cells[cell]
