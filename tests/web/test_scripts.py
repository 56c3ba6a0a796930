"""The browser's scripts: their own unit tests under Node, their joining, and the values that they share with Python."""

import json
import os
import re
import shutil
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest

from trailscope import web
from trailscope.draw.map import lettering
from trailscope.draw.map.labels import Labels
from trailscope.draw.map.view import View, latitude_of, mercator_y
from trailscope.draw.play.clock import clock_text
from trailscope.draw.play.movers import Movers
from trailscope.draw.play.packing import column
from trailscope.methods.star.axes import Axes, project
from trailscope.metrics.silhouette import silhouette
from trailscope.model.paths import Paths

HERE = Path(__file__).parent
KNOWN = json.loads((HERE / "known.json").read_text("utf-8"))
MODULES = sorted(path.relative_to(web.FOLDER).as_posix() for path in web.FOLDER.rglob("*.js"))
ENTRIES = [name for name in MODULES if Path(name).stem in ("component", "view", "report")]


@pytest.fixture
def node():
    program = shutil.which("node")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Node on PATH, so the JavaScript is not tested")

    def run(*arguments):
        done = subprocess.run([program, *arguments], capture_output=True, encoding="utf-8", check=False)
        assert done.returncode == 0, done.stdout + done.stderr

    return run


@pytest.mark.parametrize("path", sorted(HERE.glob("*.test.js")), ids=lambda path: path.name)
def test_the_unit_tests_pass(node, path):
    node("--test", path)


@pytest.mark.parametrize("name", ENTRIES)
def test_a_joined_script_stands_alone_and_declares_no_name_twice(node, name, tmp_path):
    assert not re.search(r"^import |^export .* from ", web.script(name), re.MULTILINE)
    (tmp_path / "joined.mjs").write_text(web.script(name), "utf-8")
    node("--check", tmp_path / "joined.mjs")


def test_every_module_is_type_checked_and_used():
    joined = "".join(map(web.script, ENTRIES))
    for name in MODULES:
        marker, purpose, *_ = web.text(name).splitlines()
        assert marker == "// @ts-check"
        assert purpose in joined, name


@pytest.mark.parametrize("case", KNOWN["mercator"])
def test_python_has_the_known_mercator(case):
    assert mercator_y(case["latitude"]) == pytest.approx(case["y"])
    assert latitude_of(case["y"]) == pytest.approx(case["latitude"])
    assert View(0, case["y"], 1, 10, 10).metres_per_pixel == pytest.approx(case["metresPerDegree"])


@pytest.mark.parametrize("case", KNOWN["fitted"])
def test_python_has_the_known_cameras(case):
    view = View.fitted(case["box"], case["width"], case["height"], case["geographic"])
    assert [view.x, view.y, view.scale] == pytest.approx(case["camera"])


def test_python_has_the_known_lettering():
    case = KNOWN["lettering"]
    assert {kind: vars(lettering.STYLES[kind]) for kind in case["styles"]} == case["styles"]
    labels = [
        Labels(
            group["kind"],
            np.reshape(group["places"], (-1, 2)),
            group["texts"],
            group["scales"] and np.array(group["scales"]),
            group["sides"] and np.reshape(group["sides"], (-1, 4)),
        )
        for group in case["labels"]
    ]
    placed = lettering.place(labels, View(0, 0, 1, 200, 100), case["taken"], lambda text, _: 6 * len(text))
    assert {name.text: list(name.box) for name in placed} == case["placed"]


@pytest.mark.parametrize("case", KNOWN["movers"]["moments"])
def test_python_has_the_known_heads_and_tails(case):
    known = {name: np.array(values) for name, values in KNOWN["movers"].items()}
    paths = Paths(np.column_stack([known["x"], known["y"]]), known["offsets"])
    movers = Movers(paths, known["seconds"] * 1.0, known["resting"] > 0, np.arange(2), np.zeros((2, 3)), case["period"])
    heads, tails = movers.heads(case["moment"]), movers.tails(case["moment"], known["tail"]).paths
    assert np.column_stack([heads.legs, heads.places, heads.resting]).round(9).tolist() == case["heads"]
    assert [tails[i].ravel().round(9).tolist() for i in range(len(tails))] == case["tails"]


@pytest.mark.parametrize("case", KNOWN["clocks"])
def test_python_has_the_known_clocks(case):
    assert clock_text(case["moment"], case["zone"], case["span"]) == case["text"]


def test_python_packs_the_known_column():
    assert list(zlib.decompress(column(np.array(KNOWN["column"]["values"]))["deflated"])) == KNOWN["column"]["planes"]


@pytest.mark.parametrize("case", KNOWN["stars"])
def test_python_has_the_known_stars(case):
    axes = Axes(*np.array(case["tips"], float).T)
    columns = np.array(case["columns"], float)
    np.testing.assert_allclose(axes.vectors, case["vectors"], atol=1e-9)
    np.testing.assert_allclose(Axes.of(np.array(case["vectors"])).tips, case["tips"], atol=1e-6)
    np.testing.assert_allclose(project(columns, axes) * len(columns), case["sums"], atol=1e-9)


def test_python_has_the_known_silhouette():
    case = KNOWN["silhouette"]
    score = silhouette(np.array(case["points"], float), np.array(case["codes"]))
    np.testing.assert_allclose(score.values, np.array(case["values"], float), atol=1e-9)
    assert score.rivals.tolist() == case["rivals"]
    assert score.index == pytest.approx(case["index"])
