import json

import pytest
import shapely

from tests.builders import voyages, voyages_csv
from tests.dashboard.apps import messages, open_app, pictures, unescaped, visit_of
from tests.release.visitor import Visitor
from trailscope.cli import main
from trailscope.dashboard.state.pages import script_of

SHIPS = [("ships.csv", voyages_csv(count=6))]
WEST_HALF = "-74.1,40,-73.9,41"
QUICK = {"density.cell": "900"}


def status(app):
    return next((unescaped(each.value) for each in app.markdown if "The selection" in each.value), "")


def map_name(app):
    return pictures(app)[0].proto.bytes.split(b'"name":')[1].split(b",")[0]


def test_a_link_selects_under_the_words_of_the_library():
    link = {"area": WEST_HALF, "hours": "0-3", "weekdays": "mon-fri", "where": "kind=tug", "end": "2024-05-01T01:10"}
    app = open_app("density", QUICK | link, files=SHIPS)
    assert not app.warning
    assert "keeps 36 of 240 fixes (15 %) and leaves out 204" in status(app)
    again = open_app("density", dict(app.query_params), files=SHIPS)
    assert not again.warning
    assert status(again) == status(app)


def test_the_controls_select_and_one_click_brings_everything_back():
    app = open_app("density", QUICK, files=SHIPS)
    names = [map_name(app)]
    assert not status(app)
    app.text_input("density:area").set_value("-74.1, 40, -73.9, 41").run()
    assert "keeps 120 of 240" in status(app)
    names.append(map_name(app))
    app.multiselect("density:where").set_value(["kind"]).run()
    app.multiselect("density:where:kind").set_value(["tug"]).run()
    assert "keeps 60 of 240" in status(app)
    assert map_name(app) == names[-1]
    app.button("select-everything").click().run()
    assert not status(app)
    assert dict(app.query_params).keys() == QUICK.keys()
    assert len({*names, map_name(app)}) == 3  # the camera starts afresh with each area


def test_a_range_of_numbers():
    files = [("ships.csv", voyages(6).with_row_index("depth").write_csv().encode())]
    app = open_app("density", QUICK | {"where": '{"depth":[]}'}, files=files)
    app.number_input("density:where:depth:low").set_value(200).run()
    assert "keeps 40 of 240" in status(app)


def test_use_this_view_takes_the_box_of_the_map():
    app = open_app("density", QUICK, files=SHIPS)
    app.button("select-view").click().run()
    west, south, east, north = map(float, app.query_params["area"].split(","))
    assert -74.3 < west < -74 < -73.8 < east < -73.5
    assert 40 < south < 40.25 < 40.38 < north < 40.6


def test_the_selection_follows_to_other_pages_but_not_to_other_data():
    app = open_app("density", QUICK | {"area": WEST_HALF}, files=SHIPS)
    assert "keeps 120 of 240" in status(app.switch_page(script_of("star")).run())
    assert not status(app.selectbox("data-choice").set_value("mine-trucks").run())


@pytest.mark.parametrize(("area", "message"), [("0,0,1,1", "Nothing lies in the area"), ("-73,40,-75,41", "inverted")])
def test_an_empty_selection_is_explained_and_has_a_way_back(area, message):
    app = open_app("density", {"area": area}, files=SHIPS)
    assert message in messages(app)
    assert "leaves out everything" in status(app)
    visit_of(app).notices.clear()
    assert pictures(app.button("select-everything").click().run())


def test_a_mistyped_box_leaves_the_area_alone():
    app = open_app("density", QUICK | {"area": WEST_HALF}, files=SHIPS)
    app.text_input("density:area").set_value("-74, 41, -73, 40").run()
    assert "inverted" in messages(app)
    assert "keeps 120 of 240" in status(app)


def test_a_link_cannot_name_a_file(tmp_path):
    (tmp_path / "port.geojson").write_text(shapely.to_geojson(shapely.box(-74.1, 40, -73.9, 41)))
    app = open_app("density", QUICK | {"area": str(tmp_path / "port.geojson")}, files=SHIPS)
    assert "not a valid value for area" in messages(app)
    assert not status(app)


def test_a_recipe_holds_the_polygons(tmp_path, capsys):
    ships, port, recipe = (tmp_path / name for name in ("ships.csv", "port.geojson", "recipe.json"))
    ships.write_bytes(SHIPS[0][1])
    port.write_text(shapely.to_geojson(shapely.box(-74.1, 40, -73.9, 41)))
    first = Visitor("density", tmp_path, QUICK | {"sample": "harbour-hour"})
    visit_of(first.app).unfolded = True
    first.upload("upload", ships)
    first.upload("polygons", port)
    recipe.write_text(json.dumps(first.recipe))
    port.unlink()

    second = Visitor("", tmp_path)
    second.upload("upload", ships)
    second.upload("recipe", recipe)
    assert not second.notices
    assert "keeps 120 of 240" in status(first.app)
    assert status(second.app) == status(first.app)

    assert main(["run", str(recipe), "-o", str(tmp_path / "out.tif")]) == 0
    assert "keeps 120 of 240 fixes" in capsys.readouterr().err
    assert main(["run", str(recipe), "--where", "kind=tug", "-o", str(tmp_path / "out.tif")]) == 0
    assert "keeps 60 of 240 fixes" in capsys.readouterr().err
