"""What a person waits for, from their click to the new picture on the screen."""

import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import psutil

from tests.benchmarks.harness import Row, span, within
from tests.browser.driver import Tab, browsing, serving
from trailscope.dashboard.state.pages import PAGES

TITLE = "Waiting in the browser"

# For each page: a slider that makes it compute again, and a list with two choices of colour.
CONTROLS = {
    "tracks": ("fdeb.stiffness", "colour", ["Direction", "id", "Passes in a lane, fire"]),
    "routes": ("raeb.awareness", "colour", ["Direction", "id", "Trails in a lane, fire"]),
    "density": ("density.radius", "density.ramp", ["blues", "viridis", "yellow-red"]),
    "flows": ("hcp.k", "colour", ["haul", "weight", "Trails in a lane, fire"]),
    "star": ("", "star.colour", ["speed", "elevation", "Class"]),
    "compare": ("kdeeb3.stability", "colour", ["Direction", "haul", "Trails in a lane, fire"]),
}

_ROOTS = "[...document.querySelectorAll('[data-testid=stBidiComponentIsolated]')].map((host) => host.shadowRoot)"
_PICTURE = f"""() => [document, ...{_ROOTS}]
  .map((root) => root?.querySelector(':is(.ts-map, .ts-star):is([data-state=ready], [data-state=drawn])'))
  .find(Boolean)?.dataset.picture"""
_EARLY = "() => document.querySelector('.st-key-progress img')?.src"
_CAMERAS = f"() => {_ROOTS}.map((root) => root.querySelector('.ts-map')).find(Boolean).dataset.cameras"
_WATCH = """(event) => {{
  const picture = {probe}, before = picture();
  window.waited = new Promise((resolve) => addEventListener(event, () => {{
    const start = performance.now();
    const look = () => picture() && picture() !== before
      ? resolve((performance.now() - start) / 1000) : setTimeout(look, 10);
    look();
  }}, {{ once: true, capture: true }}));
}}"""


def waited(tab, action, event="pointerup"):
    """Seconds from the browser's `event` during `action` until another picture has been drawn."""
    tab.page.evaluate(_WATCH.format(probe=_PICTURE), event)
    action()
    seconds = tab.page.evaluate("window.waited")
    tab.settle()
    return seconds


@contextmanager
def visiting(path=""):
    with browsing() as browser, serving() as server:
        tab = Tab(browser, server.url, guarded=False).open(path)
        while psutil.Process(server.process.pid).cpu_percent(1.5) > 5:  # the server prepares its samples when idle
            pass
        yield tab, server


def first_picture(browser, page, **environment):
    tab = Tab(browser, "", guarded=False)
    time.sleep(2)  # opening a window is the browser's own work
    start = time.perf_counter()
    with serving(**environment) as server:
        tab.page.goto(f"{server.url}/{page}", wait_until="commit")
        tab.page.wait_for_function(_PICTURE, polling=20)
        seconds = time.perf_counter() - start
        tab.close()
    return seconds


def slide(tab, setting, share):
    """Drag a slider to a share of its range."""
    thumb = tab.widget(setting).locator("[data-rac][style*='left']").first
    thumb.scroll_into_view_if_needed()
    start, box = thumb.bounding_box(), tab.widget(setting).bounding_box()
    tab.page.mouse.move(start["x"] + start["width"] / 2, start["y"] + start["height"] / 2)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + share * box["width"], start["y"] + start["height"] / 2, steps=2)
    tab.page.mouse.up()


def pick(tab, setting, option):
    tab.widget(setting).get_by_role("combobox").click()
    tab.widget(setting).get_by_role("combobox").fill(option)
    tab.page.wait_for_timeout(300)
    return waited(tab, tab.page.get_by_role("option", name=option, exact=True).click)


def case_start():
    with browsing() as browser:
        for page in CONTROLS:  # fills the kernel cache
            first_picture(browser, page)
        for page in CONTROLS:
            yield within(f"Server start to the first picture of {PAGES[page].title}", first_picture(browser, page), 6)
        for page in CONTROLS:
            with tempfile.TemporaryDirectory() as empty:
                seconds = first_picture(browser, page, NUMBA_CACHE_DIR=empty)
            yield within(f"The very first run, compiling, opened on {PAGES[page].title}", seconds, 30)


def case_pages():
    for page, (slider, colour, colours) in CONTROLS.items():
        with visiting() as (tab, _):
            title = PAGES[page].title
            link = tab.page.get_by_test_id("stTopNavLink").filter(has_text=title, visible=True).first
            yield within(f"{title}: first view, from Home", waited(tab, link.click), 3)
            if page == "compare":
                tab.page.get_by_text("Parameters").nth(1).click()
                tab.settle()
            if slider:
                waits = [waited(tab, partial(slide, tab, f"{page}:{slider}", share)) for share in (0.3, 0.45, 0.8)]
            else:
                waits = [pick(tab, "star:star.fit", fit) for fit in ("Fisher", "LDA", "Silhouette")]
            yield within(f"{title}: {'a slider' if slider else 'another fit'}, median of 3", np.median(waits), 1)
            picks = [pick(tab, f"{page}:{colour}", option) for option in colours]
            yield within(f"{title}: a change of colour, median of 3", np.median(picks), 0.3)


def peak_of(server):
    return int(Path(f"/proc/{server.process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9


def uploaded(tab, frame):
    with tempfile.TemporaryDirectory() as folder:
        frame.write_csv(Path(folder, "upload.csv"), float_precision=5)
        box = tab.page.locator("[class*='st-key-upload-files'] input[type=file]")
        return waited(tab, lambda: box.set_input_files(Path(folder, "upload.csv")), "change")


def case_million_points():
    """The harbour week six times over, each copy shifted a little and under other ids."""
    from trailscope.samples.catalogue import FOLDER

    week, shifts = pl.read_parquet(FOLDER / "harbour-week.parquet"), np.random.default_rng(0).normal(0, 5e-4, (6, 2))
    copies = [
        week.with_columns(pl.col("mmsi") + str(i), pl.col("lon") + dx, pl.col("lat") + dy)
        for i, (dx, dy) in enumerate(shifts)
    ]
    with visiting("tracks") as (tab, _):
        yield within("Upload of 1,036,074 fixes to the bundled picture", uploaded(tab, pl.concat(copies)), 10)


def case_million_edges():
    rng = np.random.default_rng(0)
    towns = rng.uniform((-120, 30), (-75, 48), (60, 2))
    ends = [towns[rng.integers(0, 60, 1_000_000)] + rng.normal(0, 0.8, (1_000_000, 2)) for _ in range(2)]
    trips = pl.DataFrame(np.hstack(ends), ["start_lon", "start_lat", "end_lon", "end_lat"])
    with visiting("routes") as (tab, server):
        tab.page.evaluate(f"({_WATCH.format(probe=_EARLY)})('change'); window.early = window.waited; 0")
        seconds = uploaded(tab, trips)
        early = tab.page.evaluate("Promise.race([window.early, Promise.resolve(null)])")
        assert "KDEEB" in tab.map.inner_text()
        before = tab.cameras()
        tab.page.evaluate(_WATCH.format(probe=_CAMERAS), "pointerdown")
        start = time.perf_counter()
        tab.pan(80, 40)
        tab.map.and_(tab.page.locator("[data-state=ready]")).wait_for()
        sharp, moved = time.perf_counter() - start, tab.page.evaluate("window.waited")
        measured = f"moves in {span(moved)}, sharp again in {span(sharp)}"
        yield Row(
            "Upload of a million simulated trips to the `kdeeb` picture",
            f"{span(seconds)}, {peak_of(server):.2f} GB; early picture {f'at {span(early)}' if early else 'not seen'}",
        )
        yield Row("Panning that map", measured, "pans", tab.cameras() != before)


def case_memory():
    with visiting("tracks") as (tab, server):
        held = []
        for move in range(200):  # two sliders in turn, so that no setting comes twice
            setting, key = [("fdeb.strength", "ArrowLeft"), ("fdeb.stiffness", "ArrowRight")][move % 2]
            tab.page.evaluate(_WATCH.format(probe=_PICTURE), "keydown")
            tab.nudge(f"tracks:{setting}", key if move < 180 else {"ArrowLeft": "ArrowRight"}.get(key, "PageDown"))
            tab.page.evaluate("window.waited")
            held.append(psutil.Process(server.process.pid).memory_info().rss / 1e9)
    first, middle, last = held[0], max(held[100:150]), max(held[150:])
    measured = f"{first:.2f} GB at first; peak {middle:.2f} GB in moves 101–150, {last:.2f} GB in 151–200"
    yield Row("Server memory over 200 slider moves", measured, "levels off (5 %)", last < 1.05 * middle)
