import re

import numpy as np

from tests.dashboard.apps import messages, open_app, pictures, unescaped

TREE = b"start_x,start_y,end_x,end_y\n0,0,10,0\n10,0,20,5\n10,0,20,-5\n"


def table(app):
    """The quality table, as a drawing's name to its figures."""
    text = next(block.value for block in app.markdown if ">Ink&nbsp;" in block.value)
    rows = [re.findall("<td>(.*?)</td>", row) for row in re.sub("</?strong>|,", "", text).split("<tr>")[2:]]
    return {name: [float(value) for value in values] for name, *values in rows}


def captions(app):
    return " ".join(unescaped(caption.value) for caption in app.caption)


def test_the_page_opens_on_four_drawings_and_follows_its_controls():
    app = open_app("flows")
    before = table(app)
    assert list(before) == ["Straight", "Edge-Path", "HCP", "HCPP"]
    assert all(len(row) == 9 and row[0] < 0.7 for row in list(before.values())[1:])
    assert len(pictures(app)) == 1
    assert not messages(app)

    after = table(app.slider(key="flows:hcp.k").set_value(1.05).run())
    assert after["Edge-Path"][0] > before["Edge-Path"][0]
    assert after["HCPP"] == before["HCPP"]
    app.segmented_control(key="flows:hcpp.preset").set_value("railways").run()
    assert app.number_input(key="flows:hcpp.beta:typed").value == 3
    assert table(app)["HCPP"] != before["HCPP"]


def test_picking_one_node_and_then_another():
    app = open_app("flows", {"node": "BOI", "panels": '["HCP"]'})
    assert "(BOI) has 38 edges" in captions(app)
    app.selectbox(key="flows:other").set_value("EYW").run()
    assert not app.exception
    assert "Shortest path, 2 edges" in captions(app)
    assert np.ravel([app.query_params[key] for key in ("node", "other")]).tolist() == ["BOI", "EYW"]


def test_filters_narrow_the_graph_before_routing():
    link = {"filter.column": "origin_state", "filter.values": '["CA"]', "filter.weight": "1000", "node": "BOI"}
    app = open_app("flows", link | {"other": "EYW", "panels": '["Edge-Path"]'})
    assert "No path leads from" in captions(app)
    assert table(app)["Edge-Path"][0] > 0.4


def test_bad_values_in_a_link_fall_back():
    app = open_app("flows", {"node": "nowhere", "panels": '["Nothing"]', "filter.weight": "1e99"})
    assert messages(app).count("not a valid value") == 3
    assert len(table(app)) == 4


def test_uploaded_trips_get_nodes_at_the_chosen_radius():
    random = np.random.default_rng(0)
    ends = (random.random((30, 2)) * 0.2 + (-74, 40.6))[random.integers(30, size=800)] + random.normal(
        0, 1e-4, (800, 2)
    )
    rows = "".join(",".join(map(str, row)) + "\n" for row in ends.reshape(-1, 4))
    files = [("trips.csv", f"start_lon,start_lat,end_lon,end_lat\n{rows}".encode())]
    app = open_app("flows", {"nodes.node_radius": "50"}, files)
    assert "within 50 m of each other share a node, which gives 30 nodes" in messages(app)
    assert table(app)["Edge-Path"][0] < 0.8


def test_a_tree_is_explained():
    assert "Nothing can bundle" in messages(open_app("flows", files=[("tree.csv", TREE)]))


def test_the_straight_drawing_can_stand_alone():
    assert list(table(open_app("flows", {"panels": "[]"}))) == ["Straight"]


def test_the_two_routers_can_be_added():
    app = open_app("flows", {"panels": '["S-EPB", "Winding Roads"]'})
    before = table(app)
    assert list(before) == ["Straight", "S-EPB", "Winding Roads"]
    assert not messages(app)
    app.slider(key="flows:hcp.k").set_value(1.05)
    assert app.selectbox(key="flows:winding-roads.avoid").options == ["auto", "land", "none"]
    after = table(app.number_input(key="flows:winding-roads.attraction:typed").set_value(0.0).run())
    assert all(after[name][0] > before[name][0] for name in ("S-EPB", "Winding Roads"))
