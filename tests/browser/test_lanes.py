import csv
import io
import json

from tests.builders import voyages_csv

ACROSS = 0.2  # degrees of longitude that the ships sail, from 74° W


def place(tab, lon):
    """On the screen: this longitude, at the latitude of the middle of the map."""
    (x, y), (_, _, zoom) = tab.panel(), tab.cameras()[0]
    return x + (lon + 74 - ACROSS / 2) * 2**zoom / ACROSS, y


def test_a_gate_is_drawn_with_two_clicks_and_joins_the_link_the_recipe_and_the_report(tab, tmp_path):
    (tmp_path / "ships.csv").write_bytes(voyages_csv())
    tab.open("lanes").upload(tmp_path / "ships.csv")
    tab.page.get_by_role("button", name="Draw a gate").click()
    for down, expected in ((-200, "Now click its other end"), (200, "Gate 1")):
        x, y = place(tab, -73.9)
        tab.page.mouse.click(x, y + down)
        tab.page.get_by_text(expected).first.wait_for()
    assert "24 east" in tab.settle().text()
    assert "gates=" in tab.page.url
    (row,) = csv.DictReader(io.StringIO(tab.download("lanes-gates-csv").decode()))
    assert (row["name"], row["passes"]) == ("Gate 1", "24")
    report = tab.download("picture-html").decode()
    assert "<td>24 east</td>" in report
    assert "&quot;call&quot;: &quot;count&quot;" in report
    assert len(json.loads(tab.download("lanes-lanes-geojson"))["features"]) >= 2


def test_a_click_picks_a_lane_and_one_on_empty_ground_none(tab, tmp_path):
    rows = [f"{ship},2024-05-01T0{ship}:{i:02}:00,{-74 + ACROSS * i / 40},40.3" for ship in range(9) for i in range(41)]
    (tmp_path / "ships.csv").write_text("\n".join(["id,time,lon,lat", *rows]))
    tab.open("lanes").upload(tmp_path / "ships.csv")
    x, y = place(tab, -73.93)
    tab.page.mouse.click(x, y, delay=600)  # a slow press is a click too
    tab.page.get_by_text("9 passes by 9 movers: 9 east").wait_for()
    assert "Its raw tracks" in tab.settle().map.inner_text()
    tab.page.mouse.click(x, y - 120)
    tab.page.get_by_text("9 passes by 9 movers").wait_for(state="detached")
