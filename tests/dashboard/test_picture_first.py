import json
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from tests.dashboard.apps import open_app
from trailscope.dashboard.state.cache import CACHE
from trailscope.dashboard.state.pages import PAGES
from trailscope.internals.streamlit_outbox import Outbox

SMALL = {"routes": "grid-city", "star": "mine-trucks"}


@pytest.mark.parametrize("page", [page for page in PAGES if page != "home"])
def test_a_run_sets_no_widget_anew_for_that_would_end_the_pictures_head_start(page):
    app = open_app(page, {"sample": SMALL.get(page, "harbour-hour")}).run()
    assert not [each.proto.id for each in app._tree if getattr(getattr(each, "proto", None), "set_value", False)]


def rough_picture(message):
    """Its panel, and the share of its pixels that are drawn on."""
    start = 4 + int.from_bytes(message[:4], "little")
    header = json.loads(message[4:start])
    image = Image.open(BytesIO(message[start + header["panels"][0]["layers"][0]["image"]["at"] :]))
    return header["roughPanel"], np.mean(np.asarray(image)[..., 3] > 0)


@pytest.mark.parametrize(
    ("page", "link", "setting", "value", "panel"),
    [
        ("flows", {"panels": '["Straight","HCP"]'}, "hcp.k", 1.75, 1),
        ("routes", {"first": "none"}, "raeb.awareness", 1, 1),
        ("density", {}, "density.adaptive", 0.5, 0),
    ],
)
def test_a_slider_sends_a_rough_picture_ahead(page, link, setting, value, panel, monkeypatch):
    sent = []
    CACHE.clear()
    monkeypatch.setattr(Outbox, "send_early", lambda _, message: sent.append(message))
    app = open_app(page, link)
    assert not sent
    app.slider(f"{page}:{setting}").set_value(value).run()
    assert not app.exception
    shown_in, covered = rough_picture(sent[0])
    assert shown_in == panel
    assert 0.01 < covered < 0.9
