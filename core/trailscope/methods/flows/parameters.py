"""The parameters of Edge-Path, S-EPB, HCP and HCPP."""

from typing import Any, Literal, Self

from trailscope.params import METRES, Params, param

PRESETS = {
    "migrations": {"d": 1.5, "t": 15.0, "mu": 0.7, "alpha": 2.0, "beta": 1.0},
    "railways": {"d": 2.0, "t": 5.0, "mu": 0.7, "alpha": 1.0, "beta": 3.0},
}
"""Table 1 of Liu, Zhang and Li."""

_FROM_PRESET = " Automatic: the preset's value."


def _d(default: float | None) -> Any:
    text = "Each step of a path costs its length to this power. Higher values favour many short steps."
    return param(default, "Length exponent", text + ("" if default else _FROM_PRESET), symbol="d", ge=1, le=6)


def _t(default: float | None) -> Any:
    text = "A node's control point is the centre of its targets within this many times the distance of the nearest."
    text += "" if default else _FROM_PRESET
    return param(default, "Target range", text, symbol="t", main=bool(default), slider=(1, 30), ge=1)


def _circle(edges: str, symbol: str) -> Any:
    text = (
        f"A {edges} edge uses only control points inside a circle about its middle. At 1 the edge is the circle's "
        "diameter; the area grows with this value."
    )
    return param(None, f"Circle of {edges} edges", text + _FROM_PRESET, symbol=symbol, slider=(0, 5), ge=0, le=1e6)


class FlowParams(Params):
    smoothing: int = param(
        1,
        "Smoothing",
        "How many times midpoints are inserted between control points. More makes a curve follow its path more "
        "closely.",
        ge=0,
        le=5,
    )
    strength: float = param(1.0, "Strength", "0 leaves every edge straight; 1 bundles in full.", ge=0, le=1)
    directed: bool = param(
        False, "Directed", "Route only along edges that point the same way, which keeps opposite flows apart."
    )
    node_radius: float | None = param(
        None,
        "Node radius",
        "Trail ends this close to each other are clustered into one node; with 0, only equal ends are. Automatic: 0 "
        "for a graph or trips between stations, otherwise from how crowded the ends are.",
        unit=METRES,
        ge=0,
    )


class EdgePathParams(FlowParams):
    k: float = param(
        2.0,
        "Longest detour",
        "An edge stays straight if its path is more than this many times as long.",
        symbol="k",
        main=True,
        slider=(1, 4),
        ge=1,
        le=1e6,
    )
    d: float = _d(2.0)


class SpannerParams(FlowParams):
    k: float = param(
        2.0,
        "Longest detour",
        "The longest detour, as a multiple of an edge's length. Higher values leave fewer edges straight, and bend "
        "the others further.",
        symbol="t",
        main=True,
        slider=(1, 4),
        ge=1,
        le=1e6,
    )
    d: float = _d(2.0)


class HcpParams(EdgePathParams):
    t: float = _t(15.0)


class HcppParams(FlowParams):
    preset: Literal["migrations", "railways"] = param(
        "migrations", "Preset", "The paper's setting for US migrations or for Chinese railways.", main=True
    )
    d: float | None = _d(None)
    t: float | None = _t(None)
    mu: float | None = param(
        None,
        "Long edges from",
        "Edges of at least this share of the data's width count as long." + _FROM_PRESET,
        symbol="μ",
        slider=(0, 1),
        ge=0,
    )
    alpha: float | None = _circle("long", "α")
    beta: float | None = _circle("short", "β")

    def filled(self) -> Self:
        """With the preset's value wherever none was given."""
        return self.but(**{name: value for name, value in PRESETS[self.preset].items() if getattr(self, name) is None})
