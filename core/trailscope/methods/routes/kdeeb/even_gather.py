"""`field`'s sums over each cell's disc, for one radius on a grid that is well filled. They are the same to the bit.

With the running sums of a line written out for every column, the ends of the chords lie at fixed distances from the
cells. So nothing is searched for, and neighbouring cells are summed together.
"""

import numpy as np

from trailscope.internals import simd
from trailscope.methods.routes.kdeeb.cells import ROW, Cells
from trailscope.threads import kernel, kernel_with

_LANES = 8
_STEPS = np.arange(_LANES, dtype=float)
_WIDEST_GRID, _WIDEST_KERNEL = 4096, 32  # cells; the lines within a radius should fit the processor's cache
_EMPTIEST = 4  # columns to write out, for each cell in use and each cell of the radius


def width_for(cells: Cells, radii: np.ndarray) -> int:
    """The number of columns to write out, or 0 where `field`'s own search is needed or is quicker."""
    if not len(cells) or radii.min() < radii.max() or radii[0] > _WIDEST_KERNEL:
        return 0
    lines, starts = cells.lines
    width = int((cells.keys[starts[1:] - 1] & ROW - 1).max()) + 1
    return width if width <= _WIDEST_GRID and len(lines) * width <= _EMPTIEST * radii[0] * len(cells) else 0


@kernel
def _write_out(keys: np.ndarray, masses: np.ndarray, margin: int, sums: np.ndarray) -> None:
    """The sums of w, w x and w x² before each column of a line. Column 0 stands at `margin`."""
    a = b = c = 0.0
    written = 0
    for i in range(len(keys) + 1):
        x = keys[i] & ROW - 1 if i < len(keys) else sums.shape[1] - margin - 1
        for at in range(np.uint64(written), np.uint64(margin + x + 1)):
            sums[0, at], sums[1, at], sums[2, at] = a, b, c
        written = margin + x + 1
        w = float(masses[i]) if i < len(keys) else 0.0
        a, b, c = a + w, b + w * x, c + w * x * x


@kernel_with(inline="always")
def _over_chord(sums: np.ndarray, back: int, u: float, ahead: int, v: float) -> simd.Vector:
    total = (1 - v) * simd.load(sums, ahead, _LANES) + v * simd.load(sums, ahead + 1, _LANES)
    return total - (1 - u) * simd.load(sums, back, _LANES) - u * simd.load(sums, back + 1, _LANES)


@kernel
def gather(
    lines: np.ndarray,
    starts: np.ndarray,
    keys: np.ndarray,
    masses: np.ndarray,
    width: int,
    radius: float,
    with_density: bool,
    pulls: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    reach = int(radius)
    margin, held = reach + 2, 2 * reach + 1
    length = width + 2 * margin + _LANES
    sums, found = np.empty((held, 3, length)), np.empty((4, _LANES))
    ends, shares = np.empty((held, 3), np.int64), np.empty((held, 2))
    written = max(lo - reach, 0)
    for line in range(lo, hi):
        chords = 0
        for other in range(max(line - reach, 0), min(line + reach + 1, len(lines))):
            if other >= written:
                first, stop, written = starts[other], starts[other + 1], other + 1
                _write_out(keys[first:stop], masses[first:stop], margin, sums[other % held])
            dy = lines[other] - lines[line]
            if abs(dy) <= reach:
                half = np.sqrt(radius * radius - dy * dy)
                back, ahead, base = int(np.floor(0.5 - half)), int(0.5 + half), other % held * 3 * length + margin
                ends[chords, 0], ends[chords, 1], ends[chords, 2] = base + back, base + ahead, dy
                shares[chords, 0], shares[chords, 1] = 0.5 - half - back, 0.5 + half - ahead
                chords += 1
        cell = starts[line]
        while cell < starts[line + 1]:
            column = keys[cell] & ROW - 1
            x = simd.load(_STEPS, 0, _LANES) + column
            mass = across = up = density = 0 * x
            for k in range(np.uint64(chords)):
                back, ahead, dy = ends[k, 0] + column, ends[k, 1] + column, ends[k, 2]
                u, v = shares[k, 0], shares[k, 1]
                a, b = _over_chord(sums, back, u, ahead, v), _over_chord(sums, back + length, u, ahead + length, v)
                mass, across, up = mass + a, across + (b - a * x), up + a * dy
                if with_density:
                    c = _over_chord(sums, back + 2 * length, u, ahead + 2 * length, v)
                    density += a - (c - 2 * b * x + a * (x * x + dy * dy)) / (radius * radius)
            for part, values in enumerate((mass, across, up, density)):
                simd.store(found, part * _LANES, values)
            while cell < starts[line + 1] and (keys[cell] & ROW - 1) < column + _LANES:
                for part in range(4):
                    pulls[cell, part] = found[part, (keys[cell] & ROW - 1) - column]
                cell += 1
