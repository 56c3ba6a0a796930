"""What a person waits for after starting the server, and after an upload."""

import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from tests.benchmarks.harness import Row, span, within
from tests.benchmarks.waiting import PICTURE, VIEW, million_fixes, visiting, waits
from tests.browser.driver import Tab, browsing, serving
from trailscope.dashboard.state.pages import PAGES

TITLE = "Waiting in the browser"

_EARLY = "() => document.querySelector('.st-key-progress img')?.src"
_CAMERAS = f"() => {VIEW}.dataset.cameras"


def first_picture(browser, page):
    tab = Tab(browser, "", guarded=False)
    time.sleep(1)  # opening a window is the browser's own work
    start = time.perf_counter()
    with serving() as server:
        tab.page.goto(f"{server.url}/{page}", wait_until="commit")
        tab.page.wait_for_function(PICTURE, polling=20)
        seconds = time.perf_counter() - start
        tab.close()
    return seconds


def case_start():
    with browsing() as browser:
        with visiting(browser):  # an idle server fills the kernel cache
            pass
        for name, page in PAGES.items():
            if name != "home":
                yield within(f"Server start to the first picture of {page.title}", first_picture(browser, name), 6)


def peak_of(server):
    return int(Path(f"/proc/{server.process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9


def uploaded(tab, frame):
    """Seconds to the picture, and to an early one if there was any."""
    with tempfile.TemporaryDirectory() as folder:
        frame.write_csv(Path(folder, "upload.csv"), float_precision=5)
        box = tab.page.locator("[class*='st-key-upload-files'] input[type=file]")
        return waits(tab, lambda: box.set_input_files(Path(folder, "upload.csv")), [PICTURE, _EARLY], "change")


def case_million_points():
    with browsing() as browser, visiting(browser, "tracks") as (tab, _):
        yield within("Upload of 1,036,074 fixes to the bundled picture", uploaded(tab, million_fixes())[0], 10)


def case_million_edges():
    rng = np.random.default_rng(0)
    towns = rng.uniform((-120, 30), (-75, 48), (60, 2))
    ends = [towns[rng.integers(0, 60, 1_000_000)] + rng.normal(0, 0.8, (1_000_000, 2)) for _ in range(2)]
    trips = pl.DataFrame(np.hstack(ends), ["start_lon", "start_lat", "end_lon", "end_lat"])
    with browsing() as browser, visiting(browser, "routes") as (tab, server):
        seconds, early = uploaded(tab, trips)
        assert "KDEEB" in tab.map.inner_text()
        before = tab.cameras()
        start = time.perf_counter()
        (moved,) = waits(tab, lambda: tab.pan(80, 40), [_CAMERAS], "pointerdown")
        measured = f"moves in {span(moved)}, sharp again in {span(time.perf_counter() - start)}"
        yield Row(
            "Upload of a million simulated trips to the `kdeeb` picture",
            f"{span(seconds)}, {peak_of(server):.2f} GB; early picture {f'at {span(early)}' if early else 'not seen'}",
        )
        yield Row("Panning that map", measured, "pans", tab.cameras() != before)
