import numpy as np
import pytest

from trailscope.model.paths import bounds_of


@pytest.mark.parametrize("count", [1, 2048, 2049, 5000])
def test_bounds_are_the_extremes_of_each_column(count):
    xy = np.random.default_rng(count).normal(size=(count, 2))
    xy[-1] = 9, -9
    assert bounds_of(xy) == (*xy.min(axis=0), *xy.max(axis=0))
