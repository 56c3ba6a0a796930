import json
import sys

import pytest
import rasterio

from trailscope.cli import main

TRACK = """id,time,lon,lat
a,2020-06-30T10:00:00,4.0,52.0
a,2020-06-30T10:05:00,4.01,52.0
a,2020-06-30T10:10:00,4.02,52.01
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(TRACK)

    def status(*arguments):
        monkeypatch.setattr(sys, "argv", ["trailscope", "density", "a.csv", *arguments])
        try:
            return main() or 0
        except SystemExit as stop:
            return stop.code or 0

    return status


def test_writes_a_geotiff_of_a_subset(run, capsys):
    subsets = json.dumps([{"where": [{"age": [0, 0.05]}]}])
    assert (
        run(
            "--radius",
            "200",
            "--cell",
            "20",
            "--subsets",
            subsets,
            "--present",
            "2020-06-30T10:06",
            "-o",
            "a.tif",
            "--json",
        )
        == 0
    )
    assert json.loads(capsys.readouterr().out)["integral"] == pytest.approx(0.3)
    with rasterio.open("a.tif") as file:
        assert file.res == (20, 20)


def test_a_grid_past_the_limit_leaves_no_file(run, capsys, tmp_path):
    assert run("--cell", "0.001", "-o", "a.tif") == 2
    assert "larger cell" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
