"""The page's figures: the paper's table, and NMI by round with the slider through the rounds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
import streamlit as st

from trailscope import work
from trailscope.api.bundling import Bundled
from trailscope.dashboard import controls, settings
from trailscope.draw.colours import CATEGORIES, OTHER, number
from trailscope.methods.routes.matching import Matching
from trailscope.metrics.deviation import deviation, pixel_of

_LAST = "last"


def deviations(result: Bundled, matching: Matching) -> np.ndarray:
    """Each trail's deviation from its route; NaN where it has none."""

    def measure() -> np.ndarray:
        values = np.full(len(result.trails), np.nan)
        values[matching.matched] = deviation(result.trails.paths.take(matching.matched), matching.paths)
        return values

    return work.stage(
        "deviation", (result.source, result.roads, result.method, result.params, matching.params), measure
    )


def round_control(results: Sequence[Bundled]) -> int | None:
    """The round to show, or None for each method's last."""
    most = max(len(result.details.nmi) for result in results)
    options = [*map(str, range(max(most, 1))), _LAST]
    chosen = settings.get("round", _LAST, lambda raw: options[options.index(str(raw))])
    hint = "Step back through the run. Round 0 is what each method starts from."
    st.select_slider("Show round", options, help=hint, **controls.bound("round", chosen))
    return None if chosen == _LAST else int(chosen)


def table(results: Sequence[Bundled], matching: Matching | None) -> pl.DataFrame:
    """A row a method, as text."""
    rows = []
    for result in results:
        rounds, unit = result.details, result.source.plane.unit
        row = {
            "Method": result.title,
            "Samples": f"{rounds.samples:,}",
            "Rounds": f"{len(rounds.nmi)}{'' if rounds.stable else ' (cut short)'}",
            "Time (s)": f"{result.seconds:.2f}",
        }
        if matching and len(matching.matched):
            mean = float(np.nanmean(deviations(result, matching)))
            key = result.source, result.roads, matching.params
            pixel = work.stage("pixel", key, lambda: pixel_of(matching.paths))
            row |= {f"Deviation ({unit})": number(mean), "Deviation (px)": f"{mean / pixel:.1f}"}
        rows.append(row | {"Ink": f"{result.ink:.2f}"})
    return pl.DataFrame(rows)


def show_table(frame: pl.DataFrame) -> None:
    """As Markdown, which needs no pandas. The cells are our own text."""
    rows = [frame.columns, ["---", *["--:"] * (frame.width - 1)], *frame.rows()]
    st.markdown("\n".join(f"| {' | '.join(row)} |" for row in rows))


def nmi_chart(results: Sequence[Bundled], stability: float, shown: int | None) -> dict[str, Any]:
    traces = [
        {
            "type": "scatter",
            "name": result.title,
            "x": list(range(1, len(result.details.nmi) + 1)),
            "y": list(result.details.nmi),
            "mode": "lines+markers",
            "line": {"color": colour},
            "hovertemplate": "round %{x}: %{y:.3f}",
        }
        for result, colour in zip(results, CATEGORIES, strict=False)
    ]
    line = {"type": "line", "line": {"color": OTHER, "dash": "dot", "width": 1.5}}
    label = {"text": f"stop at {stability:g}", "textposition": "start", "yanchor": "bottom", "font": {"color": OTHER}}
    shapes = [line | {"xref": "paper", "x0": 0, "x1": 1, "y0": stability, "y1": stability, "label": label}]
    if shown is not None:
        shapes.append(line | {"yref": "paper", "y0": 0, "y1": 1, "x0": shown, "x1": shown})
    layout = {
        "xaxis": {"title": {"text": "Round"}, "tickformat": "d"},
        "yaxis": {"title": {"text": "NMI with the round before"}, "range": [0, 1]},
        "legend": {"x": 1, "xanchor": "right", "y": 0, "yanchor": "bottom"},
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "shapes": shapes,
        "height": 240,
    }
    return {"data": traces, "layout": layout}
