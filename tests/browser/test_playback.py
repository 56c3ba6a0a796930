"""The player, judged by the pixels of its canvases."""

from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from playwright.sync_api import expect
from scipy import ndimage

import trailscope as ts
from tests.browser.driver import Tab

WEEK = 7 * 86_400
GAP = (300_000, 400_000)
_WHITE = """(canvas) => {
  const { width, height } = canvas, { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
  const white = [], inked = [];
  for (let i = 0; i < width * height; i++) {
    if (data[4 * i] > 150 && data[4 * i + 3]) inked.push(i);
    if (data[4 * i + 2] > 200 && data[4 * i + 3] > 200) white.push(i);
  }
  return { width, height, white, inked: inked.length };
}"""
_COUNT_UNPACKING = """() => {
  window.unpacked = 0;
  window.DecompressionStream = new Proxy(DecompressionStream, {
    construct: (Real, [kind]) => (unpacked++, new Real(kind)),
  });
}"""
_COUNT_FRAMES = """async () => {
  const ask = requestAnimationFrame;
  let asked = 0;
  window.requestAnimationFrame = (draw) => {
    asked += String(draw).includes("tick");
    return ask(draw);
  };
  for (let i = 0; i < 6; i++) await new Promise(ask);
  window.requestAnimationFrame = ask;
  return asked;
}"""


@pytest.fixture(scope="module")
def fixes():
    """Three movers in rows of their own, through a week, all unseen during `GAP`."""
    seconds = np.arange(0, WEEK + 1, 1200)
    seconds = seconds[(seconds <= GAP[0]) | (seconds >= GAP[1])]
    times = [datetime(2024, 5, 1, tzinfo=UTC) + timedelta(seconds=int(each)) for each in seconds]
    rows = (
        {
            "ship": f"S{n}",
            "time": times,
            "x": 1000 * (seconds / WEEK) ** (n / 2),
            "y": 300 * n + 60 * np.sin(seconds / 2e4),
        }
        for n in (1, 2, 3)
    )
    return pl.concat(map(pl.DataFrame, rows)).with_columns(second=np.tile(seconds, 3))


def painted(tab, second):
    """The middles of the heads on the first panel, in pixels from its middle, and the number of bright pixels."""
    tab.map.get_by_role("slider", name="Time").fill(f"{second / WEEK:.9f}".rstrip("0"))
    found = tab.map.locator(".ts-movers").first.evaluate(_WHITE)
    white = np.zeros((found["height"], found["width"]), bool)
    white.flat[found["white"]] = True
    labels, count = ndimage.label(white)
    middles = np.reshape(ndimage.center_of_mass(white, labels, range(1, count + 1)), (-1, 2))
    return (middles + 0.5 - np.divide(white.shape, 2))[::-1, ::-1] * (1, -1), found["inked"]


def check_heads(tab, fixes, second):
    low, high = (np.array(each.row(0)) for each in (fixes["x", "y"].min(), fixes["x", "y"].max()))
    x, y, zoom = tab.cameras()[0]
    ships = fixes.partition_by("ship")
    places = np.array([[np.interp(second, ship["second"], ship[axis]) for axis in "xy"] for ship in ships])
    expected = ((places - (low + high) / 2) / (high - low).max() - (x, y)) * 2**zoom
    np.testing.assert_allclose(painted(tab, second)[0], expected, atol=1)


def moment(tab):
    return float(tab.map.get_by_role("slider", name="Time").input_value())


def test_the_dashboard_plays_without_a_rerun_and_keeps_its_moment(new_tab, fixes, tmp_path):
    fixes.drop("second").write_csv(tmp_path / "week.csv")
    tab = new_tab(dark=True, size=(1100, 700)).open().upload(tmp_path / "week.csv")
    tab.page.get_by_role("button", name="Open in Ship tracks").click()
    tab.map.get_by_text("FDEB").wait_for()
    picture = tab.settle().map.get_attribute("data-picture")
    tab.page.evaluate(_COUNT_UNPACKING)
    tab.map.get_by_role("button", name="Play", exact=True).press("Enter")
    expect(tab.map).to_have_attribute("data-play", "playing")
    requests, unpacked = tab.settle().page.evaluate("[watched.requests(), unpacked]")
    before = moment(tab)
    assert tab.page.evaluate(_COUNT_FRAMES) > 0
    assert moment(tab) > before
    assert tab.page.evaluate("watched.requests()") == requests

    camera = tab.cameras()
    assert tab.pan(12, -9).cameras() != camera
    assert tab.map.get_attribute("data-play") == "playing"
    assert tab.map.get_attribute("data-picture") == picture
    assert tab.page.evaluate("unpacked") == unpacked

    tab.map.get_by_role("slider", name="Time").press("Space")
    assert tab.page.evaluate(_COUNT_FRAMES) == 0
    assert painted(tab, 380_000)[1] == 0
    for second in (100_500, 500_777):
        check_heads(tab, fixes, second)
    expect(tab.map.locator(".ts-play-clock")).to_have_text("Mon 6 May 2024 19:06 UTC")

    tab.nudge("tracks:fdeb.stiffness").settle()
    tab.page.wait_for_function("(before) => unpacked > before", arg=unpacked)
    assert moment(tab) == pytest.approx(500_777 / WEEK)
    assert tab.map.locator(".ts-movers").count() == 2


def test_the_report_plays_offline(browser, fixes, tmp_path):
    ts.simplify(fixes.drop("second"), 0.01).save(tmp_path / "report.html", theme="dark")
    tab = Tab(browser, "file:", size=(900, 700))
    tab.page.goto((tmp_path / "report.html").as_uri())
    tab.map.get_by_role("button", name="Play", exact=True).click()
    expect(tab.map).to_have_attribute("data-play", "playing")
    tab.map.get_by_role("button", name="Pause").click()
    check_heads(tab, fixes, 200_321)
    assert painted(tab, 380_000)[1] == 0

    tab.map.get_by_role("button", name="Play", exact=True).click()
    tab.map.evaluate("(map) => { map.style.marginTop = '3000px'; scrollTo(0, 0); }")
    expect(tab.map).to_have_attribute("data-play", "paused")
    assert tab.page.evaluate(_COUNT_FRAMES) == 0
    tab.map.get_by_role("button", name="Pause").press("Escape")
    assert not tab.map.locator(".ts-movers").count()
    assert not tab.errors + tab.outside
    tab.close()
