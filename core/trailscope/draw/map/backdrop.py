"""Water and land under a map, with no network."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from PIL import Image, ImageDraw

from trailscope import work
from trailscope.draw import colours
from trailscope.draw.figure import png_of
from trailscope.draw.map.land import land
from trailscope.draw.map.view import View, mercator_y
from trailscope.model.paths import Box

_FADE = (30, 80)  # the coast's error, in screen points, over which it fades out rather than mislead
_TONES = 16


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


def land_outlines(view: View) -> list[np.ndarray]:
    rings, opacity = _coast(view)
    return [ring for ring, _ in rings] if opacity > 0.5 else []


def land_image(view: View) -> Image.Image:
    """An opaque image with a small palette, which packs quickly."""
    rings, opacity = _coast(view)
    fine = view.finer(2)
    mask = Image.new("L", (fine.width, fine.height))
    pen = ImageDraw.Draw(mask)
    for ring, shell in rings:
        pen.polygon(fine.pixels(ring).ravel().tolist(), round((_TONES - 1) * opacity) if shell else 0)
    image, theme = mask.reduce(2), colours.theme(view.dark)
    image.putpalette(colours.ramp([theme.water, theme.land], _TONES).tobytes())
    return image


def backdrop(view: View) -> list[tuple[bytes, Box]]:
    """PNGs with their boxes: a coarse one around the view, to show while the user pans, then a sharp one of it."""
    around = replace(view, scale=view.scale / 4).finer(0.7 / view.ratio)
    return work.stage("draw-land", (view,), lambda: [(png_of(land_image(each)), each.box) for each in (around, view)])
