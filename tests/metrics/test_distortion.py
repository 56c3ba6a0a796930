import numpy as np

from trailscope.metrics.distortion import distortion
from trailscope.model.paths import Paths


def test_distortion_is_a_ratio_of_lengths_and_undefined_without_length():
    before = Paths.of([[(0, 0), (8, 0)], [(1, 1), (1, 1)], [(2, 2)]])
    after = Paths.of([[(0, 0), (4, 3), (8, 0)], [(1, 1), (1, 1)], [(2, 2)]])
    np.testing.assert_array_equal(distortion(before, after), [1.25, np.nan, np.nan])
