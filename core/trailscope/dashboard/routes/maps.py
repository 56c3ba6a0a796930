"""The page's maps: what the bundles rest on, and the bundles in the chosen colour."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trailscope import work
from trailscope.api.bundle import Bundled
from trailscope.dashboard.routes.figures import deviations
from trailscope.dashboard.widgets import bundles
from trailscope.draw import colours
from trailscope.draw.colours import Colouring, Legend, length
from trailscope.draw.map.layers import Layer, LineLayer, Panel, Scene
from trailscope.draw.map.opening import on_matched
from trailscope.draw.map.plain import count_of
from trailscope.draw.map.roads import with_roads
from trailscope.methods.routes.raeb.bundler import Routing
from trailscope.methods.routes.raeb.hierarchy import LEVELS, UNUSED, kernel_size
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails

FIRST = {
    "routes": "Matched routes",
    "hierarchy": "Road hierarchy",
    "cluster": "The kernel's cluster",
    "input": "The input",
    "none": "None",
}
DEVIATION = "deviation"

_UNMATCHED = colours.CATEGORIES[7]  # brown, since the roads are grey
_LEVEL_COLOURS = ("#e0313f", "#f08c1e", "#25b08a", "#3b8fe0", "#9aa7b8")
_LEVEL_WIDTHS = np.array([3.0, 2.4, 1.8, 1.3, 0.8])


def scene_of(results: Sequence[Bundled], roads: Roads, first: str, colour: str) -> Scene:
    """The map named by `first`, then each result. The last result is RAEB's."""
    trails, routing = results[-1].source, results[-1].details
    maps = _Maps(trails, roads, routing, bundles.look(trails, "ember" if colour == DEVIATION else colour, results))
    panels = [maps.look.panel(result) for result in results]
    matched = routing.matching.matched
    if len(matched):
        strays = [deviations(result, routing.matching) for result in results]
        top = max(float(np.nanquantile(each, 0.95)) for each in strays) or 1.0
        panels = [
            maps.bundled(*pair, top if colour == DEVIATION else None) for pair in zip(results, strays, strict=True)
        ]
    if first != "none":
        views = {"routes": maps.routes, "hierarchy": maps.hierarchy, "cluster": maps.cluster}
        panels.insert(0, views[first]() if first in views and len(matched) else maps.input())
    return with_roads(on_matched(Scene(panels, trails), matched), roads)


def _some(trails: Trails, index: np.ndarray, key: tuple[object, ...]) -> Trails:
    return work.stage("some trails", (*key, index), lambda: trails.take(index))


@dataclass(frozen=True)
class _Maps:
    trails: Trails
    roads: Roads
    routing: Routing
    look: bundles.Look

    def bundled(self, result: Bundled, strays: np.ndarray, top: float | None) -> Panel:
        layer, unit = self.look.layer(result), self.trails.plane.unit
        if top is not None:
            layer = replace(layer, colouring=colours.by_values(strays, f"Deviation from the route ({unit})", top))
        figures = f"deviation {length(np.nanmean(strays), unit)} · ink {result.ink:.2f}"
        caption = f"{figures} · length kept {result.lengths.share_kept:.0%}"
        matched = self.routing.matching.matched
        if len(matched) == len(self.trails):
            return Panel(result.title, [layer], caption)
        key = self.trails, self.roads, result.method, result.params
        colouring = layer.colouring and replace(layer.colouring, rgb=layer.colouring.rgb[matched])
        drawn, before = _some(result.trails, matched, key), _some(self.trails, matched, (self.trails,))
        layer = replace(layer, trails=drawn, colouring=colouring, before=before)
        return Panel(result.title, [*self._unmatched(result.trails, key), layer], caption)

    def input(self) -> Panel:
        return Panel("Input", [self.look.layer(self.trails)], count_of(self.trails))

    def routes(self) -> Panel:
        matching = self.routing.matching
        index, colouring = matching.matched, self.look.colouring
        key = self.trails, self.roads, matching.params
        routes = work.stage("routes", key, lambda: self.trails.take(index).with_paths(matching.paths))
        look = replace(self.look, colouring=colouring and replace(colouring, rgb=colouring.rgb[index]))
        layers = [*self._unmatched(self.trails, (self.trails,)), look.layer(routes)]
        return Panel("Matched routes", layers, f"{len(index):,} of {count_of(self.trails)}")

    def hierarchy(self) -> Panel:
        hierarchy = self.routing.hierarchy
        links = hierarchy.ranking[::-1]
        levels = hierarchy.levels[links] - 1
        labels = tuple(f"{level}: top {share:.0%}" for level, share in enumerate(LEVELS, 1))
        colouring = Colouring(colours.rgb(_LEVEL_COLOURS)[levels], Legend("Level", _LEVEL_COLOURS, labels))
        layer = LineLayer(self._links(links), colouring, _LEVEL_WIDTHS[levels])
        return Panel("Road hierarchy", [layer], f"{int((hierarchy.levels < UNUSED).sum()):,} travelled links")

    def cluster(self) -> Panel:
        kernel = self.routing.kernel or kernel_size(self.routing.matching.network, self.routing.hierarchy)
        if kernel is None:
            return Panel(FIRST["cluster"], [], "too few links to cluster")
        top = LineLayer(self._links(kernel.top), colours.CATEGORIES[0], 3, label="Top links")
        cluster = LineLayer(self._links(kernel.cluster), width=4, label="Largest cluster")
        epsilon, radius = (length(value, self.trails.plane.unit) for value in (kernel.epsilon, kernel.radius))
        return Panel(FIRST["cluster"], [top, cluster], f"ε {epsilon} · radius {radius}")

    def _unmatched(self, drawn: Trails, key: tuple[object, ...]) -> list[Layer]:
        """Thin and dull, since no figure covers them. `key` stands for `drawn`."""
        index = np.flatnonzero(self.routing.matching.reasons)
        return [LineLayer(_some(drawn, index, key), _UNMATCHED, 0.7, 0.4, "Unmatched")] if len(index) else []

    def _links(self, index: np.ndarray) -> Trails:
        def make() -> Trails:
            paths, plane = self.routing.matching.network.links.take(index), self.trails.plane
            return Trails.of(replace(paths, xy=plane.inverse(paths.xy)), crs=plane.crs)

        return work.stage("links", (self.roads, self.trails.plane, index), make)
