import json
from io import BytesIO

import numpy as np
import polars as pl
import pytest
from defusedxml import ElementTree
from PIL import Image

import trailscope as ts
from tests.methods.star.tables import blobs
from trailscope.api.recipes import Recipe, Step
from trailscope.draw.star.plot import StarPlot
from trailscope.model.table import Table


def test_frames_tables_and_paths_give_the_same(tmp_path):
    frame = blobs()
    frame.write_csv(tmp_path / "rows.csv")
    for table in (frame.to_pandas(), Table(frame), tmp_path / "rows.csv"):
        np.testing.assert_allclose(ts.star(table, "kind", fit="lda").points, ts.star(frame, "kind", fit="lda").points)


def test_the_parameters_survive_a_recipe():
    data = Table(blobs())
    by_hand = {"groups": [["c0", "c4"]], "tips_3d": {"c1": (0.5, 1, 2)}, "off": ["c2"], "marked": {"a": [0], "b": [1]}}
    first = ts.star(data, "kind", 3, "pairs", order="tour", seed=7, **by_hand)
    recipe = Recipe.from_json(Recipe(page="star", steps=(Step.made("star", first.params),)).to_json().encode())
    assert recipe.run(recipe.steps[0], data).to_polars().equals(first.to_polars())


def test_a_label_called_y_does_not_replace_the_coordinate():
    assert ts.star(blobs().rename({"kind": "y"}), "y").to_polars().columns == ["x", "y", "y_label"]


def test_a_picture_of_a_sample_says_so_and_keeps_a_rare_class():
    frame = blobs(20_000).with_columns(kind=pl.when(pl.int_range(20_000) < 3).then(pl.lit("rare")).otherwise("kind"))
    picture = StarPlot(ts.star(frame, "kind", fit="none").projection, 500)
    assert picture.caption == "500 of 20,000 rows shown, keeping every class"
    assert picture.rows[:3].tolist() == [0, 1, 2]


def test_a_stray_bar_takes_the_colour_of_the_class_it_strays_into():
    frame = pl.DataFrame({"a": [0, 1, 9, 10, 11], "b": [1, 0, 0, 0, 0], "kind": [*"pppqq"]})
    picture = StarPlot(ts.star(frame, "kind", fit="none", off=["b"]).projection, 500)
    name, values, colours = picture.bars()[0]
    assert (name, values.tolist()) == ("p", sorted(values, reverse=True))
    assert colours == [picture.class_colours[code] for code in (0, 0, 1)]


@pytest.mark.parametrize("dims", [2, 3])
@pytest.mark.parametrize("colour", [None, "c1"])
def test_figures_show_every_row_and_keep_text_as_text(dims, colour):
    frame = blobs().rename({"c0": "<b>x</b>"}).with_columns(pl.col("kind").replace("k0", "=1+1"))
    result = ts.star(frame, "kind", dims, "lda", colour=colour)
    files = {kind: make() for kind, make in result.formats().items()}
    svg = ElementTree.fromstring(files["svg"])
    assert {"<b>x</b>", "=1+1", colour or "kind", "All 120 rows shown"} <= set(svg.itertext())
    assert len(svg.findall(".//{*}circle")) == 120 + 5
    assert Image.open(BytesIO(files["png"])).width > 2_400
    assert b",=1+1" not in files["csv"]
    figure = result.figure()
    assert sum(len(trace.x) for trace in figure.data if trace.customdata is not None) == 120
    assert "&lt;b&gt;x&lt;/b&gt;" in figure.data[-1].text
    assert json.loads(files["json"])["version"] == 1
