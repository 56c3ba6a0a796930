import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from functools import partial

import numpy as np
import polars as pl
import pytest
import shapely

import trailscope as ts
from tests import reference
from tests.builders import voyages
from tests.plugins import distribution, installed
from trailscope.api.own import as_drawing
from trailscope.api.recipes import Recipe, RecipeInput, Step
from trailscope.cli import main
from trailscope.model.trails import Trails

PAGE = reference.PAGE.with_name("own-method.md")


def trips_table(count=120):
    ends = np.random.default_rng(0).normal([8, 50, 12, 51], 0.3, (count, 4))
    return pl.DataFrame(ends, ["start_lon", "start_lat", "end_lon", "end_lat"])


@pytest.fixture(scope="module")
def trips():
    return ts.read(trips_table())


def pinch(trails, pull=1.0):
    xy = trails.paths.resampled(3).xy.reshape(-1, 3, 2)
    xy[:, 1] += pull * (xy[:, 1].mean(axis=0) - xy[:, 1])
    return xy


def in_degrees(trails):
    return trails.plane.inverse(pinch(trails).reshape(-1, 2)).reshape(-1, 3, 2)


def as_frame(xy):
    return pl.DataFrame({"trail": np.arange(len(xy)).repeat(3), "x": xy[..., 0].ravel(), "y": xy[..., 1].ravel()})


def test_every_form_of_a_result_gives_the_same_drawing(trips):
    forms = {
        "array": pinch,
        "list": lambda trails: pinch(trails).tolist(),
        "generator": lambda trails: (line for line in pinch(trails)),
        "degrees": in_degrees,
        "polars": lambda trails: as_frame(in_degrees(trails)),
        "pandas": lambda trails: as_frame(pinch(trails)).to_pandas(),
        "shapely": lambda trails: shapely.linestrings(in_degrees(trails)),
        "paths": lambda trails: type(trails.paths).of(pinch(trails)),
        "trails": lambda trails: trails.with_paths(type(trails.paths).of(pinch(trails))),
    }
    found = ts.compare(trips, forms)
    assert not found.method_notes
    for result in found.results:
        assert np.allclose(result.trails.coords, in_degrees(trips).reshape(-1, 2))
        assert result.seconds > 0


def test_rows_are_named_and_no_two_alike(trips):
    methods = [pinch, pinch, ("Input", pinch), partial(pinch, pull=0.5), {"method": pinch, "name": "Half", "pull": 0.5}]
    found = ts.compare(trips, methods, drawings={"Half": pinch(trips)})
    titles = ["pinch", "pinch 2", "Input 2", "pinch (pull 0.5)", "Half", "Half 2"]
    assert [panel.title for panel in found.scene().panels] == titles
    assert found.results[3].distortion == found.results[4].distortion < found.results[0].distortion
    assert ts.compare(trips, ("Mine", pinch)).results[0].title == "Mine"


def test_a_function_cannot_spoil_the_input():
    def vandal(trails):
        for array in trails.paths.xy, trails.coords, trails.offsets:
            array[:] = 0
        trails.table.drop_in_place("weight")

    def in_place(trails):
        for line in trails.paths:
            line[1:-1] += 100
        return trails

    ships = ts.read(voyages())
    before = ships.to_polars().clone(), ships.paths.xy.copy()
    _, moved, same = ts.compare(ships, [vandal, in_place, lambda trails: trails]).results
    assert ships.to_polars().equals(before[0])
    assert np.array_equal(ships.paths.xy, before[1])
    assert (same.ink, same.distortion) == pytest.approx((1, 1))
    assert moved.displacements.mean() > 50


def test_each_fault_is_named_and_the_other_rows_still_show(trips, tmp_path):
    def raises(trails):
        return {}["nowhere"]

    moved = in_degrees(trips)
    moved[5, 0] += 0.2
    functions = {
        r"raised KeyError: 'nowhere' \(test_own.py, line \d+\)": raises,
        "raised SystemExit": lambda trails: sys.exit(1),
        "NaN": lambda trails: pinch(trails) * np.nan,
        "returned 119 trails for the input's 120": lambda trails: pinch(trails)[1:],
        "returned None": lambda trails: None,
        r"shape \(240, 2\)": lambda trails: trails.paths.xy,
    }
    drawings = {
        "missing 20 of 120 trails": as_frame(in_degrees(trips)[:100]),
        r"moved the ends of 1 of 120 trails \(number 5\)": moved,
        "another CRS": in_degrees(trips) * 111_000,
        "Cannot open": tmp_path / "absent.csv",
    }
    found = ts.compare(trips, [functions, pinch], drawings=drawings | {"sound": pinch(trips)})
    rows = found.metrics
    for cause in *functions, *drawings:
        assert re.search(cause, rows[cause]["note"])
        assert rows[cause]["ink"] is None
    assert rows["pinch"]["ink"] == rows["sound"]["ink"] < 1
    assert rows["sound"]["seconds"] is None


@pytest.mark.parametrize("kind", ["csv", "geojson", "parquet", "gpkg"])
@pytest.mark.parametrize("place", ["utm", "pacific"])
def test_our_exports_score_as_their_results_do(kind, place, tmp_path):
    crs, middle, spread = {"utm": ("EPSG:32632", (5e5, 5.5e6), 1e4), "pacific": ("EPSG:4326", (180, 0), 2)}[place]
    ends = np.random.default_rng(1).normal(middle, spread, (30, 2, 2))
    if place == "pacific":
        ends[..., 0] = (ends[..., 0] + 180) % 360 - 180
    trails = Trails.of(ends, "trips", crs)
    (result,) = ts.compare(trails, pinch).results
    result.save(tmp_path / f"out.{kind}")
    (again,) = ts.compare(trails, drawings={"again": tmp_path / f"out.{kind}"}).results
    assert (again.ink, again.distortion) == pytest.approx((result.ink, result.distortion), abs=2e-3)


@pytest.mark.skipif(not shutil.which("neato"), reason="needs Graphviz")
@pytest.mark.parametrize("kind", ["dot", "xdot", "json"])
def test_straight_edges_of_graphviz_score_as_the_input(kind):
    ends = np.random.default_rng(0).uniform(0, 10, (12, 2, 2))
    nodes = "".join(f'n{i} [pos="{100 * x},{100 * y}"];' for i, (x, y) in enumerate(ends.reshape(-1, 2)))
    edges = "".join(f"n{2 * i} -> n{2 * i + 1};" for i in range(len(ends)))
    source = f"digraph {{ node [width=.1 height=.1 fixedsize=true]; {nodes} {edges} }}".encode()
    drawn = subprocess.run(["neato", "-n2", f"-T{kind}"], input=source, capture_output=True, check=True).stdout
    (result,) = ts.compare(Trails.of(ends, "trips"), drawings={"neato": drawn}).results
    assert (result.ink, result.distortion) == pytest.approx((1, 1), abs=0.02)


def test_the_command_line_and_a_recipe_take_drawings(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    trips_table().write_csv("trips.csv")
    data = ts.read("trips.csv")
    as_frame(in_degrees(data)).write_csv("mine.csv")
    assert main(["compare", "trips.csv", "--drawing", "Mine=mine.csv", "-o", "direct.csv"]) == 0
    source = RecipeInput(files=("trips.csv",), digest=data.report.digest, columns=data.report.columns)
    recipe = Recipe(page="compare", input=source, steps=(Step.comparing([], {"Mine": as_drawing("mine.csv")}),))
    (tmp_path / "recipe.json").write_text(recipe.to_json())
    assert main(["run", "recipe.json", "-o", "again.csv"]) == 0
    assert pl.read_csv("again.csv").equals(pl.read_csv("direct.csv"))
    assert pl.read_csv("again.csv").row(1, named=True)["ink"] < 1

    (tmp_path / "other").mkdir()
    shutil.move("mine.csv", "other/mine.csv")
    assert main(["run", "recipe.json", "--drawing", "other/mine.csv"]) == 0
    stored = json.loads(recipe.to_json())
    drawings = stored["steps"][0]["parameters"]["drawings"]
    elsewhere = str(tmp_path / "other" / "mine.csv")
    for named, cause in (drawings["Mine"] | {"name": elsewhere}, "needs mine.csv"), (elsewhere, "damaged"):
        drawings["Mine"] = named
        (tmp_path / "changed.json").write_text(json.dumps(stored))
        assert main(["run", "changed.json"]) == 2
        assert cause in capsys.readouterr().err
    as_frame(pinch(data)).write_csv("mine.csv")
    assert main(["run", "recipe.json"]) == 2
    assert "digest" in capsys.readouterr().err


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)


def test_the_tutorial_runs_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    *steps, plugin = blocks("python")
    assert len(steps[0].splitlines()) <= 10
    names = {}
    for step in steps:
        exec(step, names)
    rows = names["comparison"].metrics
    assert rows["flock"]["ink"] < rows["flock (pull 0.4)"]["ink"] < 1
    assert names["scored"].metrics["Elsewhere"]["ink"] == pytest.approx(rows["flock"]["ink"], abs=1e-3)

    project = tomllib.loads(blocks("toml")[0])["project"]
    ((group, entries),) = project["entry-points"].items()
    distribution(tmp_path / "site", project["name"], {"midpoint": plugin}, entries, group)
    with installed(tmp_path / "site"):
        for line in blocks("sh")[0].splitlines():
            assert main(shlex.split(line)[1:]) == 0
    assert pl.read_csv("table.csv")["method"].to_list() == ["Input", "KDEEB", "midpoint"]
    expected = pinch(names["data"], 0.8).reshape(-1, 2)
    assert np.allclose(names["data"].plane.forward(pl.read_csv("bundled.csv")["x", "y"].to_numpy()), expected, atol=0.1)
