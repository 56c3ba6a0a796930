import numpy as np
import pytest
import shapely

from trailscope.metrics.displacement import displacement
from trailscope.model.paths import Paths


def mean_distance(line, other):
    points = shapely.line_interpolate_point(shapely.LineString(line), (np.arange(32) + 0.5) / 32, normalized=True)
    return shapely.distance(points, shapely.LineString(other)).mean()


def test_agrees_with_shapely():
    rng = np.random.default_rng(0)
    before, after = ([rng.normal(size=(rng.integers(2, 40), 2)).cumsum(axis=0) for _ in range(20)] for _ in range(2))
    expected = [(mean_distance(a, b) + mean_distance(b, a)) / 2 for a, b in zip(before, after, strict=True)]
    assert displacement(Paths.of(before), Paths.of(after)) == pytest.approx(expected)


def test_new_vertices_count_for_nothing_and_a_shift_for_its_size():
    before = Paths.of([[(0, 0), (4, 0), (4, 4)], [(0, 0), (9, 0)], [(1, 1)]])
    after = Paths.of([[(0, 0), (1, 0), (4, 0), (4, 3), (4, 4)], [(0, 2), (9, 2)], [(1, 1), (1, 1)]])
    assert displacement(before, after) == pytest.approx([0, 2, 0])
