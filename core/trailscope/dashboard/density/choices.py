"""The density page's presets, and the present of the anomaly preset."""

from dataclasses import dataclass
from datetime import timedelta

import streamlit as st

from trailscope.dashboard.state import session, settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets import controls
from trailscope.dashboard.widgets.text import escaped
from trailscope.errors import TrailscopeError
from trailscope.methods.density import attributes
from trailscope.methods.density.params import DensityParams, seconds_of, time_text
from trailscope.methods.density.plan import plan_of
from trailscope.methods.density.presets import PRESETS
from trailscope.methods.density.surveying import surveyed
from trailscope.model.timetable import moment_at
from trailscope.model.trails import Trails

_PLAIN = "none"
_SET_BY_PRESETS = ("subsets", "aggregation", "composition", "ramp", "shown")
_STEPS = 96
_FRAME_SECONDS = 0.4


@dataclass
class _Player:
    playing: bool = False
    ticking: bool = False


def preset(trails: Trails) -> str | None:
    """The choice of preset. Another preset replaces the subsets and the look."""
    have, titles = attributes.derived(trails), {}
    for name, use in PRESETS.items():
        titles[name] = f"{use.title} (needs {use.lacks(have)})" if use.lacks(have) else use.title
    titles[_PLAIN] = "Plain density"

    def check(name: str) -> str:
        if name not in titles:
            raise ValueError(name)
        return name

    chosen = settings.get("density.preset", "vessels", check)
    tie = controls.bound("density.preset", chosen)

    def changed() -> None:
        for prefix in ("axes.", *(f"density.{name}" for name in _SET_BY_PRESETS)):
            settings.reset(prefix)
        visit().part(_Player).playing = False
        tie["on_change"]()

    st.selectbox("Preset", list(titles), format_func=titles.__getitem__, key=tie["key"], on_change=changed)
    if chosen == _PLAIN:
        return None
    st.caption(PRESETS[chosen].summary)
    return chosen


def served(trails: Trails, params: DensityParams) -> DensityParams:
    """The parameters, or, when the data cannot serve their preset, a message and those of the plain map."""
    if not params.preset or params.subsets:
        return params
    _, survey = surveyed(trails, params)
    try:
        PRESETS[params.preset].made(survey, params.window or 1e-6)
    except TrailscopeError as error:

        def show_port(name: str | None = params.preset) -> None:
            session.samples()["density"] = "port-day"
            settings.offer("density", {"density.preset": name})

        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(escaped(f"{error} The map shows plain density."), icon=":material/error:")
            if visit().data_name != "port-day":
                st.button("Show it on the simulated port", on_click=show_port)
        return params.but(preset=None)
    return params


def with_present(trails: Trails, params: DensityParams) -> DensityParams:
    """A slider for the present and a button that plays it, where the subsets depend on the present."""
    present = settings.get("density.present", None, lambda text: text and time_text(seconds_of(str(text))))
    _, survey = surveyed(trails, params)
    subsets = plan_of(survey, params).params.subsets
    first, last = survey.times
    ages = any(subset.taper or any("age" in box for box in subset.where) for subset in subsets)
    if not ages or not -(2**33) < first < last - 1 < 2**35:
        return params.but(present=present or None)
    step = next((size for size in (86_400, 21_600, 3_600, 900, 300, 60, 10) if last - first >= _STEPS * size), 1)
    first, last = (first // step + 1) * step, -(-last // step) * step
    now = min(max(seconds_of(present), first), last) if present else last
    player = visit().part(_Player)
    playing = player.playing and now < last

    def move(to: float) -> None:
        settings.put("density.present", None if to >= last else time_text(to))

    def toggle() -> None:
        player.playing = not playing
        if now >= last:
            move(first)

    @st.fragment(run_every=_FRAME_SECONDS)
    def tick() -> None:
        """The browser's timer starts anew with each picture, so playing never outruns the server."""
        if player.ticking:
            move(now + step)
            st.rerun()
        player.ticking = True

    player.playing = playing
    player.ticking = False
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="medium"):
        label, icon = ("Pause", ":material/pause:") if playing else ("Play", ":material/play_arrow:")
        st.button(label, icon=icon, on_click=toggle, key="density-play")
        low, high, shown = (moment_at(at).replace(tzinfo=None) for at in (first, last, now))
        tie = controls.bound("density.present", shown, lambda moment: moment.isoformat())
        looks = "D MMM HH:mm" if step >= 60 else "HH:mm:ss"
        st.slider("Present (UTC)", low, high, step=timedelta(seconds=step), format=looks, **tie)
    if playing:
        tick()
    return params.but(present=present or None)
