"""Frames and busy places on the pages. The data is simulated."""

import json
from pathlib import Path

import pytest

from tests.api.test_pictures import NOTE, walks, written
from tests.dashboard.apps import figures, open_app, pictures, unescaped, visit_of
from trailscope.api.recipes import Recipe, Step
from trailscope.dashboard.app.sharing import _WaitingRecipe


def upload(tmp_path, near, far):
    rows = walks("l", 4.49, 52.16, near) + walks("n", 14.25, 40.85, far)
    return [("walks.csv", Path(written(tmp_path / "walks.csv", rows)).read_bytes())]


def cell(app):
    return float(figures(app)["Cell"].removesuffix(" m"))


def places(app):
    return {unescaped(each.label): each for each in app.button if (each.key or "").startswith("place-")}


@pytest.mark.parametrize("page", ["home", "tracks", "routes", "density", "flows", "compare"])
def test_every_map_has_the_note_and_the_places(page, tmp_path):
    app = open_app(page, files=upload(tmp_path, 8, 1))
    assert NOTE.split(";")[0].encode() in pictures(app)[0].proto.bytes
    assert list(places(app)) == ["Leiden, 89 % of fixes", "Naples, 11 %"]


def test_a_click_selects_a_place_and_the_others_stay_at_hand(tmp_path):
    app = open_app("density", files=upload(tmp_path, 6, 4))
    assert cell(app) > 500
    places(app)["Naples, 40 %"].click().run()
    assert cell(app) < 20
    assert [each.proto.type for each in places(app).values()] == ["secondary", "primary"]


def test_an_older_recipe_opens_with_the_values_that_far_trails_gave_it(tmp_path):
    app = open_app("density", files=upload(tmp_path, 8, 1))
    assert cell(app) < 20
    steps = (Step(call="density", parameters={}),)
    stored = json.loads(Recipe(version=1, page="density", input=visit_of(app).upload.source, steps=steps).to_json())
    del stored["selection"]["wide"]
    visit_of(app).part(_WaitingRecipe).recipe = Recipe.from_json(json.dumps(stored).encode())
    assert cell(app.run()) > 500
    assert cell(app.toggle("density:wide").set_value(False).run()) < 20
