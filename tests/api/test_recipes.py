"""Recipes are stored by users, so every version that was ever released must go on opening."""

import json
from pathlib import Path

import polars as pl
import pytest

import trailscope as ts
from tests.builders import voyages_csv
from tests.dashboard.apps import figures, messages, open_app, pictures
from trailscope.api.recipes import Recipe
from trailscope.cli import main
from trailscope.dashboard.app import sharing
from trailscope.dashboard.app.layout import Page
from trailscope.dashboard.state.pages import PAGES

KEPT = Path(__file__).parent / "recipes"
SHIPS = [("ships.csv", (KEPT / "ships.csv").read_bytes())]


def opened(app, content):
    app.file_uploader("recipe-file").set_value(("recipe.json", content, "application/json")).run()
    assert not app.exception
    return app


@pytest.fixture
def finished(monkeypatch):
    """The recipe and the results of the page that ran last."""
    last, finish = {}, Page.finish

    def keep_results(page, steps, results, **rest):
        last["results"] = results
        finish(page, steps, results, **rest)

    monkeypatch.setattr(Page, "finish", keep_results)
    monkeypatch.setattr(sharing, "offer_recipe", lambda _, recipe: last.update(recipe=recipe.to_json()))
    return last


@pytest.mark.parametrize("page", [page for page in PAGES if page != "home"])
def test_a_version_1_recipe_opens_whole(page, finished):
    stored = (KEPT / f"v1-{page}.json").read_bytes()
    app = opened(open_app("home", files=SHIPS), stored)
    assert pictures(app)
    assert not app.warning, messages(app)
    before, after = json.loads(stored), json.loads(finished["recipe"])
    assert after["controls"].items() >= before["controls"].items()
    assert after["selection"].items() >= before["selection"].items()
    assert [step["call"] for step in after["steps"]] == [step["call"] for step in before["steps"]]


@pytest.mark.parametrize("page", ["tracks", "routes", "density", "flows", "star"])
def test_run_gives_what_the_page_gave(page, finished, tmp_path):
    opened(open_app("home", files=SHIPS), (KEPT / f"v1-{page}.json").read_bytes())
    assert main(["run", str(KEPT / f"v1-{page}.json"), "-o", str(tmp_path / "out.csv")]) == 0
    offered = [each.formats() if hasattr(each, "formats") else each for each in finished["results"].values()]
    assert (tmp_path / "out.csv").read_bytes() in [formats["csv"]() for formats in offered if "csv" in formats]


def test_run_without_an_output_writes_beside_the_user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["run", str(KEPT / "v1-compare.json")]) == 0
    assert pl.read_csv("v1-compare-result.csv")["ink"][1] < 1


def test_run_refuses_other_data(tmp_path, capsys):
    (tmp_path / "other.csv").write_bytes(voyages_csv(seed=5))
    assert main(["run", str(KEPT / "v1-tracks.json"), str(tmp_path / "other.csv"), "-o", str(tmp_path / "o.csv")]) == 2
    assert "made for other data" in capsys.readouterr().err
    assert not (tmp_path / "o.csv").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2, "novelty": True}, "from a newer Trailscope"),
        ({"input": {"files": ["theirs.csv"], "digest": "ab" * 32}}, "made for other data: theirs.csv"),
        ({"steps": 3}, "damaged"),
        ({"page": "../app"}, "a page or a sample"),
        ({"format": "other"}, "not a Trailscope recipe"),
    ],
)
def test_a_recipe_that_cannot_serve_gets_a_message_and_the_work_stays(change, message):
    app = open_app("tracks", {"rdp.epsilon": "77"}, files=SHIPS)
    opened(app, json.dumps(json.loads((KEPT / "v1-tracks.json").read_bytes()) | change).encode())
    assert message in messages(app)
    assert figures(app)["Tolerance ε"] == "77 m"


@pytest.mark.parametrize("name", ["roads", "data", "client", "apply"])
def test_a_step_cannot_name_a_file_or_a_cluster(name, tmp_path):
    stored = json.loads((KEPT / "v1-tracks.json").read_bytes())
    stored["steps"][-1]["parameters"][name] = str(tmp_path / "secret")
    recipe = Recipe.from_json(json.dumps(stored).encode())
    with pytest.raises(ts.TrailscopeError, match="damaged"):
        recipe.run(recipe.steps[-1], ts.read(SHIPS))
