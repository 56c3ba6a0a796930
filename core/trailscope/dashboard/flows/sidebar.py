"""The flow page's controls: which edges, and which methods with which parameters."""

from collections.abc import Sequence

import numpy as np
import polars as pl
import streamlit as st

from trailscope.api.select import Selection
from trailscope.dashboard.app.layout import Page
from trailscope.dashboard.state import settings
from trailscope.dashboard.widgets import controls
from trailscope.methods.flows.parameters import PRESETS, FlowParams, HcpParams, HcppParams
from trailscope.methods.registry import bundler
from trailscope.model.trails import Trails
from trailscope.params import Params

STRAIGHT = "straight"
DRAWINGS = {
    "Straight": STRAIGHT,
    "Edge-Path": "edge-path",
    "HCP": "hcp",
    "HCPP": "hcpp",
    "FDEB": "fdeb",
    "KDEEB": "kdeeb",
    "S-EPB": "s-epb",
    "Winding Roads": "winding-roads",
}

_MOST_CATEGORIES = 300
_SHARED = ("smoothing", "strength", "directed")


def join_ends(page: Page) -> None:
    """Turn the page's data into a graph. Trips and tracks get the control for the node radius."""
    trails, radius = page.trails, None
    if trails.graph is None:
        radius = controls.form(Selection, "nodes", trails, only=["node_radius"], fold="Type the radius").node_radius
    page.narrow(graph=True, node_radius=radius)


def filter_edges(page: Page) -> None:
    edges = page.trails
    with controls.folding("Filter", "filter", icon=":material/filter_alt:"):
        if edges.weights.min() < edges.weights.max():
            page.narrow(min_weight=_least_weight(edges.weights))
        names = [column.name for column in edges.table.iter_columns() if _is_category(column)]
        options: dict[str | None, str] = {None: "none"} | {name: name for name in names}
        column = controls.choice("filter.column", "Category", options, None) if names else None
        if column:
            known = edges.table[column].cast(pl.String).drop_nulls().unique().sort().to_list()
            values = controls.several("filter.values", "Keep", known, help="With none chosen, all are kept.")
            page.narrow(column=column, values=tuple(values))
        if not names and edges.weights.min() == edges.weights.max():
            st.caption("These edges have no weights or categories to filter by.")


def _is_category(column: pl.Series) -> bool:
    plain = column.dtype in (pl.String, pl.Categorical, pl.Enum, pl.Boolean) or column.dtype.is_integer()
    return plain and column.name != "id" and 1 < column.n_unique() <= _MOST_CATEGORIES


def _least_weight(weights: np.ndarray) -> float:
    """A slider whose stops are round weights spread evenly over the edges."""
    heaviest = weights.max()

    def check(raw: str | float) -> float:
        if not 0 <= float(raw) <= heaviest:
            raise ValueError(raw)
        return float(raw)

    value = settings.get("filter.weight", 0.0, check)
    shares = [*np.linspace(0.05, 0.95, 19), 0.98, 0.99, 1]
    stops = {min(float(f"{weight:.2g}"), heaviest) for weight in np.quantile(weights, shares, method="lower")}
    options = {f"{stop:,.12g}": float(stop) for stop in sorted({0.0, value, *stops})}
    tie = controls.bound("filter.weight", f"{value:,.12g}", options.get)
    st.select_slider("Least weight", list(options), help="Lighter edges are left out before routing.", **tie)
    return value


def drawings() -> list[str]:
    """The panels to show: `STRAIGHT` and bundlers' names."""
    titles = list(DRAWINGS)

    def check(raw: str | list[str]) -> list[str]:
        return [titles[titles.index(title)] for title in controls.decoded(raw)]

    chosen = settings.get("panels", titles[:4], check)
    hint = "Keep one or two for larger maps."
    st.pills("Panels", titles, selection_mode="multi", help=hint, **controls.bound("panels", chosen))
    return [DRAWINGS[title] for title in titles if title in (chosen or titles[:1])]


def parameters(edges: Trails, methods: Sequence[str]) -> dict[str, Params]:
    """Each method's parameters. Edge-Path, S-EPB and HCP share k and d, and HCPP starts from its preset."""
    routing = dict(controls.form(HcpParams, "hcp", edges, only=["k", "t"]))
    preset = controls.choice(
        "hcpp.preset",
        "HCPP's preset",
        {name: name.capitalize() for name in PRESETS},
        "migrations",
        HcppParams.model_fields["preset"].description or "",
        buttons=True,
    )
    with controls.folding("More settings", "more"):
        shared = controls.form(FlowParams, "flows", edges, only=_SHARED, fold=None).model_dump(include=set(_SHARED))
        st.caption("Edge-Path, S-EPB and HCP")
        routing |= {"d": controls.form(HcpParams, "hcp", edges, only=["d"], fold=None).d, **shared}
        st.caption("HCPP")
        values, given = PRESETS[preset], {"preset": preset, **shared}
        found: dict[str, Params] = {
            "hcpp": controls.form(HcppParams, "hcpp", edges, given=given, defaults=values, only=values, fold=None)
        }
    for method in methods:
        model = bundler(method).params
        if method in ("edge-path", "s-epb", "hcp"):
            found[method] = model.of(**{name: routing[name] for name in model.model_fields})
        elif method not in found:
            with controls.folding(bundler(method).title, method):
                found[method] = controls.form(model, method, edges, fold=None)
    return {method: found[method] for method in methods}
