"""The one map view: linked panels that are painted again for wherever the user looks."""

import secrets
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from trailscope import web
from trailscope.dashboard.state import delivery, session
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw.live import Click, LiveMap
from trailscope.draw.map.layers import Scene
from trailscope.draw.map.opening import framing_of, opened
from trailscope.draw.map.view import View
from trailscope.draw.map.world import box_of
from trailscope.errors import TrailscopeError
from trailscope.model.paths import Box

STREET_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"

_PLACES_ROW = 45  # points that the buttons for busy places take
_component = st.components.v2.component(
    "trailscope_map", js=web.script("map/component.js"), css=web.text("map/map.css")
)


@dataclass
class MapState(LiveMap):
    """A live map, and what its page needs to know of it."""

    followed: Click | None = None
    box: Box | None = None
    """What the user sees, in world coordinates; None while the map is fitted to the data."""
    bounds: Box | None = None
    """What the map shows, fitted or not: in degrees, which may run past ±180, or in the data's units."""
    page_is_stale: bool = False


@dataclass
class Shown:
    """The map that the visitor was sent last."""

    page: str = ""
    scene: Scene | None = None
    view: View | None = None
    """As it was painted."""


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
        visit().awaits_picture = True
        st.rerun()
    view = session.cache().run(partial(state.view, scene, session.is_dark()))
    state.box, state.bounds = view.box if state.camera else None, view.bounds
    header: dict[str, Any] = {
        "picture": picture,
        "reserve": reserve - 110 * st.session_state.get("present", False),
        "tiles": STREET_TILES if scene.geographic and st.session_state.get("streets") else None,
    }
    try:
        message = session.cache().run(lambda: state.message(scene, view, mark=not clicks, **header))
    except TrailscopeError as error:
        st.warning(escaped(error))
        return
    heard: dict[str, Any] = {
        f"on_{name}_change": partial(_hear, key, name, clicks) for name in ("view", "click", "morph", "play", "dark")
    }
    shown = visit().part(Shown)
    shown.page, shown.scene, shown.view = visit().page, scene, state.in_pixels(scene, view)
    with delivery.picture():
        _component(key=_widget(key), data=message, **heard)


def _hear(key: str, name: str, clicks: bool) -> None:
    state, value = state_of(key), st.session_state[_widget(key)].get(name)
    if name == "dark" and value is not None:
        visit().dark = bool(value["dark"])
        state.page_is_stale = True
    elif state.hear(name, value) and name == "click":
        state.page_is_stale = clicks
