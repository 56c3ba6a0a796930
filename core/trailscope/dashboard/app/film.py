"""The film in the Download menu. Its controls rerun only themselves, and nothing is drawn until it is asked for."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from trailscope import work
from trailscope.api.density import Density
from trailscope.dashboard.state import session
from trailscope.dashboard.state.cache import VisitorCache
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw.film.params import FilmParams, Show
from trailscope.draw.map.layers import Scene, TrailLayer
from trailscope.draw.play.playback import data_of
from trailscope.draw.play.schedule import has_times
from trailscope.errors import TrailscopeError
from trailscope.model.paths import Box
from trailscope.write.picture_options import PictureOptions, film_kinds

_SHOWS: dict[Show, str] = {"playback": "Playback", "morph": "Morph", "density": "Density", "direction": "Direction"}
_KINDS = {"mp4": "MP4", "gif": "GIF", "webp": "WebP"}
_DURATIONS = (5, 10, 20, 30, 60)
_TICK = 0.25  # seconds between moves of the bar


@dataclass(frozen=True, kw_only=True)
class _WithBar(VisitorCache):
    bar: DeltaGenerator
    moved: list[float]

    def progress(self, fraction: float, text: str) -> None:
        if time.monotonic() - self.moved[0] > _TICK:  # Streamlit raises here when the visitor has moved on
            self.moved[0] = time.monotonic()
            self.bar.progress(min(max(fraction, 0.0), 1.0), escaped(text))


def shows_of(scene: Scene, field: Density | None) -> list[Show]:
    """The kinds of film that a page's map can give, the most fitting first."""
    data = data_of(scene)
    if data is None:
        return []
    layers = (layer for panel in scene.panels for layer in panel.layers)
    morph: list[Show] = ["morph"] if any(isinstance(each, TrailLayer) and each.before for each in layers) else []
    if has_times(data):
        return ["density", "playback"] if field else ["playback", *morph, "density"]
    return morph if data.kind == "tracks" else [*morph, "direction"]


@st.fragment
def offer_film(page: str, scene: Scene, field: Density | None, box: Callable[[], Box | None], dark: bool) -> None:
    """`field` is the page's own density map, if it has one. `box` gives the part of the world in view."""
    shows, kinds = shows_of(scene, field), [kind for kind in _KINDS if kind in film_kinds()]
    with st.container(gap="xxsmall", width=400):
        st.caption("Film")
        with st.container(horizontal=True, gap="xsmall"):
            hidden: Final = "collapsed"
            show = st.selectbox("Show", shows, 0, _SHOWS.__getitem__, "film-show", label_visibility=hidden, width=120)
            seconds = st.selectbox(
                "Duration", _DURATIONS, 1, "{} s".format, "film-duration", label_visibility=hidden, width=84
            )
            kind = st.selectbox("Format", kinds, 0, _KINDS.__getitem__, "film-kind", label_visibility=hidden, width=96)
            asked = st.button("Make", key="film-make")
        if asked:
            params = FilmParams(show=show, duration=seconds)
            _make(field if field and show == "density" else scene, params, box(), dark, kind, f"{page}-film.{kind}")


def _make(shown: Scene | Density, params: FilmParams, box: Box | None, dark: bool, kind: str, name: str) -> None:
    from trailscope.api.animate import film_of

    slot = st.empty()
    slot.progress(0.0, "Preparing the film")
    try:
        with work.watched_by(_WithBar(**vars(session.cache()), bar=slot, moved=[0.0])):
            film = film_of(shown, params, box=box)
            content = film._bytes(kind, PictureOptions(dark=dark))
    except TrailscopeError as error:
        slot.warning(escaped(str(error)))
        return
    label = f"Save the film ({len(content) / 1e6:.1f} MB)"
    slot.download_button(label, content, name, key="film-save", on_click="ignore", type="primary", width="stretch")
    if film.method_notes:
        st.caption(escaped(" ".join(film.method_notes)))
