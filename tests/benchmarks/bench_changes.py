"""Changes of look and moves of a slider. This checkout and release 0.1 take turns at the same action."""

from functools import partial

import numpy as np

from tests.benchmarks.harness import Row, span, within
from tests.benchmarks.waiting import (
    FLAT,
    PICTURE,
    ROUGH,
    beside_release,
    click_on,
    compiled_release,
    to_option,
    to_page,
    to_share,
    visiting,
    waited,
    waits,
)
from tests.browser.driver import browsing
from trailscope.dashboard.state.pages import PAGES

TITLE = "Changes in the browser"

_FIRE = "Trails in a lane, fire"
COLOURS = {
    "tracks": ("colour", ["Direction", "id", ("Passes in a lane, fire", _FIRE)]),
    "routes": ("colour", ["Direction", "id", _FIRE]),
    "density": ("density.ramp", ["blues", "viridis", "magma"]),
    "flows": ("colour", ["haul", "weight", _FIRE]),
    "star": ("star.colour", ["speed", "elevation", "direction"]),
    "compare": ("colour", ["Direction", "haul", _FIRE]),
}
"""A list, and three colourings that the page has not shown before. A pair is today's name and the release's."""
SLIDERS = {
    "tracks": "fdeb.stiffness",
    "routes": "raeb.awareness",
    "density": "density.radius",
    "flows": "hcp.k",
    "compare": "kdeeb3.stability",
}
SHARES = (0.2, 0.42, 0.8)
FITS = ("Fisher", "LDA", "Silhouette")


def case_pages():
    with browsing() as browser:
        release = compiled_release(browser, COLOURS)
        with visiting(browser) as (ours, _), visiting(browser, tree=release) as (theirs, _):
            tabs = ours, theirs
            for page in COLOURS:
                yield from first_view(tabs, page)
                yield colour(tabs, page)
                if page == "tracks":
                    yield theme(tabs)
                if page == "flows":
                    yield width(tabs)
                yield from (slider(tabs, page) if page in SLIDERS else [fit(tabs)])
            yield from lanes(ours)


def first_view(tabs, page):
    title = PAGES[page].title
    (now, flat), (before, their_flat) = (waits(tab, to_page(tab, page), [PICTURE, FLAT]) for tab in tabs)
    if page == "star":
        row = beside_release(f"{title}: the first plot, beside the release's first view", flat, before, 0.5)
        row.measured += f", whose 2D plot came after {span(their_flat)}"
        yield row
    yield Row(f"{title}: first view", f"{span(now)}; release 0.1 {span(before)}", "< 3 s", now < 3)


def colour(tabs, page):
    setting, options = COLOURS[page]
    names = [option if isinstance(option, tuple) else (option, option) for option in options]
    times = [
        [waited(tab, to_option(tab, f"{page}:{setting}", name)) for tab, name in zip(tabs, pair, strict=True)]
        for pair in names
    ]
    return beside_release(f"{PAGES[page].title}: a new colouring, median of 3", *np.median(times, axis=0), 0.5)


def theme(tabs):
    def switch(tab, scheme):
        tab.page.evaluate("dispatchEvent(new Event('theme'))")
        tab.page.emulate_media(color_scheme=scheme)

    now, before = (waited(tab, partial(switch, tab, "dark"), "theme") for tab in tabs)
    for tab in tabs:
        waited(tab, partial(switch, tab, "light"), "theme")
    return Row("Ship tracks: the dark theme", f"{span(now)}; release 0.1 {span(before)}")


def width(tabs):
    now, before = (waited(tab, click_on(tab, tab.widget("flows:width").locator("label").first)) for tab in tabs)
    return Row("Flow graphs: other widths, for which lines are drawn anew", f"{span(now)}; release 0.1 {span(before)}")


def slider(tabs, page):
    if page == "compare":
        for tab in tabs:
            tab.page.get_by_text("Parameters").nth(1).click()
            tab.settle()
    moves = [[moved(tab, f"{page}:{SLIDERS[page]}", share) for tab in tabs] for share in SHARES]
    (first, final), (_, before) = np.median(moves, axis=0)
    yield beside_release(f"{PAGES[page].title}: a slider's first picture, median of 3", first, before, 0.5)
    yield beside_release(f"{PAGES[page].title}: its final picture", final, before, 1)


def moved(tab, setting, share):
    """Seconds to the first picture of the new value, rough or not, and to the final one."""
    final, rough = waits(tab, to_share(tab, setting, share), [PICTURE, ROUGH])
    return rough or final, final


def fit(tabs):
    times = [[waited(tab, to_option(tab, "star:star.fit", name)) for tab in tabs] for name in FITS]
    return beside_release("Star coordinates: another fit, both plots, median of 3", *np.median(times, axis=0), 1)


def lanes(tab):
    """The release has no such page."""
    yield within("Lanes: first view", waited(tab, to_page(tab, "lanes")), 3)
    first, final = np.median([moved(tab, "lanes:fdeb.width", share) for share in (0.35, 0.45, 0.55)], axis=0)
    yield Row("Lanes: the width's slider, median of 3", f"first picture {span(first)}, final {span(final)}")
