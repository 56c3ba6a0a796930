"""Small Plotly charts, as plain dictionaries: building figure objects would cost more than the chart is worth."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from trailscope.draw.colours import CATEGORIES, HIGHLIGHT


def points_kept(epsilons: np.ndarray, kept: np.ndarray, chosen: tuple[float, int], suggested: float, unit: str) -> Any:
    """The points that RDP keeps against ε, with the chosen and the suggested ε marked."""
    hover = f"ε = %{{x:.3~r}} {unit}<br>%{{y:,}} points<extra></extra>"
    at_suggested = float(np.interp(suggested, epsilons, kept)) if len(epsilons) else chosen[1]
    ring = {"size": 15, "symbol": "circle-open", "color": CATEGORIES[2], "line": {"width": 2}}
    traces = [
        {
            "x": epsilons.tolist(),
            "y": kept.tolist(),
            "mode": "lines",
            "line": {"color": CATEGORIES[0]},
            "showlegend": False,
        },
        {"x": [suggested], "y": [at_suggested], "mode": "markers", "name": "suggested", "marker": ring},
        {
            "x": [chosen[0]],
            "y": [chosen[1]],
            "mode": "markers",
            "name": "in use",
            "marker": {"size": 9, "color": HIGHLIGHT},
        },
    ]
    layout = {
        "xaxis": {"type": "log", "title": {"text": f"Tolerance ε ({unit})"}, "dtick": 1},
        "yaxis": {"title": {"text": "Points kept"}, "rangemode": "tozero"},
        "legend": {"x": 1, "xanchor": "right", "y": 1},
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "height": 240,
    }
    return {"data": [trace | {"type": "scatter", "hovertemplate": hover} for trace in traces], "layout": layout}


def trade_off(series: Sequence[tuple[str, str, Sequence[Any]]], front: Sequence[Any]) -> Any:
    """Ink against distortion. A series is a title, the parameter's label, and trials; `front` is the Pareto front.

    A point's custom data is its number among all the trials.
    """

    def line(trials: Sequence[Any], **style: Any) -> dict[str, Any]:
        return {
            "type": "scatter",
            "x": [each.distortion for each in trials],
            "y": [each.ink for each in trials],
            **style,
        }

    edge = {"color": "rgba(139, 149, 163, 0.35)", "width": 11}
    ordered = sorted(front, key=lambda each: each.distortion)
    traces, first = [line(ordered, name="Pareto front", mode="lines", line=edge, hoverinfo="skip")], 0
    for (title, label, trials), colour in zip(series, CATEGORIES, strict=False):
        traces.append(
            line(
                trials,
                name=f"{title}: {label}",
                mode="lines+markers",
                line={"color": colour, "width": 1.5},
                marker={"size": 11},
                unselected={"marker": {"opacity": 1}},
                customdata=[[first + i] for i in range(len(trials))],
                text=[f"{title}<br>{label} {each.value:,.6g}" for each in trials],
                hovertemplate="%{text}<br>ink %{y:.3f}, distortion %{x:.3f}<extra></extra>",
            )
        )
        first += len(trials)
    layout = {
        "xaxis": {"title": {"text": "Mean distortion (1 is unchanged)"}},
        "yaxis": {"title": {"text": "Ink (lower is tidier)"}, "rangemode": "tozero"},
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "height": 380,
        "hovermode": "closest",
    }
    return {"data": traces, "layout": layout}
