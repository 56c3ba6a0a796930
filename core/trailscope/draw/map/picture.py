"""A scene on a figure, with titles, scale and legend: the PNG and SVG of a map."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from trailscope.draw import colours
from trailscope.draw.figure import Figure, path_data, text_width
from trailscope.draw.map import lettering
from trailscope.draw.map.backdrop import land_image, land_outlines
from trailscope.draw.map.deck import thinned
from trailscope.draw.map.labels import panel_labels, town_labels
from trailscope.draw.map.land import CREDIT
from trailscope.draw.map.layers import Scene
from trailscope.draw.map.painting import Area, Bitmap, Dots, Lines, Mark, Painter
from trailscope.draw.map.view import View
from trailscope.draw.map.world import box_of
from trailscope.model.paths import Box, Paths

_WIDTH = 1200
_MARGIN = 12
_SVG_POINTS = 1_000_000  # a heavier layer is embedded as its raster


def panel_view(scene: Scene, box: Box | None = None, width: int = _WIDTH, dark: bool = False) -> View:
    """One panel's view on a figure of this width. `box` is in world coordinates, and holds the data by default."""
    west, south, east, north = box = box or box_of(scene.fit)
    across = (width - _MARGIN) // scene.columns - _MARGIN
    shape = np.clip((north - south) / (east - west or 1), 0.55, 1.3 if scene.columns > 1 else 0.8)
    return View.fitted(box, across, round(across * shape), scene.geographic, dark)


def png(scene: Scene, box: Box | None = None, dark: bool = False, ratio: float = 3) -> bytes:
    """3,600 pixels wide by default: twelve inches at 300 dots an inch."""
    view = panel_view(scene, box, dark=dark)
    painter = Painter(scene, view.finer(ratio))
    figure = _sheet(painter, view, [panel_pixels(painter, i) for i in range(len(scene.panels))])
    return figure.png(ratio)


def panel_pixels(painter: Painter, number: int) -> np.ndarray:
    """One panel alone, as RGB."""
    view = painter.view
    page = land_image(view).convert("RGB")
    for layer in painter.scene.panels[number].painted:
        mark = painter.mark(layer)
        if isinstance(mark, Bitmap):
            image = Image.fromarray(mark.pixels)
            page.paste(image, (0, 0), image)
        else:
            overlay = Figure(view.width, view.height)
            _draw(overlay, mark, view)
            overlay.paint_on(page, 1)
    return np.asarray(page)


def svg(scene: Scene, box: Box | None = None, dark: bool = False) -> bytes:
    """Trails are vector paths that a drawing program can edit."""
    view = panel_view(scene, box, dark=dark)
    painter, theme = Painter(scene, view.finer(2), budget=_SVG_POINTS), colours.theme(dark)
    coast = "".join(path_data(view.pixels(ring)) + "Z" for ring in land_outlines(view))
    panels = []
    for panel in scene.panels:
        part = Figure(view.width, view.height, dark)
        part.rect(0, 0, view.width, view.height, theme.water)
        part.markup(f'<path d="{coast}" fill="{theme.land}" fill-rule="evenodd"/>')
        for layer in panel.painted:
            mark = painter.mark(layer)
            if isinstance(mark, Lines):
                mark = Lines(thinned(mark.paths, 0.3 / view.scale), mark.rgba, mark.widths)
            _draw(part, mark, view)
        panels.append(part)
    return _sheet(painter, view, panels).svg()


def _draw(figure: Figure, mark: Mark, view: View) -> None:
    if isinstance(mark, Bitmap):
        figure.image(0, 0, view.width, view.height, mark.pixels)
    elif isinstance(mark, Dots):
        figure.dots(
            view.pixels(mark.places), mark.rgba[:, :3], mark.radii * view.ratio, mark.rgba[:, 3].max(initial=0) / 255
        )
    elif isinstance(mark, Area):
        ring = view.pixels(mark.ring)
        figure.polygon(ring, mark.colour, mark.opacity)
        figure.line(np.vstack([ring, ring[:1]]), mark.colour, view.ratio)
    else:
        lines = Paths(view.pixels(mark.paths.xy), mark.paths.offsets)
        for i, length in enumerate(lines.lengths()):
            colour, width, opacity = colours.hex_of(mark.rgba[i]), mark.widths[i] * view.ratio, mark.rgba[i, 3] / 255
            if length:
                figure.line(lines[i], colour, width, round(opacity, 2))
            else:
                figure.dots(lines[i][:1], colour, width, round(opacity, 2))


def _sheet(painter: Painter, view: View, panels: Sequence[np.ndarray | Figure]) -> Figure:
    scene, heading = painter.scene, 28
    step = (view.width + _MARGIN, view.height + heading + _MARGIN)
    bottom = -(-len(panels) // scene.columns) * step[1] + _MARGIN
    figure = Figure(_WIDTH, bottom, view.dark)
    towns = town_labels(view, painter.centre)
    for i, (panel, content) in enumerate(zip(scene.panels, panels, strict=True)):
        x, y = _MARGIN + i % scene.columns * step[0], _MARGIN + heading + i // scene.columns * step[1]
        figure.text(x, y - 14, panel.title, 15)
        if text_width(panel.title, 15) + text_width(panel.caption) < view.width:
            figure.text(x + view.width, y - 13, panel.caption, 12, figure.theme.faint, "end")
        if isinstance(content, Figure):
            figure.inset(x, y, content)
        else:
            figure.image(x, y, view.width, view.height, content)
        bar = _scale_bar(figure, x + 10, y + view.height - 10, view)
        labels = [*panel_labels(panel, view, painter.centre), *towns]
        lettering.draw(figure, x, y, lettering.place(labels, view, [(0, view.height - 28, 10 + bar, view.height)]))
    figure.height += figure.legends(_MARGIN, bottom - 4, _WIDTH - 2 * _MARGIN, painter.legends)
    figure.text(_MARGIN, figure.height, painter.remark, 11, figure.theme.faint)
    figure.text(_WIDTH - _MARGIN, figure.height, CREDIT if scene.geographic else "", 9, figure.theme.faint, "end")
    figure.height += _MARGIN
    return figure


def _scale_bar(figure: Figure, x: float, y: float, view: View) -> float:
    """Returns its width."""
    most = 120 * view.metres_per_pixel
    power = 10.0 ** np.floor(np.log10(most))
    length = power * next((step for step in (5, 2) if step * power <= most), 1)
    across = length / view.metres_per_pixel
    figure.line([(x, y - 5), (x, y), (x + across, y), (x + across, y - 5)], figure.theme.faint, 1.2)
    text = colours.length(length, "m" if view.geographic else "units")
    figure.text(x + 5, y - 9, text, 11)
    return max(across, 5 + text_width(text, 11))
