import numpy as np
import polars as pl
import pytest
from scipy.optimize import approx_fprime
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import trailscope as ts
from tests.methods.star import quality
from tests.methods.star.tables import blobs, scaled
from trailscope.methods.star.learning import _Whitened, pair_loss, silhouette_loss
from trailscope.metrics.silhouette import silhouette


@pytest.mark.parametrize("dims", [2, 3])
def test_losses_agree_with_their_formulas_and_gradients_with_differences(dims):
    x, codes = scaled(blobs(40))
    matrix = np.random.default_rng(0).normal(size=(5, dims)) * [1, 0.1, 0.2][:dims]
    similar, dissimilar = x[3:] - x[:-3], x[1:] - x[:-1]

    def distances(pairs):
        return np.array([np.sqrt(pair @ matrix @ matrix.T @ pair) for pair in pairs])

    by_pairs, by_index = pair_loss(similar, dissimilar, 0), silhouette_loss(x, codes)
    expected = np.mean(distances(similar) ** 2) + np.mean(np.maximum(0, 1 - distances(dissimilar)) ** 2)
    assert by_pairs(matrix)[0] == pytest.approx(expected)
    assert by_index(matrix)[0] == pytest.approx(-silhouette(x @ matrix, codes).index)
    tolled = _Whitened(x, codes).kept_open(by_index, 1.0)
    assert tolled(matrix)[0] > by_index(matrix)[0]
    for loss in (by_pairs, by_index, tolled):
        slopes = approx_fprime(matrix.ravel(), lambda flat, loss=loss: loss(flat.reshape(5, dims))[0], 1e-7)
        np.testing.assert_allclose(loss(matrix)[1].ravel(), slopes, atol=1e-4, rtol=1e-4)


@pytest.mark.parametrize("dims", [2, 3])
@pytest.mark.parametrize("name", ["iris", "wine", "digits", "trucks"])
def test_silhouette_scores_at_least_as_high_as_lda_and_pairs(name, dims):
    frame = quality.table(name)
    index = {fit: ts.star(frame, "kind", dims, fit).metrics["silhouette"] for fit in ("none", *quality.FITS)}
    assert index["silhouette"] >= max(index["lda"], index["pairs"])
    assert index["pairs"] > index["none"] + 0.2
    if frame["kind"].n_unique() > dims:
        assert index["silhouette"] >= quality.peer(LinearDiscriminantAnalysis(n_components=dims), frame)


def test_silhouette_keeps_the_picture_open():
    spread = np.linalg.svd(np.cov(ts.star(quality.table("trucks"), "kind", 2, "silhouette").points.T))[1]
    assert np.sqrt(spread[1] / spread[0]) > 0.15


def test_pairs_finds_classes_whose_means_coincide():
    random, kind = np.random.default_rng(0), np.arange(900) % 2
    angle = random.uniform(0, 2 * np.pi, 900)
    rings = {"a": np.cos(angle) * (0.1 + kind), "b": np.sin(angle) * (0.1 + kind)}
    frame = pl.DataFrame(rings | {f"noise{i}": random.uniform(size=900) for i in range(4)} | {"kind": kind})
    assert set(ts.star(frame, "kind", 2, "pairs").axes.sort("alpha")["axis"][-2:]) == {"a", "b"}
