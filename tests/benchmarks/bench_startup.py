"""What stands between typing a command, or installing, and the first result."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from tests.benchmarks.harness import Row, real_data, span, within
from tests.benchmarks.waiting import PICTURE
from tests.browser.driver import Tab, browsing, serving
from trailscope.dashboard.state.pages import PAGES

TITLE = "Starting"

_TRAILSCOPE = ["-m", "trailscope"]
_LIBRARIES = ["-c", "import numpy, polars, numba"]
_IDLE = 120


def seconds_of(arguments, **environment):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"} | environment
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=env, capture_output=True, check=True)
    return time.perf_counter() - start


def compiled_in(cache):
    return {file.name for file in Path(cache).glob("*/*.kernel.*")}


def case_commands():
    hour = real_data() / "ais/NYHarbor_2020_06_30_first_hour.csv"
    with tempfile.TemporaryDirectory() as folder:
        jobs = {
            "`trailscope --help`": (["--help"], 0.6),
            "`trailscope bundle --help`": (["bundle", "--help"], None),
            "8,689 rows of AIS to a bundled PNG, 3,600 pixels wide": (["bundle", hour, "-o", f"{folder}/out.png"], 4),
        }
        lines = [_LIBRARIES, *([*_TRAILSCOPE, *arguments] for arguments, _ in jobs.values())]
        rounds = [list(map(seconds_of, lines)) for _ in range(5)]  # in turns, so that all meet the same load
    libraries, *times = map(min, zip(*rounds, strict=True))
    for (job, (_, most)), seconds in zip(jobs.items(), times, strict=True):
        measured = f"{span(seconds)}; importing NumPy, Polars and Numba {span(libraries)} ({seconds / libraries:.2f}×)"
        yield Row(job, measured, f"≤ {most:g}×", seconds <= most * libraries) if most else Row(job, measured)


def case_prepare():
    with tempfile.TemporaryDirectory() as cache:
        cold, again = (seconds_of([*_TRAILSCOPE, "prepare"], NUMBA_CACHE_DIR=cache) for _ in range(2))
        yield Row("`trailscope prepare`, with nothing compiled", f"{span(cold)} for {len(compiled_in(cache))} kernels")
    yield Row("`trailscope prepare`, with nothing left", span(again))


def case_first_picture():
    with tempfile.TemporaryDirectory() as cache, browsing() as browser:
        tab, start = Tab(browser, "", guarded=False), time.perf_counter()
        with serving(NUMBA_CACHE_DIR=cache, TRAILSCOPE_PREPARE="1") as server:
            tab.page.goto(f"{server.url}/tracks", wait_until="commit")
            tab.page.wait_for_function(PICTURE, polling=20)
            seconds = time.perf_counter() - start
    yield within("A first start, opened on Ship tracks at once: the first picture", seconds, 30)


def case_first_start():
    with (
        tempfile.TemporaryDirectory() as cache,
        browsing() as browser,
        serving(NUMBA_CACHE_DIR=cache, TRAILSCOPE_PREPARE="1") as server,
    ):
        start, process = time.perf_counter(), psutil.Process(server.process.pid)
        tab = Tab(browser, server.url, guarded=False).open()
        while time.perf_counter() - start < _IDLE and (process.children() or not compiled_in(cache)):
            time.sleep(0.5)
        waited, unfinished, before = time.perf_counter() - start, process.children(), compiled_in(cache)
        for page in list(PAGES.values())[1:]:
            tab.switch(page.title)
        later = compiled_in(cache) - before
    ahead = f"{len(before)} compiled in the background in {span(waited)}{', and not done' if unfinished else ''}"
    job = "A first start, at most two idle minutes on Home, then every page: kernels compiled"
    yield Row(job, f"{len(later)}; {ahead}", "none", not later)
