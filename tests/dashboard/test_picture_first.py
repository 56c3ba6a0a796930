import pytest

from tests.dashboard.apps import open_app
from trailscope.dashboard.state.pages import PAGES

SMALL = {"routes": "grid-city", "star": "mine-trucks"}


@pytest.mark.parametrize("page", [page for page in PAGES if page != "home"])
def test_a_run_sets_no_widget_anew_for_that_would_end_the_pictures_head_start(page):
    app = open_app(page, {"sample": SMALL.get(page, "harbour-hour")}).run()
    assert not [each.proto.id for each in app._tree if getattr(getattr(each, "proto", None), "set_value", False)]
