"""The script that Streamlit runs: navigation, the link that opened the session, progress, and plain errors."""

import streamlit as st

from trailscope import web
from trailscope.dashboard.app import layout, progress, warm_up
from trailscope.dashboard.state import delivery, session
from trailscope.dashboard.state.pages import PAGES, script_of
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets.map import get_ready
from trailscope.errors import TrailscopeError

_NO_MEMORY = "The server ran out of memory. Narrow the time window, or use less data."

with delivery.picture_first():
    st.set_page_config(page_icon=str(web.FOLDER / "page/icon.svg"), layout="wide")
    st.logo(str(web.FOLDER / "page/icon.svg"), size="large")
    # Not `st.html`, whose script the browser fetches late, after showing the page unstyled.
    st.markdown(f"<style>{web.text('page/dashboard.css')}</style>", unsafe_allow_html=True)

    pages = {
        name: st.Page(
            script_of(name), title=page.title, icon=f":material/{page.icon}:", url_path=name, default=name == "home"
        )
        for name, page in PAGES.items()
    }
    current = st.navigation(list(pages.values()), position="top")
    name = current.url_path or "home"
    st.set_page_config(page_title="Trailscope" if name == "home" else f"{current.title} · Trailscope")
    visit().page = name
    warm_up.follow(name)
    visit().shows_sample = False
    layout.follow_link(name)
    with st.container(key="loader"):
        if name != "star":
            get_ready()

    with progress.watched(session.is_dark()):
        try:
            current.run()
        except TrailscopeError as error:
            layout.explain(name, error)
        except MemoryError:
            layout.explain(name, TrailscopeError(_NO_MEMORY))
