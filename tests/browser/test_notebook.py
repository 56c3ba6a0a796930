"""The live map in JupyterLab. The tests share one notebook, since opening it costs more than all of them."""

import json
import re
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import paused
from tests.browser.jupyter import NotebookTab, serving_lab

SMALL_MAPS = 7
CELLS = [
    'import trailscope as ts\nts.bundle(ts.sample("harbour-hour"))',
    *(f"ts.Trails.of([[(0, 0), (9, 1)]] * {count})" for count in range(1, SMALL_MAPS + 1)),
]


@pytest.fixture(scope="module")
def opened(browser, tmp_path_factory):
    with serving_lab(tmp_path_factory.mktemp("lab")) as lab:
        tab = NotebookTab(browser, lab, CELLS)
        tab.command("notebook:run-all-cells")
        yield tab
        tab.context.close()


@pytest.fixture
def notebook(opened):
    yield opened
    assert opened.errors + opened.outside == []


def cameras(shown):
    return np.array(json.loads(shown.get_attribute("data-cameras")))


def picture(shown, panel=0):
    return np.asarray(Image.open(BytesIO(shown.locator(".ts-panel").nth(panel).screenshot())).convert("RGB"), int)


def edges(shown):
    return (np.abs(np.diff(picture(shown)[..., 0], axis=1)) > 25).sum()


def middle(shown):
    box = shown.locator(".ts-panel").first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def moved(notebook, shown, before):
    expect(shown).not_to_have_attribute("data-cameras", before)
    return cameras(notebook.ready(0))


def test_the_panels_pan_and_zoom_together_and_the_kernel_paints_them_again(notebook):
    shown, mouse = notebook.ready(0), notebook.page.mouse
    assert shown.locator(".ts-title b").all_text_contents() == ["Input", "FDEB"]
    start, (x, y), before = cameras(shown), middle(shown), shown.get_attribute("data-cameras")
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + 20, y + 90, steps=3)
    mouse.up()
    panned = moved(notebook, shown, before)
    assert (panned[0] == panned[1]).all()
    east, north = (panned[0, :2] - start[0, :2]) * 2 ** start[0, 2]
    assert -21 < east < -10  # deck.gl takes the first step to tell a drag from a click
    assert 45 < north < 91

    before = shown.get_attribute("data-cameras")
    mouse.move(x, y)
    mouse.wheel(0, -300)
    assert moved(notebook, shown, before)[1, 2] > start[1, 2] + 0.5
    with paused(notebook.lab):
        for _ in range(2):
            shown.get_by_title("Zoom in").click()
        expect(shown).to_have_attribute("data-state", "drawn")
        stretched = edges(shown)
    assert edges(notebook.ready(0)) > 1.3 * stretched
    before = shown.get_attribute("data-cameras")
    shown.get_by_title("Fit the data").click()
    assert moved(notebook, shown, before) == pytest.approx(start)


def test_the_slider_morphs(notebook):
    shown = notebook.ready(0)
    slider, canvas = shown.get_by_label("Morph from input"), shown.locator(".ts-panel").nth(1).locator("canvas").first
    slider.fill("0.3")
    expect(canvas).to_be_visible()
    slider.fill("1")
    expect(canvas).to_be_hidden()


def test_the_ships_sail(notebook):
    shown = notebook.ready(0)
    shown.locator(".ts-play-open").click()
    expect(shown).to_have_attribute("data-play", "playing")
    clock = shown.get_by_label("Time", exact=True)
    expect(clock).not_to_have_value(clock.input_value())
    shown.get_by_role("button").filter(has_text="×").click()
    expect(shown).to_have_attribute("data-play", "")


def test_a_trail_has_a_tooltip_and_a_click_marks_it(notebook):
    shown = notebook.ready(1)
    notebook.page.mouse.move(*middle(shown), steps=2)
    expect(shown.locator(".ts-tip:not(.ts-pinned)")).to_have_text("0")
    notebook.page.mouse.click(*middle(shown))
    expect(shown.locator(".ts-pinned")).to_have_text("0")


def test_many_maps_share_a_few_contexts_and_each_comes_back_as_it_was_left(notebook):
    shown = notebook.ready(0)
    before = shown.get_attribute("data-cameras")
    shown.get_by_title("Zoom in").click()
    left = moved(notebook, shown, before)
    for count in range(1, SMALL_MAPS + 1):
        expect(notebook.ready(count).locator(".ts-title b")).to_contain_text(f"{count} track")
    assert cameras(notebook.ready(0)) == pytest.approx(left)
    assert notebook.page.evaluate("contexts.size") <= 6


def test_the_map_follows_the_theme(notebook):
    assert picture(notebook.ready(0)).mean() > 180
    notebook.command("apputils:change-theme", theme="JupyterLab Dark")
    expect(notebook.cell(0).locator(".ts-map")).to_have_css("color", re.compile(r"rgb\(2\d\d"))
    notebook.page.locator("#jupyterlab-splash").wait_for(state="detached")
    assert picture(notebook.ready(0)).mean() < 70


def test_the_saved_file_holds_a_light_picture_of_each_map(notebook):
    notebook.command("docmanager:save")
    cells = json.loads(notebook.path.read_text("utf-8"))["cells"]
    assert all("image/png" in cell["outputs"][-1]["data"] for cell in cells[: len(CELLS)])
    assert notebook.path.stat().st_size < 150_000
