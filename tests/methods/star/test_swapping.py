from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.methods.star.tables import classic, scaled
from trailscope.methods.star.swapping import dunn, neighbours, topology


@given(st.integers(0, 10_000), st.integers(2, 3))
def test_dunn_agrees_with_the_formula(seed, dims):
    codes = np.arange(30) % 4
    points = np.random.default_rng(seed).normal(size=(30, dims)) + codes[:, None]
    groups = [points[codes == code] for code in range(4)]
    apart = min(np.linalg.norm(a.mean(axis=0) - b.mean(axis=0)) for a, b in combinations(groups, 2))
    wide = max(2 * np.linalg.norm(group - group.mean(axis=0), axis=1).mean() for group in groups)
    assert dunn(points.T, codes) == pytest.approx(apart / wide)


@given(st.integers(0, 10_000))
def test_topology_agrees_with_the_formula(seed):
    x = np.random.default_rng(seed).normal(size=(25, 4))
    credit = 0
    for row in range(25):
        before, after = (np.linalg.norm(p - p[row], axis=1).argsort()[1:].tolist() for p in (x, x[:, :2]))
        for place, other in enumerate(before[:4]):
            credit += 3 if after[place] == other else 2 if other in after[:4] else 1 if other in after[:10] else 0
    assert topology(x[:, :2].T, neighbours(x.T)) == pytest.approx(credit / (3 * 4 * 25))
    assert topology(x.T, neighbours(x.T)) == 1


@pytest.mark.parametrize("dims", [2, 3])
@pytest.mark.parametrize("order", ["dunn", "topology"])
def test_swapping_keeps_the_angles_and_ends_where_no_swap_helps(order, dims):
    wine = classic("wine")
    x, codes = scaled(wine)
    nearest = neighbours(x.T)

    def quality(points):
        return dunn(points.T, codes) if order == "dunn" else topology(points.T, nearest)

    before, after = (ts.star(wine, "kind", dims, "none", order=way) for way in ("none", order))
    assert sorted(after.axes["theta"]) == sorted(before.axes["theta"])
    assert quality(after.points) > 1.2 * quality(before.points)
    vectors = np.linalg.lstsq(x, after.points)[0]
    for i, j in combinations(range(13), 2):
        swapped = vectors.copy()
        swapped[[i, j]] = vectors[[j, i]]
        assert quality(x @ swapped) <= quality(after.points) + 1e-6
