import csv
import io

EDGES = "source,target,weight\nwest,mid,5\nmid,east,5\nwest,east,1\nwest,top,2\ntop,east,2\nmid,top,1\nmid,low,1\n"
NODES = "id,name,x,y\nwest,West,-10,0.5\nmid,<b>Mid</b>,0,0\neast,East,10,0.5\ntop,Top,0,6\nlow,Low,1,-6\n"


def test_four_linked_maps_over_the_quality_table(tab):
    tab.open("flows")
    before = tab.cameras()
    tab.pan(60, 20, 2).settle()
    after = tab.cameras()
    assert len(after) == 4
    assert after != before
    assert all(camera == after[0] for camera in after)
    rows = list(csv.DictReader(io.StringIO(tab.download("table-csv").decode("utf-8-sig"))))
    assert [row["Method"] for row in rows] == ["Straight", "Edge-Path", "HCP", "HCPP"]
    assert rows[1]["Ink"] in tab.page.locator(".ts-table").first.inner_text()


def test_clicks_pick_a_node_then_a_path_then_nothing(tab, tmp_path):
    (tmp_path / "edges.csv").write_text(EDGES)
    (tmp_path / "nodes.csv").write_text(NODES)
    tab.open("flows").upload(tmp_path / "edges.csv", tmp_path / "nodes.csv")

    def click(x, y, expected):
        (left, top), scale = tab.panel(2), 2 ** tab.cameras()[2][2] / 20  # the layout is 20 units wide
        tab.page.mouse.click(left + x * scale, top - y * scale)
        tab.page.get_by_text(expected).wait_for()
        tab.settle()

    click(0, 0, "<b>Mid</b> (mid) has 4 edges")
    assert "Its control point" in tab.map.inner_text()
    click(10, 0.5, "Shortest path, 1 edge")
    click(8, 4.5, "Click a node")
