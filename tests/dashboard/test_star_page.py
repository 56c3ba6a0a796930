import json
from pathlib import Path

import pytest

import trailscope as ts
from tests.dashboard.apps import messages, open_app, pictures, unescaped
from tests.methods.star.tables import blobs
from trailscope.samples import catalogue


def scene(app):
    assert not app.exception
    return json.loads(pictures(app)[0].proto.bytes)


def names(app):
    return [axis["name"] for axis in scene(app)["axes"]]


def upload(frame):
    return [("rows.csv", frame.write_csv().encode())]


def test_opens_on_three_classes_well_apart():
    shown = scene(open_app("star"))
    assert shown["legend"]["labels"] == ["empty", "loaded", "stopped"]
    assert min(view[score] for view in shown["views"] for score in ("index", "unseen")) > 0.75


def test_the_harbour_hour_by_status_or_type():
    app = open_app("star", {"sample": "harbour-hour"})
    assert "Moored" in scene(app)["legend"]["labels"]
    assert "rows have missing values" in messages(app)
    app.selectbox("star:star.label").select("VesselType").run()
    assert "Tanker" in scene(app)["legend"]["labels"]


@pytest.mark.parametrize("sample", ["harbour-week", "us-flights"])
def test_other_data_gives_a_picture(sample):
    assert len(names(open_app("star", {"sample": sample, "star.fit": "lda"}))) >= 5


def test_a_link_gives_what_the_library_gives_and_a_new_fit_drops_the_hand_set_axes():
    values = {"tips": {"speed": [0.5, 10]}, "off": ["time"], "order": "tour", "fit": "lda", "merge": "none"}
    app = open_app("star", {f"star.{k}": v if isinstance(v, str) else json.dumps(v) for k, v in values.items()})
    expected = ts.star(catalogue.load("mine-trucks"), "state", **values)
    assert scene(app)["views"][0]["index"] == expected.metrics["silhouette"]
    app.selectbox("star:star.colour").select("speed").run()
    assert scene(app)["legend"]["kind"] == "ramp"
    assert any(scene(app)["views"][0]["byHand"])
    app.selectbox("star:star.fit").select("fisher").run()
    assert not any(scene(app)["views"][0]["byHand"])


def test_names_that_the_data_lacks_fall_back_with_a_notice():
    link = {"tips": '{"warp":[1,0]}', "off": '["warp"]', "groups": '[["warp","speed"]]', "marked": '{"a":[99999]}'}
    app = open_app("star", {f"star.{name}": value for name, value in (link | {"axes": '["warp"]'}).items()})
    assert len(names(app)) == 8
    assert messages(app).count("does not suit this data") == 5


def test_a_table_without_coordinates_and_the_choice_of_columns():
    app = open_app("star", files=upload(blobs().rename({"c0": "**x**"}).with_columns(same=1)))
    assert scene(app)["legend"]["title"] == "kind"
    assert "same (constant)" in messages(app)
    app.multiselect("star:star.axes").unselect("c4").run()
    assert names(app) == ["**x**", "c1", "c2", "c3"]
    app.selectbox("star:star.merge").select("pca").run()
    assert len(names(app)) == 3
    app.selectbox("star:star.label").select("None").run()
    assert scene(app)["legend"]["labels"] == ["cluster 1", "cluster 2", "cluster 3"]


def test_one_class_and_one_column_are_explained():
    app = open_app("star", {"star.label": "kind", "star.fit": "lda"}, upload(blobs(classes=1)))
    assert scene(app)["views"][0]["index"] is None
    assert any("needs two classes" in unescaped(caption.value) for caption in app.caption)
    assert "at least two columns" in messages(open_app("star", files=upload(blobs(columns=1))))


def test_axes_are_loaded_and_a_file_that_does_not_suit_changes_nothing():
    axes = ts.star(blobs(seed=5), "kind", fit="lda", groups=[["c0", "c1"]])
    app = open_app("star", files=upload(blobs()))
    other = Path(__file__).parents[1] / "methods/star/axes-v1.json"
    app.file_uploader("star-axes-file").set_value(("axes.json", other.read_bytes(), "application/json")).run()
    assert "no column 'speed'" in messages(app)
    assert len(names(app)) == 5
    content = axes.formats()["json"]()
    app.file_uploader("star-axes-file").set_value(("axes.json", content, "application/json")).run()
    assert scene(app)["views"][0]["index"] == pytest.approx(
        ts.star(blobs(), "kind", apply=content).metrics["silhouette"]
    )
