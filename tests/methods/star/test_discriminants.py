import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import trailscope as ts
from tests.methods.star import quality
from tests.methods.star.tables import blobs, classic, scaled
from trailscope.methods.star.axes import Axes, even_angles, start
from trailscope.methods.star.discriminants import fisher, scatters


def test_scatters_follow_equations_15_to_23():
    x, codes = scaled(blobs(13))
    theta = np.radians(even_angles(5))
    between, within = np.zeros((2, 5, 5))
    for code in range(3):
        rows = x[codes == code]
        for wave in (np.cos(theta), np.sin(theta)):
            offset = (rows.mean(axis=0) - x.mean(axis=0)) * wave
            between += len(rows) * np.outer(offset, offset)
            within += sum(np.outer(v, v) for v in (rows - rows.mean(axis=0)) * wave) / (len(rows) - 1)
    np.testing.assert_allclose(scatters(x, codes, start(even_angles(5), 2).directions), (between, within), atol=1e-12)


@pytest.mark.parametrize("dims", [2, 3])
def test_no_other_alpha_has_a_higher_fisher_ratio(dims):
    x, codes = scaled(blobs(3_000))
    directions = start(even_angles(5), dims).directions
    between, within = scatters(x, codes, directions)
    alpha = fisher(x, codes, directions)
    highest = np.linalg.eigvals(np.linalg.solve(within, between)).real.max()
    assert alpha @ between @ alpha / (alpha @ within @ alpha) == pytest.approx(highest, rel=1e-3)
    assert np.abs(alpha).max() == 1


@pytest.mark.parametrize("counts", quality.FEW)
@pytest.mark.parametrize("name", ["wine", "trucks"])
def test_fisher_from_a_few_rows_beats_even_axes_on_the_others(name, counts):
    even, fitted = quality.few_labels(quality.table(name), counts)
    assert fitted > even + 0.15


@pytest.mark.parametrize(("name", "dims"), [("iris", 2), ("wine", 2), ("digits", 2), ("digits", 3)])
def test_the_angles_of_lda_rebuild_its_matrix(name, dims):
    matrix = LinearDiscriminantAnalysis().fit(*scaled(classic(name))).scalings_[:, :dims]
    rebuilt = Axes(
        *ts.star(classic(name), "kind", dims, "lda", far_values="keep").axes.drop("axis", "columns").to_numpy().T
    ).vectors
    np.testing.assert_allclose(rebuilt * np.linalg.norm(matrix, axis=1).max(), matrix, atol=1e-8)


def test_too_few_classes_leave_lda_directions_for_pca():
    frame = blobs(classes=2)
    x, codes = scaled(frame)
    found = ts.star(frame, "kind", 3, "lda")
    variate = LinearDiscriminantAnalysis().fit(x, codes).transform(x)
    rest = x - x.mean(axis=0) - variate @ np.linalg.lstsq(variate, x)[0]
    expected = np.column_stack([variate, np.linalg.svd(rest, full_matrices=False)[0][:, :2]])
    np.testing.assert_allclose(np.abs(np.corrcoef(found.points.T, expected.T)[:3, 3:]), np.eye(3), atol=1e-6)
    assert "PCA" in found.notes[0]


def test_lda_uses_a_column_that_is_constant_within_every_class():
    random = np.random.default_rng(0)
    frame = blobs().with_columns(**{f"c{i}": random.normal(size=120) for i in range(5)}, tell=np.arange(120) % 3 * 1.0)
    axes = ts.star(frame, "kind", 2, "lda").axes
    assert axes.sort("alpha")["axis"][-1] == "tell"
