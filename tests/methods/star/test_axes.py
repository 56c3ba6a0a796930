from math import cos, pi, sin

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.methods.star.tables import blobs, scaled
from trailscope.methods.star.axes import Axes, even_angles, start


@pytest.mark.parametrize("classic", [False, True])
def test_the_plane_follows_equation_11(classic):
    frame = blobs(20)
    x = (scaled(frame)[0] + 1) / 2 if classic else scaled(frame)[0]
    alpha, theta = [1, -0.5, 1, 0, 1], [0, pi / 2, 4 * pi / 5, 6 * pi / 5, 8 * pi / 5]
    expected = [[sum(a * v * f(t) for a, v, t in zip(alpha, r, theta, strict=True)) / 5 for f in (cos, sin)] for r in x]
    found = ts.star(frame, "kind", fit="none", tips={"c1": (-0.5, 90)}, off=["c3"], classic=classic)
    np.testing.assert_allclose(found.points, expected, atol=1e-12)


def test_space_follows_equation_34():
    frame = blobs(20)
    tips = [(1, 2 * pi * i / 5, 2 * pi * i / 5) for i in range(4)] + [(0.3, pi / 3, pi / 4)]
    matrix = [(a * cos(t), a * sin(t) * sin(p), a * sin(t) * cos(p)) for a, t, p in tips]
    found = ts.star(frame, "kind", 3, "none", tips_3d={"c4": (0.3, 60, 45)})
    np.testing.assert_allclose(found.points, scaled(frame)[0] @ matrix / 5, atol=1e-12)


@given(st.integers(0, 10_000), st.integers(2, 3))
def test_angles_rebuild_any_matrix(seed, dims):
    matrix = np.random.default_rng(seed).integers(-2, 3, (12, dims)) * 7.0
    axes = Axes.of(matrix)
    np.testing.assert_allclose(axes.vectors * np.linalg.norm(matrix, axis=1).max(), matrix, atol=1e-9)
    assert axes.alpha.max() == 1


@pytest.mark.parametrize("count", range(3, 13))
def test_the_start_is_never_flat_unless_asked(count):
    for spread in (None, "sphere"):
        assert np.linalg.svd(start(even_angles(count), 3, spread).vectors, compute_uv=False)[-1] > 0.1


def test_the_papers_flat_start_is_explained():
    assert "flat. Set the 3D start to sphere" in ts.star(blobs(columns=4), "kind", 3, "none", spread="paper").notes[-1]


def test_the_sphere_is_evenly_covered():
    vectors = start(even_angles(40), 3, "sphere").vectors
    assert np.linalg.norm(vectors.mean(axis=0)) < 0.05
    assert np.degrees(np.arccos((vectors @ vectors.T - np.eye(40)).max())) > 20
