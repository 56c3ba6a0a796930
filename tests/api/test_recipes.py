"""Recipes are stored by users, so every version that was ever released must go on opening."""

import json
from pathlib import Path

import polars as pl
import pytest

import trailscope as ts
from tests.builders import voyages_csv
from tests.dashboard.apps import figures, messages, open_app, pictures
from trailscope.api.recipes import VERSION, Recipe
from trailscope.cli import main
from trailscope.dashboard.app import sharing
from trailscope.dashboard.app.layout import Page
from trailscope.dashboard.state.pages import PAGES
from trailscope.samples import catalogue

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


@pytest.mark.parametrize("page", ["tracks", "routes", "density", "flows", "star", "compare"])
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


KDEEB = {"method": "kdeeb", "radius": None, "smoothing": 4}
RAEB = {"method": "raeb", "awareness": 2, "radius": None, "smoothing": 2}


def version_1(page, sample, step, controls, **selection):
    stored = {"format": "trailscope-recipe", "version": 1, "page": page, "sample": sample, "selection": selection}
    call = "compare" if "methods" in step else "bundle"
    return json.dumps(stored | {"steps": [{"call": call, "parameters": step}], "controls": controls}).encode()


def figures_of(result):
    return result.params.radius, result.ink, result.distortion


@pytest.mark.parametrize(
    ("sample", "step", "released"),
    [  # the radius, ink and distortion that release 0.1 gave
        ("us-flights", KDEEB, [(545661.6, 0.23144, 1.28004)]),
        ("us-flights", KDEEB | {"radius": 2e5, "directed": True}, [(2e5, 0.22691, 1.21353)]),
        ("grid-city", RAEB, [(636.3961, 0.36434, 1.28836)]),
        ("coquimbo", {"methods": [KDEEB, RAEB]}, [(1623.125, 0.35311, 1.34841), (324.1855, 0.16688, 1.36863)]),
    ],
)
def test_a_version_1_recipe_for_a_graph_or_trips_gives_the_figure_of_the_release(sample, step, released):
    recipe = Recipe.from_json(version_1("compare", sample, step, {}))
    result = recipe.run(recipe.steps[0], catalogue.load(sample), catalogue.roads(sample))
    for found, expected in zip(getattr(result, "results", [result]), released, strict=True):
        assert figures_of(found) == pytest.approx(expected, rel=1e-3)


def test_so_it_does_on_its_page_and_once_saved_again(finished):
    controls = {"panels": ["KDEEB"], "kdeeb.radius": None, "filter.weight": 400.0}
    stored = version_1("flows", "us-flights", KDEEB, controls, graph=True, min_weight=400)
    for _ in range(2):
        assert not opened(open_app("home"), stored).warning
        assert figures_of(finished["results"]["KDEEB"]) == pytest.approx((538042, 0.2374, 1.27585), rel=1e-3)
        stored = finished["recipe"].encode()
        assert json.loads(stored)["version"] == VERSION


@pytest.mark.parametrize("page", [page for page in PAGES if page != "home"])
def test_a_recipe_records_every_automatic_value(page, finished):
    open_app(page, {"sample": "grid-city"} if page == "routes" else {}, files=None if page == "routes" else SHIPS)
    recipe = Recipe.from_json(finished["recipe"].encode())
    data = catalogue.load(recipe.sample) if recipe.sample else ts.read(SHIPS)
    for step in recipe.steps:
        result, settled = recipe.run(step, data, recipe.sample and catalogue.roads(recipe.sample)), step.settled()
        plain = recipe.run(step.but(automatic={}), data, recipe.sample and catalogue.roads(recipe.sample))
        assert result.notes == plain.notes
        assert result.to_polars().drop("seconds", strict=False).equals(plain.to_polars().drop("seconds", strict=False))
        pairs = zip(settled["methods"], result.results, strict=True) if step.call == "compare" else [(settled, result)]
        for stored, found in pairs:
            used = found.params.model_dump(mode="json")
            assert [name for name in used if stored.get(name, 0) in (None, "auto") and used[name] != stored[name]] == []


def test_recorded_values_outlast_a_change_of_the_defaults(finished, tmp_path):
    open_app("compare", {"panels": "2", "method2": "kdeeb"}, files=SHIPS)
    recorded = json.loads(finished["recipe"])["steps"][0]["automatic"]
    stored = finished["recipe"].replace(repr(recorded["radius"]), "777.0")
    drawn = ts.bundle(ts.read(SHIPS), "kdeeb", **recorded | {"radius": 777}).formats()["csv"]()
    assert finished["results"]["KDEEB"]["csv"]() != drawn
    opened(open_app("home", files=SHIPS), stored.encode())
    assert finished["results"]["KDEEB"]["csv"]() == drawn
    (path := tmp_path / "recipe.json").write_text(stored)
    assert main(["run", str(path), str(KEPT / "ships.csv"), "--step=1", "-o", str(tmp_path / "out.csv")]) == 0
    assert (tmp_path / "out.csv").read_bytes() == drawn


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
        ({"version": VERSION + 1, "novelty": True}, "from a newer Trailscope"),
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


@pytest.mark.parametrize("part", ["parameters", "automatic"])
@pytest.mark.parametrize("name", ["roads", "data", "client", "apply", "avoid"])
def test_a_step_cannot_name_a_file_or_a_cluster(name, part, tmp_path):
    stored = json.loads((KEPT / "v1-tracks.json").read_bytes()) | {"version": VERSION}
    stored["steps"][-1].setdefault(part, {})[name] = str(tmp_path / "secret")
    recipe = Recipe.from_json(json.dumps(stored).encode())
    with pytest.raises(ts.TrailscopeError, match="damaged"):
        recipe.run(recipe.steps[-1], ts.read(SHIPS))
