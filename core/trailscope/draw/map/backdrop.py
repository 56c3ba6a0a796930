"""Water, land, rivers and borders under a map, with no network."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
from PIL import Image, ImageChops, ImageDraw

from trailscope import work
from trailscope.draw import colours
from trailscope.draw.figure import Figure, path_data, png_of
from trailscope.draw.map.borders import Strokes, strokes
from trailscope.draw.map.land import land
from trailscope.draw.map.view import View, mercator_y
from trailscope.model.paths import Box

_FADE = (30, 80)  # the coast's error, in screen points, over which it fades out rather than mislead
# A pixel's place in the palette is its tone of land, plus `_TONES` times its tone of border.
_TONES, _BORDER_TONES, _PAPER = 16, 15, 255


def _coast(view: View) -> tuple[list[tuple[np.ndarray, bool]], float]:
    """Rings in world coordinates, each with whether it is a shell, largest polygon first; and the land's opacity."""
    if not view.geographic:
        return [], 0.0
    found = land(*replace(view, scale=view.scale / 1.02).bounds, pixels=view.width)
    world = np.column_stack([found.xy[:, 0], mercator_y(found.xy[:, 1])])
    rings = [world[lo:hi] for lo, hi in pairwise(found.rings)]
    polygons = sorted(pairwise(found.polygons), key=lambda span: -np.ptp(rings[span[0]][:, 0]))
    opacity = float(np.interp(found.accuracy / view.metres_per_pixel / view.ratio, _FADE, (1, 0)))
    return [(rings[i], i == lo) for lo, hi in polygons for i in range(lo, hi)], opacity


def _beyond_the_world(view: View) -> list[Box]:
    """The margins of a view that shows the world's edge, as left, top, right and bottom in pixels."""
    if view.world is None:
        return []
    (left, bottom), (right, top) = view.pixels(np.reshape(view.world, (2, 2))).clip(0, (view.width, view.height))
    width, height = view.width, view.height
    margins = [(0, 0, left, height), (right, 0, width, height), (0, 0, width, top), (0, bottom, width, height)]
    return [box for box in margins if box[0] < box[2] and box[1] < box[3]]


def colour_of(lines: Strokes, dark: bool) -> str:
    return colours.theme(dark).water if lines.kind == "river" else colours.theme(dark).border


def vector_backdrop(view: View) -> Figure:
    """For an SVG."""
    figure, (rings, opacity) = Figure(view.width, view.height, view.dark), _coast(view)
    figure.rect(0, 0, view.width, view.height, figure.theme.water)
    if rings and opacity:
        coast = "".join(path_data(view.pixels(ring)) + "Z" for ring, _ in rings)
        fill = f'fill="{figure.theme.land}" fill-opacity="{opacity:.2g}" fill-rule="evenodd"'
        figure.markup(f'<path class="land" d="{coast}" {fill}/>')
    for lines in strokes(view):
        pixels = view.pixels(lines.paths.xy)
        data = "".join(path_data(pixels[lo:hi]) for lo, hi in pairwise(lines.paths.offsets))
        pen = (
            f'stroke="{colour_of(lines, view.dark)}" stroke-width="{lines.width}" stroke-opacity="{lines.opacity:.2g}"'
        )
        figure.markup(f'<path class="{lines.kind}" d="{data}" fill="none" {pen}/>')
    for left, top, right, bottom in _beyond_the_world(view):
        figure.rect(left, top, right - left, bottom - top, figure.theme.paper)
    return figure


def land_image(view: View, lines: bool = True) -> Image.Image:
    """An opaque image with a palette, which packs quickly. `lines` are the rivers and borders."""
    rings, opacity = _coast(view)
    fine = view.finer(2)
    mask = Image.new("L", (fine.width, fine.height))
    pen = ImageDraw.Draw(mask)
    for ring, shell in rings:
        pen.polygon(fine.pixels(ring).ravel().tolist(), round((_TONES - 1) * opacity) if shell else 0)
    found = strokes(view) if lines else []
    for river in (each for each in found if each.kind == "river"):
        _stroke(pen, river, fine, round((_TONES - 1) * (1 - river.opacity)))
    image = mask.reduce(2)
    if borders := [each for each in found if each.kind != "river"]:
        mask.paste(0, (0, 0, *mask.size))
        for border in borders:
            _stroke(pen, border, fine, round((_BORDER_TONES - 1) * border.opacity))
        image = ImageChops.add(image, mask.reduce(2).point(lambda tone: tone * _TONES))
    for left, top, right, bottom in _beyond_the_world(view):
        image.paste(_PAPER, (round(left), round(top), round(right), round(bottom)))
    image.putpalette(_palette(view.dark))
    return image


def _stroke(pen: ImageDraw.ImageDraw, lines: Strokes, view: View, tone: int) -> None:
    flat, width = view.pixels(lines.paths.xy).ravel().tolist(), max(1, round(lines.width * view.ratio))
    for lo, hi in pairwise((2 * lines.paths.offsets).tolist()):
        pen.line(flat[lo:hi], tone, width)


@cache
def _palette(dark: bool) -> bytes:
    theme = colours.theme(dark)
    ground, share = colours.ramp([theme.water, theme.land], _TONES), np.linspace(0, 1, _BORDER_TONES)[:, None, None]
    blends = (ground * (1 - share) + colours.rgb(theme.border) * share).round().astype(np.uint8)
    return blends.tobytes() + colours.rgb(theme.paper).tobytes() * (256 - _TONES * _BORDER_TONES)


def backdrop(view: View) -> list[tuple[bytes, Box]]:
    """PNGs with their boxes: a coarse one around the view, to show while the user pans, then a sharp one of it."""
    around = replace(view, scale=view.scale / 4).finer(0.7 / view.ratio)
    return work.stage(
        "draw-land", (view,), lambda: [(png_of(land_image(each, each is view)), each.box) for each in (around, view)]
    )
