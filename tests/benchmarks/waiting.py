"""Timing what a person waits for, from their click to the drawn picture, here and in release 0.1."""

import sys
import time
from contextlib import contextmanager
from functools import partial

import numpy as np
import polars as pl
import psutil

from tests.benchmarks.harness import Row, span
from tests.benchmarks.released import environment_of, release_tree
from tests.browser.driver import ROOT, Tab, serving
from trailscope.dashboard.state.pages import PAGES
from trailscope.samples.catalogue import FOLDER

VIEW = """(() => {
  if (window.timedView?.isConnected) return timedView;
  const roots = [...document.querySelectorAll('[data-testid=stBidiComponentIsolated]')].map((host) => host.shadowRoot);
  return window.timedView = [document, ...roots].map((root) => root?.querySelector('.ts-map, .ts-star')).find(Boolean);
})()"""
PICTURE = f"() => ['ready', 'drawn'].includes({VIEW}?.dataset.state) && {VIEW}.dataset.picture"
ROUGH = f"() => {VIEW}?.dataset.state === 'rough'"
FLAT = f"() => {VIEW}?.matches('.ts-star') && {VIEW}.dataset.drawn"

_WATCH = """(event) => {{
  const probes = [{probes}], before = probes.map((probe) => probe()), seconds = probes.map(() => null);
  window.waited = new Promise((resolve) => addEventListener(event, () => {{
    const start = performance.now();
    const look = () => {{
      probes.forEach((probe, i) => {{
        if (probe() && probe() !== before[i]) seconds[i] ??= (performance.now() - start) / 1000;
      }});
      if (seconds[0]) resolve(seconds);
      else setTimeout(look, 5);
    }};
    look();
  }}, {{ once: true, capture: true }}));
}}"""


def waits(tab, action, probes, event="pointerup"):
    """Seconds from the browser's `event` during `action` until each probe gave something new.

    The watch ends with the first probe; another that has given nothing by then has None.
    """
    tab.page.evaluate(_WATCH.format(probes=", ".join(probes)), event)
    action()
    seconds = tab.page.evaluate("window.waited")
    tab.settle()
    return seconds


def waited(tab, action, event="pointerup"):
    """Seconds until another picture has been drawn."""
    return waits(tab, action, [PICTURE], event)[0]


def await_idle(server):
    """A server prepares its samples, and compiles ahead, while nobody asks for anything."""
    process = psutil.Process(server.process.pid)
    while process.cpu_percent(1.5) > 5 or any(map(_is_busy, process.children(recursive=True))):
        pass


def _is_busy(process):
    try:
        return process.cpu_percent(0.3) > 5
    except psutil.NoSuchProcess:
        return False


@contextmanager
def visiting(browser, path="", tree=ROOT):
    """A tab, and the idle server of this checkout or another."""
    with serving((sys.executable, "-m", "trailscope"), tree, **environment_of(tree)) as server:
        tab = Tab(browser, server.url, guarded=False).open(path)
        await_idle(server)
        yield tab, server
        tab.close()


def compiled_release(browser, pages):
    """The release's tree. It compiles a kernel when a page first needs it, so once it is taken through these."""
    tree = release_tree()
    done = tree / ".compiled"
    if not done.exists():
        with visiting(browser, tree=tree) as (tab, _):
            for page in pages:
                tab.open(page)
        done.touch()
    return tree


def to_page(tab, page):
    """The click on a page's name. Playwright has found its place beforehand, and is idle while the clock runs."""
    link = tab.page.get_by_test_id("stTopNavLink").filter(has_text=PAGES[page].title, visible=True).first
    return click_on(tab, link)


def click_on(tab, locator):
    locator.hover()
    time.sleep(0.2)
    return partial(_press, tab)


def _press(tab):
    tab.page.mouse.down()
    tab.page.mouse.up()


def to_option(tab, setting, option):
    """Open a list, and give the click on an option in it."""
    box = tab.widget(setting).get_by_role("combobox")
    box.click()
    box.fill(option)
    return click_on(tab, tab.page.get_by_role("option", name=option, exact=True))


def to_share(tab, setting, share):
    """Drag a slider to a share of its range, and give the letting go."""
    thumb = tab.widget(setting).locator("[data-rac][style*='left']").first
    thumb.scroll_into_view_if_needed()
    start, box = thumb.bounding_box(), tab.widget(setting).bounding_box()
    tab.page.mouse.move(start["x"] + start["width"] / 2, start["y"] + start["height"] / 2)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + share * box["width"], start["y"] + start["height"] / 2, steps=2)
    time.sleep(0.1)
    return tab.page.mouse.up


def beside_release(job, now, before, at_most):
    measured = f"{span(now)}; release 0.1 {span(before)} ({now / before:.2f}×)"
    return Row(job, measured, f"≤ {at_most:g}×", bool(now <= at_most * before))


def million_fixes():
    """The harbour week six times over, each copy shifted a little and under other ids."""
    week, shifts = pl.read_parquet(FOLDER / "harbour-week.parquet"), np.random.default_rng(0).normal(0, 5e-4, (6, 2))
    return pl.concat(
        week.with_columns(pl.col("mmsi") + str(i), pl.col("lon") + dx, pl.col("lat") + dy)
        for i, (dx, dy) in enumerate(shifts)
    )
