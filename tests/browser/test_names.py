"""Names and the credit, on the live map and in a report."""

from itertools import combinations

import shapely

_BOXES = """panel => [...panel.querySelectorAll(".ts-names text, .ts-scale, .ts-title")]
    .map((node) => node.getBoundingClientRect()).map((box) => [box.left, box.top, box.right, box.bottom])"""


def names(page):
    """Those of the first panel, which must not touch each other, its title or its scale."""
    panel = page.locator(".ts-panel").first
    boxes = [shapely.box(*box) for box in panel.evaluate(_BOXES)]
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    return set(panel.locator(".ts-names text").all_text_contents())


def test_names_follow_the_zoom_with_and_without_a_server(tab, tmp_path):
    opening = names(tab.open("tracks?sample=harbour-hour").page)
    assert "New York" in opening
    assert "opendatacommons.org" in tab.map.get_by_role("link", name="ODbL").get_attribute("href")
    (tmp_path / "report.html").write_bytes(tab.download("html"))
    tab.map.get_by_title("Zoom in").click()
    assert names(tab.settle().page) - opening

    page = tab.page
    page.goto((tmp_path / "report.html").as_uri())
    page.locator(".ts-map[data-state=ready]").wait_for()
    assert "New York" in names(page)
    assert page.get_by_role("link", name="ODbL").is_visible()
    for _ in range(4):
        page.get_by_title("Zoom out").click()
    assert {"New York", "Boston"} <= names(page)
