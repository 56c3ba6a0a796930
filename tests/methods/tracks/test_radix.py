import numpy as np
import pytest

from trailscope.methods.tracks.radix import sorted_by_bits


@pytest.mark.parametrize("bits", [0, 1, 12, 13, 37])
@pytest.mark.parametrize("count", [0, 1, 5000])
def test_it_is_a_stable_sort_by_the_high_bits(bits, count):
    random = np.random.default_rng(bits)
    keys = random.integers(1 << bits, size=count) << 26 | random.integers(1 << 26, size=count)
    assert np.array_equal(sorted_by_bits(keys.copy(), 26), keys[np.argsort(keys >> 26, kind="stable")])
