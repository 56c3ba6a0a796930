"""Compare, save, and get the same again: in another tab, on the command line and in a report."""

from pathlib import Path

import polars as pl
from playwright.sync_api import expect

from tests.browser.driver import paused
from tests.builders import voyages_csv
from trailscope.cli import main


def table(tab):
    """Without the seconds."""
    rows = tab.settle().page.locator(".ts-table tr").all_inner_texts()
    return [row.split("\t")[:-1] for row in rows]


def open_recipe(tab, path):
    tab.page.get_by_test_id("stPopoverButton").filter(has_text="Recipe").click()
    tab.upload(path, box="recipe-file").page.keyboard.press("Escape")
    tab.settle()


def test_upload_compare_pan_save_and_load(new_tab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ships.csv").write_bytes(voyages_csv(count=60, fixes=100))
    Path("other.csv").write_bytes(voyages_csv(seed=1))
    tab = new_tab().open().upload("ships.csv").switch("Compare")
    tab.choose("compare:method1", "Affinity").settle().choose("compare:method4", "FDEB").settle()
    tab.page.get_by_text("Parameters").last.click()
    tab.nudge("compare:fdeb4.strength", "PageDown").settle()
    first = table(tab)
    assert len({row[1] for row in first[1:]}) == 5

    fitted = tab.cameras()
    moved = tab.pan(-80, 30, number=2).settle().cameras()
    assert moved == [moved[2]] * 4 != fitted

    geometry, report = tab.download("kdeeb-csv"), tab.download("picture-html")
    tab.page.get_by_test_id("stPopoverButton").filter(has_text="Recipe").click()
    with tab.page.expect_download() as saved:
        tab.page.get_by_role("button", name="Save this recipe").click()
    saved.value.save_as("recipe.json")

    second = new_tab().open().upload("other.csv")
    open_recipe(second, "recipe.json")
    assert "made for other data" in second.text()
    assert "960 rows read" in second.text()
    third = new_tab().open()
    open_recipe(third, "recipe.json")
    assert "Upload that" in third.text()
    third.upload("ships.csv").map.wait_for()
    assert table(third.settle()) == first

    assert main(["run", "recipe.json", "--step", "3", "-o", "again.csv"]) == 0
    assert Path("again.csv").read_bytes() == geometry
    assert main(["run", "recipe.json", "-o", "table.csv"]) == 0
    assert [f"{ink:.3f}" for ink in pl.read_csv("table.csv")["ink"]] == [row[1] for row in first[1:]]

    Path("report.html").write_bytes(report)
    reader = new_tab()
    reader.context.set_offline(True)
    reader.page.goto(Path("report.html").resolve().as_uri())
    reader.page.locator(".ts-map[data-state=ready]").wait_for()
    before = reader.cameras()
    assert reader.pan(50, 20).cameras()[3] != before[3]
    assert "Holten" in reader.text()


def test_a_sweep_can_be_stopped_and_a_click_loads_a_setting(tab, server):
    tab.open("compare?sample=harbour-week&panels=2&method1=kdeeb&method2=fdeb")
    tab.page.get_by_role("button", name="Run the sweep").click()
    tab.page.get_by_text("FDEB (panel 2):").wait_for()
    with paused(server):
        tab.page.locator(".st-key-sweep-stop button").first.click()
    expect(tab.page.get_by_role("button", name="Run the sweep")).to_be_enabled()
    before = table(tab)
    tab.page.locator(".st-key-sweep-chart").scroll_into_view_if_needed()
    first = tab.page.locator(".st-key-sweep-chart .scatterlayer .point").first
    point = tab.box(first)
    tab.page.mouse.move(point["x"] + 4, point["y"] + 4)
    tab.page.locator(".st-key-sweep-chart .hovertext").wait_for()  # Plotly clicks on what it last hovered over
    tab.page.mouse.click(point["x"] + 5, point["y"] + 5)
    tab.page.wait_for_url("**kdeeb1.radius=**")
    assert table(tab.settle())[2] != before[2]
