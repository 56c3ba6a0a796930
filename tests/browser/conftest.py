import os

import pytest

from tests.browser.driver import Tab, browsing, chromium, serving


@pytest.fixture(scope="session")
def browser():
    if not chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH or in TRAILSCOPE_CHROMIUM")
    with browsing() as started:
        yield started


@pytest.fixture(scope="session")
def server(browser):
    # The layer that macOS gets, under which Numba's own parallel loops abort the process when two tabs meet.
    with serving(NUMBA_THREADING_LAYER="workqueue") as started:
        yield started


@pytest.fixture
def new_tab(browser, server):
    """Makes visitors. None of them may meet a script error or ask another host for anything."""
    tabs = []

    def make(**options):
        tabs.append(Tab(browser, server.url, **options))
        return tabs[-1]

    yield make
    for tab in tabs:
        tab.close()
    assert not [problem for tab in tabs for problem in tab.errors + tab.outside]


@pytest.fixture
def tab(new_tab):
    return new_tab()


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
