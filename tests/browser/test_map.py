"""The shell and the map, as a visitor meets them."""

import json
import sys
from io import BytesIO

import numpy as np
import polars as pl
import pytest
from PIL import Image
from playwright.sync_api import Error, expect

from tests.browser.driver import Tab, paused, serving
from tests.builders import voyages, voyages_csv
from trailscope.dashboard.state.pages import PAGES

NAMES = ["<b>x</b>", "**x**", "@@=x", "=1+1", ":smile: http://127.0.0.1/a -> b"]


def coloured(tab, panel):
    """How many pixels of a panel are clearly coloured: trails are, land and water are not."""
    shot = tab.page.screenshot(clip=tab.box(tab.map.locator(".ts-panel").nth(panel)))
    return int((np.ptp(np.asarray(Image.open(BytesIO(shot)).convert("RGB")), axis=2) > 40).sum())


def test_the_real_harbour_hour_uploads_to_a_bundled_map_and_serves_every_page(tab, real_data):
    tab.open().upload(real_data / "ais/NYHarbor_2020_06_30_first_hour.csv")
    assert "8,689 rows read" in tab.text()
    tab.page.get_by_role("button", name="Open in Ship tracks").click()
    tab.map.wait_for()
    tab.settle()
    assert "8,689 rows read" in tab.text()
    assert 500 < coloured(tab, 1) < coloured(tab, 0)
    assert pl.read_csv(tab.download("bundled-csv"))["id"].n_unique() == 295
    assert json.loads(tab.download("bundled-geojson"))["type"] == "FeatureCollection"
    assert Image.open(BytesIO(tab.download("picture-png"))).width == 3600
    assert "8,689 rows read" in tab.switch("Density").text()


def test_the_view_is_kept_when_a_slider_moves_and_fitted_for_other_data(tab):
    fitted = tab.open("tracks?sample=harbour-hour").cameras()
    tab.map.get_by_title("Zoom in").click()
    moved = tab.pan(60, 40).settle().cameras()
    assert moved[0] == moved[1] != fitted[0]
    picture = tab.map.get_attribute("data-picture")
    assert tab.nudge("tracks:fdeb.strength", "Home").settle().cameras() == moved
    assert tab.map.get_attribute("data-picture") != picture
    assert tab.choose("data-choice", "Grid city").settle().cameras()[0][:2] == [0, 0]
    assert "units" in tab.map.locator(".ts-scale").first.inner_text()


def test_settling_waits_for_a_slow_servers_picture_which_keeps_the_elements_of_the_panels(tab, server):
    picture = tab.open("tracks?sample=harbour-hour").map.get_attribute("data-picture")
    panel = tab.map.locator(".ts-panel").first.element_handle()
    with paused(server):
        tab.nudge("tracks:fdeb.strength", "Home")
        with pytest.raises(Error, match="still waits"):
            tab.page.evaluate("watched.settled(1500)")
    assert tab.settle().map.get_attribute("data-picture") != picture
    assert panel.evaluate("panel => panel.isConnected")


def test_the_scripts_load_under_a_base_url_path(browser):
    with serving(base="tools/trails") as server:
        tab = Tab(browser, server.url)
        assert coloured(tab.open("tracks?sample=harbour-hour"), 1) > 500
        assert tab.open("star").page.locator(".ts-3d .ts-knob").first.is_visible()
        assert not tab.errors + tab.outside
        tab.close()


@pytest.mark.parametrize("fixes", [2, 1500], ids=["lines", "raster"])
def test_names_show_as_typed_in_tooltips_and_legends_and_a_click_marks_a_trail(tab, tmp_path, fixes):
    rows = [(name, x, 10.0 * (i - 2)) for i, name in enumerate(NAMES) for x in np.linspace(0, 100, fixes)]
    pl.DataFrame(rows, ["id", "x", "y"], orient="row").write_csv(tmp_path / "**x** <b>.csv")
    tab.open("tracks?sample=grid-city&method=kdeeb").upload(tmp_path / "**x** <b>.csv")
    tab.choose("tracks:colour", "id").settle()
    assert set(tab.map.locator(".ts-swatch").all_text_contents()) == set(NAMES)
    tab.page.mouse.move(*tab.panel(0), steps=2)
    tab.map.locator(".ts-tip:not(.ts-pinned)").get_by_text("@@=x").wait_for()
    before = coloured(tab, 1)
    tab.page.mouse.click(*tab.panel(0))
    tab.map.locator(".ts-pinned").get_by_text("@@=x").wait_for()
    assert coloured(tab.settle(), 1) > before
    assert b"\n3,=1+1" not in tab.download("bundled-csv")


def test_a_message_shows_markdown_as_typed(tab):
    text = " ".join(NAMES)
    tab.open(f"tracks?sample={text.replace('+', '%2B')}")
    assert text in tab.page.get_by_test_id("stAlert").first.inner_text().replace("\u2060", "")
    assert not tab.page.locator("[data-testid=stAlert] :is(a, b, strong)").count()


def test_the_morph_runs_in_the_browser_and_presenting_hides_the_controls(new_tab):
    tab = new_tab(dark=True).open("tracks?sample=grid-city&method=kdeeb")
    bundled, slider = coloured(tab, 1), tab.map.get_by_role("slider")
    slider.fill("0.9")
    tab.map.locator(".ts-panel canvas").nth(1).wait_for()
    picture = tab.settle().map.get_attribute("data-picture")
    slider.fill("0")
    assert coloured(tab, 1) > 1.3 * bundled
    assert tab.map.get_attribute("data-picture") == picture
    tab.map.get_by_title("Play the input").click()
    tab.map.locator(".ts-panel canvas").nth(1).wait_for(state="hidden")
    tab.page.get_by_text("Present", exact=True).click()
    tab.page.get_by_test_id("stSidebar").wait_for(state="hidden")
    expect(tab.page.get_by_role("button", name="Download")).to_be_hidden()


def test_street_tiles_are_asked_for_only_after_the_switch(tab):
    tab.open("tracks?sample=harbour-hour")
    assert not tab.outside
    tab.page.get_by_text("Street map", exact=True).click()
    tab.map.get_by_text("could not be reached").wait_for()  # the tab refuses them: nothing leaves this machine
    assert {address.split("/")[2] for address in tab.outside} == {"tile.openstreetmap.org"}
    tab.page.goto("about:blank")
    tab.outside.clear()


@pytest.mark.parametrize("count", [3, pytest.param(8, marks=pytest.mark.thorough)])
def test_tabs_at_once_each_get_their_own_result(new_tab, tmp_path, count):
    import trailscope as ts

    tabs = [new_tab(size=(900, 600)).open(wait=False) for _ in range(count)]
    for seed, tab in enumerate(tabs):
        (tmp_path / f"{seed}.csv").write_bytes(voyages_csv(count=40 + seed, fixes=300, seed=seed))
        tab.settle().page.locator("[class*='st-key-upload-files'] input[type=file]").set_input_files(
            tmp_path / f"{seed}.csv"
        )
    buttons = []
    for tab in tabs:
        button = tab.page.get_by_role("button", name="Open in Ship tracks")
        button.wait_for()
        tab.settle()
        buttons.append(button.element_handle())
    for button in buttons:
        button.evaluate("button => button.click()")
    for seed, tab in enumerate(tabs):
        expected = ts.bundle(voyages(count=40 + seed, fixes=300, seed=seed))
        tab.map.get_by_text(f"{40 + seed} tracks").wait_for()
        assert np.allclose(
            pl.read_csv(tab.download("bundled-csv"))["x", "y"].to_numpy(), expected.trails.coords, 0, 1e-9
        )
        tab.close()


@pytest.mark.parametrize(
    "page", [pytest.param(page, marks=[pytest.mark.thorough] * (page != "density")) for page in PAGES if page != "home"]
)
def test_a_deep_link_works_as_a_fresh_servers_first_request(browser, page):
    with serving((sys.executable, "-m", "streamlit", "run", "app.py")) as server:
        tab = Tab(browser, server.url).open(page)
        assert tab.page.get_by_role("heading", name=PAGES[page].title).first.is_visible()
        assert tab.page.get_by_test_id("stTopNavLink").filter(has_text="Home", visible=True).count()
        assert tab.page.locator("[data-testid=stMain] canvas, [data-testid=stMain] svg.main-svg").count()
        assert not tab.errors + tab.outside
        tab.close()


def test_long_work_shows_progress_and_a_newer_value_supersedes_it(tab):
    """The first setting would run for many minutes, so the page settles only if that run is abandoned."""
    tab.open("tracks?fdeb.pin=waypoints&fdeb.iterations=300&fdeb.partners=64", wait=False)
    tab.page.locator(".st-key-progress [data-testid=stProgress]").wait_for()
    tab.page.locator(".st-key-progress img").wait_for()
    tab.widget("tracks:method").get_by_text("KDEEB").click()
    tab.map.get_by_text("KDEEB").wait_for()
    assert not tab.settle().page.locator(".st-key-progress :is(img, [data-testid=stProgress])").count()
