import json

import pytest

from tests.dashboard.apps import figures, messages, open_app, pictures

PORT = {"sample": "port-day", "density.cell": "300"}


def test_opens_on_the_harbour_with_its_map_and_editor():
    app = open_app("density")
    assert len(pictures(app)) == 2
    assert figures(app)["Period"] == "163 h"
    assert messages(app).startswith("Left off the map, as a single fix takes no time: 2 of ")


def test_a_preset_that_the_data_cannot_serve_says_why_and_offers_the_port():
    app = open_app("density", {"density.preset": "risk"})
    assert "needs a type column and length and width columns" in messages(app)
    assert len(pictures(app)) == 2
    next(button for button in app.button if "simulated port" in button.label).click().run()
    assert (app.selectbox("density:density.preset").value, figures(app)["Period"]) == ("risk", "24 h")


def test_play_starts_from_the_beginning_and_another_preset_ends_it():
    app = open_app("density", PORT | {"density.preset": "anomalies"})
    app.button("density-play").click().run()
    assert app.slider("density:density.present").value.hour == 0
    assert app.button("density-play").label == "Pause"
    app.selectbox("density:density.preset").select("stops").run()
    assert not app.exception
    assert app.selectbox("density:axes.y").value == "type"


def test_a_link_carries_subsets_and_a_bad_value_falls_back():
    subsets = json.dumps([{"name": "**Whales**", "where": [{"type": ["Whale"]}]}])
    app = open_app("density", PORT | {"density.subsets": subsets, "density.present": "noon"})
    assert "“**Whales**” is empty" in messages(app)
    assert "'noon' is not a valid value" in messages(app)


@pytest.mark.parametrize(
    "content", [b"id,x,y\na,0,0\na,5,5\nb,0,5\nb,5,0\n", b"start_lat,start_lng,end_lat,end_lng\n10,179,11,-179\n"]
)
def test_data_without_times_is_weighted_by_length(content):
    app = open_app("density", files=[("mine.csv", content)])
    assert "weighted by length" in messages(app)
    assert len(pictures(app)) == 2
