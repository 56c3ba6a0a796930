"""The table of figures under a page's maps."""

from collections.abc import Callable

import streamlit as st

from trailscope.api.scores import Scores
from trailscope.dashboard.app import layout
from trailscope.write.marked_table import MarkedTable


def show_scores(scores: Scores, edit: Callable[[MarkedTable], MarkedTable] = lambda table: table) -> MarkedTable:
    """The quick figures show at once, and those for whole bundles join them."""
    with st.empty():
        layout.table(edit(scores.shown(bundles=False)))
        table = edit(scores.shown())
        layout.table(table)
    return table
