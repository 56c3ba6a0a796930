"""One server under many requests. Eight browsers without a GPU would measure Chromium, so all but one are light."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import psutil

from tests.benchmarks.harness import Row, span
from tests.benchmarks.light_visitor import LightVisitor
from tests.benchmarks.waiting import await_idle, million_fixes, to_page, visiting, waited
from tests.browser.driver import browsing, serving

TITLE = "Many visitors"

OTHERS = [
    ("tracks", "fdeb.stiffness", "colour"),
    ("routes", "raeb.awareness", "colour"),
    ("density", "density.radius", "density.ramp"),
    ("flows", "hcp.k", "colour"),
    ("star", None, "star.colour"),
    ("lanes", "fdeb.width", None),
]
"""Six visitors: the page, its slider and its list."""
PAUSE = (2, 6)  # seconds between a visitor's changes
OPENINGS = 7


def openings(tab):
    """Seconds from Home to the picture of Ship tracks, whose results are in the cache."""
    times = []
    for _ in range(OPENINGS):
        tab.switch("Home")
        times.append(waited(tab, to_page(tab, "tracks")))
    return times


def browse(visitor, slider, choice, seed, over):
    """Move the slider and choose from the list in turn. Gives the number of changes."""
    rng, changes = np.random.default_rng(seed), 0
    while not over.wait(rng.uniform(*PAUSE)):
        if slider and (not choice or (changes + seed) % 2):
            visitor.slide(slider, rng.uniform(0.3, 0.6))
        else:
            visitor.choose(choice, rng.uniform())
        changes += 1
    return changes


def bundle_again_and_again(visitor, over):
    changes = 0
    while not over.is_set():
        changes += 1
        visitor.slide("fdeb.stiffness", changes / 50 % 1)
    return changes


def case_eight():
    with browsing() as browser, visiting(browser, "tracks") as (tab, server):
        others = [LightVisitor(server.url, page) for page, _, _ in OTHERS]
        large = LightVisitor(server.url, "tracks")
        large.upload("million.csv", million_fixes().write_csv(float_precision=5).encode())
        await_idle(server)
        alone, over = openings(tab), threading.Event()
        with ThreadPoolExecutor(7) as pool:
            bundlings = pool.submit(bundle_again_and_again, large, over)
            changes = [pool.submit(browse, others[n], *each[1:], n, over) for n, each in enumerate(OTHERS)]
            try:
                time.sleep(PAUSE[0])
                crowded = openings(tab)
            finally:
                over.set()
        for visitor in (*others, large):
            visitor.close()
    ratio = np.median(crowded) / np.median(alone)
    yield Row(
        f"A cached page opens, median of {OPENINGS}. One visitor bundles 1,036,074 fixes without a pause, and six "
        f"change a slider or a list every {PAUSE[0]} to {PAUSE[1]} s",
        f"{span(np.median(crowded))}, at worst {span(max(crowded))}; alone {span(np.median(alone))} ({ratio:.2f}×). "
        f"Meanwhile {bundlings.result()} bundlings and {sum(each.result() for each in changes)} changes",
        "≤ 3×",
        bool(ratio <= 3),
    )


def case_memory():
    with serving() as server, closing(LightVisitor(server.url, "tracks")) as visitor:
        await_idle(server)
        held = []
        for move in range(120):  # two sliders in turn, so that no setting comes twice
            visitor.slide(("fdeb.strength", "fdeb.stiffness")[move % 2], 1 - move / 130)
            held.append(psutil.Process(server.process.pid).memory_info().rss / 1e9)
    first, middle, last = held[0], max(held[60:90]), max(held[90:])
    measured = f"{first:.2f} GB at first; peak {middle:.2f} GB in moves 61–90, {last:.2f} GB in 91–120"
    yield Row("Server memory over 120 slider moves", measured, "levels off (5 %)", last < 1.05 * middle)
