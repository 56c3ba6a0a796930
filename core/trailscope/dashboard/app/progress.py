"""What a visitor sees while work runs: rough pictures on the map, and a card that says how far it is."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

import numpy as np
import streamlit as st

from trailscope import compiling, work
from trailscope.api.bundle import Bundled
from trailscope.dashboard.app import garbage
from trailscope.dashboard.app.rough import Drafts, Results, Sharpening, show_draft, show_rough_lanes
from trailscope.dashboard.state import delivery, session
from trailscope.dashboard.state.cache import CACHE
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw import colours
from trailscope.draw.figure import png_of
from trailscope.draw.map.raster import rasterise
from trailscope.draw.map.view import View
from trailscope.draw.map.world import projected
from trailscope.internals import streamlit_parts
from trailscope.model import sphere
from trailscope.model.even_sample import reach_of
from trailscope.model.paths import Paths

T = TypeVar("T")

_PATIENCE = 0.9  # seconds before the card shows
_TICK = 0.25
_PREVIEW_EVERY = 1.0
_PREVIEW_TRAILS = 4_000


class _Runs:
    def __init__(self) -> None:
        self.open: set[object] = set()
        self.ended = math.inf


_RUNS = _Runs()


def idle_seconds() -> float:
    """How long no page has been running. Zero until the first one has finished."""
    return 0.0 if _RUNS.open else max(0.0, time.monotonic() - _RUNS.ended)


class _Card(work.Watcher):
    def __init__(self, dark: bool) -> None:
        with st.container(key="progress"):
            self._bar, self._image = st.empty(), st.empty()
        self._dark, self._fraction, self._text = dark, 0.0, "Working"
        self._visit = session.connected_visit()  # stages may run on threads that cannot reach the session
        self._previewed: float | None = None
        self._outbox, self._results = delivery.outbox(), self._visit.part(Results)
        self._thread = threading.local()  # bundlers may run side by side
        self.finished = threading.Event()

    def progress(self, fraction: float, text: str) -> None:
        self._fraction, self._text = min(max(float(fraction), 0.0), 1.0), text
        visit()  # Streamlit raises here when a newer value has superseded this run

    def preview(self, sketch: Callable[[], Paths]) -> None:
        sharpening: Sharpening | None = getattr(self._thread, "sharpening", None)
        if sharpening and self._outbox and self._outbox.has_place:
            sharpening.offer(sketch)
        else:
            self._preview_on_card(sketch)

    def _preview_on_card(self, sketch: Callable[[], Paths]) -> None:
        self._previewed = self._previewed or time.monotonic()
        if time.monotonic() - self._previewed > _PREVIEW_EVERY and not compiling.busy():
            self._image.image(_sketch_png(sketch(), self._dark), "Early picture", width="stretch")
            self._previewed = time.monotonic() + _PREVIEW_EVERY

    def stage(self, name: str, key: tuple[object, ...], compute: Callable[[], T]) -> T:
        result = self._visit.cache.stage(name, key, partial(self._roughly_first, name, key, compute))
        if isinstance(result, Bundled):
            self._results.add(result)
        return result

    def _roughly_first(self, name: str, key: tuple[object, ...], compute: Callable[[], T]) -> T:
        if not (self._outbox and self._outbox.has_place):
            return compute()
        if draft := self._visit.part(Drafts).pop(name, None):
            show_draft(self._visit, self._outbox.send_early, draft)
        elif name == "lanes":
            show_rough_lanes(self._visit, self._outbox.send_early, key)
        if name != "bundle":
            return compute()
        sharpening = self._thread.sharpening = Sharpening.begin(self._visit, self._outbox.send_early, key)
        try:
            result = compute()
        finally:
            self._thread.sharpening = None
        if sharpening and isinstance(result, Bundled):
            sharpening.conclude(result)
        return result

    def spared(self) -> float:
        return CACHE.spared()

    def tick(self) -> None:
        """Runs on its own thread, so the card moves even while one long kernel holds the script."""
        wait, shown = _PATIENCE, None
        while not self.finished.wait(wait):
            if self._outbox:
                self._outbox.release()
            text = "Compiling the kernels. This happens once." if compiling.busy() else self._text
            if shown != (self._fraction, text):
                shown = self._fraction, text
                self._bar.progress(self._fraction, escaped(text))
            wait = _TICK

    def clear(self) -> None:
        self._bar.empty()
        self._image.empty()


def _sketch_png(paths: Paths, dark: bool) -> bytes:
    some = paths.take(np.arange(0, len(paths), len(paths) // _PREVIEW_TRAILS + 1))
    if some.on_sphere:
        some = projected(Paths(sphere.lonlat_of(some.xy), some.offsets), 0)
    ones = np.ones(len(some))
    raster = rasterise(some, View.fitted(reach_of(some.xy), 420, 280, geographic=False), ones, ones)
    return png_of(raster.shaded(colours.ramp(colours.SHADES["ember"][dark]), raster.top, 0.5))


@contextmanager
def watched(dark: bool) -> Iterator[None]:
    """Work within the block uses the cache and shows its progress."""
    card = _Card(dark)
    ticker = streamlit_parts.in_this_session(threading.Thread(target=card.tick, daemon=True))
    ticker.start()
    _RUNS.open.add(card)
    try:
        with work.watched_by(card):
            yield
    finally:
        _RUNS.open.discard(card)
        _RUNS.ended = time.monotonic()
        garbage.collect_later(idle_seconds)
        card.finished.set()
        ticker.join()
        card.clear()
