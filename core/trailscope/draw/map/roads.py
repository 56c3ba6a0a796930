"""The user's roads as part of the base map."""

from dataclasses import replace

from trailscope.draw import colours
from trailscope.draw.map.layers import LineLayer, Panel, Scene
from trailscope.model.roads import Roads

_LABEL = "Roads"


def with_roads(scene: Scene, roads: Roads | None) -> Scene:
    """Thin and pale, at the bottom of every panel that lacks them."""
    if roads is None:
        return scene
    layer = LineLayer(roads.lines, colours.OTHER, 0.6, 0.45, _LABEL)
    panels = [each if _has_roads(each) else replace(each, layers=[layer, *each.layers]) for each in scene.panels]
    return replace(scene, panels=panels)


def _has_roads(panel: Panel) -> bool:
    return any(isinstance(layer, LineLayer) and layer.label == _LABEL for layer in panel.layers)
