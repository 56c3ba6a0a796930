"""The star page's sidebar, and the upkeep of what the user set by hand."""

from collections.abc import Container
from contextlib import suppress
from itertools import chain
from typing import Any

import polars as pl
import streamlit as st

from trailscope.api.star_roles import label_columns
from trailscope.dashboard.state import settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets import controls
from trailscope.errors import TrailscopeError
from trailscope.methods.star import stored
from trailscope.methods.star.columns import is_plain
from trailscope.methods.star.labels import class_counts, likely_label
from trailscope.methods.star.layout import needs_classes
from trailscope.methods.star.params import Fit, StarParams
from trailscope.methods.star.projection import StarProjection, automatic_fit, prepared, table_of
from trailscope.model.data import Data
from trailscope.model.trails import Trails

_FITS: dict[Fit, str] = {"none": "None", "fisher": "Fisher", "lda": "LDA", "pairs": "Pairs", "silhouette": "Silhouette"}
_K_MEANS = "(K-Means)"
_CLUSTERS = 3
_LISTED_COLUMNS = 30
_BY_HAND = ("tips", "tips_3d", "off", "groups", "scales")
_ROWS = ("data", "per")
_GROUPING = (*_ROWS, "derive", "axes", "merge", "merge_to")
_FITTING = (
    *_GROUPING,
    "groups",
    "label",
    "fit",
    "examples",
    "marked",
    "order",
    "classic",
    "missing",
    "far_values",
    "seed",
)
_RESTS_ON = {
    "marked": _ROWS,
    "scales": ("per", "derive"),
    "groups": _GROUPING,
    "off": (*_GROUPING, "groups"),
    "tips": _FITTING,
    "tips_3d": (*_FITTING, "spread"),
}
"""What was set by hand is dropped when one of these changes."""


def put(**values: Any) -> None:
    settings.notices().clear()
    for name, value in values.items():
        settings.put(f"star.{name}", value)


def reset_axes() -> None:
    put(**{name: StarParams.model_fields[name].default for name in _BY_HAND})


def is_adjusted(params: StarParams) -> bool:
    return any(getattr(params, name) for name in _BY_HAND)


def star_form(data: Data, opening: Fit | None = None) -> StarParams:
    """The controls, and the parameters that they stand for. `opening` is the fit to start with."""
    tracks = isinstance(data, Trails) and data.kind == "tracks"
    top, arranging, more = st.container(gap="small"), st.container(), st.container()
    with more, controls.folding("More settings", "more"):
        names = ["examples", "spread", "missing", "classic", "seed", "far_values"]
        names += ["per", "derive"] if tracks else ["track"]
        bare = isinstance(data, Trails) and tracks and "speed" not in data.roles
        params = controls.form(StarParams, "star", only=names, defaults={"derive": bare}, fold=None)
    frame = table_of(data, params).frame
    with top:
        params = params.but(label=_label(data, params), marked=_value("marked"))
        fitting, colouring = st.container(), st.container(gap="small")
    with arranging, controls.folding("Columns and axes", "axes"):
        params = params.but(axes=_columns(data, frame, params))
        chosen = controls.form(StarParams, "star", only=["order", "similarity", "merge", "merge_to"], fold=None)
        params = params.but(**chosen.model_dump(exclude_unset=True), **{name: _value(name) for name in _BY_HAND})
        hint = "Axes saved under Download, applied to this data in place of a fit."
        loading: dict[str, Any] = {
            "on_change": _load,
            "args": (data, params),
            "max_upload_size": stored.SIZE.default // 10**6,
        }
        st.file_uploader("Load axes", "json", key="star-axes-file", help=hint, **loading)
    with colouring:
        params = _still_valid(data, params, "scales")
        params = _still_valid(data, params, "marked", known=range(frame.height))
        params = _coloured(frame, params)
    with fitting:
        params = _fitted(data, params, opening)
    table = prepared(data, params)
    params = _still_valid(data, params, "groups", known=table.columns.scales)
    axes = StarProjection.of(table, params.but(off=(), tips={}, tips_3d={})).names
    return _still_valid(data, params, "off", "tips", "tips_3d", known=axes)


def _value(name: str) -> Any:
    return controls.value_of(StarParams, name, "star")


def _label(data: Data, params: StarParams) -> str | None:
    options: dict[str | None, str] = {None: "No column: K-Means or the lasso"}
    options |= {name: name for name in class_counts(data, params)}
    guess = likely_label(data, params, label_columns(data))
    return controls.choice("star.label", "Classes", options, guess, "The column that names each row's class.")


def _columns(data: Data, frame: pl.DataFrame, params: StarParams) -> tuple[str, ...] | None:
    chosen, automatic = _value("axes"), list[str]()
    if chosen is not None and not set(chosen) <= set(frame.columns):
        chosen = _dropped("axes", notice=True)
    if chosen is None and frame.width <= _LISTED_COLUMNS:
        with suppress(TrailscopeError):  # the page meets it again, once the controls are there
            automatic = prepared(data, params.but(marked={})).columns.names
    tie = controls.bound("star.axes", list(dict.fromkeys(chosen or automatic)), lambda names: names or None)
    st.multiselect("Columns", frame.columns, placeholder="All that can serve", **tie)
    return tuple(chosen) if chosen else None


def _coloured(frame: pl.DataFrame, params: StarParams) -> StarParams:
    options: dict[str | None, str] = {None: "Class", _K_MEANS: "K-Means clusters"}
    options |= {series.name: series.name for series in frame.iter_columns() if is_plain(series)}
    colour = controls.choice("star.colour", "Colour by", options, None)
    clusters = None
    if colour == _K_MEANS or (params.label is None and len(params.marked) < 2):
        clusters = controls.slider("star.clusters", "K-Means clusters", 2, 12, _CLUSTERS)
    return params.but(colour=None if colour == _K_MEANS else colour, clusters=clusters)


def _fitted(data: Data, params: StarParams, opening: Fit | None) -> StarParams:
    table = prepared(data, params)
    hint = StarParams.model_fields["fit"].description or ""
    params = params.but(
        fit=controls.choice("star.fit", "Fit", _FITS, opening or automatic_fit(table), hint.split(" Automatic")[0])
    )
    while table.labels.count < 2 and (learner := needs_classes(params)):
        st.caption(f"{learner} needs two classes, so it is left out.")
        params = params.but(
            **{"fit" if params.fit != "none" else "order" if params.order == "dunn" else "merge": "none"}
        )
    return params


def _dropped(name: str, notice: bool) -> Any:
    if notice:
        settings.notify(f"The setting star.{name} does not suit this data, so the default is used.")
    settings.put(f"star.{name}", StarParams.model_fields[name].default)
    return _value(name)


class _Grounds(dict[str, tuple[list[Any], Any]]):
    """For each hand-set value, what it rested on in the last run, and the value itself."""


def _still_valid(data: Data, params: StarParams, *names: str, known: Container[Any] | None = None) -> StarParams:
    """Drop hand-set values that name rows, columns or axes outside `known`, and those whose ground has changed.

    A value that changed together with its ground came from a link or a recipe, and stays.
    """
    before = visit().part(_Grounds)
    for name in names:
        ground = [data.digest if cause == "data" else getattr(params, cause) for cause in _RESTS_ON[name]]
        value = getattr(params, name)
        stale = value and name in before and before[name][0] != ground and before[name][1] == value
        named = chain(*value.values()) if name == "marked" else chain(*value) if name == "groups" else value
        if stale or (known is not None and not all(each in known for each in named)):
            params = params.but(**{name: _dropped(name, notice=not stale)})
        before[name] = ground, getattr(params, name)
    return params


def _load(data: Data, params: StarParams) -> None:
    settings.notices().clear()
    if file := st.session_state["star-axes-file"]:
        try:
            values = stored.parameters_in(file.getvalue())
            prepared(data, params.but(**values, marked={}))
        except TrailscopeError as error:
            settings.notify(str(error))
            return
        del values["dims"]
        if not isinstance(data, Trails) or data.kind != "tracks":
            del values["per"], values["derive"]
        put(**values)
        visit().part(_Grounds).clear()
