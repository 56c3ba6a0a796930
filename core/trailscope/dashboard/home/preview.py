"""An upload at a glance: its picture beside its first rows, and the way to the page that suits it."""

import streamlit as st

from trailscope.dashboard.state import session, settings
from trailscope.dashboard.state.pages import PAGES, fitting_page, script_of
from trailscope.dashboard.state.uploads import Upload
from trailscope.dashboard.widgets import busy_places, upload
from trailscope.dashboard.widgets.map import show_map
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw.map.layers import Panel, Scene
from trailscope.draw.map.plain import plain_layers
from trailscope.reading import summary


def show_upload(own: Upload) -> None:
    trails = summary.trails_of(own.data)
    picture, rows = st.columns([2, 3]) if trails else (None, st.container())
    with rows:
        with st.container(horizontal=True, vertical_alignment="center"):
            best = fitting_page(own.data, session.roads() is not None)
            label = f"Open in {PAGES[best].title}"
            if st.button(label, type="primary", icon=":material/arrow_forward:", key="open-upload"):
                _open(best)
            st.caption(escaped(f"The first rows of {own.data.report.files[0]}. If a role is wrong, change it here."))
        upload.first_rows()
        upload.report(with_rows=False)
    if trails and picture:
        session.visit().data_name = own.data_name
        with picture:
            panel = Panel("As read", plain_layers(trails), summary.contents(own.data))
            show_map(Scene([panel], trails), reserve=380)
            if place := busy_places.buttons(trails.framing):
                settings.offer(best, {"area": place.area})
                _open(best)


def _open(page: str) -> None:
    session.samples().pop(page, None)
    st.switch_page(script_of(page))
