"""A star plot as a Plotly figure, for notebooks and the HTML report."""

from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from trailscope.draw.colours import hex_of, rgb, theme
from trailscope.draw.star.plot import REACH, StarPlot
from trailscope.methods.star.projection import StarProjection

_ROWS = 4_000
_LABELS = 40


def star_figure(star: StarProjection, dark: bool = False) -> go.Figure:
    picture, look, solid = StarPlot(star, _ROWS), theme(dark), star.params.dims == 3
    figure = go.Figure(_points(picture) + _axes(star, look.text, look.faint))
    bare = {"visible": False, "range": [-1.2 * REACH, 1.2 * REACH]}
    figure.update_layout(
        template="none",
        title={"text": f"{star.params.dims}D: {picture.scores}", "subtitle": {"text": picture.caption}, "x": 0.02},
        paper_bgcolor=look.paper,
        plot_bgcolor=look.paper,
        font={"color": look.text},
        height=620,
        margin={"l": 10, "r": 10, "t": 70, "b": 10},
        legend={"title": {"text": _plain(picture.colouring.legend.title)}, "itemsizing": "constant"},
    )
    if solid:
        camera = {"eye": {"x": 0.4, "y": -0.88, "z": 0.96}}
        return figure.update_layout(
            scene={"xaxis": bare, "yaxis": bare, "zaxis": bare, "aspectmode": "cube", "camera": camera}
        )
    return figure.update_layout(xaxis=bare, yaxis=bare | {"scaleanchor": "x"})


def _plain(text: str) -> str:
    """Plotly reads tags in text, and typesets what stands between dollar signs."""
    return escape(text, quote=False).replace("$", "&#36;")


def _trace(points: np.ndarray, **style: Any) -> Any:
    kind = go.Scatter3d if points.shape[1] == 3 else go.Scatter
    return kind(**dict(zip("xyz", points.T.astype(np.float32), strict=False)), **style)


def _points(picture: StarPlot) -> list[Any]:
    colours, legend = picture.colouring.rgb, picture.colouring.legend
    size = float(np.clip(200 / np.sqrt(len(colours)), 4, 8)) / (picture.star.params.dims - 1)

    def dots(chosen: Any, colour: Any, **style: Any) -> Any:
        marker = {"color": colour, "size": size, "opacity": 0.7}
        rows = {"customdata": picture.rows[chosen], "hovertemplate": "row %{customdata}"}
        return _trace(picture.points[chosen], mode="markers", marker=marker, **rows, **style)

    if legend.kind == "swatches":
        traces = [
            dots((colours == rgb(colour)).all(axis=1), colour, name=_plain(label), legendrank=rank)
            for rank, (colour, label) in enumerate(zip(legend.colours, legend.labels, strict=True))
        ]
        return sorted(traces, key=lambda trace: -len(trace.x))  # rare classes on top
    ticks = {"tickvals": np.linspace(0, 1, len(legend.labels)), "ticktext": legend.labels, "thickness": 12}
    ramp = {"color": [0], "cmin": 0, "cmax": 1, "colorscale": list(legend.colours), "size": 0.01}
    ramp["colorbar"] = ticks | {"title": {"text": _plain(legend.title)}, "len": 0.6}
    key = _trace(picture.points[:1] * 0, mode="markers", marker=ramp, showlegend=False, hoverinfo="skip")
    return [dots(slice(None), [hex_of(colour) for colour in colours], name="", showlegend=False), key]


def _axes(star: StarProjection, strong: str, faint: str) -> list[Any]:
    on = [
        axis for axis in np.argsort(-np.abs(star.axes.alpha), kind="stable") if star.names[axis] not in star.params.off
    ]
    tips, named = star.axes.vectors[on], on[:_LABELS]
    rim = (star.axes.directions * np.where(star.axes.alpha < 0, -1, 1)[:, None])[named]
    quiet = {"showlegend": False, "hoverinfo": "skip"}

    def spokes(ends: np.ndarray, colour: str, width: float) -> Any:
        path = np.stack([ends * 0, ends, ends * np.nan], axis=1).reshape(-1, star.params.dims)
        return _trace(path, mode="lines", line={"color": colour, "width": width * (star.params.dims - 1)}, **quiet)

    places = 1.12 * rim
    for number, place in enumerate(places):
        while (np.abs(places[:number] - place) < (0.3, 0.08, 0.08)[: len(place)]).all(axis=1).any():
            place[-1] += np.copysign(0.03, place[-1])
    names = _trace(places, mode="text", text=[_plain(star.names[axis]) for axis in named], **quiet)
    return [spokes(places / 1.12, faint, 0.4), spokes(tips, strong, 1.5), names]
