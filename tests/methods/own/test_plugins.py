import polars as pl
import pytest

import trailscope as ts
from tests.builders import voyages, voyages_csv
from tests.dashboard.apps import messages, open_app, unescaped
from tests.plugins import distribution, installed
from trailscope.api.recipes import Recipe, Step
from trailscope.cli import main
from trailscope.methods.registry import BUNDLERS, bundler, bundler_names

SOURCE = '''
from __future__ import annotations
from typing import Annotated, Literal
from pydantic import Field

def lift(trails: NotImported, rise: Annotated[float, Field(ge=0, le=900)] = 100, size=1, radius=0.0, directed="no",
         side: Literal["north", "south"] = "north"):
    """Lifts.

    Nobody 2026."""
    xy = trails.paths.resampled(3).xy.reshape(-1, 3, 2)
    xy[:, 1, 1] += (rise * size + radius) * (1 if side == "north" and directed == "no" else -1)
    return xy

def same(trails): return trails
def fails(trails, rise=1.0): raise RuntimeError("no luck")
def reserved(trails, method=1): ...
def needy(trails, amount): ...
def listy(trails, amounts=(1, 2)): ...
def unsound(trails, amount: Annotated[int, Field(ge=0)] = -1): ...
'''
FAULTS = {
    "crashes": "raised ImportError",
    "exits": "raised SystemExit",
    "absent": "raised AttributeError",
    "reserved": "method needs another name",
    "needy": "amount should be a keyword with a default",
    "listy": "amounts should be a bool",
    "unsound": "greater than or equal to 0",
}


@pytest.fixture(scope="module", autouse=True)
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    modules = {"their_code": SOURCE, "their_crash": "from os import nothing", "their_exit": "raise SystemExit(3)"}
    entries = {name: f"their_code:{name}" for name in ("lift", "same", "fails", *FAULTS)}
    entries |= {"crashes": "their_crash:run", "exits": "their_exit:run", "kdeeb": "their_code:same"}
    distribution(folder, "theirs", modules, entries)
    distribution(folder, "zed", {}, {"lift": "their_code:same"})
    with installed(folder):
        yield


def test_a_plugin_serves_in_the_library_and_in_recipes():
    ships = ts.read(voyages())
    assert bundler_names() == [*BUNDLERS, "fails", "lift", "same"]
    result = ts.bundle(ships, "lift", rise=500)
    assert (result.trails.paths.xy - ships.paths.resampled(3).xy)[1] == pytest.approx([0, 500], abs=1e-3)
    assert result.citation == "lift, from the package theirs 1.0. Nobody 2026."
    assert ts.lanes(ships, "same").metrics["lanes"] > 0
    assert ts.sweep(ships, ["lift"]).to_polars().height >= 7
    step = Step.made("bundle", result.params, method="lift")
    recipe = Recipe.from_json(Recipe(page="compare", steps=(step,)).to_json().encode())
    assert recipe.run(recipe.steps[0], ships).ink == result.ink
    with pytest.raises(ts.TrailscopeError, match="rise should be less than or equal to 900"):
        ts.bundle(ships, "lift", rise=1000)
    failed, lifted = ts.compare(ships, ["fails", "lift"]).results
    assert (failed, lifted.title) == (None, "lift")


@pytest.mark.parametrize(("name", "cause"), [*FAULTS.items(), ("fails", r"RuntimeError: no luck \(their_code.py")])
def test_a_broken_plugin_says_why(name, cause):
    with pytest.raises(ts.TrailscopeError, match=cause):
        ts.bundle(voyages(), name)


def test_a_plugin_cannot_take_a_name_of_ours():
    assert bundler("kdeeb").title == "KDEEB"


def test_flags_that_collide_leave_ours_as_they_are(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    voyages().write_csv("ships.csv")
    flags = ["--rise", "50", "--lift-size", "3", "--radius", "7", "--lift-directed", "yes", "--side", "north"]
    assert main(["bundle", "ships.csv", "--method", "lift", *flags, "-o", "out.csv"]) == 0
    expected = ts.bundle("ships.csv", "lift", rise=157, side="south").to_polars()
    assert pl.read_csv("out.csv")["y"].to_list() == pytest.approx(expected["y"].to_list())
    assert main(["bundle", "ships.csv", "--method", "kdeeb", "--directed"]) == 0
    assert main(["lanes", "ships.csv", "--method", "lift", "--rise", "5"]) == 0
    assert main(["bundle", "--help"]) == 0
    assert "plug-in kdeeb of theirs 1.0 cannot be used" in " ".join(capsys.readouterr().out.split())
    for arguments, cause in (["--method", "crashes"], "ImportError"), (["--rise", "5"], "no parameter 'rise'"):
        assert main(["bundle", "ships.csv", *arguments]) == 2
        assert cause in capsys.readouterr().err


def test_the_compare_page_offers_plugins_and_names_the_broken():
    link = {"panels": "3", "method1": "same", "method2": "lift", "method3": "fails", "lift2.rise": "300"}
    app = open_app("compare", link, files=[("ships.csv", voyages_csv())])
    assert app.slider("compare:lift2.rise").value == 300
    assert "no luck" in messages(app)
    assert any("plug-in crashes" in unescaped(caption.value) for caption in app.caption)
    assert not app.button("sweep-run").click().run().exception
