"""The upload box, and the report of what was read."""

import streamlit as st

from trailscope.dashboard import session
from trailscope.dashboard.text import plain
from trailscope.errors import TrailscopeError
from trailscope.read.options import ReadOptions


def _new_files(label: str, key: str) -> list[session.File]:
    """The files in an upload box, once, when they have changed."""
    files = st.file_uploader(label, accept_multiple_files=True, key=key)
    ids = [file.file_id for file in files]
    if ids == st.session_state.get(f"{key}-seen", []):
        return []
    st.session_state[f"{key}-seen"] = ids
    return [(file.name, file.getvalue()) for file in files]


def box() -> None:
    if files := _new_files("Or upload your own", "upload-files"):
        try:
            session.use(session.Upload.read(files))
        except TrailscopeError as error:
            st.error(plain(error))


def roads_box() -> None:
    if files := _new_files("Road network", "road-files"):
        try:
            session.use_roads(session.Upload.read(files, options=ReadOptions(kind="roads")))
        except TrailscopeError as error:
            st.error(plain(error))


def report(expanded: bool = False) -> None:
    if own := session.upload():
        found = own.data.report
        with st.expander(f"{found.rows_read:,} rows read, {found.rows_kept:,} kept", expanded):
            st.json(found.columns)
