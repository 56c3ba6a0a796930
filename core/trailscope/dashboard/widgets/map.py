"""The one map view: linked panels that are painted again for wherever the user looks."""

import math
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from trailscope import web
from trailscope.dashboard.state import session
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw.map.deck import pack
from trailscope.draw.map.layers import LineLayer, Scene, TrailLayer
from trailscope.draw.map.opening import framing_of, opened
from trailscope.draw.map.tips import tips_of
from trailscope.draw.map.view import View
from trailscope.draw.map.world import box_of
from trailscope.errors import TrailscopeError
from trailscope.model.paths import Box

STREET_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"

_PLACES_ROW = 45  # points that the buttons for busy places take
_MOST_PIXELS = 5e6  # over all panels
_component = st.components.v2.component(
    "trailscope_map", js=web.script("map/component.js"), css=web.text("map/map.css")
)


@dataclass(frozen=True)
class Click:
    x: float
    y: float
    """Longitude and latitude, or the data's own coordinates."""
    layer: str | None
    """`trails`, a point layer's name, or None on empty ground."""
    index: int | None
    panel: int
    serial: int
    """Differs from one click to the next."""


@dataclass
class MapState:
    """What the browser has said about one map."""

    name: str = ""
    camera: tuple[float, float, float] | None = None
    size: tuple[int, int] | None = None
    ratio: float = 1.0
    morph: bool = False
    click: Click | None = None
    followed: Click | None = None
    subject: str = ""
    """The trails that the click was on."""
    box: Box | None = None
    """What the user sees, in world coordinates; None while the map is fitted to the data."""
    bounds: Box | None = None
    """What the map shows, fitted or not: in degrees, which may run past ±180, or in the data's units."""
    page_is_stale: bool = False


class _MapStates(dict[str, MapState]):
    """By the key of the widget."""


def state_of(key: str) -> MapState:
    """The state of this page's map `key`. It starts afresh with other data, or another area of it."""
    states = visit().part(_MapStates)
    widget, name = _widget(key), f"{key}:{visit().data_name}:{visit().framing}"
    state = states.setdefault(widget, MapState(name))
    if state.name != name:
        state = states[widget] = MapState(name, size=state.size, ratio=state.ratio)
    return state


def last_click(key: str = "map") -> Click | None:
    """For a map shown with `clicks=True`. It can be read before the map is drawn."""
    return state_of(key).click


def new_click(key: str = "map") -> Click | None:
    """`last_click`, but each click only once."""
    state = state_of(key)
    click, state.followed = None if state.click is state.followed else state.click, state.click
    return click


def bounds_in_view() -> Box | None:
    """What this page's map shows, if it has one."""
    prefix = _widget("")
    keys = [widget.removeprefix(prefix) for widget in visit().part(_MapStates) if widget.startswith(prefix)]
    return next((state.bounds for state in map(state_of, keys) if state.bounds), None)


def show_map(scene: Scene, key: str = "map", clicks: bool = False, reserve: int = 300) -> None:
    """Draw the scene, opened on its dense part. A pan or a zoom paints it again without running the page.

    A click on a trail marks it in every panel. With `clicks`, the page runs again instead, to use `last_click`.
    `reserve` is the height of the window, in points, that the map leaves to the rest of the page.
    """
    state_of(key).page_is_stale = False
    reserve += _PLACES_ROW if framing_of(scene).places else 0
    scene = opened(scene)
    box_of(scene.fit)  # the first, slow projection happens here, behind the progress card
    _live_map(scene, key, clicks, reserve, secrets.token_hex(4))


def get_ready() -> None:
    """Have the browser load deck.gl now, while the page is still computing."""
    _component(key="map-loader", data=b"")


def _widget(key: str) -> str:
    return f"{visit().page}-{key}"


@st.fragment
def _live_map(scene: Scene, key: str, clicks: bool, reserve: int, picture: str) -> None:
    state = state_of(key)
    if state.page_is_stale:
        st.rerun()
    view = _view(scene, state)
    state.box, state.bounds = view.box if state.camera else None, view.bounds
    subject, pinned = scene.fit.digest[:16], ""
    if state.click and state.click.layer == "trails" and not clicks and state.subject == subject:
        scene, pinned = _with_pick(scene, state.click)
    sharpness = min(state.ratio, 2, math.sqrt(_MOST_PIXELS / (view.width * view.height * len(scene.panels))))
    header: dict[str, Any] = {
        "name": state.name,
        "subject": subject,
        "picture": picture,
        "pinned": pinned,
        "live": True,
        "ratio": state.ratio,
        "reserve": reserve - 110 * st.session_state.get("present", False),
        "tiles": STREET_TILES if scene.geographic and st.session_state.get("streets") else None,
    }
    try:
        message = session.cache().run(lambda: pack(scene, view.finer(sharpness), state.morph, **header))
    except TrailscopeError as error:
        st.warning(escaped(error))
        return
    heard: dict[str, Any] = {
        f"on_{name}_change": partial(_hear, key, name, clicks) for name in ("view", "click", "morph", "dark")
    }
    _component(key=_widget(key), data=message, **heard)


def _view(scene: Scene, state: MapState) -> View:
    width, height = state.size or (1100 // scene.columns, 520)
    if state.camera:
        return View(*state.camera, width, height, scene.geographic, dark=session.is_dark())
    return View.fitted(
        session.cache().run(lambda: box_of(scene.fit)), width, height, scene.geographic, session.is_dark()
    )


def _with_pick(scene: Scene, click: Click) -> tuple[Scene, str]:
    """The clicked trail, marked wherever the same trails are drawn, and its tooltip."""
    drawn = [[layer.trails for layer in panel.layers if isinstance(layer, TrailLayer)] for panel in scene.panels]
    clicked = drawn[click.panel][-1:] if 0 <= click.panel < len(drawn) else []
    if not clicked or click.index is None or not 0 <= click.index < len(clicked[0]):
        return scene, ""
    index, panels = np.array([click.index]), []
    for panel, all_trails in zip(scene.panels, drawn, strict=True):
        marks = [LineLayer(trails.take(index), width=3) for trails in all_trails if len(trails) == len(clicked[0])]
        panels.append(replace(panel, layers=[*panel.layers, *marks]))
    return replace(scene, panels=panels), tips_of(clicked[0], index)[0]


def _hear(key: str, name: str, clicks: bool) -> None:
    state, value = state_of(key), st.session_state[_widget(key)].get(name)
    if name == "dark" and value is not None:
        visit().dark = bool(value["dark"])
        state.page_is_stale = True
    elif name == "morph":
        state.morph = True
    elif isinstance(value, Mapping) and value.get("name") == state.name:
        if name == "view":
            state.size = int(np.clip(value["width"], 16, 4096)), int(np.clip(value["height"], 16, 4096))
            state.ratio = float(np.clip(value["ratio"], 0.25, 8))
            camera = tuple(float(value.get(part, math.nan)) for part in ("x", "y", "scale"))
            state.camera = (camera[0], camera[1], camera[2]) if np.isfinite(camera).all() and camera[2] > 0 else None
        else:
            state.click = Click(*(value[part] for part in ("x", "y", "layer", "index", "panel", "serial")))
            state.subject, state.page_is_stale = value["subject"], clicks
