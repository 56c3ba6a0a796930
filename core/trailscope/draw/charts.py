"""Small Plotly charts, as plain dictionaries: building figure objects would cost more than the chart is worth."""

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
