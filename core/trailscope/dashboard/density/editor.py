"""The distribution map and the bar chart, on which subsets are edited."""

import json
from base64 import b64encode
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from trailscope import web
from trailscope.dashboard.state import session, settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets import controls
from trailscope.draw.colours import rgb, theme
from trailscope.draw.density.shading import HUES, hues_of
from trailscope.errors import TrailscopeError
from trailscope.methods.density import attributes
from trailscope.methods.density.distribution import Bins, Distribution, distribution
from trailscope.methods.density.filters import staged_attribute
from trailscope.methods.density.params import DensityParams
from trailscope.methods.density.plan import DensityPlan, plan_of
from trailscope.methods.density.presets import PRESETS
from trailscope.methods.density.surveying import surveyed
from trailscope.model.trails import Trails

_KEY = "density-subsets"
_component = st.components.v2.component(
    "trailscope_subsets", js=web.script("density/component.js"), css=web.text("density/editor.css")
)


@dataclass
class _LastEdit:
    serial: int = 0


def show(trails: Trails, params: DensityParams) -> None:
    """`params` are as used. An edit is stored as the setting `density.subsets`."""
    movement, survey = surveyed(trails, params)
    plan, names = plan_of(survey, params), attributes.names(trails)
    suggested = PRESETS[params.preset].axes if params.preset else ("time of day", "speed")
    defaults = list(dict.fromkeys([*(name for name in suggested if name in names), *names]))
    defaults.sort(key=lambda name: name == "id")  # one row a trail says nothing
    with st.container(horizontal=True, wrap=False):
        x = controls.choice("axes.x", "Distribution map: across", names, defaults[0])
        y = controls.choice("axes.y", "Up", [name for name in names if name != x], next(n for n in defaults if n != x))
    found = distribution(movement, plan.timed, plan.clock, x, y)
    named = {name for subset in params.subsets for box in subset.where for name in box}
    used = {name: staged_attribute(movement, name, plan.clock) for name in sorted(named)}
    radius = params.radius or plan.grid.cell
    data = {
        "serial": visit().part(_LastEdit).serial,
        "x": _described(found.x, plan),
        "y": _described(found.y, plan),
        "shades": _shades(found.amounts),
        "ink": rgb(theme(session.is_dark()).text).tolist(),
        "caption": _caption(found, plan),
        "kinds": {name: {"kind": each.kind, "cyclic": bool(each.cycle)} for name, each in used.items()},
        "subsets": [
            subset.model_dump(mode="json", exclude={"radius"}) | {"colour": hue, "spread": plan.radius(subset) / radius}
            for subset, hue in zip(params.subsets, hues_of(params.subsets), strict=True)
        ],
        "hues": HUES,
        "radius": radius,
        "unit": trails.plane.unit,
        "dated": survey.dated,
    }
    _component(key=_KEY, data=json.dumps(data).encode(), on_edit_change=partial(_hear, params))


def _described(axis: Bins, plan: DensityPlan) -> dict[str, Any]:
    units = {"time of day": f"h, UTC{plan.clock.utc_offset:+g}", "age": "h before the present"}
    unit = "UTC" if axis.kind == "time" else units.get(axis.name, axis.unit) if axis.unit else ""
    return asdict(axis) | {"title": f"{axis.name} ({unit})" if unit else axis.name}


def _shades(amounts: np.ndarray) -> str:
    """Opacities on a logarithmic scale, top row first."""
    floor = np.quantile(amounts[amounts > 0], 0.2) if amounts.any() else 1.0
    levels = np.log1p(amounts[::-1] / floor)
    return b64encode((levels * (235 / (levels.max() or 1))).astype(np.uint8).tobytes()).decode()


def _caption(found: Distribution, plan: DensityPlan) -> str:
    what = "time" if plan.timed else "length"
    lacking = f" {found.unplaced:.0%} of it has no place on these axes." if found.unplaced >= 0.005 else ""
    return f"Stronger grey is more {what}.{lacking}"


def _hear(before: DensityParams) -> None:
    edit = st.session_state[_KEY].get("edit")
    if not edit:
        return
    visit().part(_LastEdit).serial = edit["serial"]
    settings.notices().clear()
    try:
        subsets = DensityParams.of(subsets=edit["subsets"]).subsets
    except TrailscopeError as error:
        settings.notify(str(error))
        return
    settings.put("density.subsets", subsets)
    if len(subsets) != len(before.subsets):
        # A new subset should show at once, and two of the aggregations take exactly two.
        if len(subsets) > len(before.subsets) and before.composition in ("single", "aggregate"):
            settings.put("density.composition", "max")
        if before.aggregation != "addition":
            settings.put("density.aggregation", "addition")
        settings.put("density.shown", min(before.shown, len(subsets)))
