import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.methods.star.tables import blobs
from trailscope.methods.star.classes import Classes, fair_rows


@pytest.mark.parametrize(
    ("values", "names"),
    [
        (["b", "a", " ", None, "b"], ("a", "b")),
        (pl.Series(["b", "a", None, None, "b"], dtype=pl.Categorical), ("a", "b")),
        ([10.0, 9.5, np.nan, None, 10.0], ("9.5", "10")),
        ([10, 9, None, None, 10], ("9", "10")),
        ([True, False, None, None, True], ("false", "true")),
    ],
)
def test_any_plain_column_gives_classes(values, names):
    found = Classes.of(pl.Series(values))
    assert (found.names, found.codes.tolist()) == (names, [1, 0, -1, -1, 1])


def test_a_rare_name_is_not_overlooked():
    assert Classes.of(pl.Series(["a"] * 7 + ["rare"] + ["a"] * 50_000)).sizes.tolist() == [50_007, 1]


def test_a_measurement_is_no_label():
    with pytest.raises(ts.TrailscopeError, match="colour by that column"):
        ts.star(blobs(500), "c0")


@given(st.lists(st.integers(0, 5_000), min_size=1, max_size=8), st.integers(0, 100))
def test_a_sample_has_its_size_and_keeps_the_rare_classes(sizes, seed):
    codes = np.random.default_rng(seed).permutation(np.repeat(np.arange(-1, len(sizes)), [9, *sizes]))
    rows = fair_rows(codes, 600, seed)
    assert len(set(rows)) == len(rows) == min(600, sum(sizes))
    assert (np.bincount(codes[rows], minlength=len(sizes)) >= np.minimum(sizes, 25)).all()


def test_clusters_serve_as_classes_where_there_is_no_label():
    frame = blobs(300)
    found = ts.star(frame.drop("kind"), clusters=3)
    assert found.metrics["silhouette"] > 0.6
    assert found.to_polars().with_columns(frame["kind"]).group_by("kind", "cluster").len()["len"].top_k(3).sum() > 285
