"""A scene on a figure, with titles, scale and legend: the PNG and SVG of a map."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from PIL import Image

from trailscope import threads
from trailscope.draw import colours
from trailscope.draw.figure import Figure, oversampling, text_width
from trailscope.draw.map import lettering
from trailscope.draw.map.backdrop import land_image, vector_backdrop
from trailscope.draw.map.credits import BASE_MAP, credit
from trailscope.draw.map.deck import thinned
from trailscope.draw.map.ink import Ink
from trailscope.draw.map.labels import panel_labels, town_labels
from trailscope.draw.map.layers import Scene
from trailscope.draw.map.painting import Area, Bitmap, Dots, Lines, Mark, Painter
from trailscope.draw.map.view import View
from trailscope.draw.map.world import box_of, in_one_world
from trailscope.draw.sheet import Sheet
from trailscope.errors import TrailscopeError
from trailscope.model.paths import Box, Paths

_USUAL = Sheet()
MARGIN = 12
_ROOM = 1.04  # times the height of a worldwide box
HEADING = 28
_USUAL_FOOTER = 56
_LEAST_PANEL = 60
_SVG_POINTS = 1_000_000  # a heavier layer is embedded as its raster


def panel_view(
    scene: Scene, box: Box | None = None, width: int = _USUAL.width, dark: bool = False, height: int | None = None
) -> View:
    """One panel's view on a figure of this width. `box` is in world coordinates, and holds the data by default."""
    west, south, east, north = box = box or box_of(scene.fit)
    across = (width - MARGIN) // scene.columns - MARGIN
    shape = np.clip((north - south) / (east - west or 1), 0.55, 1.3 if scene.columns > 1 else 0.8)
    if scene.geographic and east - west == 360 and not height:  # the whole world needs no margin at its sides
        tall = round(across * min(max(_ROOM * (north - south) / 360, shape), 1))
        return View((west + east) / 2, (south + north) / 2, across / 360, across, tall, dark=dark)
    return View.fitted(box, across, height or round(across * shape), scene.geographic, dark)


def png(scene: Scene, box: Box | None = None, dark: bool = False, sheet: Sheet = _USUAL) -> bytes:
    """3,600 pixels wide by default: twelve inches at 300 dots an inch."""

    def drawn(view: View) -> Figure:
        fine, ink = in_one_world(view.finer(sheet.ratio * oversampling(sheet.ratio)), scene.fit), Ink(view)
        jobs: list[Callable[[], Any]] = [lambda: Painter(scene, fine), lambda: land_image(fine)]
        painter, land = threads.each_outside_pool(lambda job: job(), jobs)
        panels = [_panel_image(painter, i, land, ink) for i in range(len(scene.panels))]
        return laid_out(painter, view, panels, sheet.width, ink)

    return filling(sheet, scene, box, dark, drawn).png(sheet.ratio)


def filling(sheet: Sheet, scene: Scene, box: Box | None, dark: bool, drawn: Callable[[View], Figure]) -> Figure:
    """The figure at the sheet's size. The room that the legends take is known only once the panels are painted."""
    if sheet.height is None:
        return drawn(panel_view(scene, box, sheet.width, dark))
    rows = -(-len(scene.panels) // scene.columns)
    height = max(int((sheet.height - _USUAL_FOOTER) // rows) - HEADING - MARGIN, _LEAST_PANEL)
    for _ in range(3):
        figure = drawn(panel_view(scene, box, sheet.width, dark, height))
        spare = int((sheet.height - figure.height) // rows)
        if not spare:
            break
        height += spare
        if height < _LEAST_PANEL:
            raise TrailscopeError("This size leaves no room for the map above its legend. Give a greater height.")
    figure.height = sheet.height
    return figure


def panel_pixels(painter: Painter, number: int, ink: Ink | None = None) -> np.ndarray:
    """One panel alone and without names, as RGB. `ink` learns where the data lies."""
    return np.asarray(_panel_image(painter, number, land_image(painter.view), ink))


def _panel_image(painter: Painter, number: int, land: Image.Image, ink: Ink | None) -> Image.Image:
    view = painter.view
    page = land.convert("RGB")
    for layer in painter.scene.panels[number].painted:
        mark = painter.mark(layer)
        if ink:
            ink.add(layer, mark)
        paint_mark(page, mark, view)
    return page


def paint_mark(page: Image.Image, mark: Mark, view: View) -> None:
    if isinstance(mark, Bitmap):
        image = Image.fromarray(mark.pixels)
        page.paste(image, (0, 0), image)
    else:
        overlay = Figure(view.width, view.height)
        _draw(overlay, mark, view)
        overlay.paint_on(page, 1)


def svg(scene: Scene, box: Box | None = None, dark: bool = False, sheet: Sheet = _USUAL) -> bytes:
    """Trails are vector paths that a drawing program can edit."""
    return filling(sheet, scene, box, dark, partial(_as_vectors, scene, sheet.width)).svg(sheet.svg_ratio)


def _as_vectors(scene: Scene, width: int, view: View) -> Figure:
    painter = Painter(scene, view.finer(2), budget=_SVG_POINTS)
    ground, ink = vector_backdrop(painter.view.finer(1 / 2)), Ink(view)
    panels = []
    for panel in scene.panels:
        part = Figure(view.width, view.height, view.dark)
        part.inset(0, 0, ground)
        for layer in panel.painted:
            mark = painter.mark(layer)
            if isinstance(mark, Lines):
                mark = Lines(thinned(mark.paths, 0.3 / view.scale), mark.rgba, mark.widths)
            ink.add(layer, mark)
            _draw(part, mark, view)
        panels.append(part)
    return laid_out(painter, view, panels, width, ink)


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


def corner_of(scene: Scene, view: View, panel: int) -> tuple[int, int]:
    """The top left corner of a panel's map on the figure."""
    row, column = divmod(panel, scene.columns)
    return MARGIN + column * (view.width + MARGIN), MARGIN + HEADING + row * (view.height + HEADING + MARGIN)


def laid_out(painter: Painter, view: View, panels: Sequence[Image.Image | Figure], width: int, ink: Ink) -> Figure:
    """The panels' pictures with their titles, names and scale bars, above the legends and the credit."""
    scene = painter.scene
    bottom = corner_of(scene, view, len(panels) - 1)[1] + view.height + MARGIN
    figure = Figure(width, bottom, view.dark)
    towns = [ink.avoided(each) for each in town_labels(view, painter.centre)]
    for i, (panel, content) in enumerate(zip(scene.panels, panels, strict=True)):
        x, y = corner_of(scene, view, i)
        figure.text(x, y - 14, panel.title, 15)
        if text_width(panel.title, 15) + text_width(panel.caption) < view.width:
            figure.text(x + view.width, y - 13, panel.caption, 12, figure.theme.faint, "end")
        if isinstance(content, Figure):
            figure.inset(x, y, content)
        else:
            figure.image(x, y, view.width, view.height, content)
        bar = _scale_bar(figure, x + 10, y + view.height - 10, view)
        labels = [*map(ink.avoided, panel_labels(panel, view, painter.centre)), *towns]
        lettering.draw(figure, x, y, lettering.place(labels, view, [(0, view.height - 28, 10 + bar, view.height)]))
    figure.height += figure.legends(MARGIN, bottom - 4, width - 2 * MARGIN, painter.legends)
    if painter.remark:
        figure.text(MARGIN, figure.height, painter.remark, 11, figure.theme.faint)
        figure.height += 14
    sources = credit(*BASE_MAP, written_out=True) if scene.geographic else []
    figure.height += figure.links(width - MARGIN, figure.height, width - 2 * MARGIN, sources) or MARGIN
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
