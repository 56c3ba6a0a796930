"""A real server on loopback, and Chromium tabs that visit it. Tests and benchmarks share this."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import psutil
from playwright.sync_api import expect, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

ROOT = Path(__file__).parents[2]
PATIENCE = 120_000  # ms; a first run compiles the kernels
FLAGS = [
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
_PROTOCOL = {
    "rerun": BackMsg.RERUN_SCRIPT_FIELD_NUMBER,
    "started": ForwardMsg.NEW_SESSION_FIELD_NUMBER,
    "finished": ForwardMsg.SCRIPT_FINISHED_FIELD_NUMBER,
    "superseded": ForwardMsg.FINISHED_EARLY_FOR_RERUN,
}
_WATCH = f"{Path(__file__).with_name('watch.js').read_text('utf-8')}watchPage({json.dumps(_PROTOCOL)});"

expect.set_options(timeout=PATIENCE)


def chromium():
    names = (os.environ.get("TRAILSCOPE_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def serving(command=(sys.executable, "-m", "trailscope"), cwd=ROOT, base="", **environment):
    """Start the dashboard, under the URL path `base` if one is given; gives its `url`, `process` and `log()`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}/{base}".rstrip("/")
    settings = {"STREAMLIT_SERVER_HEADLESS": "true", "STREAMLIT_SERVER_PORT": str(port)}
    settings["TRAILSCOPE_PREPARE"] = "0"  # the tests have other use for the processor
    if base:
        settings["STREAMLIT_SERVER_BASE_URL_PATH"] = base
    with tempfile.NamedTemporaryFile("w") as log:
        process = subprocess.Popen(command, cwd=cwd, env=os.environ | settings | environment, stdout=log, stderr=log)
        try:
            server = SimpleNamespace(url=url, process=process, log=Path(log.name).read_text)
            _await(server)
            yield server
        finally:
            process.kill()
            process.wait()


@contextmanager
def paused(server):
    """The server stands still meanwhile, so that the browser cannot lose a race against it."""
    process = psutil.Process(server.process.pid)
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def _await(server):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(2400):
        try:
            opener.open(f"{server.url}/_stcore/health", timeout=5).close()
            return
        except OSError:
            assert server.process.poll() is None, server.log()
            time.sleep(0.05)
    raise TimeoutError(server.log())


@contextmanager
def browsing():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=FLAGS)
        yield browser
        browser.close()


class Tab:
    """One visitor. `page` is Playwright's. Requests to any other host are refused and listed in `outside`."""

    def __init__(self, browser, url, dark=False, size=(1440, 900), guarded=True):
        viewport = dict(zip(("width", "height"), size, strict=True))
        self.context = browser.new_context(viewport=viewport, color_scheme="dark" if dark else "light")
        self.context.set_default_timeout(PATIENCE)
        self.context.add_init_script(_WATCH)
        self.url, self.outside, self.errors = url, [], []
        if guarded:  # routing switches the browser's cache off, so benchmarks do without
            self.context.route(lambda address: address.startswith("http") and not address.startswith(url), self._refuse)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def _refuse(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def open(self, path="", wait=True):
        """Go to a page, such as "tracks?sample=harbour-hour", and wait for it."""
        self.page.goto(f"{self.url}/{path}")
        self.page.locator(".st-key-heading, [data-testid=stException]").first.wait_for()
        return self.settle() if wait else self

    def settle(self):
        """Wait until the server has answered every action so far and every view is drawn. Fails on a traceback."""
        self.page.evaluate("(patience) => watched.settled(patience)", PATIENCE)
        assert not self.page.get_by_test_id("stException").count(), "the page raised; see the server's log"
        return self

    def switch(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title, visible=True).first.click()
        return self.settle()

    def upload(self, *paths, box="upload-files"):
        """The page asks for a run only once the files have arrived."""
        requests = self.settle().page.evaluate("watched.requests()")
        self.page.locator(f"[class*='st-key-{box}'] input[type=file]").set_input_files([str(path) for path in paths])
        self.page.wait_for_function("(before) => watched.requests() > before", arg=requests)
        return self.settle()

    def widget(self, setting):
        """The element of a control, by its setting, such as "tracks:fdeb.threshold"."""
        return self.page.locator(".st-key-" + setting.replace(":", "-").replace(".", "-"))

    def nudge(self, setting, key="ArrowRight"):
        """Move a slider one step. Follow with `settle`."""
        self.widget(setting).get_by_role("slider").first.press(key)
        return self

    def choose(self, setting, option):
        self.widget(setting).get_by_role("combobox").click()
        self.widget(setting).get_by_role("combobox").fill(option)
        self.page.get_by_role("option", name=option).first.click()
        return self

    def download(self, key, menu="Download"):
        """The bytes behind a button in a menu, by the end of its key, such as "bundled-csv"."""
        self.settle().page.get_by_test_id("stPopoverButton").filter(has_text=menu).click()
        with self.page.expect_download() as started:
            self.page.locator(f"[class*='st-key-download'][class*='{key}'] button").first.click()
        self.page.keyboard.press("Escape")
        return Path(started.value.path()).read_bytes()

    @property
    def map(self):
        return self.page.locator(".ts-map").first

    def box(self, locator):
        """Where an element lies on the screen, once the page has stopped changing."""
        locator.wait_for()
        self.settle()
        return locator.bounding_box()

    def panel(self, number=0):
        """The middle of a map panel on the screen."""
        box = self.box(self.map.locator(".ts-panel").nth(number))
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def pan(self, dx, dy, number=0):
        x, y = self.panel(number)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + dx, y + dy, steps=3)
        self.page.mouse.up()
        return self

    def cameras(self):
        """(x, y, zoom) of each panel, once deck.gl has drawn it."""
        return json.loads(self.settle().map.get_attribute("data-cameras"))

    def text(self):
        return self.page.locator("body").inner_text()

    def close(self):
        self.context.close()
