"""The output of a cell, in every form that a front end may choose from."""

import sys
from collections.abc import Callable, Collection
from importlib.util import find_spec
from io import BytesIO
from typing import Any

import numpy as np
from PIL import Image

from trailscope import work
from trailscope.draw.figure import png_of
from trailscope.draw.map import picture
from trailscope.draw.map.layers import Scene
from trailscope.draw.map.opening import opened
from trailscope.draw.map.plain import plain_scene
from trailscope.draw.sheet import Sheet
from trailscope.errors import TrailscopeError
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.write.picture_options import Picture, PictureOptions

Shown = Scene | Picture | None
"""A map, a figure that is no map, or nothing."""
MimeTypes = Collection[str] | None
Output = tuple[dict[str, Any], dict[str, Any]]
"""The forms by MIME type, and their metadata."""

PNG, TEXT, WIDGET = "image/png", "text/plain", "application/vnd.jupyter.widget-view+json"

_WIDTH = 960  # pixels, about a cell's
_TALLEST = 640
_EXACT_COLOURS = 8


def output(text: str, shown: Callable[[], Shown], include: MimeTypes = None, exclude: MimeTypes = None) -> Output:
    """For `_repr_mimebundle_`. What cannot be drawn is its text, with the reason."""
    wanted = {kind for kind in (PNG, WIDGET) if (not include or kind in include) and kind not in (exclude or ())}
    if not wanted or in_terminal():
        return {TEXT: text}, {}
    try:
        with work.watched_by(work.Watcher()):  # a progress bar would stay above the picture
            drawn = shown()
            png = still(drawn)
    except TrailscopeError as error:
        return {TEXT: f"{text}\nNo picture: {error}"}, {}
    forms: dict[str, Any] = {PNG: png} if png and PNG in wanted else {}
    metadata: dict[str, Any] = {}
    if png and isinstance(drawn, Scene) and WIDGET in wanted and find_spec("anywidget"):
        from trailscope.notebook.widget import MapWidget

        live, metadata = MapWidget(opened(drawn), png)._repr_mimebundle_() or ({}, {})
        forms |= live
    return forms | {TEXT: text}, metadata


def output_of_data(data: Trails | Roads, include: MimeTypes, exclude: MimeTypes) -> Output:
    return output(repr(data), lambda: plain_scene(data) if len(data) else None, include, exclude)


def still(shown: Shown) -> bytes | None:
    """A PNG that is light enough to keep in the notebook's file: of a cell's width, in 256 colours."""
    if shown is None:
        return None
    if isinstance(shown, Picture):
        png = shown.draw(PictureOptions(sheet=Sheet(_WIDTH, ratio=1)))
    else:
        scene = opened(shown)
        rows = -(-len(scene.panels) // scene.columns)
        too_tall = rows == 1 and picture.panel_view(scene, width=_WIDTH).height > _TALLEST
        png = picture.png(scene, sheet=Sheet(_WIDTH, _TALLEST if too_tall else None, ratio=1))
    return png_of(_in_palette(Image.open(BytesIO(png)).convert("RGB")), 9)


def _in_palette(image: Image.Image) -> Image.Image:
    """The commonest colours stay exact: an octree alone would merge the water with the paper."""
    counted = sorted(image.getcolors(image.width * image.height) or [], reverse=True)
    exact = np.array([colour for _, colour in counted[:_EXACT_COLOURS]], np.uint8)
    rough = image.quantize(256 - len(exact), Image.Quantize.FASTOCTREE)
    pixels, numbers = np.asarray(image), np.asarray(rough) + len(exact)
    for number, colour in enumerate(exact):
        numbers[(pixels == colour).all(axis=2)] = number
    indexed = Image.fromarray(numbers)
    indexed.putpalette([*exact.ravel().tolist(), *(rough.getpalette() or [])[: 3 * (256 - len(exact))]])
    return indexed


def in_terminal() -> bool:
    """IPython asks for every form even where it shows only text."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell is not None and PNG not in shell.display_formatter.active_types
