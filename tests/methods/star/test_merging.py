import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.methods.star.tables import blobs, scaled


def twins():
    """Three pairs of columns, alike within a pair in variance, values and class means."""
    random, kind = np.random.default_rng(0), np.arange(600) % 3
    bases = {"a": (kind == 0) * 1.0, "b": kind + random.uniform(0, 1, 600), "c": random.normal(size=600) ** 3}
    noisy = {f"{name}{copy}": base + random.normal(0, 0.01, 600) for copy in (1, 2) for name, base in bases.items()}
    return pl.DataFrame(noisy | {"kind": kind})


@pytest.mark.parametrize("merge", ["variance", "pca", "centroids"])
def test_like_columns_come_together(merge):
    found = ts.star(twins(), "kind", fit="none", merge=merge, merge_to=3)
    assert found.axes["axis"].to_list() == ["a1 + a2", "b1 + b2", "c1 + c2"]


def test_a_merged_axis_carries_its_members_mean():
    frame = blobs(columns=3)
    x = scaled(frame)[0]
    found = ts.star(frame, "kind", fit="none", groups=[["c2", "c0"]], tips={"c1": (1, 90)})
    np.testing.assert_allclose(2 * found.points, np.column_stack([(x[:, 0] + x[:, 2]) / 2, x[:, 1]]), atol=1e-12)


def test_more_axes_than_columns_and_a_name_that_is_taken():
    assert len(ts.star(blobs(), "kind", merge="pca", merge_to=50).axes) == 5
    found = ts.star(blobs(columns=3).rename({"c2": "c0 + c1"}), "kind", groups=[["c0", "c1"]])
    assert found.axes["axis"].to_list() == ["(c0 + c1)", "c0 + c1"]


@pytest.mark.parametrize(("groups", "said"), [([["c0", "z"]], "'z'"), ([["c0", "c1"], ["c1"]], "twice")])
def test_bad_groups_are_named(groups, said):
    with pytest.raises(ts.TrailscopeError, match=said):
        ts.star(blobs(), "kind", groups=groups)
