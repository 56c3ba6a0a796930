"""What trails can be coloured by, under the names that the dashboard, its links, `save` and the commands share."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np
import polars as pl

from trailscope import work
from trailscope.draw import colours
from trailscope.draw.colours import Colouring
from trailscope.draw.map.layers import Layer, Scene, TrailLayer
from trailscope.errors import TrailscopeError
from trailscope.metrics.displacement import displacement
from trailscope.model import arcs
from trailscope.model.trails import Trails

DISPLACEMENT = "displacement"

_SHADES = {"ember": "", "ocean": ", blues", "fire": ", fire", "ink": ", greys"}
_BY_TRACKS = "tracks-"
_FIXED = {
    "direction": "Direction",
    "direction-safe": "Direction, colour-blind safe",
    "axis": "Direction, either way",
    DISPLACEMENT: "How far each trail moved",
}
_COLUMN = "column:"


def built_in(trails: Trails) -> dict[str, str]:
    """Each choice but the columns, with its title."""
    counted = {"": "Passes", _BY_TRACKS: "Tracks"} if trails.kind == "tracks" else {"": "Trails"}
    shades = {
        prefix + shade: f"{noun} in a lane{hues}" for prefix, noun in counted.items() for shade, hues in _SHADES.items()
    }
    return shades | _FIXED


def columns(trails: Trails) -> dict[str, str]:
    """The choice for each attribute that can be a colour, with its name."""
    schema = {**trails.points.schema, **trails.table.schema}
    usable = (name for name, kind in schema.items() if not kind.is_nested() and kind not in (pl.Binary, pl.Duration))
    return {_COLUMN + name: name for name in usable}


def choice_for(trails: Trails, colour: str) -> str:
    """A column may go by its bare name, unless a built-in choice has that."""
    for choice in (colour, _COLUMN + colour):
        if choice in built_in(trails) | columns(trails):
            return choice
    raise TrailscopeError(
        f"There is no colour or column {colour[:60]!r}. Choose from {', '.join(built_in(trails))}; "
        f"or a column: {', '.join(list(columns(trails).values())[:40])}."
    )


def shade_of(choice: str) -> tuple[str, Literal["passes", "trails"]]:
    """The ramp, and what it counts."""
    if choice.startswith(_BY_TRACKS):
        return choice.removeprefix(_BY_TRACKS), "trails"
    return choice if choice in _SHADES else "ember", "passes"


def colouring_of(trails: Trails, choice: str) -> Colouring | None:
    """None for a shade, and for displacement, which differs from one result to the next."""
    if choice in colours.DIRECTIONS:
        return work.stage(
            "colour", (trails, choice), lambda: colours.by_direction(arcs.headings(trails.ground), choice)
        )
    if choice.startswith(_COLUMN):
        name = choice.removeprefix(_COLUMN)
        return work.stage("colour", (trails, choice), lambda: colours.by_values(trails.per_trail(name), name))
    return None


def greatest_move(displacements: Iterable[np.ndarray]) -> float:
    """The top of one ramp for all these results."""
    return max((float(np.quantile(np.nan_to_num(each), 0.98)) for each in displacements), default=0.0) or 1.0


def by_move(moved: np.ndarray, unit: str, top: float) -> Colouring:
    return colours.by_values(moved, f"Moved ({unit})", top)


def recoloured(scene: Scene, colour: str) -> Scene:
    """With every layer of trails in this colour."""
    drawn = [layer for panel in scene.panels for layer in panel.layers if isinstance(layer, TrailLayer)]
    if not drawn:
        raise TrailscopeError("This picture has colours of its own, and no trails to colour. Leave the colour out.")
    moves = {}
    if colour == DISPLACEMENT:
        moves = {layer: displacement(layer.before.ground, layer.trails.ground) for layer in drawn if layer.before}
        if not moves:
            raise TrailscopeError("Only bundles can be coloured by displacement. Choose another colour.")
    top = greatest_move(moves.values())

    def coloured(layer: Layer) -> Layer:
        if not isinstance(layer, TrailLayer):
            return layer
        trails = layer.trails
        choice = choice_for(trails, colour)
        shade, count = shade_of(choice)
        colouring = colouring_of(trails, choice)
        if moves:
            colouring = by_move(moves.get(layer, np.zeros(len(trails))), trails.plane.unit, top)
        return replace(layer, colouring=colouring, shade=shade, count=count)

    return replace(scene, panels=[replace(panel, layers=list(map(coloured, panel.layers))) for panel in scene.panels])
