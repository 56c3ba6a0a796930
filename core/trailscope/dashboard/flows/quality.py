"""The paper's quality table, for the data at hand."""

from collections.abc import Mapping

import polars as pl
import streamlit as st

from trailscope.api.compare import INPUT, compare
from trailscope.api.scores import HEADINGS
from trailscope.dashboard.app import layout
from trailscope.model.trails import Trails
from trailscope.params import Params


def quality_table(edges: Trails, methods: Mapping[str, Params]) -> pl.DataFrame:
    """A row for the straight drawing and one for each method."""
    asked = [{"method": method, **dict(params)} for method, params in methods.items()]
    table = compare(edges, [INPUT, *asked]).readable().drop(HEADINGS["seconds"], "^Displacement.*$")
    return table.with_columns(pl.col(HEADINGS["method"]).replace("Input", "Straight"))


def show_quality(table: pl.DataFrame) -> None:
    layout.table(table)
    st.caption(
        "Against the straight drawing: ink is the pixels covered, and lower is better; length kept and distortion are "
        "the total and the mean edge length, and best near 1. "
        "Ambiguity is the share of apparent neighbours that are more than δ hops away, and lower is better."
    )
