"""The charts of the tracks and the Compare page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from trailscope.draw.colours import CATEGORIES, HIGHLIGHT, length
from trailscope.draw.figure import Figure
from trailscope.draw.line_chart import WIDTH, ChartAxis, Series, line_chart


def points_kept(
    epsilons: np.ndarray, kept: np.ndarray, chosen: tuple[float, int], suggested: float, unit: str, dark: bool
) -> Figure:
    """The points that RDP keeps against ε, with the chosen and the suggested ε marked."""
    at_suggested = np.interp(suggested, epsilons, kept)
    series = [
        Series(epsilons, kept, CATEGORIES[0]),
        Series([suggested], [at_suggested], CATEGORIES[2], f"suggested, {length(suggested, unit)}", dots=7),
        Series([chosen[0]], [chosen[1]], HIGHLIGHT, "in use", dots=4),
    ]
    across = ChartAxis(f"Tolerance ε ({unit})", epsilons[0], epsilons[-1], log=True)
    return line_chart(across, ChartAxis("Points kept", 0, max(kept.max(), chosen[1]), whole=True), series, dark)


def _lengths(trial: Any) -> str:
    ashore = "" if trial.on_land is None else f", on land {trial.on_land:.1%}"
    return f"length kept {trial.length_kept:.0%}{ashore}"


def trade_off(series: Sequence[tuple[str, str, Sequence[Any]]], front: Sequence[Any]) -> Any:
    """Ink against distortion, for Plotly. A series is a title, the varied parameter's label, and its trials.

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
                marker={"size": 11, "symbol": ["x-open" if each.erases else "circle" for each in trials]},
                unselected={"marker": {"opacity": 1}},
                customdata=[[first + i] for i in range(len(trials))],
                text=[f"{title}<br>{label} {each.value:,.6g}<br>{_lengths(each)}" for each in trials],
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


def passes_by_hour(
    hours: pl.DataFrame, title: str, zone: str, ways: tuple[str, str], dark: bool, width: int = WIDTH
) -> Figure:
    """`hours` has `hour`, `forward` and `backward`, and `ways` names the two."""
    series = [
        Series(hours["hour"].to_numpy() + 0.5, hours[column].to_numpy(), colour, way, dots=2.5)
        for column, colour, way in zip(("forward", "backward"), CATEGORIES, ways, strict=False)
    ]
    top = max(1, *hours["forward"], *hours["backward"])
    across = ChartAxis(f"Hour of the day ({zone})", 0, 24, step=3)
    return line_chart(across, ChartAxis(f"{title[:30]}: passes", 0, top, whole=True), series, dark, width)
