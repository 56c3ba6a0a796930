"""The paper's quality table, for the data at hand."""

from collections.abc import Sequence

import numpy as np
import polars as pl
import streamlit as st

from trailscope import work
from trailscope.api.bundling import Bundled
from trailscope.metrics.ambiguity import HOPS, ambiguity
from trailscope.model.trails import Trails

_COLUMNS = (
    "Drawing",
    "Ink",
    "Mean distortion",
    "Median distortion",
    *(f"Ambiguity δ = {hops}" for hops in range(1, HOPS + 1)),
)


def quality_table(edges: Trails, results: Sequence[Bundled]) -> pl.DataFrame:
    graph = edges.graph
    assert graph is not None
    straight = work.stage("straight ambiguity", (edges,), lambda: ambiguity(graph, edges.paths, edges.frame))
    rows = [("Straight", 1.0, 1.0, 1.0, *straight)]
    for result in results:
        median = None if result.distortion is None else np.nanmedian(result.distortions)
        rows.append((result.title, result.ink, result.distortion, median, *(result.ambiguity or ())))  # type: ignore[arg-type]
    return pl.DataFrame(rows, {name: pl.Float64 if i else pl.String for i, name in enumerate(_COLUMNS)}, orient="row")


def show_quality(table: pl.DataFrame) -> None:
    head = [name if i < 5 else name.removeprefix("Ambiguity ") for i, name in enumerate(table.columns)]
    rows = [[name, *("–" if value is None else f"{value:.2f}" for value in values)] for name, *values in table.rows()]
    lines = [head, [":--", *["--:"] * (len(head) - 1)], *rows]
    st.markdown("\n".join(f"| {' | '.join(line)} |" for line in lines))
    st.caption(
        "Lower is better. Ink: pixels covered, against the straight drawing. Distortion: an edge's length, against its "
        "straight length. Ambiguity: the share of a node's apparent neighbours that are more than δ hops away."
    )
