"""What a visitor sees between a change of a setting and its final picture."""

import json
from io import BytesIO

import numpy as np
from PIL import Image

# Notes each state of the map, with what its panels show at that moment.
_RECORD = """(map) => {
  window.seen = [];
  new MutationObserver(() => seen.push({
    state: map.dataset.state,
    chips: [...map.querySelectorAll('.ts-title span')].map((chip) => chip.textContent),
    height: map.querySelector('.ts-stage').offsetHeight,
    images: [...map.querySelectorAll('.ts-water > div')].map((panel) => panel.lastChild.toDataURL().length),
  })).observe(map, { attributeFilter: ['data-state'] });
}"""


def pixels_of(png):
    return np.asarray(Image.open(BytesIO(png)).convert("RGB")).astype(int)


def test_a_slider_shows_a_rough_picture_in_its_panel_and_then_the_one_that_its_link_opens_on(new_tab):
    tab = new_tab().open("tracks?fdeb.iterations=15")
    tab.map.evaluate(_RECORD)
    tab.nudge("tracks:fdeb.stiffness", "PageUp").settle()
    seen = tab.page.evaluate("seen")
    rough, final = next(each for each in seen if each["state"] == "rough"), seen[-1]
    assert rough["chips"][1].startswith("Rough")
    assert final["chips"][1].startswith("ink")
    assert rough["chips"][0] == final["chips"][0]
    assert rough["images"][0] == seen[0]["images"][0]
    assert 0.3 < rough["images"][1] / final["images"][1] < 3
    assert len({each["height"] for each in seen}) == 1
    other = new_tab().open(tab.page.url.split("/")[-1])
    drawn = "map => [...map.querySelectorAll('.ts-water > div')].map((panel) => panel.lastChild.toDataURL())"
    assert other.map.evaluate(drawn) == tab.map.evaluate(drawn)


def test_the_legend_the_link_the_recipe_and_the_png_follow_a_new_colour(tab):
    tab.open("tracks?sample=harbour-hour").choose("tracks:colour", "Direction, either way").settle()
    assert tab.map.locator(".ts-swatch").first.inner_text() == "E–W"
    assert "colour=axis" in tab.page.url
    amber = np.array([0xF5, 0xB0, 0x16])
    assert (np.abs(pixels_of(tab.map.locator(".ts-stage").screenshot()) - amber).max(axis=2) < 60).sum() > 50
    assert (np.abs(pixels_of(tab.download("picture-png")) - amber).max(axis=2) < 60).sum() > 50
    tab.page.get_by_test_id("stPopoverButton").filter(has_text="Recipe").click()
    with tab.page.expect_download() as started:
        tab.page.get_by_role("button", name="Save this recipe").click()
    assert json.loads(started.value.path().read_bytes())["controls"]["colour"] == "axis"


def test_stars_flat_plot_is_drawn_while_plotly_is_still_on_its_way(tab):
    held = []
    tab.page.route("**/plotly.js", lambda route: held.append(route))
    tab.open("star", wait=False).page.locator(".ts-star[data-flat] .ts-2d .ts-knob").first.wait_for()
    assert "silhouette" in tab.page.locator(".ts-2d header").inner_text()
    while not held:
        tab.page.evaluate("new Promise(requestAnimationFrame)")
    held[0].continue_()
    assert tab.settle().page.locator(".ts-3d .ts-knob").first.is_visible()


def test_stars_3d_plot_takes_a_new_colour_as_if_it_had_opened_on_it(new_tab):
    changed, opened = new_tab().open("star"), new_tab().open("star?star.colour=speed")
    before = pixels_of(changed.page.locator(".ts-3d .ts-stage").screenshot())
    changed.choose("star:star.colour", "speed").settle()
    after, expected = (pixels_of(tab.page.locator(".ts-3d .ts-stage").screenshot()) for tab in (changed, opened))
    assert np.abs(after - expected).max() <= 2 < np.abs(after - before).max()
