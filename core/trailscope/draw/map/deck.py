"""A scene as pydeck layers with binary attributes, packed for `web/map/message.js`.

The message is four bytes of header length, a JSON header, then the arrays that the header points into. Coordinates
are relative to the scene's box, so float32 holds them at any zoom.
"""

import json
import struct
import zlib
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from trailscope import threads, work
from trailscope.draw import colours
from trailscope.draw.figure import png_of
from trailscope.draw.map.backdrop import backdrop, colour_of, land_image
from trailscope.draw.map.borders import strokes
from trailscope.draw.map.credits import BASE_MAP, STREETS, credit
from trailscope.draw.map.cut import leaving
from trailscope.draw.map.ink import Ink
from trailscope.draw.map.labels import Labels, panel_labels, town_labels
from trailscope.draw.map.layers import ImageLayer, Scene, TrailLayer
from trailscope.draw.map.lettering import STYLES
from trailscope.draw.map.painting import Area, Bitmap, Dots, Lines, Mark, Painter
from trailscope.draw.map.tips import packed_tips, pick_grid, tips_of
from trailscope.draw.map.view import View
from trailscope.draw.map.world import box_of, in_world
from trailscope.model.digest import digest_of
from trailscope.model.paths import Box, Paths

_MORPH_POINTS = 70_000
_ZOOMED_IN_POINTS = 400_000


def pack(scene: Scene, view: View, morph: bool = False, standalone: bool = False, **header: Any) -> bytes:
    """`morph` adds the geometry for the morph slider. With no server to paint again (`standalone`), a raster gives
    way to lines once the reader zooms past its resolution. `header` may hold bytes, at any depth."""
    painter, packer = Painter(scene, view, live=not standalone), _Packer(scene)
    marks = [[painter.mark(layer) for layer in panel.painted] for panel in scene.panels]
    land = packer.land(painter.view, standalone) if scene.geographic else []
    threads.each(lambda mark: mark.png, dict.fromkeys(m for row in marks for m in row if isinstance(m, Bitmap)))
    ink, tiles = Ink(view.finer(1 / view.ratio)), header.get("tiles")
    for panel, row in zip(scene.panels, marks, strict=True):
        for layer, mark in zip(panel.painted, row, strict=True):
            ink.add(layer, mark)
    panels = []
    for panel, row in zip(scene.panels, marks, strict=True):
        layers, morphs = [], []
        for layer, mark in zip(panel.painted, row, strict=True):
            moving = isinstance(layer, TrailLayer) and layer.before is not None
            described = packer.layers(mark)
            if standalone and isinstance(layer, TrailLayer) and isinstance(mark, Bitmap):
                described = packer.with_detail(described, painter, layer)
            layers += [
                each | {"moving": moving, "dims": isinstance(layer, TrailLayer | ImageLayer)} for each in described
            ]
            if morph and isinstance(layer, TrailLayer) and layer.before is not None:
                morphs.append(
                    packer.morph(in_world(layer.before, painter.centre), painter.whole_lines(layer), painter.view.world)
                )
        own = panel_labels(panel, view, painter.centre, standalone)
        labels = packer.labels([ink.avoided(each) for each in own if not (tiles and each.kind == "node")])
        panels.append(
            {"title": panel.title, "caption": panel.caption, "layers": layers, "morphs": morphs, "labels": labels}
        )
    towns = [] if tiles else town_labels(view, painter.centre, standalone)
    return packer.message(
        panels=panels,
        land=land,
        towns=packer.labels([ink.avoided(each) for each in towns]),
        columns=scene.columns,
        box=packer.box,
        origin=packer.origin.tolist(),
        span=packer.span,
        geographic=scene.geographic,
        dark=view.dark,
        theme=asdict(colours.theme(view.dark)),
        legends=[asdict(legend) for legend in painter.legends],
        remark=painter.remark,
        credit=credit(STREETS) if tiles else credit(*BASE_MAP) if scene.geographic else [],
        view=asdict(view.finer(1 / view.ratio)),
        **header,
    )


def pack_rough(scene: Scene, panel: int, picture: Bitmap) -> bytes:
    """A picture to stand for the data in one panel of a scene that the browser has, until the next whole message."""
    packer = _Packer(scene)
    layer = packer.bitmap(picture.png, picture.view.box)
    return packer.message(roughPanel=panel, box=packer.box, land=[], panels=[{"layers": [layer]}])


class _Packer:
    def __init__(self, scene: Scene) -> None:
        self.box = west, south, east, north = box_of(scene.fit)
        self.origin = np.array([west + east, south + north]) / 2
        self.span = max(east - west, north - south) or 1.0
        self._parts: list[bytes] = []
        self._size = 0
        self._images: dict[bytes, dict[str, Any]] = {}

    def message(self, **header: Any) -> bytes:
        text = json.dumps(header, separators=(",", ":"), allow_nan=False, default=self.array).encode()
        text += b" " * (-(4 + len(text)) % 8)
        return b"".join([struct.pack("<I", len(text)), text, *self._parts])

    def array(self, values: np.ndarray | bytes, dtype: type = np.uint8) -> dict[str, Any]:
        data = values if isinstance(values, bytes) else np.ascontiguousarray(values, dtype).tobytes()
        pointer = {"type": np.dtype(dtype).name, "at": self._size, "bytes": len(data)}
        self._parts.append(data + bytes(-len(data) % 8))
        self._size += len(self._parts[-1])
        return pointer

    def local(self, world: np.ndarray) -> np.ndarray:
        return (world - self.origin) / self.span

    def positions(self, world: np.ndarray) -> dict[str, Any]:
        return self.array(self.local(world), np.float32)

    def bitmap(self, png: bytes, box: tuple[float, ...]) -> dict[str, Any]:
        if png not in self._images:  # panels may share one, as they do the roads
            self._images[png] = self.array(png)
        bounds = self.local(np.reshape(box, (2, 2))).ravel().tolist()
        return {
            "deck": _described("BitmapLayer", bounds=bounds),
            "image": self._images[png],
            "key": zlib.crc32(png) << 20 | len(png) % 2**20,
        }

    def labels(self, groups: list[Labels]) -> list[dict[str, Any]]:
        return [
            {
                "kind": group.kind,
                "style": asdict(STYLES[group.kind]),
                "places": self.array(group.places, np.float64),
                "texts": group.texts,
                "scales": None if group.scales is None else self.array(group.scales, np.float32),
                "sides": None if group.sides is None else self.array(group.sides),
            }
            for group in groups
        ]

    def land(self, view: View, standalone: bool) -> list[dict[str, Any]]:
        """With no server, the picture's borders and rivers give way to lines before they blur."""
        around, sharp = (self.bitmap(png, box) for png, box in backdrop(view))
        if not standalone:
            return [around, sharp]
        turn = view.scale
        bare = self.bitmap(png_of(land_image(view, lines=False)), view.box)
        layers = [around, sharp | {"until": turn}, bare | {"from": turn}]
        for each in strokes(replace(view.finer(2), ratio=1.0)):
            rgba = np.tile([*colours.rgb(colour_of(each, view.dark)), round(255 * each.opacity)], (len(each.paths), 1))
            paths = thinned(each.paths, 0.25 / view.scale)
            lines = self._lines(Lines(paths, rgba, np.full(len(paths), each.width)))[0]
            layers.append(lines | {"from": turn, "until": each.until})
        return layers

    def layers(self, mark: Mark) -> list[dict[str, Any]]:
        if isinstance(mark, Bitmap):
            return [self.bitmap(mark.png, mark.view.box) | self._picking(mark)]
        first = len(self._parts)
        layers = self._vectors(mark)
        unplaced = [[layer["deck"], layer.get("tips")] for layer in layers]
        key = digest_of(json.dumps(unplaced), *(np.frombuffer(part, np.uint8) for part in self._parts[first:]))
        return [layer | {"key": key[:16]} for layer in layers]

    def _vectors(self, mark: Lines | Area | Dots) -> list[dict[str, Any]]:
        if isinstance(mark, Lines):
            return self._lines(mark)
        if isinstance(mark, Area):
            ring, colour = self.local(mark.ring).tolist(), colours.rgb(mark.colour).tolist()
            style = {"get_fill_color": [*colour, round(255 * mark.opacity)], "get_line_color": colour}
            return [{"deck": _described("PolygonLayer", [{"polygon": ring}], line_width_units="'pixels'", **style)}]
        return [self._dots(mark) | ({"tips": list(mark.tips), "name": mark.name} if mark.tips is not None else {})]

    def _dots(self, dots: Dots) -> dict[str, Any]:
        return {
            "deck": _described("ScatterplotLayer", radius_units="'pixels'"),
            "length": len(dots.places),
            "attributes": {
                "getPosition": self.positions(dots.places),
                "getFillColor": self.array(dots.rgba),
                "getRadius": self.array(dots.radii, np.float32),
            },
        }

    def _lines(self, lines: Lines) -> list[dict[str, Any]]:
        paths, owners = lines.paths, lines.paths.owners
        tips: dict[str, Any] = {}
        if lines.trails is not None:
            index = np.arange(len(paths)) if lines.index is None else lines.index
            tips = {"tips": tips_of(lines.trails, index), "name": "trails", "index": self.array(index, np.uint32)}
        layer = {
            "deck": _described("PathLayer", width_units="'pixels'", joint_rounded=True, _pathType="'open'"),
            "length": len(paths),
            "starts": self.array(paths.offsets, np.uint32),
            "attributes": {
                "getPath": self.positions(paths.xy),
                "getColor": self.array(lines.rgba[owners]),
                "getWidth": self.array(lines.widths[owners], np.float32),
            },
        }
        still = np.flatnonzero(paths.lengths() == 0)  # a line of no length would be invisible
        dots = Dots(paths.starts[still], lines.rgba[still], lines.widths[still] + 1)
        return [layer | tips, self._dots(dots)] if len(still) else [layer | tips]

    def _picking(self, picture: Bitmap) -> dict[str, Any]:
        raster, trails = picture.raster, picture.trails
        if raster is None or trails is None:
            return {}
        grid, index, cell = pick_grid(raster, picture.view.ratio)
        return {
            "name": "trails",
            "packedTips": self.array(work.stage("draw-tips", (trails, index), lambda: packed_tips(trails, index))),
            "index": self.array(index, np.uint32),
            "grid": self.array(grid, grid.dtype.type),
            "gridColumns": grid.shape[1],
            "gridCell": cell / picture.view.scale / self.span,
        }

    def with_detail(self, raster: list[dict[str, Any]], painter: Painter, layer: TrailLayer) -> list[dict[str, Any]]:
        lines, view = painter.lines(layer), painter.view
        paths = thinned(lines.paths, 0.25 / view.scale)
        if len(paths.xy) > _ZOOMED_IN_POINTS:
            return raster
        turn = 1.5 * view.scale
        detail = self._lines(replace(lines, paths=paths))
        busy = painter.busy_lines(layer)
        if busy and len(busy.paths):
            detail += self._lines(replace(busy, paths=thinned(busy.paths, 0.25 / view.scale)))
        return [each | {"until": turn} for each in raster] + [each | {"from": turn} for each in detail]

    def morph(self, before: Paths, lines: Lines, world: Box | None) -> dict[str, Any]:
        """An even sample of the trails, before and after, with matching vertices. They stay inside the world."""
        counts = np.clip(np.maximum(before.counts, lines.paths.counts), 2, 24 if len(before) > 1500 else 96)
        chosen = np.arange(0, len(counts), counts.sum() // _MORPH_POINTS + 1)
        if world:
            chosen = chosen[~(leaving(before, world) | leaving(lines.paths, world))[chosen]]
        start, end = (paths.take(chosen).resampled(counts[chosen]) for paths in (before, lines.paths))
        return {
            "from": self.positions(start.xy),
            "to": self.positions(end.xy),
            "starts": self.array(start.offsets, np.uint32),
            "colours": self.array(lines.rgba[chosen]),
            "of": len(counts),
        }


def thinned(paths: Paths, cell: float) -> Paths:
    """Without the vertices that fall in the same grid cell as the one before."""
    keep = np.ones(len(paths.xy), bool)
    keep[1:] = np.diff(np.floor(paths.xy / cell), axis=0).any(axis=1)
    keep[paths.offsets[:-1]] = keep[paths.offsets[1:] - 1] = True
    vertices = np.flatnonzero(keep)
    return Paths(paths.xy[vertices], np.searchsorted(vertices, paths.offsets))


def _described(kind: str, data: Any = None, **props: Any) -> dict[str, Any]:
    """No text of the user's passes through pydeck, which would read it as an expression."""
    import pydeck

    described: dict[str, Any] = json.loads(pydeck.Layer(kind, data, id="layer", **props).to_json())
    return described
