"""Makes the manual's pictures: `make docs`, or `python -m tests.manual.pictures [NAME...]` for some of them.

`docs/pictures/NAME.webp` is the `NAME.png` or `NAME.webp` that an example of the manual saves. The others are
`SCREENSHOTS`, taken in Chromium.
"""

import io
import os
import re
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import ROOT, Tab, browsing, serving
from tests.browser.jupyter import NotebookTab, serving_lab
from tests.manual import examples

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FOLDER = ROOT / "docs" / "pictures"


def shown_on(page):
    return set(re.findall(r"pictures/([\w-]+)\.webp", page.read_text("utf-8")))


def saved_by(page):
    """The pictures that the page both shows and saves in an example."""
    code = " ".join(block.text for block in examples.blocks(page))
    return shown_on(page) & set(re.findall(r"([\w-]+)\.(?:png|webp)", code))


def _store(png, name):
    Image.open(png).convert("RGB").save(FOLDER / f"{name}.webp", quality=80, method=6)


def from_examples(names):
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as scratch:
        for page in PAGES:
            if wanted := saved_by(page) & names:
                examples.run_page(page, folder := Path(scratch, page.stem))
                for name in wanted:
                    if (film := folder / f"{name}.webp").exists():
                        shutil.copy(film, FOLDER)
                    else:
                        _store(folder / f"{name}.png", name)


def _top(tab, height):
    png = tab.page.screenshot(clip={"x": 0, "y": 0, "width": tab.page.viewport_size["width"], "height": height})
    tab.context.close()
    return png


def _dashboard(address, height, browser, server):
    return _top(Tab(browser, server.url).open(address), height)


def _playback(browser, server):
    tab = Tab(browser, server.url, dark=True).open("tracks")
    tab.page.mouse.move(*tab.panel())
    tab.page.mouse.wheel(0, -400)
    tab.settle().pan(30, 110).settle().map.locator(".ts-play-open").click()
    expect(tab.map).to_have_attribute("data-play", "playing")
    tab.map.locator(".ts-play-toggle").click()
    tab.map.get_by_label("Time", exact=True).fill("0.52")
    tab.page.mouse.move(0, 0)
    png = tab.settle().map.screenshot()
    tab.close()
    return png


def _notebook(browser, _):
    cells = [each.text.strip() for each in examples.blocks(ROOT / "docs/notebooks.md") if each.language == "python"]
    with tempfile.TemporaryDirectory() as scratch, serving_lab(Path(scratch)) as lab:
        tab = NotebookTab(browser, lab, cells[:1], size=(1100, 900))
        tab.command("notebook:run-all-cells")
        shown = tab.ready(0).bounding_box()
        return _top(tab, shown["y"] + shown["height"] + 8)


SCREENSHOTS = {
    "page-compare": partial(_dashboard, "compare", 868),
    "page-tracks": partial(_dashboard, "tracks", 832),
    "playback": _playback,
    "notebook": _notebook,
}


def from_browser(names):
    with serving() as server, browsing() as browser:
        for name in names:
            _store(io.BytesIO(SCREENSHOTS[name](browser, server)), name)


if __name__ == "__main__":
    asked = set(sys.argv[1:]) or set().union(*map(shown_on, PAGES))
    from_examples(asked)
    if screenshots := asked & set(SCREENSHOTS):
        from_browser(screenshots)
