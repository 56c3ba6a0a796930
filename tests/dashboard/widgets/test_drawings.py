import polars as pl

from tests.builders import voyages
from tests.dashboard.apps import messages, open_app, pictures, visit_of
from tests.dashboard.widgets.test_upload import drop
from trailscope import read
from trailscope.api.recipes import Recipe
from trailscope.dashboard.widgets.drawings import OwnDrawings

SHIPS = [("ships.csv", voyages().write_csv().encode())]
LINK = {"panels": "2", "method2": "input"}
BOX = "Drawings made elsewhere"


def table(app):
    return next(block.value for block in app.markdown if "ts-table" in block.value and "Ink" in block.value)


def test_uploads_get_a_row_or_a_reason_and_travel_in_recipes_by_digest(monkeypatch, tmp_path):
    saved, to_json = [], Recipe.to_json
    monkeypatch.setattr(Recipe, "to_json", lambda recipe: saved.append(to_json(recipe)) or saved[-1])
    straight = read(SHIPS).as_trips().to_polars().select("trail", "x", "y")
    whole, part = straight.write_csv(), straight.filter(pl.col("trail") > 2).write_csv()
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"

    app = open_app("compare", LINK, files=SHIPS)
    drop(app, ("taut.csv", whole), ("part.csv", part), ("mine.py", code), ("hidden.csv", code), label=BOX)
    assert "taut" in table(app)
    assert pictures(app)
    assert "missing 3 of 24 trails" in messages(app) + table(app)
    assert "never runs uploaded code" in messages(app)
    assert "hidden.csv was not added" in messages(app)
    assert not (tmp_path / "ran").exists()
    app.button("drawing-remove-1").click().run()
    assert list(visit_of(app).part(OwnDrawings).by_name) == ["taut"]

    recipe = saved[-1].encode()
    app = open_app("compare", LINK, files=SHIPS)
    app.file_uploader("recipe-file").set_value(("recipe.json", recipe, "application/json")).run()
    assert "made with the drawing taut.csv" in messages(app)
    drop(app, ("renamed.csv", whole), label=BOX)
    assert "made with the drawing" not in messages(app)
    assert "taut" in table(app)
