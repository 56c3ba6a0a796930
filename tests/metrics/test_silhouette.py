import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trailscope import threads
from trailscope.metrics.silhouette import silhouette


@given(st.integers(0, 10_000), st.integers(1, 3), st.integers(2, 6))
def test_agrees_with_the_formulas(seed, dims, classes):
    random = np.random.default_rng(seed)
    codes = np.concatenate([np.arange(classes), np.arange(classes), random.integers(classes, size=30)])
    points = random.normal(size=(len(codes), dims)) + codes[:, None]
    centres = [points[codes == code].mean(axis=0) for code in range(classes)]
    values, rivals = [], []
    for point, own in zip(points, codes, strict=True):
        a = math.dist(point, centres[own])
        b, rival = min((math.dist(point, centre), code) for code, centre in enumerate(centres) if code != own)
        values.append((b - a) / max(a, b))
        rivals.append(rival)
    found = silhouette(points, codes)
    assert found.values == pytest.approx(values)
    assert found.rivals.tolist() == rivals
    assert found.index == pytest.approx(np.mean([np.mean(np.array(values)[codes == code]) for code in range(classes)]))


def test_unlabelled_rows_empty_classes_and_a_class_of_one():
    found = silhouette(np.array([[0.0], [0.0], [9.0], [5.0]]), np.array([0, 0, 2, -1]))
    np.testing.assert_equal(found.values, [1, 1, 0, np.nan])
    np.testing.assert_equal(found.by_class, [1, np.nan, 0])
    assert found.index == 0.5


def test_one_class_has_no_index_and_coincident_classes_score_nothing():
    assert silhouette(np.eye(3), np.zeros(3)) is None
    assert silhouette(np.zeros((4, 2)), np.array([0, 0, 1, 1])).index == 0


def test_threads_do_not_matter():
    random = np.random.default_rng(0)
    points, codes = random.normal(size=(120_000, 2)), random.integers(4, size=120_000)
    with threads.using(1):
        alone = silhouette(points, codes)
    with threads.using(5):
        assert silhouette(points, codes).index == alone.index
