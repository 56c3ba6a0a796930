"""A density map as a layer: the fields for a view, coloured, composed and lit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trailscope import work
from trailscope.draw.colours import Legend, hex_of, length, number, ramp, rgb
from trailscope.draw.density import shading as colouring
from trailscope.draw.density.relief import resample, shade
from trailscope.draw.density.shading import ColourScale
from trailscope.draw.map.layers import ImageLayer
from trailscope.draw.map.view import View
from trailscope.methods.density.fields import Field, aggregate
from trailscope.methods.density.params import Subset
from trailscope.methods.density.plan import DensityPlan
from trailscope.methods.density.views import Fields

_HEIGHT = 3.0  # of the densest ridge, in kernel radii
_LONE_PASSAGE = 0.93  # about where one object's trail ranks among all recent traffic
_BLOCK = 5  # screen points


def density_layer(fields: Fields, source: object) -> ImageLayer:
    """`source` stands for the data in the layer's key: the trails, or a digest."""
    return ImageLayer(lambda view: paint(fields, view), ("density", source, fields.plan))


def paint(fields: Fields, view: View) -> tuple[np.ndarray, list[Legend]]:
    """The picture for a view, and its legends. The scale follows the densities in view."""
    seen = fields.seen(view.bounds, view.metres_per_pixel)
    parts = sampled(fields.plan, seen, view)
    work.progress(0.9, "Lighting the map")
    return lit(fields.plan, seen, parts, view, fields.shrink(view.bounds))


def sampled(plan: DensityPlan, seen: Sequence[Field], view: View) -> np.ndarray:
    """The weighted fields at each pixel: (amount, with east and north for direction; subsets; rows; columns)."""
    parts = np.empty((len(seen[0].values), len(seen), view.height, view.width), np.float32)
    for k, (field, subset) in enumerate(zip(seen, plan.params.subsets, strict=True)):
        for values, out in zip(field.values, parts[:, k], strict=True):
            resample(field.grid, values, view, subset.weight, out)
    return parts


@dataclass(frozen=True)
class Scales:
    """From density to colour and to height."""

    colour: ColourScale
    height: ColourScale

    @classmethod
    def of(cls, plan: DensityPlan, weighted: np.ndarray, combined: np.ndarray) -> "Scales":
        params = plan.params
        height = ColourScale.of("log", _ground(plan, weighted, combined))
        if params.composition == "single":
            values = weighted[params.shown - 1]
        elif params.composition != "aggregate":
            values = weighted.sum(axis=0) if params.composition == "direction" else weighted.max(axis=0)
        elif params.aggregation == "anomaly":
            # Against the recent traffic, a faint anomaly stays faint even when it is the only one.
            return cls(ColourScale.of(params.scale, weighted[1], _LONE_PASSAGE), height)
        else:
            values = combined
        return cls(ColourScale.of(params.scale, values), height)


def lit(
    plan: DensityPlan, seen: Sequence[Field], parts: np.ndarray, view: View, shrink: float, scales: Scales | None = None
) -> tuple[np.ndarray, list[Legend]]:
    """What `sampled` gave as a picture with its legends, on its own scales unless others are given."""
    params = plan.params
    combined = aggregate(list(parts[0]), params.aggregation)
    scales = scales or Scales.of(plan, parts[0], combined)
    colours, legends = _compose(plan, parts, combined, view, shrink, scales.colour)
    radii = [max(plan.radius(s) * shrink, 2 * f.grid.cell) for s, f in zip(params.subsets, seen, strict=True)]
    radius = np.exp(np.log(radii).mean()) / view.metres_per_pixel
    height = scales.height.logarithm(_ground(plan, parts[0], combined))
    return shade(colours, height, params.relief * _HEIGHT * radius), legends


def _ground(plan: DensityPlan, weighted: np.ndarray, combined: np.ndarray) -> np.ndarray:
    """An anomaly is too sparse to be a landscape; as in the paper, all the traffic gives it its context."""
    if plan.params.aggregation != "anomaly":
        return combined
    return sum((field / (s.weight or 1) for field, s in zip(weighted, plan.params.subsets, strict=True)), combined)


def _compose(
    plan: DensityPlan, parts: np.ndarray, combined: np.ndarray, view: View, shrink: float, scale: ColourScale
) -> tuple[np.ndarray, list[Legend]]:
    params, weighted = plan.params, parts[0]
    coloured = params.subsets[params.shown - 1 : params.shown] if params.composition == "single" else params.subsets
    weights = any(subset.weight != 1 for subset in coloured)
    unit = f"{plan.unit}, weighted" if weights else plan.unit

    def described(subset: Subset) -> str:
        radius = length(plan.radius(subset) * shrink, "m" if view.geographic else "units")
        parts = [f"r ≤ {radius}" if subset.radius_from else f"r {radius}"]
        if weights:
            parts.append(f"w {number(subset.weight)}")
        if subset.radius_from:
            parts.append(f"r by {params.subsets[subset.radius_from - 1].name}")
        return f"{subset.name} ({', '.join(parts)})"

    def faded(hue: str, subset: Subset) -> str:
        return hex_of(colouring.faded(rgb(hue), subset.opacity, view.dark))

    if params.composition in ("single", "aggregate"):
        only = params.shown - 1 if params.composition == "single" else 0 if len(weighted) == 1 else None
        values = combined if only is None else weighted[only]
        stops = colouring.many_hued(params.ramp or "yellow-red", view.dark)
        if params.composition == "single":
            stops = tuple(faded(stop, coloured[0]) for stop in stops)
        total = {"difference": "Difference", "anomaly": "Anomaly"}.get(params.aggregation or "", "All subsets")
        title = f"{total}: {unit}" if only is None else f"{described(params.subsets[only])}: {unit}"
        return colouring.look_up(ramp(stops), scale.levels(values)), [Legend(title, stops, scale.labels(), "ramp")]

    total_density = weighted.sum(axis=0) if params.composition == "direction" else None
    greys = colouring.one_hued("#d5dbe3" if view.dark else "#4a5563", view.dark)[::15]
    strength = Legend(f"Strength of colour: {unit}", tuple(map(hex_of, greys)), scale.labels(), "ramp")
    if total_density is not None:
        east, north = parts[1:].sum(axis=1)
        compass = Legend("Direction of travel (grey: mixed)", colouring.wheel(12), ("N", "E", "S", "W", "N"), "ramp")
        return colouring.by_direction(total_density, east, north, scale, view.dark), [compass, strength]

    hues = colouring.hues_of(params.subsets)
    tables = np.array([colouring.one_hued(hue, view.dark) for hue in hues])
    palette = colouring.Palette(tables, np.array([subset.opacity for subset in params.subsets]), scale, view.dark)
    if params.composition == "block":
        # Blocks are counted from the world's origin, so that they stay put when the map is panned.
        west, _, _, north = (edge * view.scale for edge in view.box)
        rows = ((np.arange(view.height) - north) // (_BLOCK * view.ratio)).astype(np.int64)
        columns = ((np.arange(view.width) + west) // (_BLOCK * view.ratio)).astype(np.int64)
        colours = colouring.by_blocks(weighted, palette, rows, columns, params.seed)
    else:
        colours = (colouring.by_max if params.composition == "max" else colouring.by_opacity)(weighted, palette)
    title = {"max": "Densest subset", "block": "Subsets, woven"}.get(params.composition or "", "Subsets, blended")
    return colours, [
        Legend(title, tuple(map(faded, hues, params.subsets)), tuple(map(described, params.subsets))),
        strength,
    ]
