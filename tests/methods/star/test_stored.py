import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.methods.star.tables import blobs

V1 = Path(__file__).with_name("axes-v1.json")
NEW = pl.DataFrame({"gear": ["low", "high", "reverse"], "heat": [60, 20, 40], "speed": [40, 80, None]})


def test_a_version_1_file_keeps_its_meaning():
    found = ts.star(NEW, apply=V1)
    np.testing.assert_allclose(found.points, [(0.5, 0, -0.25), (0.5, 0, 0.25), (-0.125, 0, 0)], atol=1e-12)
    said = " ".join(found.notes)
    assert "missing values: speed (1), gear (1)" in said
    assert "outside the range that the axes were made for: speed (1)" in said


@pytest.mark.parametrize("dims", [2, 3])
def test_saved_axes_put_some_of_the_rows_where_they_were(dims, tmp_path):
    frame = blobs().with_columns(side=pl.when(pl.col("c0") > 0).then(pl.lit("左")).otherwise(pl.lit("right")))
    fitted = ts.star(frame, "kind", dims, "silhouette", groups=[["c3", "c1"]], off=["c2"], classic=True)
    fitted.save(tmp_path / "axes.json")
    applied = ts.star(frame[:1].drop("kind"), apply=tmp_path / "axes.json")
    np.testing.assert_allclose(applied.points, fitted.points[:1], atol=1e-12)
    np.testing.assert_array_equal(
        ts.star(frame[:1], **json.loads(applied.params.model_dump_json())).points, applied.points
    )


def changed(**changes):
    return json.dumps(json.loads(V1.read_text()) | changes).encode()


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (changed(version=3, axes="anything"), "has version 3.*Upgrade"),
        (b"x,y\n1,2", "not an axes file"),
        (b"\x89PNG\xff", "not an axes file"),
        (b"[]", "not an axes file"),
        (changed(dims=4), "damaged at dims"),
        (changed(axes=[]), "each column on one axis"),
        (V1.read_bytes().replace(b"40.0, ", b"0.0, "), "damaged at columns.speed"),
        (V1.read_bytes().replace(b"90.0", b"NaN"), "damaged at axes.1.theta"),
        ("no-such-file.json", "Cannot read no-such-file.json"),
    ],
)
def test_other_files_get_a_plain_message(content, said):
    with pytest.raises(ts.TrailscopeError, match=said):
        ts.star(NEW, apply=content)


@pytest.mark.parametrize(
    ("frame", "options", "said"),
    [
        (NEW.drop("heat"), {}, "no column 'heat'"),
        (NEW.with_columns(heat=pl.lit("warm")), {}, "expect numbers in 'heat'"),
        (NEW, {"fit": "lda"}, "already decides fit"),
    ],
)
def test_axes_that_do_not_suit_say_why(frame, options, said):
    with pytest.raises(ts.TrailscopeError, match=said):
        ts.star(frame, apply=V1, **options)
