"""Page addresses, samples, links, recipes, and the files that pages open."""

import json
import subprocess
import sys
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import polars as pl
import pytest
import rasterio

from tests.release.calls import INPUTS, STORED, assert_holds, assert_starts_with, command, listing
from tests.release.visitor import Visitor

PINNED = listing("dashboard")
RECIPES = STORED / "recipes"
SMALL_DENSITY = {"sample": "harbour-hour", "density.cell": "900"}
SMALL_TRIPS = {"sample": "grid-city", "window": '["2024-03-12T12:00:00Z","2024-03-12T12:30:00Z"]'}


def assert_makes(recipe, before):
    """The page makes the old steps, in their order, from the same part of the data."""
    assert_holds(recipe, {key: before[key] for key in ("page", "sample", "selection", "seed")})
    steps = iter(recipe["steps"])
    for old in before["steps"]:
        new = next((step for step in steps if name_of(step) == name_of(old)), None)
        assert new, f"the step {name_of(old)} is gone"
        assert_holds(new, old)


def name_of(step):
    return step["parameters"].get("method", step["call"])


@pytest.mark.parametrize("name", PINNED["links"])
def test_a_link_takes_effect_with_no_notice(name, tmp_path):
    before = PINNED["links"][name]
    address = urlsplit(before["address"])
    link = dict(parse_qsl(address.query))
    visitor = Visitor(address.path.strip("/"), tmp_path, link)
    assert not visitor.notices
    assert visitor.link.keys() >= link.keys()
    assert_holds(visitor.recipe["controls"], before["controls"])
    assert_makes(visitor.recipe, before)


def test_a_key_that_no_page_has_gets_a_notice(tmp_path):
    visitor = Visitor("density", tmp_path, {"sample": "harbour-hour", "density.cell": "900", "nonsense": "1"})
    assert "nonsense" in " ".join(visitor.notices)


@pytest.mark.parametrize("sample", PINNED["samples"])
def test_a_sample_keeps_its_name(sample, tmp_path):
    recipe = json.loads((RECIPES / "sample.json").read_bytes()) | {"sample": sample, "selection": {}}
    (tmp_path / "recipe.json").write_text(json.dumps(recipe))
    printed = command("run", tmp_path / "recipe.json", "--step=1", "--json", "-o", tmp_path / "out.parquet")
    assert json.loads(printed)["rows_read"] > 0


@pytest.mark.parametrize("name", PINNED["recipes"])
def test_a_recipe_opens_whole_on_its_page(name, tmp_path):
    before = json.loads((RECIPES / f"{name}.json").read_bytes())
    # Home has no box for roads, and asks what to do with a plain table.
    visitor = Visitor(name, tmp_path, SMALL_TRIPS) if name in ("routes", "star") else Visitor("", tmp_path)
    if not before["sample"]:
        visitor.upload("upload", *(INPUTS / file for file in before["input"]["files"] + before["input"]["nodes"]))
    if before["roads"]:
        visitor.upload("road", *(INPUTS / file for file in before["roads"]["files"]))
    visitor.upload("recipe", RECIPES / f"{name}.json")
    assert not visitor.notices
    assert_holds(visitor.recipe, {key: before[key] for key in ("format", "input", "roads", "controls")})
    assert_makes(visitor.recipe, before)


@pytest.mark.parametrize("name", PINNED["recipes"])
def test_every_step_of_a_recipe_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(INPUTS)
    for step, before in enumerate(PINNED["recipes"][name], 1):
        printed = command("run", RECIPES / f"{name}.json", "--step", step, "--json", "-o", tmp_path / "out.csv")
        assert_starts_with(pl.read_csv(tmp_path / "out.csv", infer_schema=False).columns, before["columns"])
        assert_holds(json.loads(printed), before["figures"])


def test_run_takes_files_that_have_moved_and_names_its_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command("run", RECIPES / "routes.json", INPUTS / "trips.csv", "--roads", INPUTS / "roads.geojson")
    command("run", RECIPES / "density.json", INPUTS / "ships.csv", "--crs", "EPSG:4326")
    assert {path.name for path in tmp_path.iterdir()} == {"routes-result.csv", "density-result.tif"}


@pytest.mark.parametrize("name", ["density", "subsets", "directions", "planar-density"])
def test_a_stored_geotiff_opens_whole(name, tmp_path):
    visitor = Visitor("density", tmp_path, SMALL_DENSITY)
    visitor.upload("field", STORED / f"{name}.tif")
    assert not visitor.notices
    (tmp_path / "again.tif").write_bytes(visitor.download(".tif"))
    with rasterio.open(STORED / f"{name}.tif") as old, rasterio.open(tmp_path / "again.tif") as new:
        assert (new.crs, new.transform) == (old.crs, old.transform)
        np.testing.assert_allclose(new.read()[: old.count], old.read(), rtol=1e-6)
        before = json.loads(old.tags()["TRAILSCOPE"])
        del before["version"]
        assert_holds(json.loads(new.tags()["TRAILSCOPE"]), before)


def test_the_size_of_a_geotiff_follows_its_variable(tmp_path, monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_MAX_GEOTIFF_BYTES", "10")
    visitor = Visitor("density", tmp_path, SMALL_DENSITY)
    visitor.upload("field", STORED / "density.tif")
    assert "TRAILSCOPE_MAX_GEOTIFF_BYTES" in " ".join(visitor.notices)


def test_the_variable_for_the_cache_is_read(tmp_path, monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_MAX_CACHE_BYTES", "many")
    visit = f"print(Visitor('density', Path({str(tmp_path)!r}), {SMALL_DENSITY}).notices)"
    script = f"from pathlib import Path; from tests.release.visitor import Visitor; {visit}"
    # The variable is read once, so this takes a new process.
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=STORED.parents[2], check=False)
    assert b"TRAILSCOPE_MAX_CACHE_BYTES" in said.stdout + said.stderr
