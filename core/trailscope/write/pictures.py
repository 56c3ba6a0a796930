"""A map as PNG, SVG and HTML."""

from collections.abc import Callable
from typing import Any

from trailscope.draw.map import picture
from trailscope.draw.map.layers import Scene
from trailscope.model.paths import Box
from trailscope.write.files import Formats
from trailscope.write.report import Contents, metrics_table, report


def map_formats(
    scene: Callable[[], Scene], box: Callable[[], Box | None] = lambda: None, dark: bool = False
) -> Formats:
    """`box` gives the part of the world to show, or None for all of the data."""
    return {"png": lambda: picture.png(scene(), box(), dark), "svg": lambda: picture.svg(scene(), box(), dark)}


def picture_formats(scene: Callable[[], Scene], metrics: Callable[[], dict[str, Any]], citation: str = "") -> Formats:
    def html() -> bytes:
        shown = scene()
        title = " and ".join(panel.title for panel in shown.panels)
        return report(Contents(title, scene=shown, tables=[metrics_table(metrics())], citations=[citation]))

    return {**map_formats(scene), "html": html}
