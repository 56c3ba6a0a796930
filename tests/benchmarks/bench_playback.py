"""How smoothly a map plays, beside an empty canvas in the same browser."""

from tests.benchmarks.harness import Row
from tests.browser.driver import Tab, browsing, paused, serving

TITLE = "Playback"

_FRAMES_A_SECOND = """async (eachFrame) => {
  const draw = new Function(eachFrame), start = await new Promise(requestAnimationFrame);
  let frames = 0, now = start;
  for (; now - start < 3000; frames++) {
    draw();
    now = await new Promise(requestAnimationFrame);
  }
  return (1000 * frames) / (now - start);
}"""
_CLEAR = "const canvas = document.querySelector('canvas'); canvas.getContext('2d').clearRect(0, 0, 1e4, 1e4);"


def frame_rates(path, share):
    """Of the page's map, playing from this share of its span, and of an empty canvas of the map's size."""
    with browsing() as browser, serving() as server:
        tab = Tab(browser, server.url, dark=True, guarded=False).open(path)
        tab.map.locator(".ts-play-open").click()
        tab.page.locator(".ts-map[data-play=playing]").wait_for()
        size = tab.box(tab.map.locator(".ts-stage"))
        with paused(server):  # it would prepare its samples on our cores
            if share:
                tab.map.get_by_role("slider", name="Time").fill(str(share))
            ours = tab.page.evaluate(_FRAMES_A_SECOND, "")
        assert tab.map.get_attribute("data-play") == "playing"
        tab.page.goto("about:blank")
        tab.page.set_content(f"<canvas width={size['width']:.0f} height={size['height']:.0f}></canvas>")
        return ours, tab.page.evaluate(_FRAMES_A_SECOND, _CLEAR)


def _measured(ours, empty):
    return f"{ours:.0f} frames a second; an empty canvas {empty:.0f} ({ours / empty:.2f}×)"


def case_harbour_week():
    ours, empty = frame_rates("tracks?sample=harbour-week", 0.5)
    yield Row("The harbour week at a busy hour, raw and bundled", _measured(ours, empty), "≥ 0.5×", ours >= empty / 2)


def case_dots_on_flows():
    yield Row("Dots on the US flights, four panels", _measured(*frame_rates("flows?sample=us-flights", None)))
