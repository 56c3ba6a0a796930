"""Rough pictures on the map that a visitor still sees, while the result that will replace it is worked out."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from weakref import WeakSet

import numpy as np

from trailscope import work
from trailscope.api.bundle import Bundled, bundle
from trailscope.dashboard.state.session import Visit
from trailscope.dashboard.widgets.map import Shown
from trailscope.draw.map.deck import pack_rough
from trailscope.draw.map.layers import ImageLayer, Scene, TrailLayer
from trailscope.draw.map.painting import Bitmap, Painter
from trailscope.draw.map.rough import rough_bitmap
from trailscope.draw.map.view import View
from trailscope.errors import TrailscopeError
from trailscope.methods.lanes.params import LanesParams
from trailscope.model.paths import Paths
from trailscope.model.roads import Roads
from trailscope.params import Params

_QUICK = 0.05  # seconds of work, under which a rough picture would only hold up the final one
_SLOW = 0.6  # seconds, for a method that offers no unfinished paths
_MANY_VERTICES = 500_000  # with which even a first round takes too long
_SLOW_TO_PAINT = 100_000  # vertices
_EVERY = 0.7  # seconds
_SHARE = 0.1  # of the time, at most
_SAMPLE_SECONDS = 0.05
_LEAST_SAMPLE = 60  # trails
_LEAST_STRIDE = 4
_DRAFT_POINTS = 3  # of the screen, to a pixel of a draft
_LANE_STRIDE = 6
_LANE_VERTICES = 60_000


class Drafts(dict[str, Callable[[], ImageLayer]]):
    """By the name of a stage: a cheap stand-in for the map's image, to show before that stage is next computed."""


class Results(WeakSet[Bundled]):
    """The bundlings that a visitor's pages have asked for."""


@dataclass(frozen=True)
class _Panel:
    number: int
    layer: TrailLayer
    result: Bundled
    """What it shows now."""


@dataclass
class Sharpening:
    """A bundler at work, and the panel that its result will go to."""

    send: Callable[[bytes], None]
    scene: Scene
    view: View
    panel: _Panel
    due: float
    """When the next rough picture is."""
    has_shown: bool = False

    @classmethod
    def begin(cls, visit: Visit, send: Callable[[bytes], None], key: tuple[Any, ...]) -> "Sharpening | None":
        """`key` is that of the stage `bundle`. None unless the map shows the same trails by the same method."""
        trails, method, params, roads = key
        shown = visit.part(Shown)
        if shown.scene is None or shown.view is None or shown.page != visit.page:
            return None
        alike = [each for each in visit.part(Results) if each.method == method and each.source.digest == trails.digest]
        panels = _panels_of(shown.scene, alike)
        if not panels:
            return None
        panel = min(panels, key=lambda each: _differences(each.result.params, params))
        seconds = panel.result.seconds
        sharpening = cls(send, shown.scene, shown.view, panel, time.monotonic() + (_QUICK if seconds < _QUICK else 0))
        if _needs_sample(panel.result):
            sharpening._show_sample(params, roads)
        return sharpening

    def offer(self, sketch: Callable[[], Paths]) -> None:
        """Show the bundler's unfinished paths, if it is time."""
        if (start := time.monotonic()) >= self.due:
            self._show(sketch())
            self.due = start + max(_EVERY, (time.monotonic() - start) / _SHARE)

    def conclude(self, result: Bundled) -> None:
        """A quick method has shown nothing yet, and painting all of its result takes longer than it did."""
        if not self.has_shown and result.trails.size > _SLOW_TO_PAINT:
            self._show(result.trails.ground)

    def _show_sample(self, asked: Params, roads: Roads | None) -> None:
        """The method on a few of the trails, with the automatic values that it found for all of them."""
        last = self.panel.result
        stride = min(int(last.seconds / _SAMPLE_SECONDS), len(last.source) // _LEAST_SAMPLE)
        if stride < _LEAST_STRIDE:
            return
        index = np.arange(0, len(last.source), stride)
        values = {name: getattr(last.params, name) if value is None else value for name, value in asked}
        with suppress(TrailscopeError):  # a sample may lack what the whole has
            with work.watched_by(work.Watcher()):
                drawn = bundle(last.source.take(index), last.method, roads=roads, **values).trails
            self._show(drawn.ground, index)
            self.due = time.monotonic() + _EVERY

    def _show(self, paths: Paths, index: np.ndarray | None = None) -> None:
        picture = rough_bitmap(self.scene, self.view, self.panel.layer, self.panel.result.source, paths, index)
        self.send(pack_rough(self.scene, self.panel.number, picture))
        self.has_shown = True


def _needs_sample(last: Bundled) -> bool:
    """Whether a sample's result would come well before anything else. RAEB would have to match it anew."""
    if last.method in ("fdeb", "kdeeb"):
        return last.source.size > _MANY_VERTICES
    return last.method != "raeb" and last.seconds > _SLOW


def _panels_of(scene: Scene, results: list[Bundled]) -> list[_Panel]:
    bundled = [
        (partial(_Panel, number, layer), layer, panel.title)
        for number, panel in enumerate(scene.panels)
        for layer in panel.layers
        if isinstance(layer, TrailLayer) and layer.before is not None
    ]
    found = [make(each) for make, layer, _ in bundled for each in results if layer.trails is each.trails]
    if not found:  # a panel may show only some of a result's trails
        found = [make(each) for make, _, title in bundled for each in results if title == each.title]
    if not found and scene.traffic:  # or something made of them, such as lanes
        found = [_Panel(0, TrailLayer(each.source), each) for each in results]
    return found


def _differences(used: Params, asked: Params) -> int:
    return sum(value is not None and getattr(used, name) != value for name, value in asked)


def show_draft(visit: Visit, send: Callable[[bytes], None], draft: Callable[[], ImageLayer]) -> None:
    shown = visit.part(Shown)
    if shown.scene and shown.view and shown.page == visit.page:
        coarse = shown.view.finer(1 / (_DRAFT_POINTS * shown.view.ratio))
        with suppress(TrailscopeError), work.watched_by(visit.cache):
            if isinstance(picture := Painter(shown.scene, coarse).mark(draft()), Bitmap):
                send(pack_rough(shown.scene, 0, picture))


def show_rough_lanes(visit: Visit, send: Callable[[bytes], None], key: tuple[Any, ...]) -> None:
    """The lanes of a few of the bundled trails. `key` is that of the stage `lanes`."""
    from trailscope.api.lanes import lanes

    source, drawn, _, asked = key
    shown = visit.part(Shown)
    basis = next((each for each in visit.part(Results) if each.trails is drawn), None)
    stride = min(max(_LANE_STRIDE, drawn.size // _LANE_VERTICES), len(source) // _LEAST_SAMPLE)
    if not (basis and shown.scene and shown.view and shown.page == visit.page) or stride < _LEAST_STRIDE:
        return
    index = np.arange(0, len(source), stride)
    sample = replace(basis, source=source.take(index), trails=drawn.take(index))
    with suppress(TrailscopeError), work.watched_by(work.Watcher()):
        scene = lanes(sample, **_for_sample(asked, stride)).scene()
        scene = replace(scene, fit=shown.scene.fit)
        painter = Painter(scene, shown.view, budget=0)
        for layer in scene.panels[0].layers:
            if isinstance(layer, TrailLayer) and isinstance(picture := painter.mark(layer), Bitmap):
                send(pack_rough(shown.scene, 0, picture))


def _for_sample(asked: LanesParams, stride: int) -> dict[str, Any]:
    least = asked.min_passes and max(1, round(asked.min_passes / stride))
    return {"width": asked.width, "min_passes": least, "min_movers": max(1, round(asked.min_movers / stride))}
