import re

import pytest

from tests.cli.test_match import TRIPS
from tests.dashboard.apps import messages, open_app, pictures
from trailscope.dashboard.routes import maps
from trailscope.methods.routes.matching import matcher
from trailscope.metrics.canvas import Canvas
from trailscope.metrics.ink import ink
from trailscope.samples import catalogue

ELSEWHERE = (
    b'{"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": [[2,41],[2.1,41]]}}'
)


def table(app):
    """The paper's table: method to column to text."""
    text = next(block.value for block in app.markdown if "<th>Method" in block.value)
    names, *rows = (re.findall("<t[hd]>(.*?)</t[hd]>", row) for row in text.split("<tr>")[1:])
    return {row[0]: dict(zip(names, row, strict=True)) for row in rows}


def test_sliders_change_the_result_without_matching_again(monkeypatch):
    app = open_app("routes", {"sample": "grid-city"})
    monkeypatch.setattr(matcher, "_match", None)
    before = table(app)
    assert float(before["RAEB"]["Deviation (px)"]) < float(before["KDEEB"]["Deviation (px)"]) / 2
    app.slider(key="routes:raeb.awareness").set_value(1).run()
    assert float(table(app)["RAEB"]["Deviation (px)"]) > float(before["RAEB"]["Deviation (px)"])
    app.number_input(key="routes:raeb.radius:typed").set_value(500).run()
    app.select_slider(key="routes:round").set_value("2").run()
    assert not app.exception
    assert [row["Rounds"] for row in table(app).values()][:2] == ["2 (cut short)"] * 2


def test_every_row_covers_the_matched_trips_and_the_others_look_different(monkeypatch):
    scenes, scene_of = [], maps.scene_of
    monkeypatch.setattr(maps, "scene_of", lambda *given: scenes.append(scene_of(*given)) or scenes[-1])
    app = open_app("routes", {"sample": "grid-city", "raeb.reach": "25", "colour": "direction"})
    rows = table(app)
    assert list(rows) == ["KDEEB", "RAEB", "Straight input", "Matched routes"]
    assert (rows["Straight input"]["Ink"], rows["Matched routes"]["Deviation (px)"]) == ("1.00", "0.0")
    assert float(rows["Straight input"]["Deviation (px)"]) > float(rows["RAEB"]["Deviation (px)"])
    assert any("What RAEB is for" in block.value for block in app.markdown)
    for panel, row in zip(scenes[-1].panels, ["Matched routes", "KDEEB", "RAEB"], strict=True):
        _roads, unmatched, matched = panel.layers
        assert unmatched.label == "Unmatched"
        assert len(unmatched.trails) == 3000 - len(matched.trails) > 100
        before = scenes[-1].panels[-1].layers[-1].before.paths
        measured = ink(before, matched.trails.paths, Canvas.around(catalogue.load("grid-city").frame))
        assert rows[row]["Ink"] == f"{measured:.2f}"


@pytest.mark.parametrize(
    ("first", "colour"), [("hierarchy", "deviation"), ("cluster", "direction"), ("routes", "displacement")]
)
def test_each_first_map(first, colour):
    app = open_app("routes", {"sample": "grid-city", "first": first, "colour": colour})
    assert pictures(app)
    assert not messages(app)


def test_trips_without_roads_get_kdeeb_and_a_hint():
    app = open_app("routes", files=[("trips.csv", TRIPS.encode())])
    assert list(table(app)) == ["KDEEB"]
    assert "openstreetmap.org" in messages(app)


def test_roads_of_another_city_give_reasons_and_still_a_map():
    app = open_app("routes", files=[("trips.csv", TRIPS.encode())], roads=[("roads.geojson", ELSEWHERE)])
    assert "0 of 3 matched" in messages(app)
    assert "km from the trails" in messages(app)
    assert pictures(app)
