"""What holds on every page, and the shell's links and settings."""

import pytest

from tests.builders import voyages_csv
from tests.dashboard.apps import figures, messages, open_app, pictures
from trailscope.api import bundle
from trailscope.dashboard.state.cache import CACHE
from trailscope.dashboard.state.pages import PAGES, script_of
from trailscope.samples.catalogue import SAMPLES

METHOD_PAGES = [page for page in PAGES if page != "home"]
SHIPS = [("ships.csv", voyages_csv())]
LARGE = ("harbour-week", "coastal-day", "world-flights", "coquimbo", "grid-city")
BUNDLING = ("tracks", "routes", "flows", "compare")


def pair(page, sample):
    slow = page in BUNDLING and sample in LARGE and sample != PAGES[page].sample
    return pytest.param(page, sample, marks=[pytest.mark.thorough] * slow)


@pytest.mark.parametrize(("page", "sample"), [pair(page, sample) for page in METHOD_PAGES for sample in SAMPLES])
def test_every_page_with_every_sample_gives_a_picture_or_says_why(page, sample):
    app = open_app(page, {"sample": sample})
    assert pictures(app) or (sample != PAGES[page].sample and len(messages(app)) > 30)


@pytest.mark.parametrize("page", [page for page in METHOD_PAGES if page != "star"])
def test_a_table_on_a_map_page_is_explained_and_the_sample_is_a_click_away(page):
    app = open_app(page, files=[("words.csv", b"name,size\nsky,3\nsea,4\n")])
    assert "No coordinates" in messages(app)
    next(button for button in app.button if "Show the sample" in button.label).click().run()
    assert pictures(app)


def test_a_link_sets_the_controls_and_follows_them():
    app = open_app("tracks", {"sample": "harbour-hour", "rdp.epsilon": "35", "fdeb.strength": "0.5"})
    assert figures(app)["Tolerance ε"] == "35 m"
    assert app.slider("tracks:fdeb.strength").value == 0.5
    app.slider("tracks:fdeb.strength").set_value(0.25).run()
    assert dict(app.query_params) == {"sample": "harbour-hour", "rdp.epsilon": "35.0", "fdeb.strength": "0.25"}


@pytest.mark.parametrize(
    ("key", "value"),
    [("fdeb.strength", "9"), ("rdp.epsilon", "nan"), ("method", "<b>x</b>"), ("window", "[1]"), ("sample", "../x")],
)
def test_a_bad_value_in_a_link_falls_back_with_a_notice(key, value):
    app = open_app("tracks", {key: value})
    assert value in messages(app)
    assert figures(app)["Ink"] == figures(open_app("tracks"))["Ink"]


def legends(app):
    return pictures(app)[0].proto.bytes.split(b'"legends":')[1].split(b'"remark"')[0]


def test_a_colour_change_never_bundles_again(monkeypatch):
    CACHE.clear()
    app = open_app("tracks", files=SHIPS)
    monkeypatch.setattr(bundle, "_run", lambda *_: pytest.fail("bundled again"))
    shown = {legends(app)}
    for colour in ("direction", "column:kind", "column:time", "displacement", "fire"):
        app.selectbox("tracks:colour").set_value(colour).run()
        assert not app.exception
        shown.add(legends(app))
    assert len(shown) == 6


def test_settings_outlive_a_page_switch_but_not_other_data():
    app = open_app("tracks", files=SHIPS)
    app.slider("tracks:fdeb.strength").set_value(0.25).run()
    app.switch_page(script_of("compare")).run().switch_page(script_of("tracks")).run()
    assert app.slider("tracks:fdeb.strength").value == 0.25
    app.selectbox("data-choice").set_value("harbour-hour").run()
    assert app.slider("tracks:fdeb.strength").value > 0.25


def test_the_time_window_narrows_the_data():
    app = open_app("tracks", {"window": '["2024-05-01T00:00:00Z","2024-05-01T01:00:00Z"]'}, files=SHIPS)
    assert b"4 tracks" in pictures(app)[0].proto.bytes


def test_a_huge_epsilon_is_remarked_on():
    assert "two" in messages(open_app("tracks", {"rdp.epsilon": "1e7"}, files=SHIPS))


def test_home_leads_an_upload_to_its_page():
    app = open_app("home", files=SHIPS)
    app.button("open-upload").click().run()
    assert app.header[0].value == "Ship tracks"
    assert b"24 tracks" in pictures(app)[0].proto.bytes
