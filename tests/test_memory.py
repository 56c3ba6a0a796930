import numpy as np
import pytest

from trailscope import memory


@pytest.mark.parametrize("shape", [(0, 3), (7,), (3, 1001, 517)])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_zeros_are_numpys_also_in_memory_that_was_used_before(shape, dtype):
    for _ in range(3):
        array = memory.zeros(shape, dtype)
        assert (array.shape, array.dtype, array.flags.c_contiguous) == (shape, dtype, True)
        assert not array.any()
        array += 1
        del array


def test_a_large_array_starts_on_a_huge_page():
    assert memory.empty((1000, 1000)).ctypes.data % 2**21 == 0
