"""Running pages with Streamlit's AppTest. Widgets have the key "<page>:<setting>", such as "tracks:fdeb.threshold"."""

import re

from streamlit.testing.v1 import AppTest

from trailscope.dashboard.server import SHELL
from trailscope.dashboard.state.pages import script_of
from trailscope.dashboard.state.session import KEY, Visit
from trailscope.dashboard.state.uploads import Upload
from trailscope.reading.options import ReadOptions


def open_app(page, link=None, files=None, roads=None):
    """A page after its first run. `link` is the query string as a dict; `files` and `roads` are (name, bytes) lists."""
    app = AppTest.from_file(str(SHELL), default_timeout=180)
    app.query_params.update(link or {})
    app.session_state[KEY] = Visit(
        upload=Upload.read(files) if files else None,
        roads=Upload.read(roads, options=ReadOptions(kind="roads")) if roads else None,
        unfolded=True,
    )
    if page != "home":
        app.switch_page(script_of(page))
    app.run()
    assert not app.exception, [*app.exception[0].stack_trace, app.exception[0].message]
    return app


def visit_of(app):
    return app.session_state[KEY]


def unescaped(markdown):
    return re.sub(r"\\(.)", r"\1", markdown).replace("\u2060", "")


def messages(app):
    """Every error, warning and note on the page, as the user reads them."""
    return " ".join(unescaped(box.value) for box in [*app.error, *app.warning, *app.info])


def figures(app):
    return {metric.label: metric.value for metric in app.metric}


def pictures(app):
    """The browser components on the page: maps, and the star plot."""
    return [each for each in app.get("bidi_component") if each.proto.bytes or each.proto.json]
