"""Vectors within kernels do what NumPy does."""

import numba
import numpy as np
import pytest

from trailscope.internals import simd


def test_operations_act_lane_by_lane():
    @numba.njit(error_model="numpy")
    def worked(numbers, out):
        a, b = simd.load(numbers, 0, 8), simd.load(numbers, 8, 8)
        simd.store(out, 0, (1 - a) * b / 4 + a[3])
        simd.store(out, 8, simd.maximum(simd.minimum(a, b), 0.5))
        simd.store(out, 16, simd.where(a > b, simd.sqrt(simd.absolute(a)), simd.floor(b)))
        simd.store(out, 24, simd.running_sum(a))
        simd.store(out, 32, simd.cast(simd.cast(a, np.int32) * 2, np.float32))
        return simd.bits(a >= b), simd.packed((a[1], b[2]))[1]

    numbers, out = np.random.default_rng(0).normal(0, 5, (2, 8)).astype(np.float32), np.empty((5, 8), np.float32)
    a, b = numbers
    assert worked(numbers, out) == (np.packbits(a >= b, bitorder="little")[0], b[2])
    chosen = np.where(a > b, np.sqrt(abs(a)), np.floor(b))
    expected = [(1 - a) * b / 4 + a[3], np.minimum(a, b).clip(0.5), chosen, np.cumsum(a), 2 * np.trunc(a)]
    assert out == pytest.approx(np.array(expected), abs=1e-5)


def test_columns_transpose_the_named_rows_within_bounds():
    @numba.njit(boundscheck=True)
    def transposed(table, rows, at):
        out, columns = np.empty((8, 8)), simd.columns(table, rows, at)
        for column in range(8):
            simd.store(out, 8 * column, columns[column])
        return out

    table, rows = np.arange(160.0).reshape(20, 8), np.array([20, 7, 3, 3, 19, 0, 11, 5, 2], np.int32)
    assert np.array_equal(transposed(table, rows, 1), table[rows[1:]].T)
    for beyond in 0, 2:
        with pytest.raises(IndexError):
            transposed(table, rows, beyond)
