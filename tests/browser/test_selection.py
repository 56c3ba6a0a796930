from urllib.parse import parse_qs, urlsplit


def test_use_this_view_selects_and_the_selection_follows_to_another_page(tab):
    page = tab.open("density?sample=harbour-hour").page
    status = page.locator(".st-key-selection-status")
    page.get_by_text("Select part of the data").click()
    for _ in range(2):
        tab.settle().map.get_by_title("Zoom in").click()
    zoomed = tab.cameras()
    page.get_by_role("button", name="Use this view").click()
    assert tab.cameras() != zoomed  # fitted afresh
    west, south, east, north = map(float, parse_qs(urlsplit(page.url).query)["area"][0].split(","))
    assert 0 < east - west < 0.5
    assert 40.4 < south < north < 40.9
    said = status.inner_text()
    assert "of 8,687 fixes" in said

    tab.switch("Ship tracks").choose("data-choice", "hour").settle()
    assert status.inner_text() == said
    page.get_by_role("button", name="Show everything").click()
    tab.settle()
    assert not status.count()
    assert "area" not in page.url
