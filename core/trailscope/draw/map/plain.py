"""Data as it was read, on a map."""

from trailscope.draw import colours
from trailscope.draw.map.layers import Layer, LineLayer, Panel, PointLayer, Scene, TrailLayer
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.wording import counted

_MOST_DOTS = 20_000


def plain_scene(data: Trails | Roads) -> Scene:
    if isinstance(data, Roads):
        return Scene([Panel(f"{len(data):,} roads", [_road_layer(data.lines)])], data.lines)
    return Scene([Panel(count_of(data), plain_layers(data), f"{data.size:,} points")], data)


def plain_layers(trails: Trails) -> list[Layer]:
    """A track of one fix has no line, and would not show."""
    lone = trails.lonlat[trails.offsets[:-1][trails.geometry.counts == 1]]
    dots = [PointLayer(lone[:: len(lone) // _MOST_DOTS + 1], radius=2.5, label="A single fix")] if len(lone) else []
    return [TrailLayer(trails), *dots]


def _road_layer(lines: Trails) -> Layer:
    if "road_class" in lines.table.columns:
        return TrailLayer(lines, colours.by_values(lines.table["road_class"], "Class"))
    return LineLayer(lines, colours.OTHER, 1.0)


def count_of(trails: Trails) -> str:
    noun = {"tracks": "track", "trips": "trip", "graph": "edge"}[trails.kind]
    return counted(len(trails), noun)
