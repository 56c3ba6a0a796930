"""A map or a figure as PNG, SVG and HTML. Each of these formats takes `PictureOptions`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PIL import Image

from trailscope.draw.figure import Figure
from trailscope.draw.map import picture
from trailscope.draw.map.colour_choices import recoloured
from trailscope.draw.map.layers import Scene
from trailscope.draw.map.opening import framing_of, opened
from trailscope.draw.png import printed_png
from trailscope.draw.sheet import Sheet
from trailscope.model.paths import Box
from trailscope.write.files import Formats
from trailscope.write.picture_options import Picture, PictureOptions
from trailscope.write.report import Contents, metrics_table, report

Recolour = Callable[[Scene, str], Scene]


def map_formats(
    scene: Callable[[], Scene],
    box: Callable[[], Box | None] = lambda: None,
    dark: bool = False,
    recolour: Recolour = recoloured,
) -> Formats:
    """`box` gives the part of the world to show, or None for the opening view."""

    def draw(kind: Callable[[Scene, Box | None, bool, Sheet], bytes], options: PictureOptions) -> bytes:
        shown = opened(_coloured(scene(), options, recolour), options.frame)
        return kind(shown, box(), dark or options.dark, options.sheet or Sheet())

    return {"png": Picture(partial(draw, picture.png)), "svg": Picture(partial(draw, picture.svg))}


def report_format(contents: Callable[[], Contents], recolour: Recolour = recoloured) -> Picture:
    def draw(options: PictureOptions) -> bytes:
        plain = contents()
        scene = plain.scene and _coloured(plain.scene, options, recolour)
        if scene and isinstance(options.frame, tuple):  # the legend is then on that frame, not on the figures'
            plain = replace(plain, notes=[*plain.notes, *framing_of(scene).notes])
        return report(replace(plain, scene=scene, dark=options.dark, sheet=options.sheet, frame=options.frame))

    return Picture(draw)


def picture_formats(
    scene: Callable[[], Scene],
    metrics: Callable[[], dict[str, Any]],
    citation: str = "",
    recolour: Recolour = recoloured,
) -> Formats:
    def contents() -> Contents:
        shown = scene()
        title = " and ".join(panel.title for panel in shown.panels)
        return Contents(title, scene=shown, tables=[metrics_table(metrics())], citations=[citation])

    return {**map_formats(scene, recolour=recolour), "html": report_format(contents, recolour)}


def figure_formats(figure: Callable[[PictureOptions], Figure]) -> Formats:
    """For a figure of a fixed shape. It is scaled to the size, and centred if that has another shape."""

    def png(options: PictureOptions) -> bytes:
        drawn, sheet = figure(options), options.sheet
        if sheet is None:
            return drawn.png()
        scale, width, height = _fitted(drawn, sheet)
        ratio = scale * sheet.ratio
        part = drawn.pixels(ratio)
        page = Image.new("RGB", (round(width * ratio), round(height * ratio)), drawn.theme.paper)
        page.paste(part, ((page.width - part.width) // 2, (page.height - part.height) // 2))
        return printed_png(page, 100 * sheet.ratio)

    def svg(options: PictureOptions) -> bytes:
        drawn, sheet = figure(options), options.sheet
        if sheet is None:
            return drawn.svg()
        scale, width, height = _fitted(drawn, sheet)
        page = Figure(width, height, options.dark)
        page.inset((width - drawn.width) / 2, (height - drawn.height) / 2, drawn)
        return page.svg(scale * sheet.svg_ratio)

    return {"png": Picture(png), "svg": Picture(svg)}


def _fitted(figure: Figure, sheet: Sheet) -> tuple[float, float, float]:
    """The sheet's points to one of the figure's, and the sheet's width and height in the figure's."""
    scale = sheet.width / figure.width
    if sheet.height is None:
        return scale, figure.width, figure.height
    scale = min(scale, sheet.height / figure.height)
    return scale, sheet.width / scale, sheet.height / scale


def _coloured(scene: Scene, options: PictureOptions, recolour: Recolour) -> Scene:
    return scene if options.colour is None else recolour(scene, options.colour)
