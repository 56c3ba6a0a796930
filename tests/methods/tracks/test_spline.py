import numpy as np
import pytest
from scipy.interpolate import BSpline

from trailscope.methods.tracks.spline import spline
from trailscope.model.paths import Paths


@pytest.mark.parametrize("size", [2, 3, 9])
def test_agrees_with_scipy(size):
    control = np.random.default_rng(0).normal(size=(size, 2))
    mirrored = np.pad(control, [(1, 1), (0, 0)], "reflect", reflect_type="odd")
    expected = BSpline(np.arange(-3, size + 3), mirrored, 3)(np.linspace(0, size - 1, 4 * size - 3))
    curves = spline(Paths.of([[(5, 5)], control]), 4)
    assert curves[0].tolist() == [[5, 5]]
    assert curves[1] == pytest.approx(expected)
