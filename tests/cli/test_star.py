import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.methods.star.tables import blobs
from trailscope.cli import main

FIXES = """id,time,lon,lat,load,state
b,2020-01-01T00:02:00,10.02,50.0,7,full
a,2020-01-01T00:01:00,10.01,50.01,1,empty
b,2020-01-01T00:00:00,10.0,50.0,,full
a,2020-01-01T00:00:00,,50.0,2,
a,2020-01-01T00:03:00,10.02,50.01,3,empty
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blobs().rename({"c0": "a, b"}).write_csv("rows.csv")
    Path("fixes.csv").write_text(FIXES)


def test_writes_the_points_and_prints_the_index(capsys):
    options = ["--label", "kind", "--axes", '"a, b", c1,c3', "--dims", "3", "--fit", "lda", "--json"]
    assert main(["star", "rows.csv", *options, "-o", "out.csv"]) == 0
    expected = ts.star(blobs(), "kind", 3, "lda", ["c0", "c1", "c3"])
    assert json.loads(capsys.readouterr().out)["silhouette"] == pytest.approx(expected.metrics["silhouette"])
    written = pl.read_csv("out.csv")
    assert written.columns == ["x", "y", "z", "kind"]
    np.testing.assert_allclose(written.drop("kind"), expected.points, atol=1e-9)


def test_fixes_keep_the_files_order_and_every_row(capsys):
    assert main(["star", "fixes.csv", "--label", "state", "--missing", "skip", "-o", "out.csv"]) == 0
    written = pl.read_csv("out.csv")
    assert written["state"].to_list() == ["full", "empty", "full", None, "empty"]
    assert written["x"].is_null().to_list() == [False, False, True, True, False]
    assert "2 rows have missing values: lon (1), load (1)" in capsys.readouterr().err


def test_derived_motion_reads_tracks_and_says_which_fix_a_row_is():
    assert main(["star", "fixes.csv", "--derive", "--axes", "derived speed,load", "-o", "out.csv"]) == 0
    assert pl.read_csv("out.csv").drop("x", "y", "time", "state").to_dict(as_series=False) == {
        "id": ["a", "a", "b", "b"]
    }


def test_axes_are_saved_and_applied():
    for output in ("axes.json", "first.csv"):
        assert main(["star", "rows.csv", "--label", "kind", "--dims", "3", "-o", output]) == 0
    assert main(["star", "rows.csv", "--label", "kind", "--apply", "axes.json", "-o", "again.csv"]) == 0
    assert Path("again.csv").read_text() == Path("first.csv").read_text()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--label", "nope"], "no column 'nope'"),
        (["--fit", "lda", "--no-label"], "two classes"),
        (["--axes", ""], "two columns"),
    ],
)
def test_bad_input_gives_one_message_and_no_file(options, said, capsys):
    assert main(["star", "rows.csv", *options, "-o", "out.csv"]) == 2
    assert said in capsys.readouterr().err
    assert not Path("out.csv").exists()


def test_real_ais_comes_back_row_for_row(real_data):
    source = real_data / "ais/NYHarbor_2020_06_30_first_hour.csv"
    assert main(["star", str(source), "--label", "Status", "--fit", "none", "--axes", "LON,LAT", "-o", "out.csv"]) == 0
    original = pl.read_csv(source, infer_schema_length=None).select("LON", "LAT").to_numpy()
    unit = (original - original.min(axis=0)) / np.ptp(original, axis=0)
    np.testing.assert_allclose(pl.read_csv("out.csv")["x"], unit[:, 0] - unit[:, 1], atol=1e-9)
