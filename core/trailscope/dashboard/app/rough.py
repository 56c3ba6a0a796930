"""Which panel of the map that a visitor still sees a running bundler will replace, and its rough picture there."""

from dataclasses import dataclass
from functools import partial
from typing import Any
from weakref import WeakSet

from trailscope.api.bundle import Bundled
from trailscope.dashboard.state.session import Visit
from trailscope.dashboard.widgets.map import Shown
from trailscope.draw.map.deck import pack_rough
from trailscope.draw.map.layers import Scene, TrailLayer
from trailscope.draw.map.rough import rough_bitmap
from trailscope.draw.map.view import View
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.params import Params


@dataclass(frozen=True)
class Job:
    """A bundler at work."""

    trails: Trails
    method: str
    params: Params

    @classmethod
    def of(cls, key: tuple[Any, ...]) -> "Job":
        """From the key of the stage `bundle`."""
        return cls(*key[:3])


class Results(WeakSet[Bundled]):
    """The bundlings that a visitor's pages have asked for."""


@dataclass(frozen=True)
class RoughPanel:
    scene: Scene
    view: View
    number: int
    layer: TrailLayer
    result: Bundled
    """What it shows now."""

    @classmethod
    def of(cls, visit: Visit, job: Job) -> "RoughPanel | None":
        """The panel with the same trails by the same method, and of several the one with the nearest parameters."""
        shown = visit.part(Shown)
        if shown.scene is None or shown.view is None or shown.page != visit.page:
            return None
        panel = partial(cls, shown.scene, shown.view)
        alike = [each for each in visit.part(Results) if each.method == job.method]
        alike = [each for each in alike if each.source.digest == job.trails.digest]
        bundled = [
            (number, each.title, layer)
            for number, each in enumerate(shown.scene.panels)
            for layer in each.layers
            if isinstance(layer, TrailLayer) and layer.before is not None
        ]
        found = [panel(n, layer, each) for n, _, layer in bundled for each in alike if layer.trails is each.trails]
        if not found:  # a panel may show only some of a result's trails
            found = [panel(n, layer, each) for n, title, layer in bundled for each in alike if title == each.title]
        if not found and shown.scene.traffic:  # or something made of them, such as lanes
            found = [panel(0, TrailLayer(job.trails), each) for each in alike]
        return min(found, key=lambda each: _differences(each.result.params, job.params), default=None)

    def message(self, paths: Paths) -> bytes:
        picture = rough_bitmap(self.scene, self.view, self.layer, self.result.source, paths)
        return pack_rough(self.scene, self.number, picture)


def _differences(used: Params, asked: Params) -> int:
    return sum(value is not None and getattr(used, name) != value for name, value in asked)
