import json
import struct
from dataclasses import replace

import numpy as np
import pytest
import shapely
from defusedxml import ElementTree

import trailscope as ts
from trailscope.draw import colours
from trailscope.draw.map import picture
from trailscope.draw.map.backdrop import land_image
from trailscope.draw.map.borders import strokes
from trailscope.draw.map.credits import BASE_MAP
from trailscope.draw.map.deck import pack
from trailscope.draw.map.layers import LabelLayer, LineLayer, Panel, Scene, TrailLayer
from trailscope.draw.map.roads import with_roads
from trailscope.draw.map.view import View, mercator_y
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

ALPS = Trails.of([[(5, 44), (16, 50)]], crs="EPSG:4326")
SCENE = Scene([Panel("", [TrailLayer(ALPS), LabelLayer(np.array([[10, 47]]), ["1"], badge=True)])], ALPS)


def view_of(lon, lat, scale):
    return View(lon, float(mercator_y(lat)), scale, 600, 400)


def header_of(message):
    return json.loads(message[4 : 4 + struct.unpack_from("<I", message)[0]])


@pytest.mark.parametrize("scale", [10, 45, 200])
@pytest.mark.parametrize(
    ("kind", "lon", "lat"),
    [
        pytest.param("country", -110, 49, id="49th parallel"),
        pytest.param("country", 250, 49, id="the same, east of 180"),
        pytest.param("state", -109.045, 37, id="Four Corners"),
        pytest.param("state", 129.01, -26, id="Western Australia"),
        pytest.param("river", 32.64, 25.7, id="Nile at Luxor"),
        pytest.param("river", 19.05, 47.5, id="Danube at Budapest"),
    ],
)
def test_known_lines_pass_within_three_points_of_their_places(kind, lon, lat, scale):
    view = view_of(lon, lat, scale)
    found = [each.paths for each in strokes(view) if each.kind == kind]
    lines = np.concatenate([shapely.linestrings(paths.xy, indices=paths.owners) for paths in found])
    assert shapely.distance(lines, shapely.Point(view.x, view.y)).min() * scale < 3


def test_lines_fade_out_before_they_mislead_and_coasts_are_no_borders():
    def opacity(scale):
        return sum(each.opacity for each in strokes(view_of(-110, 49, scale)) if each.kind == "country")

    assert opacity(20) == opacity(100) > opacity(350) > opacity(1000) == 0
    assert [each.kind for each in strokes(view_of(-19, 65, 60)) if each.kind != "river"] == []
    assert strokes(replace(view_of(-110, 49, 20), geographic=False)) == []


@pytest.mark.parametrize("dark", [False, True])
def test_the_lines_are_drawn_and_stay_quiet(dark):
    view = replace(view_of(10, 48, 30), dark=dark)
    lined, bare = (np.asarray(land_image(view, lines).convert("RGB")).astype(int) for lines in (True, False))
    assert 0.01 < (lined != bare).any(axis=2).mean() < 0.1
    assert np.abs(lined - colours.rgb(colours.theme(dark).land)).max() < 64


def test_nothing_is_drawn_beyond_the_one_world():
    view = View(0, 0, 1, 600, 400, west=-100.0)
    pixels = np.asarray(land_image(view).convert("RGB"))
    paper = (pixels == colours.rgb(colours.theme(False).paper)).all(axis=2)
    assert not paper[20:380, 200:560].any()
    assert paper.sum() == 600 * 400 - 360 * 360
    (borders,) = strokes(view)
    assert [borders.paths.xy[:, 0].min(), borders.paths.xy[:, 0].max()] == pytest.approx([-100, 260])


def test_an_svg_has_paths_for_the_lines_and_links_to_the_licences():
    root = ElementTree.fromstring(picture.svg(SCENE))
    assert {"land", "river", "country"} <= {path.get("class") for path in root.iterfind(".//{*}path")}
    links = {link.get("{http://www.w3.org/1999/xlink}href"): link.text for link in root.iterfind(".//{*}a")}
    assert links["https://opendatacommons.org/licenses/odbl/1-0/"] == "(ODbL, opendatacommons.org/licenses/odbl/1-0)"
    assert {source.terms for source in BASE_MAP if source.licence} <= set(links)


def test_the_licences_ship_with_the_data():
    notices = (catalogue.FOLDER / "NOTICES.txt").read_text("utf-8")
    assert all(source.terms in notices for source in BASE_MAP)
    for name, title in {"ODbL-1.0": "Open Database License", "LGPL-3.0": "LESSER", "GPL-3.0": "GENERAL PUBLIC"}.items():
        assert f"licences/{name}.txt" in notices
        assert title in (catalogue.FOLDER / f"licences/{name}.txt").read_text("utf-8")[:200]


def test_street_tiles_bring_their_own_names_and_credit():
    view = view_of(10, 47, 40)
    plain, tiled = (header_of(pack(SCENE, view, tiles=tiles)) for tiles in (None, "{z}/{x}/{y}.png"))
    assert "Milan" in plain["towns"][0]["texts"]
    assert tiled["towns"] == []
    assert tiled["panels"][0]["labels"][0]["texts"] == ["1"]
    assert [text for text, _ in tiled["credit"]] == ["© OpenStreetMap contributors", "(ODbL)"]


def test_a_report_swaps_painted_lines_for_vectors_that_end():
    land = header_of(pack(SCENE, view_of(10, 47, 40), standalone=True))["land"]
    lines = [layer for layer in land if layer["deck"]["@@type"] == "PathLayer"]
    assert len(lines) >= 2
    assert all(layer["from"] == land[1]["until"] < layer["until"] < 1000 for layer in lines)


def test_results_with_roads_draw_them_under_every_panel():
    trips, roads = catalogue.load("grid-city").take(np.arange(60)), catalogue.roads("grid-city")
    results = ts.match(trips, roads), ts.bundle(trips, "raeb", roads=roads), ts.compare(trips, ["raeb"], roads=roads)
    for panel in (panel for result in results for panel in result.scene().panels):
        assert [type(layer) for layer in panel.layers] == [LineLayer, TrailLayer]
        assert len(panel.layers[0].trails) == len(roads.lines)
    assert len(with_roads(results[0].scene(), roads).panels[0].layers) == 2
