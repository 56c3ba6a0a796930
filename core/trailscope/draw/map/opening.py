"""Where a map opens, and what it says of the rest. `model/frames.py` has the rule."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal, TypeGuard

import numpy as np

from trailscope import work
from trailscope.draw.colours import CATEGORIES, Legend
from trailscope.draw.map.layers import AreaLayer, LabelLayer, Layer, Panel, Scene, TrailLayer
from trailscope.draw.map.painting import VECTOR_BUDGET
from trailscope.errors import TrailscopeError
from trailscope.model.busy_places import BusyPlace
from trailscope.model.even_sample import unwrapped
from trailscope.model.frames import Fenced, Framing, inside
from trailscope.model.paths import Box, Paths, bounds_of
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails

Frame = Literal["auto", "all"] | Box
"""The dense part, all of the data, or west, south, east and north."""

_PLACES_NAMED = 3
_MARK = CATEGORIES[2]
_FOR_SPECKS, _FOR_FEW = 2.2, 1.6  # times as wide
_FEW = 100  # tracks
_LABEL_DROP = 0.006  # of the places' spread


@dataclass(frozen=True, eq=False, kw_only=True)
class DerivedScene(Scene):
    """A scene of something made from the data, such as a field or lanes, with the framing of the data itself."""

    framing: Framing


def opened(scene: Scene, frame: Frame = "auto") -> Scene:
    """The scene as it is shown: framed, with its busy places marked, and with a legend on what lies outside."""
    framing, panels = framing_of(scene), scene.panels
    legends = [Legend(note, (), ()) for note in _frame_notes(scene, frame)]
    shown = _places_in_view(scene, frame)
    if len(shown) > 1 or _are_faint(scene):
        panels = [_bolder(panel, _FOR_SPECKS if len(shown) > 1 else _FOR_FEW) for panel in panels]
    if len(shown) > 1:
        panels = [_marked(panel, shown) for panel in panels]
        legends.insert(0, Legend("", (_MARK,), (f"Busiest places: share of the {framing.points}",)))
    elif shown:
        others = "; ".join(
            f"{each.name}, {each.percent}" for each in framing.places[:_PLACES_NAMED] if each not in shown
        )
        where = f"Shown: {shown[0].name}, {shown[0].percent} of {framing.points}. Elsewhere: {others}."
        legends.insert(0, Legend(where, (), ()))
    return replace(scene, panels=panels, fit=_fit(scene, frame), legends=[*scene.legends, *legends])


def notes_on(scene: Scene, frame: Frame = "auto") -> tuple[str, ...]:
    """What a saved picture leaves out, and whether it is only specks."""
    notes, specks = _frame_notes(scene, frame), _places_in_view(scene, frame)
    if len(specks) < 2:
        return notes
    points = framing_of(scene).points
    busiest = "; ".join(f"{each.name}, {each.percent} of {points} ({each.area})" for each in specks[:_PLACES_NAMED])
    return (
        *notes,
        "The data lies in far-apart places, which are specks at this scale. To see one, give its box as the area. "
        f"The busiest: {busiest}.",
    )


def framing_of(scene: Scene) -> Framing:
    return scene.framing if isinstance(scene, DerivedScene) else scene.fit.framing


def on_matched(scene: Scene, matched: np.ndarray) -> Scene:
    """Fitted to the trails with these numbers, which match the roads, if they are most but not all."""
    trails = scene.fit
    if not len(trails) > len(matched) > len(trails) / 2:
        return scene
    fit = work.stage("matched trails", (trails, matched), lambda: trails.take(matched))
    said = Legend(f"The map opens on the {len(matched):,} of {len(trails):,} trails that match the roads.", (), ())
    return replace(scene, fit=fit, legends=[*scene.legends, said])


def outline(box: Box, geographic: bool) -> Trails:
    """Something for `Scene.fit` that fills a box. It starts in the middle, where a map takes its meridian from."""
    west, south, east, north = box
    diagonal = np.linspace((west, south), (east, north), 5)
    line = Trails.of([diagonal[[2, 3, 4, 3, 2, 1, 0]]], crs=LONLAT if geographic else None)
    return replace(line, plane=replace(line.plane, breadth=0.0))  # it is no traffic to cut the world by


def checked_frame(box: Box, bounds: Box, geographic: bool) -> Box:
    """With east beyond west. A box that cannot frame data with these bounds is an error."""
    west, south, east, north = box
    text = ",".join(f"{side:g}" for side in box)
    if geographic and (max(-south, north) > 90 or max(abs(west), abs(east), east - west) > 360):
        raise TrailscopeError(f"The frame {text} is not in degrees. Give west, south, east and north.")
    if east < west and geographic and west - east > 180:
        east += 360
    if east <= west:
        raise TrailscopeError(f"The frame {text} has its west beyond its east. Give west, south, east and north.")
    turns = (-360, 0, 360) if geographic else (0,)
    beside = all(bounds[0] + turn > east or bounds[2] + turn < west for turn in turns)
    if beside or bounds[1] > north or bounds[3] < south:
        lies = ",".join(f"{side:.6g}" for side in bounds)
        raise TrailscopeError(f"The frame {text} misses the data, which lies in {lies}: west, south, east, north.")
    return west, south, east, north


def _bounds_near(trails: Trails, box: Box) -> Box:
    """With longitudes within half a turn of the box's."""
    return bounds_of(unwrapped(trails.lonlat, (box[0] + box[2]) / 2 if trails.plane.geographic else None))


def _fit(scene: Scene, frame: Frame) -> Trails:
    framing = framing_of(scene)
    if isinstance(frame, tuple):
        return outline(checked_frame(frame, framing.bounds, scene.geographic), scene.geographic)
    if frame == "all" and isinstance(scene, DerivedScene) and framing.frame.points_outside:
        return outline(framing.bounds, scene.geographic)
    if frame == "all" or not framing.view.points_outside or not framing.view.box:
        return scene.fit
    if isinstance(scene, DerivedScene):
        view, own = framing.view.box, _bounds_near(scene.fit, framing.view.box)
        west, south = max(view[0], own[0]), max(view[1], own[1])
        east, north = min(view[2], own[2]), min(view[3], own[3])
        return outline((west, south, east, north) if west < east and south < north else view, scene.geographic)
    trails, fence = scene.fit, framing.view.fence
    return work.stage(
        "dense part", (trails,), lambda: trails.keep_points(inside(trails.lonlat, fence, scene.geographic))
    )


def _frame_notes(scene: Scene, frame: Frame) -> tuple[str, ...]:
    framing, trails = framing_of(scene), scene.fit
    if frame == "auto":
        return framing.map_notes
    if not isinstance(frame, tuple) or isinstance(scene, DerivedScene):
        return framing.notes
    box = checked_frame(frame, framing.bounds, scene.geographic)
    cut = Fenced.of(Paths(trails.lonlat, trails.offsets), box, scene.geographic)
    return (f"{framing.beyond(cut)} this frame.",) if cut.points_outside else ()


def _places_in_view(scene: Scene, frame: Frame) -> list[BusyPlace]:
    framing = framing_of(scene)
    if not framing.places or isinstance(frame, tuple):
        return []
    part = framing.view if frame == "auto" else framing.reach
    seen = inside(np.array([_ring(place).mean(axis=0) for place in framing.places]), part.fence, scene.geographic)
    return list(compress(framing.places, seen))


def _ring(place: BusyPlace) -> np.ndarray:
    west, south, east, north = place.box
    east += 360 * (east < west)
    return np.array([(west, south), (east, south), (east, north), (west, north)])


def _marked(panel: Panel, places: list[BusyPlace]) -> Panel:
    """With the places boxed and named."""
    if not panel.layers:
        return panel
    rings = [_ring(place) for place in places]
    corners = np.array([ring[1] for ring in rings])
    corners[:, 1] -= _LABEL_DROP * np.ptp(corners, axis=0).max()  # so that a name passes under its box on either side
    labels = LabelLayer(corners, [f"{place.name} {place.percent}" for place in places])
    return replace(panel, layers=[*(AreaLayer(ring, _MARK, 0.16) for ring in rings), *panel.layers, labels])


def _are_faint(scene: Scene) -> bool:
    """Whether a few tracks are shaded, as those of one port are. Few lines that are not shaded are bold already."""
    drawn = [layer for panel in scene.panels for layer in panel.layers if isinstance(layer, TrailLayer)]
    few = all(each.trails.kind == "tracks" and len(each.trails) <= _FEW and not each.colouring for each in drawn)
    return few and scene.fit.size > VECTOR_BUDGET


def _bolder(panel: Panel, times: float) -> Panel:
    layers = [replace(each, width=times * each.width) if _is_thin(each) else each for each in panel.layers]
    return replace(panel, layers=layers)


def _is_thin(layer: Layer) -> TypeGuard[TrailLayer]:
    return isinstance(layer, TrailLayer) and not isinstance(layer.width, np.ndarray)
