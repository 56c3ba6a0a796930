"""Which panel of the map that a visitor still sees a running bundler will replace, and its rough picture there."""

from dataclasses import dataclass
from typing import Any
from weakref import WeakSet

from trailscope.api.bundle import Bundled
from trailscope.dashboard.state.session import Visit
from trailscope.dashboard.widgets.map import Shown
from trailscope.draw.map.deck import pack_rough
from trailscope.draw.map.layers import TrailLayer
from trailscope.draw.map.rough import rough_bitmap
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
    shown: Shown
    number: int
    layer: TrailLayer
    result: Bundled
    """What it shows now."""

    @classmethod
    def of(cls, visit: Visit, job: Job) -> "RoughPanel | None":
        """The panel with the same trails by the same method, and of several the one with the nearest parameters."""
        shown = visit.part(Shown)
        if shown.scene is None or shown.page != visit.page:
            return None
        alike = [each for each in visit.part(Results) if each.method == job.method]
        alike = [each for each in alike if each.source.digest == job.trails.digest]
        bundled = [
            (number, panel.title, layer)
            for number, panel in enumerate(shown.scene.panels)
            for layer in panel.layers
            if isinstance(layer, TrailLayer) and layer.before is not None
        ]
        found = [cls(shown, n, layer, each) for n, _, layer in bundled for each in alike if layer.trails is each.trails]
        if not found:  # a panel may show only some of a result's trails
            found = [cls(shown, n, layer, each) for n, title, layer in bundled for each in alike if title == each.title]
        if not found and shown.scene.traffic:  # or something made of them, such as lanes
            found = [cls(shown, 0, TrailLayer(job.trails), each) for each in alike]
        return min(found, key=lambda panel: _differences(panel.result.params, job.params), default=None)

    def message(self, paths: Paths) -> bytes:
        scene, view = self.shown.scene, self.shown.view
        assert scene and view
        return pack_rough(scene, self.number, rough_bitmap(scene, view, self.layer, self.result.source, paths))


def _differences(used: Params, asked: Params) -> int:
    return sum(value is not None and getattr(used, name) != value for name, value in asked)
