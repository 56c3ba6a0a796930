"""Depositing movement on a grid: each cell gets the time spent near its centre, by bilinear weights.

The weights are integrated along each segment cell by cell, exactly for uniform motion, so the result does not depend
on how many fixes describe a straight path.
"""

import numpy as np

from trailscope import threads
from trailscope.methods.density.filters import Pieces
from trailscope.methods.density.grid import Grid
from trailscope.methods.density.movement import Movement

_BAND_CELLS = 160_000
_BANDS_TOGETHER = 4  # bands come in multiples of this, so that two or four threads end together


def draw_lines(movement: Movement, pieces: Pieces | np.ndarray, grid: Grid, out: np.ndarray) -> None:
    """Add pieces, or an amount for each whole segment, to `out`. Its outermost cells miss what lies just beyond."""
    from trailscope.methods.density.line_kernels import RUN, draw_band, rows_reached  # they load Numba

    if not isinstance(pieces, Pieces):
        # Without vertices, the kernels count for themselves.
        pieces = Pieces(np.empty(0, np.int64), np.empty(0), np.empty(0), pieces)
    if not len(pieces.amount):
        return
    across, down = (stretch / grid.cell for stretch in grid.projection.stretch)
    origin = (grid.projection.longitude or 0.0) + (grid.west + grid.cell / 2) / grid.projection.stretch[0]
    top = (grid.north - grid.cell / 2) / grid.projection.stretch[1]
    reach = np.empty((-(-len(pieces.amount) // RUN), 2))
    threads.fan_out(rows_reached, len(reach), top, down, movement.places, pieces.vertex, reach, pieces=threads.count())
    # A band of rows fits the processor's cache and takes its pieces in order, whatever the number of threads.
    bands = _BANDS_TOGETHER * max(round(out.size / _BAND_CELLS / _BANDS_TOGETHER), 1)
    arrays = movement.places, movement.bend, pieces.vertex, pieces.start, pieces.end, pieces.amount, reach, out
    threads.fan_out(draw_band, grid.height, origin, across, top, down, grid.turn, *arrays, pieces=bands)
