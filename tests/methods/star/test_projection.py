import json

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.methods.star.tables import blobs
from trailscope import threads
from trailscope.metrics.silhouette import silhouette

FITS = ["none", "fisher", "lda", "pairs", "silhouette"]
AWKWARD = {
    "a class of one row": blobs(31).with_columns(kind=pl.Series(["a", "b"] * 15 + ["alone"])),
    "a row a class": blobs(3),
    "two rows": blobs(2, classes=2),
    "more columns than rows": blobs(12, 60),
    "two columns": blobs(columns=2),
    "equal columns": blobs(columns=2).with_columns(c1="c0", c2="c0"),
    "classes that coincide": pl.DataFrame({"a": [0, 1, 0, 1], "b": [0, 1, 0, 1], "kind": [0, 0, 1, 1]}),
    "classes without spread": pl.DataFrame({"a": [0, 1, 2] * 4, "b": [0, 1, 0] * 4, "kind": [0, 1, 2] * 4}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("dims", [2, 3])
def test_awkward_tables_give_finite_points(name, dims):
    steps = [{"merge": "pca", "order": "tour"}, {"merge": "centroids", "order": "dunn"}, {"order": "topology"}]
    for options in [{"fit": fit} for fit in FITS] + steps:
        found = ts.star(AWKWARD[name], "kind", dims, **options)
        assert np.isfinite(found.points).all()
        assert np.ptp(found.points) > 0 or name in ("classes that coincide", "equal columns", "two rows")
        assert -1 <= found.metrics["silhouette"] <= 1
        json.dumps(found.metrics, allow_nan=False)


def test_awkward_classes_are_explained():
    assert "A class of one row scores 0: alone." in ts.star(AWKWARD["a class of one row"], "kind").notes
    assert "Trust the index on unseen rows" in ts.star(AWKWARD["more columns than rows"], "kind").notes[0]
    single = ts.star(blobs(classes=1), "kind")
    assert (single.params.fit, single.metrics["silhouette"]) == ("none", None)
    assert single.notes == ("There is one class, and an index needs two.",)
    with pytest.raises(ts.TrailscopeError, match="The fit lda needs at least two classes, and there is one"):
        ts.star(blobs(classes=1), "kind", fit="lda")


@pytest.mark.parametrize("fit", FITS[2:])
def test_the_unseen_index_exposes_a_fit_to_noise(fit):
    noise = blobs(60, 40, classes=1).with_columns(kind=np.arange(60) % 3)
    metrics = ts.star(noise, "kind", fit=fit).metrics
    assert metrics["silhouette"] > 0.45
    assert metrics["silhouette_unseen"] < 0.15


def test_a_fit_from_marks_sees_only_them_and_is_scored_on_the_rest():
    frame, marked = blobs(), {"p": [0, 3, 6], "q": [1, 4, 7], "r": [2, 5, 8]}
    found = ts.star(frame, "kind", marked=marked)
    assert found.params.fit == "fisher"
    assert found.metrics["rows_seen_by_fit"] == 9
    assert found.metrics["silhouette_unseen"] == pytest.approx(silhouette(found.points[9:], np.arange(111) % 3).index)
    blind = ts.star(frame.drop("kind"), marked=marked)
    np.testing.assert_array_equal(blind.points, found.points)
    assert blind.to_polars()["marked"].to_list()[6:10] == ["p", "q", "r", None]
    with pytest.raises(ts.TrailscopeError, match="Row 120 is marked"):
        ts.star(frame, marked={"p": [120]})


@pytest.mark.parametrize("fit", FITS)
def test_any_fit_can_be_adjusted_by_hand(fit):
    fitted, moved = (ts.star(blobs(), "kind", fit=fit, tips=tips).axes for tips in ({}, {"c0": (-0.25, 10)}))
    assert moved.row(0) == ("c0", ["c0"], -0.25, 10)
    assert moved[1:].equals(fitted[1:])


def test_an_unknown_axis_is_named():
    with pytest.raises(ts.TrailscopeError, match="no axis 'speed'; choose from c0"):
        ts.star(blobs(), off=["speed"])


@pytest.mark.parametrize("fit", FITS)
def test_threads_and_units_do_not_matter(fit):
    frame = blobs(60_000 if fit == "none" else 600)
    with threads.using(1):
        alone = ts.star(frame, "kind", 3, fit, order="tour").points
    with threads.using(5):
        np.testing.assert_array_equal(ts.star(frame, "kind", 3, fit, order="tour").points, alone)
    rescaled = ts.star(frame.with_columns(pl.col("c1") * 1000 + 5), "kind", 3, fit, order="tour")
    np.testing.assert_allclose(rescaled.points, alone, atol=1e-3)
