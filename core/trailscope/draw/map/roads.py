"""The user's roads as part of the base map."""

from dataclasses import replace

from trailscope.draw import colours
from trailscope.draw.map.layers import LineLayer, Scene
from trailscope.model.roads import Roads


def with_roads(scene: Scene, roads: Roads | None) -> Scene:
    """Thin and pale, at the bottom of every panel."""
    if roads is None:
        return scene
    layer = LineLayer(roads.lines, colours.OTHER, 0.6, 0.45, "Roads")
    panels = [replace(panel, layers=[layer, *panel.layers]) for panel in scene.panels]
    return replace(scene, panels=panels)
