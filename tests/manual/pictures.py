"""Makes the manual's pictures: `make docs`, or `python -m tests.manual.pictures [NAME...]` for some of them.

`docs/pictures/NAME.webp` is the `NAME.png` that an example of the manual saves. `page-NAME.webp` is that page of the
dashboard as Chromium shows it.
"""

import io
import os
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser.driver import ROOT, Tab, browsing, serving
from tests.manual import examples

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FOLDER = ROOT / "docs" / "pictures"
SCREENSHOTS = {"page-compare": ("compare", 868), "page-tracks": ("tracks", 832)}
"""Each one's address in the dashboard, and the height at which it is cut off."""


def shown_on(page):
    return set(re.findall(r"pictures/([\w-]+)\.webp", page.read_text("utf-8")))


def saved_by(page):
    """The pictures that the page both shows and saves in an example."""
    code = " ".join(block.text for block in examples.blocks(page))
    return shown_on(page) & set(re.findall(r"([\w-]+)\.png", code))


def _store(png, name):
    Image.open(png).convert("RGB").save(FOLDER / f"{name}.webp", quality=80, method=6)


def from_examples(names):
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as scratch:
        for page in PAGES:
            if wanted := saved_by(page) & names:
                examples.run_page(page, folder := Path(scratch, page.stem))
                for name in wanted:
                    _store(folder / f"{name}.png", name)


def from_dashboard(names):
    with serving() as server, browsing() as browser:
        for name in names:
            address, height = SCREENSHOTS[name]
            tab = Tab(browser, server.url, size=(1440, 900)).open(address)
            _store(io.BytesIO(tab.page.screenshot(clip={"x": 0, "y": 0, "width": 1440, "height": height})), name)
            tab.close()


if __name__ == "__main__":
    asked = set(sys.argv[1:]) or set().union(*map(shown_on, PAGES))
    from_examples(asked)
    if screenshots := asked & set(SCREENSHOTS):
        from_dashboard(screenshots)
