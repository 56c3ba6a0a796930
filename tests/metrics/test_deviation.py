import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trailscope.metrics.deviation import deviation, frechet
from trailscope.model.paths import Paths


def plain_frechet(a, b):
    table = np.full((len(a) + 1, len(b) + 1), np.inf)
    table[0, 0] = 0
    for i, j in np.ndindex(len(a), len(b)):
        table[i + 1, j + 1] = max(np.hypot(*(a[i] - b[j])), min(table[i, j], table[i + 1, j], table[i, j + 1]))
    return table[-1, -1]


@given(st.integers(0, 1000), st.integers(1, 20), st.sampled_from([0.0, 0.3, 3.0]))
def test_the_pruned_table_equals_the_whole_one(seed, points, noise):
    random = np.random.default_rng(seed)
    a = random.normal(size=(6, points, 2)).cumsum(axis=1)
    b = a[:, np.sort(random.integers(points, size=points))] + random.normal(0, noise, a.shape)
    assert frechet(a, b) == pytest.approx([plain_frechet(*pair) for pair in zip(a, b, strict=True)])


def test_deviation_minds_direction_but_not_the_number_of_vertices():
    routes = Paths.of([[(0, 0), (100, 0)]] * 4)
    drawn = Paths.of([[(0, 0), (1, 0), (100, 0)], [(0, 0), (50, 20), (100, 0)], [(100, 0), (0, 0)], [(0, 0)]])
    assert deviation(drawn, routes) == pytest.approx([0, 20, 100, 100], abs=0.4)
    assert not len(deviation(Paths.of([]), Paths.of([])))
