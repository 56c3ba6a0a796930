"""Ambiguity (after Wallinger et al. 2021): how many of the neighbours that a drawing suggests are false.

Two edges are confusable where they run through neighbouring cells of a coarse raster, away from their own ends, at a
shallow angle. Each end of one then seems joined to the far end of the other.

Comparing edges in pairs would be quadratic in the size of a bundle. Instead 64 nodes at a time, a bit each, mark the
cells and directions around their own edges, and every edge collects the marks that it runs through.
"""

import numpy as np

from trailscope import threads, work
from trailscope.model import arcs, sphere
from trailscope.model.atlas import Atlas
from trailscope.model.graph import Graph
from trailscope.model.paths import Paths, for_kernel, offsets_of
from trailscope.threads import kernel

HOPS = 5
CELLS = 200
"""Along the longer side of the frame."""
CLEARANCE = 2.0
"""The distance from its own ends, in cells, within which an edge is not confused."""
DIRECTIONS = 120
TURN = 2
"""Directions are rounded to 3°, and match when at most this many steps apart: a threshold of 7.5° on average."""

_VIEWERS = 2048  # a larger graph is measured on a sample of its nodes, spread evenly over their degrees
_FEWEST_VIEWERS = 256
_BUDGET = 1e10  # nodes in the sample, times cells crossed by all edges
_WORD = 64


def ambiguity(graph: Graph, paths: Paths, frame: tuple[float, float, float, float]) -> tuple[float, ...]:
    """For δ = 1 to 5, the share of all nodes' apparent neighbours that are more than δ hops away.

    `paths` draw the graph's edges in the plane, and `frame` is the box that the raster covers. Hops ignore direction.
    On the sphere the raster covers all of it, with cells as large as they would be in `frame`.
    """
    source, target = for_kernel(graph.source, np.int64), for_kernel(graph.target, np.int64)
    proper = source != target
    viewers, degrees = np.unique(np.append(source[proper], target[proper]), return_counts=True)
    if not len(viewers):
        return (0.0,) * HOPS
    spots, offsets, columns, rows = crossings(paths, frame)
    most = int(np.clip(_BUDGET / max(len(spots), 1), _FEWEST_VIEWERS, _VIEWERS))
    viewers = viewers[np.lexsort([*graph.coords[viewers].T, degrees])]
    if len(viewers) > most:
        viewers = viewers[(2 * np.arange(most) + 1) * len(viewers) // (2 * most)]

    def beyond(group: np.ndarray) -> list[int]:
        """How many of these nodes' apparent neighbours are more than 0, 1, 2… hops away."""
        bits = np.zeros(len(graph.coords), np.uint64)
        bits[group] = np.uint64(1) << np.arange(len(group), dtype=np.uint64)
        seen, marks = np.zeros_like(bits), np.zeros(columns * rows * DIRECTIONS, np.uint64)
        _confuse(spots, offsets, source, target, columns, bits, marks, seen)
        counts, near = [], bits
        for _ in range(HOPS + 1):
            counts.append(int(np.bitwise_count(seen & ~near).sum()))
            near, before = near.copy(), near
            _spread(source, target, before, near)
        return counts

    groups = [viewers[lo : lo + _WORD] for lo in range(0, len(viewers), _WORD)]
    found: list[list[int]] = []
    for lo, hi in threads.spans(len(groups), pieces=len(groups) // (2 * threads.count()) + 1):
        work.progress(lo / len(groups), "Measuring ambiguity")
        found += threads.each(beyond, groups[lo:hi])
    apparent, *false = np.sum(found, axis=0).tolist()
    return tuple(count / apparent for count in false)


def crossings(paths: Paths, frame: tuple[float, float, float, float]) -> tuple[np.ndarray, np.ndarray, int, int]:
    """Where each path runs, as `cell * DIRECTIONS + direction`; the offsets of the paths; columns; rows.

    The raster has an empty border, so every cell that is crossed has eight neighbours.
    """
    size = np.subtract(frame[2:], frame[:2])
    cell = float(size.max() / CELLS) or 1.0
    if paths.on_sphere:
        return _on_sphere(paths, cell)
    columns, rows = (np.round(size / cell).astype(int) + 7).tolist()
    west, south = np.add(frame[:2], frame[2:]) / 2 - cell * np.array([columns, rows]) / 2
    return *_in_plane(paths, west, south, cell, columns, rows), columns, rows


def _on_sphere(paths: Paths, cell: float) -> tuple[np.ndarray, np.ndarray, int, int]:
    """The margins are wide enough that the clearance at the cut end of a run lies in one."""
    radius = sphere.RADIUS / cell
    atlas = Atlas(radius, np.radians(arcs.STEP) + CLEARANCE / radius, conformal=False, border=2)
    runs, owners, _ = atlas.charted(arcs.divided(paths)[0])
    columns, rows = map(int, atlas.box[2:])
    spots, offsets = _in_plane(runs, 0.0, 0.0, 1.0, columns, rows)
    return spots, offsets[np.searchsorted(owners, np.arange(len(paths) + 1))], columns, rows


def _in_plane(
    paths: Paths, west: float, south: float, cell: float, columns: int, rows: int
) -> tuple[np.ndarray, np.ndarray]:
    given = (paths.xy, paths.offsets, west, south, cell, columns, rows)
    counts = np.empty(len(paths), np.int64)
    threads.fan_out(_cross, paths.offsets, *given, counts, np.empty(0, np.int32))
    offsets = offsets_of(counts)
    spots = np.empty(offsets[-1], np.int32)
    if len(spots):
        threads.fan_out(_cross, offsets, *given, offsets, spots)
    return spots, offsets


@kernel
def _cross(
    xy: np.ndarray,
    first: np.ndarray,
    west: float,
    south: float,
    cell: float,
    columns: int,
    rows: int,
    offsets: np.ndarray,
    spots: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Step along each path a cell's width at a time and fill `spots`; while that is empty, count into `offsets`."""
    for path in range(lo, hi):
        begin, last = first[path], first[path + 1] - 1
        x0, y0 = (xy[begin, 0] - west) / cell, (xy[begin, 1] - south) / cell
        x1, y1 = (xy[last, 0] - west) / cell, (xy[last, 1] - south) / cell
        used, along = 0, 0.5
        for i in range(begin, last):
            ax, ay = (xy[i, 0] - west) / cell, (xy[i, 1] - south) / cell
            dx, dy = (xy[i + 1, 0] - xy[i, 0]) / cell, (xy[i + 1, 1] - xy[i, 1]) / cell
            length = np.sqrt(dx * dx + dy * dy)
            direction = int(np.arctan2(dy, dx) / (2 * np.pi) * DIRECTIONS + DIRECTIONS + 0.5) % DIRECTIONS
            while along < length:
                x, y = ax + dx * along / length, ay + dy * along / length
                outside = max(max(1 - x, x - columns + 1), max(1 - y, y - rows + 1))
                along += max(1.0, max(np.floor(outside), along * 1e-15))  # a stray end may be very far away
                clear = min((x - x0) ** 2 + (y - y0) ** 2, (x - x1) ** 2 + (y - y1) ** 2) > CLEARANCE**2
                if outside < 0 and clear:
                    if len(spots):
                        spots[offsets[path] + used] = (int(y) * columns + int(x)) * DIRECTIONS + direction
                    used += 1
            along -= length
        if not len(spots):
            offsets[path] = used


@kernel
def _confuse(
    spots: np.ndarray,
    offsets: np.ndarray,
    source: np.ndarray,
    target: np.ndarray,
    columns: int,
    bits: np.ndarray,
    marks: np.ndarray,
    seen: np.ndarray,
) -> None:
    """Set in `seen[node]` the `bits` of those to whom the node seems a neighbour.

    A cell's marks for a direction and for its opposite lie side by side, so that one read from memory serves both.
    """
    half = DIRECTIONS // 2
    for edge in range(len(source)):
        outward, inward = bits[source[edge]], bits[target[edge]]
        if outward or inward:
            for i in range(offsets[edge], offsets[edge + 1]):
                cell = spots[i] // DIRECTIONS
                for turn in range(DIRECTIONS - TURN, DIRECTIONS + TURN + 1):
                    direction = (spots[i] + turn) % DIRECTIONS
                    slot = 2 * (direction % half) + direction // half
                    for row in range(-1, 2):
                        for near in range(cell + row * columns - 1, cell + row * columns + 2):
                            marks[near * DIRECTIONS + slot] |= outward
                            marks[near * DIRECTIONS + (slot ^ 1)] |= inward
    for edge in range(len(source)):
        along, against = bits[source[edge]], bits[target[edge]]
        for i in range(offsets[edge], offsets[edge + 1]):
            direction = spots[i] % DIRECTIONS
            at = spots[i] - direction + 2 * (direction % half) + direction // half
            along |= marks[at]
            against |= marks[at ^ 1]
        seen[target[edge]] |= along
        seen[source[edge]] |= against


@kernel
def _spread(source: np.ndarray, target: np.ndarray, before: np.ndarray, after: np.ndarray) -> None:
    for edge in range(len(source)):
        after[source[edge]] |= before[target[edge]]
        after[target[edge]] |= before[source[edge]]
