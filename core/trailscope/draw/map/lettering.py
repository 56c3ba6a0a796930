"""Where a map's names go, so that none touches another. `web/map/lettering.js` does the same in the browser."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from trailscope.draw.colours import rgb
from trailscope.draw.figure import Figure, text_width
from trailscope.draw.map.labels import Kind, Labels
from trailscope.draw.map.view import View
from trailscope.model.paths import Box


@dataclass(frozen=True)
class Style:
    """Lengths are in screen points."""

    size: float
    offset: float
    """From the place to its text; 0 centres the text on the place."""
    margin: float
    """Kept clear of earlier names."""
    room: float = 0
    """None of this kind is added once there is a name to so many points of the panel's mean side. 0 sets no limit."""
    tries: float = 0
    """Only the first in view may show, so many times as many as there is room for. 0 sets no limit."""


STYLES: dict[Kind, Style] = {
    "badge": Style(11, 0, 1),
    "name": Style(13, 7, 2),
    "node": Style(12, 7, 6, 60, 1.5),
    "town": Style(11, 4, 14, 46),
}
_EDGE = 3


@dataclass(frozen=True)
class Lettered:
    kind: Kind
    text: str
    x: float
    y: float
    """The place itself."""
    box: Box
    """Of the text: left, top, right, bottom."""


def place(
    labels: Sequence[Labels],
    view: View,
    taken: Sequence[Box] = (),
    measure: Callable[[str, float], float] = text_width,
) -> list[Lettered]:
    """Each name in turn takes the first free side of its place, or is left out. `view` counts in screen points."""
    boxes, placed = list(taken), list[Lettered]()
    for group in labels:
        style = STYLES[group.kind]
        most = np.sqrt(view.width * view.height) / style.room if style.room else np.inf
        pixels = view.pixels(group.places)
        shown = ((pixels >= 0) & (pixels <= (view.width, view.height))).all(axis=1)
        if group.scales is not None:
            shown &= group.scales <= view.scale
        for tried, i in enumerate(np.flatnonzero(shown).tolist()):
            if len(placed) >= most or (style.tries and tried >= style.tries * most):
                break
            text, (x, y) = group.texts[i], pixels[i].tolist()
            if not text or (style.room and any(text == other.text for other in placed)):
                continue
            sides = _sides(x, y, measure(text, style.size), style)
            if group.sides is not None and style.offset:
                sides = [sides[side] for side in group.sides[i]]
            for box in sides:
                whole = (min(box[0], x), min(box[1], y), max(box[2], x), max(box[3], y))
                if _within(whole, view) and not any(_touch(whole, other, style.margin) for other in boxes):
                    boxes.append(whole)
                    placed.append(Lettered(group.kind, text, x, y, box))
                    break
    return placed


def _sides(x: float, y: float, width: float, style: Style) -> list[Box]:
    """Right, left, above and below."""
    height = style.size + 4
    if style.offset:
        dx, dy = style.offset + width / 2, style.offset + height / 2 - 2
        middles = [(x + dx, y), (x - dx, y), (x, y - dy), (x, y + dy)]
    else:
        width, middles = max(width + 8, height), [(x, y)]
    return [(u - width / 2, v - height / 2, u + width / 2, v + height / 2) for u, v in middles]


def _within(box: Box, view: View) -> bool:
    return min(box[0], box[1], view.width - box[2], view.height - box[3]) >= _EDGE


def _touch(one: Box, other: Box, margin: float) -> bool:
    return max(one[0] - other[2], other[0] - one[2], one[1] - other[3], other[1] - one[3]) < margin


def draw(figure: Figure, left: float, top: float, names: Sequence[Lettered]) -> None:
    """On a panel whose corner is at (`left`, `top`)."""
    theme = figure.theme
    for name in names:
        size = STYLES[name.kind].size
        west, north, east, south = np.add(name.box, (left, top, left, top)).tolist()
        x, y = left + name.x, top + name.y
        if name.kind == "badge":
            figure.pill(west, north, east - west, south - north, theme.paper, theme.faint)
            figure.text(x, y, name.text, size, theme.text, "middle")
            continue
        colour = theme.faint if name.kind == "town" else theme.text
        if name.kind != "name":
            figure.dots(np.array([[x, y], [x, y]]), rgb([theme.halo, colour]), [2.4, 1.6])
        middle = (north + south) / 2
        if west > x:
            figure.text(west, middle, name.text, size, colour, "start", theme.halo)
        elif east < x:
            figure.text(east, middle, name.text, size, colour, "end", theme.halo)
        else:
            figure.text(x, middle, name.text, size, colour, "middle", theme.halo)
