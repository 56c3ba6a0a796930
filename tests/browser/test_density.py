import json
from urllib.parse import parse_qs, urlsplit

import numpy as np
from playwright.sync_api import expect

from trailscope.api.density import open_density


def subsets(tab):
    """As the link has them, once the page has answered."""
    return json.loads(parse_qs(urlsplit(tab.settle().page.url).query)["density.subsets"][0])


def drag(tab, locator, start, end):
    """From one place to another, as shares of the element from its bottom left."""
    box = tab.box(locator)
    (x0, y0), (x1, y1) = ((box["x"] + x * box["width"], box["y"] + (1 - y) * box["height"]) for x, y in (start, end))
    tab.page.mouse.move(x0, y0)
    tab.page.mouse.down()
    tab.page.mouse.move(x1, y1, steps=3)
    tab.page.mouse.up()


def test_subsets_are_drawn_typed_and_removed_and_the_field_follows(tab, tmp_path):
    tab.open("density?sample=port-day&density.preset=none&density.cell=200")
    editor, before = tab.page.locator(".ts-subsets"), tab.map.screenshot()
    drag(tab, editor.locator(".area"), (0.25, 0), (0.5, 1))
    assert np.allclose(subsets(tab)[0]["where"][0]["time of day"], (6, 12), atol=0.11)
    assert tab.map.screenshot() != before

    editor.get_by_role("button", name="Add a subset").click()
    drag(tab, editor.locator("[data-bar=weight-1]"), (0.3, 0.5), (0.7, 0.5))
    tab.settle()
    editor.locator("summary").click()
    editor.get_by_role("button", name="Add a rectangle").click()
    tab.settle()
    editor.get_by_label("speed to").fill("2")
    editor.get_by_label("Name").fill("<b>x</b>")
    editor.get_by_label("Name").press("Enter")
    second = subsets(tab)[1]
    assert (second["where"], second["name"]) == ([{"speed": [None, 2]}], "<b>x</b>")
    assert 10 < second["weight"] < 25
    assert "<b>x</b>" in tab.map.inner_text()

    before = tab.map.screenshot()
    drag(tab, editor.locator("[data-bar=opacity-1]"), (0.9, 0.5), (0.4, 0.5))
    assert subsets(tab)[1]["opacity"] == 0.4
    assert tab.map.screenshot() != before
    editor.get_by_label("Radius from").select_option(index=1)
    assert subsets(tab)[1]["radius_from"] == 1
    assert "r by All movement" in tab.map.inner_text()

    (tmp_path / "field.tif").write_bytes(tab.download("field-tif"))
    assert open_density((tmp_path / "field.tif").read_bytes()).params.subsets[1].weight == second["weight"]
    editor.get_by_role("button", name="Remove rectangle").click()
    assert subsets(tab)[1]["where"] == []

    tab.upload(tmp_path / "field.tif", box="density-geotiff")
    assert "the field stored in field.tif" in tab.text()
    assert "<b>x</b>" in tab.map.inner_text()


def test_anomalies_play_and_a_click_lists_the_vessels(tab):
    tab.open("density?sample=port-day&density.preset=anomalies&density.cell=200&density.radius=3000")
    tab.page.mouse.click(*tab.panel())
    expect(tab.page.locator(".ts-table")).to_contain_text("Cargo")
    tab.page.get_by_test_id("stButton").get_by_role("button", name="Play").click()
    tab.page.wait_for_url(lambda url: parse_qs(urlsplit(url).query).get("density.present", [""])[0] >= "2024-06-12T01")
    tab.page.get_by_role("button", name="Pause").click()
    expect(tab.page.get_by_test_id("stButton").get_by_role("button", name="Play")).to_be_visible()
