"""A scene and a view become marks: images for heavy drawings, lines and dots for light ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trailscope import threads, work
from trailscope.draw import colours
from trailscope.draw.colours import Colouring, Legend
from trailscope.draw.figure import quick_png
from trailscope.draw.map.cut import clear_beyond, within
from trailscope.draw.map.layers import AreaLayer, ImageLayer, LineLayer, PaintedLayer, PointLayer, Scene, TrailLayer
from trailscope.draw.map.passes import jitter_of, shuttles
from trailscope.draw.map.raster import Raster, can_trace, rasterise
from trailscope.draw.map.stretches import LEVELS, busy_stretches
from trailscope.draw.map.view import View
from trailscope.draw.map.world import in_one_world, in_world, meridian, places_in_world
from trailscope.lazy import cached_property
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails

VECTOR_BUDGET = 3_000
"""Vertices a layer. Software WebGL draws about 30,000 segments a second, and a raster shows overlap better."""

_CURVED = 2  # times the budget, with the vertices that great circles add
_FAINTEST = 0.5
_BOLD = 1.6
_FEW = 300  # trails that are drawn bold as vectors


@dataclass(frozen=True, eq=False)
class Bitmap:
    pixels: np.ndarray
    view: View
    raster: Raster | None = None
    trails: Trails | None = None
    """Set for the data itself, whose trails can be pointed at."""

    @cached_property
    def png(self) -> bytes:
        return quick_png(self.pixels)


@dataclass(frozen=True, eq=False)
class Lines:
    paths: Paths
    rgba: np.ndarray
    widths: np.ndarray
    trails: Trails | None = None
    index: np.ndarray | None = None
    """The trail of each path, where the edges of the world may have cut some in pieces."""


@dataclass(frozen=True, eq=False)
class Dots:
    places: np.ndarray
    rgba: np.ndarray
    radii: np.ndarray
    tips: Sequence[str] | None = None
    name: str = ""


@dataclass(frozen=True, eq=False)
class Area:
    ring: np.ndarray
    colour: str
    opacity: float


Mark = Bitmap | Lines | Dots | Area


class Painter:
    """Paints a scene's layers for one view. All panels share one scale of shade, so that they can be compared.

    For a `live` map, whose colours may change next, the rasters keep what it takes to colour them without drawing.
    """

    def __init__(self, scene: Scene, view: View, budget: int = VECTOR_BUDGET, live: bool = False) -> None:
        self.scene, self.view, self.budget = scene, in_one_world(view, scene.fit), budget
        self._live = live
        self.centre = meridian(scene.fit)
        self._legends = dict[Legend, None]()
        data = [layer for panel in scene.panels for layer in panel.layers if isinstance(layer, TrailLayer)]
        heavy = any(not self._light(layer.trails) for layer in data)
        self._as_vectors = not heavy and budget > VECTOR_BUDGET
        self._jitter = jitter_of(scene.fit)
        self._unit = _unit_weight(data[0].trails) if data else 1.0
        shaded = data if heavy or any(map(_needs_shades, data)) else []
        self._rasters = dict(zip(shaded, threads.each_outside_pool(self._rasterise, shaded), strict=True))
        self._top = max([2.0, *(raster.top for raster in self._rasters.values())])

    @property
    def legends(self) -> list[Legend]:
        """Of the layers painted so far, then the scene's own."""
        return list(self._legends | dict.fromkeys(self.scene.legends))

    @property
    def remark(self) -> str:
        stride = max([1, *(raster.stride for raster in self._rasters.values())])
        return f"Drawn from 1 in {stride} trails at this zoom." if stride > 1 else ""

    def mark(self, layer: PaintedLayer) -> Mark:
        if isinstance(layer, ImageLayer):
            picture, legends = work.stage("draw-image", (layer.key, self.view), lambda: self._image(layer))
            self._legends.update(dict.fromkeys([*layer.legends, *legends]))
            return picture
        if isinstance(layer, TrailLayer):
            self._legends[layer.colouring.legend if layer.colouring else self._shade_legend(layer)] = None
            if not self._rasters:
                return self.lines(layer)
            return self._shaded_lines(layer) if self._as_vectors else self._bitmaps[layer]
        if isinstance(layer.colour, Colouring):
            self._legends[layer.colour.legend] = None
        elif layer.label:
            self._legends[Legend("", (layer.colour,), (layer.label,))] = None
        if isinstance(layer, LineLayer):
            return self.lines(layer) if self._light(layer.trails) else self._flat(layer)
        if isinstance(layer, AreaLayer):
            return Area(self._places(layer.ring), layer.colour, layer.opacity)
        return self._dots(layer)

    def sketch(self, layer: TrailLayer, paths: Paths, index: np.ndarray) -> Bitmap:
        """Other paths, in world coordinates, for an even sample of the layer's trails, in its look and its shades."""
        colours, stand_for = _own_colours(layer), len(layer.trails) / len(index)
        widths, weights = _widths(layer)[index], self._weights(layer)[index] * stand_for
        colours = None if colours is None else colours[index]
        raster = rasterise(paths, self.view, widths, weights, colours, self._jitter_for(layer))
        return Bitmap(self._pixels(layer, raster), self.view)

    def lines(self, layer: TrailLayer | LineLayer) -> Lines:
        """The layer as vectors, whatever its size, cut at the edges of the world."""
        return self._cut(self.whole_lines(layer))

    def whole_lines(self, layer: TrailLayer | LineLayer) -> Lines:
        """A line a trail, which may run past the edges of the world."""
        paths, count = in_world(layer.trails, self.centre), len(layer.trails)
        if isinstance(layer, LineLayer):
            return Lines(paths, _rgba(layer.colour, layer.opacity, count), np.broadcast_to(layer.width, count))
        if layer.solid:
            rgba = _rgba(layer.colouring or self._ramp(layer)[1], layer.opacity, count)
            return Lines(paths, rgba, np.broadcast_to(layer.width, count), layer.trails)
        few = count <= _FEW
        rgba = _rgba(layer.colouring or self._ramp(layer)[1], layer.opacity * (0.8 if few else 0.35), count)
        return Lines(paths, rgba, np.broadcast_to(layer.width, count) * (_BOLD if few else 1), layer.trails)

    def busy_lines(self, layer: TrailLayer) -> Lines | None:
        """To lay over `lines`: the stretches of tracks that run in busy lanes, in the raster's shades."""
        if layer.colouring or layer.trails.kind != "tracks" or not self._rasters:
            return None
        paths, levels = busy_stretches(self.lines(layer).paths, self._rasters[layer].load, self._top, self.view)
        rgba = _rgba(colours.OTHER, layer.opacity, len(paths))
        rgba[:, :3] = colours.ramp(self._ramp(layer), LEVELS)[levels]
        rgba[:, 3] = rgba[:, 3] * np.minimum(_FAINTEST + levels / LEVELS, 1)
        return Lines(paths, rgba, np.mean(layer.width) * (1 + (levels / LEVELS) ** 2 / 2))

    def _shaded_lines(self, layer: TrailLayer) -> Lines:
        whole, busy = self.lines(layer), self.busy_lines(layer)
        if busy is None:
            return whole
        offsets = np.concatenate([whole.paths.offsets, whole.paths.offsets[-1] + busy.paths.offsets[1:]])
        paths = Paths(np.vstack([whole.paths.xy, busy.paths.xy]), offsets)
        faintest = _rgba(self._ramp(layer)[0], layer.opacity * _FAINTEST, len(whole.paths))
        widths = np.concatenate([whole.widths / (_BOLD if len(layer.trails) <= _FEW else 1), busy.widths])
        return Lines(paths, np.vstack([faintest, busy.rgba]), widths)

    def _cut(self, lines: Lines) -> Lines:
        if self.view.world is None:
            return lines
        paths, owners = within(lines.paths, self.view.world)
        return replace(lines, paths=paths, rgba=lines.rgba[owners], widths=lines.widths[owners], index=owners)

    def _light(self, trails: Trails) -> bool:
        return trails.size <= self.budget and len(in_world(trails, self.centre).xy) <= _CURVED * self.budget

    def _places(self, places: np.ndarray) -> np.ndarray:
        return places_in_world(places, self.scene.geographic, self.centre)

    def _ramp(self, layer: TrailLayer) -> tuple[str, ...]:
        return colours.SHADES[layer.shade][self.view.dark]

    def _dots(self, layer: PointLayer) -> Dots:
        places = self._places(layer.places)
        rgba = _rgba(layer.colour, layer.opacity, len(places))
        return Dots(places, rgba, np.broadcast_to(layer.radius, len(places)), layer.tips, layer.name)

    def _image(self, layer: ImageLayer) -> tuple[Bitmap, Sequence[Legend]]:
        painted = layer.paint(self.view)
        pixels, legends = painted if isinstance(painted, tuple) else (painted, ())
        return Bitmap(clear_beyond(pixels, self.view), self.view), legends

    def _raster_key(self, layer: TrailLayer | LineLayer) -> tuple[object, ...]:
        view = replace(self.view, dark=False)  # only the shading follows the theme
        return type(layer).__name__, layer.trails, view, layer.width, self._unit, self._jitter_for(layer)

    def _jitter_for(self, layer: TrailLayer | LineLayer) -> float | None:
        return self._jitter if isinstance(layer, TrailLayer) and layer.by_passes else None

    def _weights(self, layer: TrailLayer | LineLayer) -> np.ndarray:
        counted = isinstance(layer, TrailLayer)
        return np.maximum(layer.trails.weights / self._unit, 1) if counted else np.ones(len(layer.trails))

    def _rasterise(self, layer: TrailLayer | LineLayer) -> Raster:
        """In the layer's colours, or else with the footprints to give it those."""
        key, own = self._raster_key(layer), _own_colours(layer)

        def drawn(colours: np.ndarray | None, traced: bool) -> Raster:
            def draw() -> Raster:
                paths, jitter = in_world(layer.trails, self.centre), self._jitter_for(layer)
                return rasterise(paths, self.view, _widths(layer), self._weights(layer), colours, jitter, traced)

            return work.stage("draw-raster", (*key, colours, traced), draw)

        if self._live and isinstance(layer, TrailLayer):
            if own is None:
                return drawn(None, True)
            if can_trace(in_world(layer.trails, self.centre), self.view, _widths(layer)):
                plain = drawn(None, True)
                if plain.footprints:
                    return plain
        return drawn(own, False)

    @cached_property
    def _bitmaps(self) -> dict[TrailLayer, Bitmap]:
        return dict(zip(self._rasters, threads.each_outside_pool(self._shaded, self._rasters), strict=True))

    def _shaded(self, layer: TrailLayer) -> Bitmap:
        raster, own = self._rasters[layer], _own_colours(layer)

        def shade() -> Bitmap:
            coloured = raster if own is None or raster.tints is not None else raster.tinted(own)
            return Bitmap(self._pixels(layer, coloured), self.view, raster, layer.trails)

        look = own, layer.shade, layer.opacity, layer.solid, self._top, self._live, self.view.dark
        return work.stage("draw-shade", (*self._raster_key(layer), *look), shade)

    def _pixels(self, layer: TrailLayer, raster: Raster) -> np.ndarray:
        faintest, halo = (1.0, 0) if layer.solid else (_FAINTEST, max(1, round(0.7 * self.view.ratio)))
        pixels = raster.shaded(colours.ramp(self._ramp(layer)), self._top, faintest, layer.opacity, halo)
        return clear_beyond(pixels, self.view)

    def _flat(self, layer: LineLayer) -> Bitmap:
        colour = layer.colour if isinstance(layer.colour, str) else colours.OTHER
        return work.stage(
            "draw-flat",
            (*self._raster_key(layer), _own_colours(layer), colour, layer.opacity),
            lambda: Bitmap(self._rasterise(layer).shaded(colours.ramp([colour]), 2, 1, layer.opacity), self.view),
        )

    def _shade_legend(self, layer: TrailLayer) -> Legend:
        if not self._rasters:
            return Legend("", self._ramp(layer)[1:2], ("one trail; overlaps look stronger",))
        weighted = bool((layer.trails.weights != 1).any())
        low, middle, high = (
            colours.number(float(f"{self._unit * round(self._top**power):.2g}")) for power in (0, 0.5, 1)
        )
        labels = (f"≤ {low}" if weighted else low, middle if middle not in (low, high) else "", f"≥ {high}")
        counted = "Passes" if layer.by_passes else "Tracks" if layer.trails.kind == "tracks" else "Trails"
        if weighted:
            counted = "Weight of the passes" if layer.by_passes else "Weight"
        return Legend(f"{counted} in a lane", self._ramp(layer), labels, "ramp")


def _needs_shades(layer: TrailLayer) -> bool:
    """Whether lines of one colour would hide how often tracks pass."""
    if layer.colouring or layer.trails.kind != "tracks":
        return False
    return layer.trails.size > VECTOR_BUDGET or shuttles(layer.trails)


def _unit_weight(trails: Trails) -> float:
    """The weight that is drawn as one faint line."""
    weights = trails.weights[:: len(trails) // 50_000 + 1]
    return float(np.quantile(weights[weights > 0], 0.5, method="lower")) if (weights > 0).any() else 1.0


def _widths(layer: TrailLayer | LineLayer) -> np.ndarray:
    return np.broadcast_to(layer.width, len(layer.trails))


def _own_colours(layer: TrailLayer | LineLayer) -> np.ndarray | None:
    colouring = layer.colouring if isinstance(layer, TrailLayer) else layer.colour
    return colouring.rgb if isinstance(colouring, Colouring) else None


def _rgba(colour: str | Colouring, opacity: float, count: int) -> np.ndarray:
    out = np.full((count, 4), round(255 * opacity), np.uint8)
    out[:, :3] = colours.rgb(colour) if isinstance(colour, str) else colour.rgb
    return out
