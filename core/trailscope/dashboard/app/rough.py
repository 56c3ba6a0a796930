"""Which panel of the map that a visitor still sees a running bundler will replace, and its rough picture there."""

from dataclasses import dataclass, field

from trailscope.api.bundle import Bundled
from trailscope.dashboard.state.session import Visit
from trailscope.dashboard.widgets.map import Shown
from trailscope.draw.map.deck import pack_rough
from trailscope.draw.map.layers import TrailLayer
from trailscope.draw.map.rough import rough_bitmap
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.params import Params

_QUICK = 0.15  # seconds of bundling, under which a rough picture would only hold up the final one


@dataclass(frozen=True)
class Job:
    """A bundler at work."""

    trails: Trails
    method: str
    params: Params


@dataclass
class Results:
    """The bundlings that the map on the screen was made from."""

    each: list[Bundled] = field(default_factory=list)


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
        alike = [each for each in visit.part(Results).each if each.method == job.method]
        alike = [each for each in alike if each.source.digest == job.trails.digest]
        alike.sort(key=lambda each: _differences(each.params, job.params))
        layers = [
            (number, panel.title, layer)
            for number, panel in enumerate(shown.scene.panels)
            for layer in panel.layers
            if isinstance(layer, TrailLayer) and layer.before is not None
        ]
        for result in alike:
            own = [each for each in layers if each[2].trails is result.trails]
            for number, _, layer in own or [each for each in layers if each[1] == result.title]:
                return cls(shown, number, layer, result)
        return None

    @property
    def was_quick(self) -> bool:
        return self.result.seconds < _QUICK

    def message(self, paths: Paths) -> bytes:
        scene, view = self.shown.scene, self.shown.view
        assert scene and view
        return pack_rough(scene, self.number, rough_bitmap(scene, view, self.layer, self.result.source, paths))


def _differences(used: Params, asked: Params) -> int:
    return sum(value is not None and getattr(used, name) != value for name, value in asked)
