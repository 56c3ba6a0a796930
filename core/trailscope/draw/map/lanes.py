"""Lanes on a map: width by traffic, arrows for direction, numbers on the busiest, and colour for change."""

from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl
from PIL import Image, ImageDraw

from trailscope.draw import colours
from trailscope.draw.colours import Colouring, Legend
from trailscope.draw.map.layers import ImageLayer, LabelLayer, Layer, Panel, Scene, TrailLayer
from trailscope.draw.map.opening import DerivedScene
from trailscope.draw.map.view import View
from trailscope.draw.map.world import in_world, meridian
from trailscope.model.paths import Paths, offsets_of
from trailscope.model.trails import Trails

NUMBERED = 12

_TRAFFIC = ("#7fb2dc", "#3b82cf", "#6a55c8", "#b8389a", "#e8453c")
_CHANGE = ("#2166c8", "#6fa8dc", "#a9adb5", "#ee9560", "#d2302c")
_ARROWS = Legend("▸ mostly one way   ◂ ▸ both ways", (), ())
_WIDEST = 9.0  # screen points
_THINNEST = 0.1  # of the widest
_DIAGONAL = 1000  # screen points, of a usual map
_ONE_WAY = 0.75  # of a lane's passes
_ARROW_ROOM = 22  # screen points
_ARROWS_APART = 160  # screen points, along one lane
_NUMBER_ROOM = 11  # screen points
_MOST_ARROWS = 500  # on one lane
_HEAD = np.array([1.7, 1j, -1j])
_OUTLINE = 1.4  # screen points
_BESIDE = [complex(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]
_FINER = 2  # arrows are drawn larger and shrunk, for smooth edges


def lanes_scene(lanes: Trails, source: Trails, change_unit: str = "", colour: str | None = None) -> Scene:
    """`colour` names a column of the lanes. Otherwise colour shows the change, if any, or the traffic."""
    if not len(lanes):
        return Scene([Panel("Lanes")], source, [Legend("There are no lanes.", (), ())])
    if change_unit and colour in (None, "change"):
        colouring = by_change(lanes, change_unit)
    else:
        colouring = by_traffic(lanes) if colour is None else colours.by_values(lanes.per_trail(colour), colour)
    layers = lane_layers(lanes, colouring, directed=not source.graph or source.graph.directed)
    legends = [] if colouring.legend.widths else [width_legend(lanes)]
    return DerivedScene([Panel("Lanes", layers)], lanes, legends, framing=source.framing)


def lane_layers(lanes: Trails, colouring: Colouring, directed: bool = True) -> list[Layer]:
    """Lines, arrows and numbers. A click on a line gives its place in `lanes`, which is its number less one."""
    widths = lane_widths(lanes)
    layers: list[Layer] = [TrailLayer(_with_tips(lanes), colouring, width=widths, solid=True)]
    if directed:
        paint = partial(_arrows, lanes, widths, colouring.rgb)
        layers.append(ImageLayer(paint, ("arrows", lanes, colouring.rgb), [_ARROWS]))
    return [*layers, lane_numbers(lanes)]


def lane_widths(lanes: Trails, weights: np.ndarray | None = None) -> np.ndarray:
    """In screen points, by the square root of the weight, which is the passes unless trails have weights.

    A close mesh of short lanes, such as a town's streets, is drawn finer.
    """
    usual = float(np.median(lanes.table["length"].to_numpy())) / lanes.extent * _DIAGONAL
    widest = float(np.clip(usual, _WIDEST / 2, _WIDEST))
    return widest * (_THINNEST + (1 - _THINNEST) * _levels(lanes, lanes.weights if weights is None else weights))


def lane_numbers(lanes: Trails, count: int = NUMBERED) -> LabelLayer:
    busiest = lanes.take(np.arange(min(count, len(lanes))))
    middles = lanes.plane.inverse_lonlat(busiest.ground.resampled(3).xy[1::3])
    return LabelLayer(middles, busiest.table["id"].to_list(), badge=True)


def width_legend(lanes: Trails, coloured: bool = False) -> Legend:
    top = lanes.weights.max(initial=0)
    digit = 10 ** np.floor(np.log10(top or 1))
    marks = np.unique([float(f"{top // digit * digit / part:.1g}") for part in (100, 10, 3, 1)])
    weighted = bool((lanes.weights != lanes.table["passes"].to_numpy()).any())
    marks = marks if weighted else marks[marks >= 1]
    levels = _levels(lanes, marks)
    inks = tuple(map(colours.hex_of, _on_ramp(_TRAFFIC, levels))) if coloured else (colours.OTHER,) * len(marks)
    widths = tuple(lane_widths(lanes, marks).tolist())
    return Legend(
        "Weight of the passes" if weighted else "Passes", inks, tuple(map(colours.number, marks)), widths=widths
    )


def by_traffic(lanes: Trails) -> Colouring:
    return Colouring(_on_ramp(_TRAFFIC, _levels(lanes, lanes.weights)), width_legend(lanes, coloured=True))


def by_change(lanes: Trails, unit: str) -> Colouring:
    """Blue for less and red for more, by the square root of the change. A hidden change looks like none."""
    change = lanes.table["change"].fill_null(0).to_numpy()
    top = float(np.abs(change).max(initial=0)) or 1.0
    levels = 0.5 + np.sign(change) * np.sqrt(np.abs(change) / top) / 2
    most, some = (colours.number(float(f"{mark:.2g}")) for mark in (top, top / 4))
    labels = (f"−{most}", f"−{some}", "0", f"+{some}", f"+{most}")
    return Colouring(_on_ramp(_CHANGE, levels), Legend(f"Change in {unit}", _CHANGE, labels, "ramp"))


def _levels(lanes: Trails, weights: np.ndarray) -> np.ndarray:
    return np.sqrt(weights / (lanes.weights.max(initial=0) or 1))


def _on_ramp(ramp: tuple[str, ...], levels: np.ndarray) -> np.ndarray:
    return colours.ramp(ramp)[np.round(255 * levels.clip(0, 1)).astype(int)]


def _with_tips(lanes: Trails) -> Trails:
    """With just what a tooltip should say. The weight is 1, so that a raster draws every lane alike."""
    table = lanes.table
    shown = ["passes", "before", "after", "change"] if "change" in table.columns else ["passes", "forward", "backward"]
    tips = table.select(*shown, "movers", id="Lane " + pl.col("id"), weight=pl.lit(1.0))
    if (table["weight"] != table["passes"]).any():
        tips = tips.insert_column(1, table["weight"].alias("their weight"))
    return replace(lanes, table=tips)


def _arrows(lanes: Trails, widths: np.ndarray, inks: np.ndarray, view: View) -> np.ndarray:
    """Arrowheads of one size on screen at any zoom: on the busiest lanes first, and only where there is room."""
    image = Image.new("RGBA", (view.width * _FINER, view.height * _FINER))
    pen, taken = ImageDraw.Draw(image), set[complex]()
    one_way = (lanes.table["forward"] >= _ONE_WAY * lanes.table["passes"]).to_numpy()
    sizes, ground = (2.3 + 0.5 * widths) * view.ratio, colours.theme(view.dark).water
    for lane, place, heading in zip(*_arrow_places(lanes, sizes, view), strict=True):
        cell = np.round(place / (_ARROW_ROOM * view.ratio))
        if any(cell + beside in taken for beside in _BESIDE):
            continue
        taken.add(cell)
        for head in [_HEAD - 0.8] if one_way[lane] else [_HEAD + 0.35, -_HEAD - 0.35]:
            corners = _FINER * (place + sizes[lane] * heading * head)
            ring = [(corner.real, corner.imag) for corner in corners]
            pen.line([*ring, *ring[:2]], ground, round(_OUTLINE * view.ratio * _FINER), "curve")
            pen.polygon(ring, (*inks[lane].tolist(), 255))
    return np.array(image.reduce(_FINER))


def _arrow_places(lanes: Trails, sizes: np.ndarray, view: View) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each place in view that could bear an arrow: its lane, and its pixel and heading as complex numbers."""
    world = in_world(lanes, meridian(lanes) if view.west is None else view.west + 180)
    paths = Paths(view.pixels(world.xy), world.offsets)
    lengths, steps = paths.lengths(), paths.steps() + 1e-9
    counts = np.ceil(lengths / (_ARROWS_APART * view.ratio)).clip(0, _MOST_ARROWS).astype(np.int64)
    counts[lengths < 5 * sizes] = 0
    owners = np.repeat(np.arange(len(paths)), counts)
    shares = (np.arange(len(owners)) - offsets_of(counts)[owners] + 0.5) / counts[owners]
    # A number stands on the middle of a busy lane, and must not hide one head of a pair.
    shares[(owners < NUMBERED) & np.isclose(shares, 0.5)] += 0.27
    run, points = np.cumsum(steps) - steps, paths.xy @ [1, 1j]
    along = run[paths.offsets[owners]] + shares * lengths[owners]
    places, behind, ahead = (np.interp(along + reach * sizes[owners], run, points) for reach in (0, -1, 1))
    numbers = np.interp(run[paths.offsets[:-1][:NUMBERED]] + lengths[:NUMBERED] / 2, run, points)
    clear = np.abs(places[:, None] - numbers).min(axis=1) > _NUMBER_ROOM * view.ratio + 1.5 * sizes[owners]
    if view.west is not None:
        left = view.pixels(np.array([[view.west, 0.0]]))[0, 0]
        places = places - (places.real - left) // (360 * view.scale) * 360 * view.scale
    shown = (places.real > 0) & (places.real < view.width) & (places.imag > 0) & (places.imag < view.height)
    shown &= clear
    return owners[shown], places[shown], np.exp(1j * np.angle(ahead - behind))[shown]
