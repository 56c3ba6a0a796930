"""Home: what this is, the upload box, and a picture of each method."""

import streamlit as st

from trailscope.dashboard.app import layout, sharing
from trailscope.dashboard.home.preview import show_upload
from trailscope.dashboard.state import session
from trailscope.dashboard.state.pages import PAGES, picture_of, script_of
from trailscope.dashboard.widgets import upload
from trailscope.draw.map.credits import BASE_MAP, credit

METHODS = ("tracks", "routes", "density", "flows", "star", "compare", "lanes")

layout.heading("Trailscope", PAGES["home"].sentence)
with st.container(key="controls-upload"):
    upload.box()
sharing.apply_recipe("home")

with st.container(key="controls-read"):
    if own := session.upload():
        show_upload(own)
layout.show_notices()

for row in (METHODS[:4], METHODS[4:]):
    for column, name in zip(st.columns(4), row, strict=False):
        with column.container(key=f"card-{name}", gap="xxsmall"):
            st.markdown(picture_of(name, session.is_dark()), unsafe_allow_html=True)
            st.page_link(script_of(name), label=f"**{PAGES[name].title}**", icon=f":material/{PAGES[name].icon}:")
            st.caption(PAGES[name].sentence)
sources = " ".join(f"[{text}]({address})" if address else text for text, address in credit(*BASE_MAP))
st.caption(f"The trips and the trucks in these pictures are simulated. Roads and maps {sources}.")
