from dataclasses import replace
from itertools import combinations

import numpy as np
import polars as pl
import pytest
import shapely
from defusedxml import ElementTree
from PIL import ImageFont

from trailscope.draw import figure
from trailscope.draw.map import lettering, picture
from trailscope.draw.map.ink import Ink
from trailscope.draw.map.labels import Labels, panel_labels, town_labels
from trailscope.draw.map.layers import LabelLayer, Panel, Scene, TrailLayer
from trailscope.draw.map.painting import Painter
from trailscope.draw.map.view import View, mercator_y
from trailscope.model.towns import towns
from trailscope.model.trails import Trails
from trailscope.samples import catalogue


def view_of(lon, lat, scale, width=900, height=600):
    return View(lon, float(mercator_y(lat)), scale, width, height)


def names_in(view, panel=None, offline_from=None):
    own = panel_labels(panel, view, view.x) if panel else []
    placed = lettering.place([*own, *town_labels(offline_from or view, view.x, bool(offline_from))], view)
    return {name.text: name.kind for name in placed}


@pytest.mark.parametrize("seed", range(12))
def test_names_never_touch_each_other_an_obstacle_or_the_edge(seed):
    random, known = np.random.default_rng(seed), towns()
    town = random.integers(2000)
    view = view_of(known.lon[town], known.lat[town], 2 ** random.uniform(2, 11), *random.integers(300, 1300, 2))
    spots = random.uniform(view.box[:2], view.box[2:], (3, 30, 2))
    own = [
        Labels(kind, places, [f"{kind} {i}" for i in range(30)])
        for kind, places in zip(("badge", "name", "node"), spots, strict=True)
    ]
    bar = (0, view.height - 28, 130, view.height)
    placed = lettering.place([*own[seed % 4 :], *town_labels(view, view.x)], view, [bar])
    boxes = [shapely.box(*box) for box in [bar, *(name.box for name in placed)]]
    assert placed
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    assert all(shapely.box(0, 0, view.width, view.height).contains(box) for box in boxes)


def test_towns_thin_out_as_the_map_zooms_out():
    world, country, city = (names_in(view_of(8.54, 47.37, scale)) for scale in (3, 150, 2500))
    assert {"London", "Kinshasa"} <= set(world)
    assert "Zürich" in set(country) - set(world)
    assert "Dietikon" in set(city) - set(country)
    assert all(8 <= len(each) <= 17 for each in (world, country, city))


def test_towns_follow_a_map_across_longitude_180():
    assert {"Labasa", "Apia"} <= set(names_in(view_of(185, -17, 45)))


def test_a_report_has_names_for_wherever_its_reader_goes():
    opening = view_of(-74, 40.6, 1000)
    for view in view_of(-74.1, 40.65, 6000), view_of(-77, 39, 60), view_of(0, 20, 3):
        assert names_in(view, offline_from=opening) == names_in(view)


def test_labels_win_over_the_busiest_nodes_and_those_over_towns():
    flights, view = TrailLayer(catalogue.load("us-flights")), view_of(-96, 38, 15)
    names = names_in(view, Panel("", [flights]))
    assert list(names.items())[:2] == [("Atlanta", "node"), ("Chicago", "node")]
    assert names_in(view)["Chicago"] == "town"
    assert "town" in names.values()
    badge = LabelLayer(np.array([[-84.43, 33.64]]), ["7"], badge=True)
    names = names_in(view, Panel("", [flights, badge]))
    assert names["7"] == "badge"
    assert "Atlanta" not in names


@pytest.mark.parametrize(
    ("columns", "first"),
    [
        ({"id": "{}"}, None),
        ({"id": "n{}"}, None),
        ({"id": "{}.5, 40"}, None),
        ({"id": "{}", "name": "Stop {}(x=1,y=2)"}, "Stop "),
        ({"id": "A{}", "name": "An airport with a very long name {}"}, "A"),
    ],
)
def test_nodes_go_by_a_short_name_and_never_by_a_number(columns, first):
    flights = catalogue.load("us-flights")
    busiest = flights.graph.nodes["id"].index_of("ATL")
    nodes = pl.DataFrame({name: [form.format(i) for i in range(305)] for name, form in columns.items()})
    layer = TrailLayer(replace(flights, graph=replace(flights.graph, nodes=nodes)))
    (labels,) = panel_labels(Panel("", [layer]), view_of(-96, 38, 15), -96)
    assert labels.texts[:1] == ([f"{first}{busiest}"] if first else [])


@pytest.mark.parametrize("points", [2, 5000], ids=["lines", "raster"])
def test_a_name_stands_on_the_side_that_hides_least(points):
    trails = Trails.of([np.linspace((0, y), (100, y), points) for y in (-3, 0, 3)], "trips")
    layer, view = TrailLayer(trails, width=2), View(0, 0, 1, 300, 200, geographic=False)
    ink = Ink(view)
    ink.add(layer, Painter(Scene([Panel("", [layer])], trails), view).mark(layer))
    labels = ink.avoided(Labels("name", np.array([[0.0, 0], [0, 60]]), ["Crowded", "Clear"]))
    crowded, clear = lettering.place([labels], view)
    assert crowded.box[2] < crowded.x
    assert clear.box[0] > clear.x


def test_the_typeface_has_every_letter_of_every_town():
    font = figure._font(16, False)
    assert isinstance(font, ImageFont.FreeTypeFont)
    missing = bytes(font.getmask("\uffff"))
    assert [letter for letter in set("".join(towns().names)) if bytes(font.getmask(letter)) == missing] == []


def test_an_svg_has_names_as_text_and_a_png_draws_them():
    trails = Trails.of([[(8.3, 47.2), (8.9, 47.6)]], crs="EPSG:4326")
    plain = Scene([Panel("", [TrailLayer(trails)])], trails)
    labels = LabelLayer(np.array([[8.8, 47.3], [np.nan, 0]]), ["<b>Étape</b> & 1", "Nowhere"])
    scene = replace(plain, panels=[Panel("", [TrailLayer(trails), labels])])
    texts = {each.text for each in ElementTree.fromstring(picture.svg(scene)).iterfind(".//{*}text")}
    assert {"Zürich", "<b>Étape</b> & 1"} <= texts
    assert "Nowhere" not in texts
    sheet = picture.Sheet(500, None, 1)
    assert picture.png(scene, sheet=sheet) != picture.png(plain, sheet=sheet)
