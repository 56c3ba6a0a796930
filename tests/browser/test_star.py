import json
from io import BytesIO
from urllib.parse import parse_qs, urlparse

import numpy as np
import polars as pl
import pytest
from PIL import Image

import trailscope as ts
from trailscope.draw.colours import CATEGORIES, rgb
from trailscope.samples import catalogue

pytestmark = pytest.mark.browser


def setting(tab, name):
    return json.loads(parse_qs(urlparse(tab.page.url).query).get(f"star.{name}", ["null"])[0])


def middle(tab, locator):
    box = tab.box(locator)
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def knob(tab, dims, name):
    return tab.page.locator(f".ts-{dims}d .ts-knob[title='{name}']")


def trace(tab, first, *rest):
    """Press at the first place and move through the others, without releasing."""
    tab.page.mouse.move(*first)
    tab.page.mouse.down()
    for place in rest:
        tab.page.mouse.move(*place)


def class_places(tab, dims):
    """Where on the screen the pixels of the empty, loaded and stopped trucks lie, on average."""
    stage = tab.settle().page.locator(f".ts-{dims}d .ts-stage")
    pixels = np.asarray(Image.open(BytesIO(stage.screenshot())).convert("RGB"), int)
    box = stage.bounding_box()  # the screenshot may have scrolled
    found = [np.argwhere(np.abs(pixels - colour).max(axis=2) < 30) for colour in rgb(CATEGORIES)[[1, 0, 2]]]
    assert min(map(len, found)) > 30
    return np.array([places.mean(axis=0)[::-1] for places in found]) + np.array([box["x"], box["y"]])


def test_dragging_and_typing_move_the_points_and_reach_python(tab):
    page = tab.open("star").page
    assert "2,500 of 10,800 rows shown" in tab.text()
    for dims in (2, 3):  # the axis of speed points from the stopped trucks towards the fast, empty ones
        empty, _, stopped = class_places(tab, dims)
        along = middle(tab, knob(tab, dims, "speed")) - middle(tab, page.locator(f".ts-{dims}d .ts-stage"))
        assert (empty - stopped) @ along > 0.6 * np.linalg.norm(empty - stopped) * np.linalg.norm(along)

    before, centre = class_places(tab, 2), middle(tab, page.locator(".ts-2d .ts-stage"))
    trace(tab, middle(tab, knob(tab, 2, "speed")), centre - (0, 300))
    estimate = tab.settle().page.locator(".ts-2d .ts-index", has_text="≈").inner_text()
    assert np.abs(class_places(tab, 2) - before).max() > 40
    assert setting(tab, "tips") is None
    page.mouse.up()
    tab.settle()
    assert setting(tab, "tips") == {"speed": pytest.approx([1, 90], abs=0.5)}
    assert float(page.locator(".ts-2d .ts-index").inner_text()[-4:]) == pytest.approx(float(estimate[-4:]), abs=0.03)

    target = (middle(tab, knob(tab, 3, "speed")) + middle(tab, page.locator(".ts-3d .ts-stage"))) / 2 + (0, 20)
    trace(tab, middle(tab, knob(tab, 3, "speed")), target)
    page.mouse.up()
    tab.settle()
    assert middle(tab, knob(tab, 3, "speed")) == pytest.approx(target, abs=2)

    page.get_by_text("Type α, θ and φ").click()
    page.get_by_label("3D φ of time").fill("45")
    page.keyboard.press("Enter")
    page.locator(".ts-fold").get_by_label("latitude", exact=True).uncheck()
    tab.settle()
    assert (setting(tab, "tips_3d")["time"][2], setting(tab, "off")) == (45, ["latitude"])
    by_hand = {name: setting(tab, name) for name in ("tips_3d", "off")}
    expected = ts.star(catalogue.load("mine-trucks"), "state", 3, "pairs", **by_hand)
    np.testing.assert_allclose(pl.read_csv(tab.download("3d-points-csv")).drop("state"), expected.points, atol=1e-9)

    page.get_by_role("button", name="Reset the axes").first.click()
    tab.settle()
    assert setting(tab, "tips") is None
    after = class_places(tab, 2) - middle(tab, page.locator(".ts-2d .ts-stage"))
    np.testing.assert_allclose(after, before - centre, atol=2)
    page.get_by_role("button", name="Spread the points").first.click()
    spread = class_places(tab.settle(), 2) - middle(tab, page.locator(".ts-2d .ts-stage"))
    np.testing.assert_allclose(spread[1], 1.5 * after[1], atol=5)


def test_the_lasso_labels_rows_for_fisher_and_the_lens_moves_a_column(tab):
    page = tab.open('star?star.groups=[["time","elevation"]]').page
    for place, name in zip(class_places(tab, 2)[[0, 2]], ("empty", "stopped"), strict=True):
        trace(tab, *(place + corner for corner in ((-12, -12), (12, -12), (12, 12), (-12, 12))))
        page.mouse.up()
        tab.settle()
        assert page.get_by_test_id("stDataFrame").count() == tab.map.count() == 1
        page.get_by_role("combobox", name="Class", exact=True).fill(name)
        page.get_by_role("option", name=name).first.click()
        tab.settle()
        page.locator(".st-key-star-mark button").first.click()
        tab.settle()
    states = catalogue.load("mine-trucks").points["state"]
    assert {name: set(states[rows]) for name, rows in setting(tab, "marked").items()} == {
        "empty": {"empty"},
        "stopped": {"stopped"},
    }
    assert "star.fit=fisher" in page.url

    page.locator(".ts-2d .ts-name", has_text="time + elevation").click()
    assert sorted(tab.settle().page.locator(".ts-lens .ts-name").all_inner_texts()) == ["elevation", "time"]
    page.locator(".ts-lens label", has_text="elevation").last.locator("select").select_option(label="speed")
    tab.settle()
    assert knob(tab, 2, "elevation + speed").count() == knob(tab, 3, "time").count() == 1
