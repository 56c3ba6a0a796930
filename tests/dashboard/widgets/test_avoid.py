from tests.dashboard.apps import figures, messages, open_app, pictures
from tests.dashboard.widgets.test_upload import drop
from tests.methods.avoid.islands import GEOJSON, crossings, ships
from trailscope import read
from trailscope.cli import main
from trailscope.dashboard.app import sharing

SHIPS = [("ships.csv", ships(10).write_csv().encode())]


def test_uploaded_polygons_are_avoided_and_a_recipe_names_them(monkeypatch, tmp_path):
    saved = []
    monkeypatch.setattr(sharing, "offer_recipe", lambda _, recipe: saved.append(recipe.to_json()))
    app = open_app("tracks", {"avoid": "polygons", "fdeb.step": "1.5"}, files=SHIPS)
    free = figures(app)
    held = figures(drop(app, ("island.geojson", GEOJSON), label="Polygons"))
    assert float(held["Ink"]) > float(free["Ink"])
    assert held["On land"] == "0.0%"
    assert int(held["Length kept"].rstrip("%")) > 95

    drop(app, *SHIPS, label="Polygons")
    assert "no polygons in ships.csv" in messages(app)
    assert figures(app)["Ink"] == held["Ink"]

    recipe = saved[-1].encode()
    monkeypatch.chdir(tmp_path)
    for name, content in [*SHIPS, ("island.geojson", GEOJSON), ("recipe.json", recipe)]:
        (tmp_path / name).write_bytes(content)
    assert main(["run", "recipe.json", "-o", "out.csv"]) == 0
    assert crossings(read("out.csv")) == 0

    app = open_app("tracks", files=SHIPS)
    app.file_uploader("recipe-file").set_value(("recipe.json", recipe, "application/json")).run()
    assert "made for the polygons of island.geojson" in messages(app)


def test_a_link_cannot_name_a_file(tmp_path):
    path = tmp_path / "island.geojson"
    path.write_bytes(GEOJSON)
    app = open_app("compare", {"panels": "2", "avoid": str(path), "fdeb2.avoid": str(path)}, files=SHIPS)
    assert "not a valid value for avoid" in messages(app)
    assert "no setting fdeb2.avoid" in messages(app)
    assert pictures(app)
