"""The sparse grid against dense arrays."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import convolve2d

from trailscope.methods.routes.kdeeb.cells import LAYER, ROW, Cells

entries = st.lists(st.tuples(st.integers(0, 1), st.integers(0, 7), st.integers(0, 7), st.integers(1, 99)))


def sparse(rows):
    layer, row, column, mass = np.array(rows, np.int64).reshape(-1, 4).T
    return Cells.of(layer * LAYER + row * ROW + column, mass)


def dense(cells, shape=(2, 8, 8)):
    assert (np.diff(cells.keys) > 0).all()
    grid = np.zeros(shape, np.int64)
    grid[cells.keys // LAYER, cells.rows, cells.columns] = cells.masses
    return grid


@given(entries, entries)
def test_sums_coarser_grids_and_the_blur(some, others):
    expected = np.zeros((2, 8, 8), np.int64)
    for *place, mass in some + others:
        expected[tuple(place)] += mass
    both = sparse(some) + sparse(others)
    assert np.array_equal(dense(both), expected)
    assert np.array_equal(dense(both.coarse(2), (1, 4, 4))[0], expected.reshape(2, 4, 2, 4, 2).sum(axis=(0, 2, 4)))
    blurred = convolve2d(expected.sum(axis=0), np.outer([1, 2, 1], [1, 2, 1]))
    assert np.array_equal(dense(both.coarse(1).blurred(), (1, 10, 10))[0], blurred)
