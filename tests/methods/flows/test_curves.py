import numpy as np
import pytest

from trailscope.methods.flows.curves import curves
from trailscope.model.paths import Paths


def plain_curve(corners, smoothing, strength, count):
    """Insert midpoints, then run de Casteljau's algorithm."""
    for _ in range(smoothing):
        corners = np.insert(corners, range(1, len(corners)), (corners[:-1] + corners[1:]) / 2, axis=0)
    corners = strength * corners + (1 - strength) * np.linspace(corners[0], corners[-1], len(corners))
    t, points = np.linspace(0, 1, count)[:, None, None], corners[None]
    while points.shape[1] > 1:
        points = (1 - t) * points[:, :-1] + t * points[:, 1:]
    return points[:, 0]


@pytest.mark.parametrize(
    ("corners", "smoothing", "strength"), [(3, 0, 1), (4, 1, 1), (9, 2, 0.4), (5, 5, 1), (600, 1, 1)]
)
def test_curves_equal_de_casteljau_at_any_degree(corners, smoothing, strength):
    polygon = np.random.default_rng(corners).normal(size=(corners, 2)).cumsum(axis=0)
    curve = curves(Paths.of([polygon]), smoothing, strength, extent=1e4)[0]
    assert len(curve) >= 10
    assert curve == pytest.approx(plain_curve(polygon, smoothing, strength, len(curve)), abs=1e-9)
    assert (curve[[0, -1]] == polygon[[0, -1]]).all()


def test_straight_edges_keep_two_vertices():
    polygons = Paths.of([[(0, 0), (1, 0)], [(0, 0), (1, 1), (2, 0)]])
    assert curves(polygons, 1, 1, 2).counts[0] == 2
    assert curves(polygons, 1, 0, 2).counts.tolist() == [2, 2]
