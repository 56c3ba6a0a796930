"""Density fields (the paper's equation 3): deposit time on the grid, then convolve once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from trailscope import memory, work
from trailscope.methods.density.filters import Pieces, relevant, select, staged_attribute
from trailscope.methods.density.grid import Grid
from trailscope.methods.density.kernels import convolve
from trailscope.methods.density.lines import draw_lines
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.params import Aggregation, DensityParams, Rectangle, Subset
from trailscope.methods.density.plan import TAPER, DensityPlan, guides_first
from trailscope.methods.density.round_kernels import spread

_ADAPTIVE = (1.0, 2**-0.5, 0.5, 2**-1.5, 0.25)  # the shares of the radius between which the adaptive one blends
_TAPER_STEPS = 48
_GUIDE_RANGE = (0.3, 0.97)  # quantiles of a guide's covered area, between which it changes a radius the most


@dataclass(frozen=True, eq=False)
class Field:
    """One subset's density before its weight, in the plan's unit."""

    grid: Grid
    values: np.ndarray
    """(1, rows, columns), float32. For the direction composition, two more: the density's east and north parts."""


def _rule(plan: DensityPlan, subset: Subset) -> tuple[tuple[Rectangle, ...], bool]:
    """Rectangles, and whether the subset lies outside them."""
    if subset.rest:
        return tuple(box for other in plan.params.subsets if not other.rest for box in other.where), True
    return subset.where, not subset.where


def _selection_key(movement: Movement, plan: DensityPlan, subset: Subset) -> tuple[object, ...]:
    rectangles, outside = _rule(plan, subset)
    clock = relevant(plan.clock, [name for box in rectangles for name in box])
    return movement, plan.timed, repr(rectangles), outside, clock


def pieces_of(movement: Movement, plan: DensityPlan, subset: Subset) -> Pieces:
    rectangles, outside = _rule(plan, subset)
    if not rectangles:
        return Pieces.uncut(movement.amounts(plan.timed))
    return work.stage(
        "density subset",
        _selection_key(movement, plan, subset),
        lambda: select(movement, movement.amounts(plan.timed), rectangles, plan.clock, outside),
    )


def deposit(movement: Movement, plan: DensityPlan, subset: Subset, onto: np.ndarray | None = None) -> np.ndarray:
    """The seconds (or length) of one batch near each cell, shaped as `plan.layout(subset)`.

    The deposits of batches add up: sum the arrays, or pass the running total as `onto`.
    """
    total = memory.zeros(plan.layout(subset)) if onto is None else onto
    grid = plan.grid.padded((total.shape[2] - plan.grid.height) // 2)
    if total.shape[:2] == (1, 1) and not _rule(plan, subset)[0]:
        draw_lines(movement, movement.amounts(plan.timed), grid, total[0, 0])
        return total
    pieces = pieces_of(movement, plan, subset)
    for layers, level in zip(total, _by_age(movement, plan, pieces) if subset.taper else [pieces], strict=True):
        draw_lines(movement, level, grid, layers[0])
        if len(layers) > 1:
            steps = movement.steps[level.vertex]
            lengths = np.hypot(*steps.T)
            lengths[lengths == 0] = 1
            for layer, step in zip(layers[1:], steps.T, strict=True):
                draw_lines(movement, replace(level, amount=step / lengths * level.amount), grid, layer)
    return total


def _by_age(movement: Movement, plan: DensityPlan, pieces: Pieces) -> list[Pieces]:
    """The pieces shared out among the radii of a taper, each blending into the next."""
    age, window = staged_attribute(movement, "age", plan.clock), plan.params.window or 1.0
    spans = abs(age.change[pieces.vertex]) * (pieces.end - pieces.start) / window
    pieces = pieces.split(np.ceil(spans * _TAPER_STEPS).clip(1, _TAPER_STEPS).astype(np.int64))
    ages = age.start[pieces.vertex] + age.change[pieces.vertex] * (pieces.start + pieces.end) / 2
    position = (ages / window).clip(0, 1) * (len(TAPER) - 1)
    return [replace(pieces, amount=pieces.amount * _nearness(position, level)) for level in range(len(TAPER))]


def _nearness(position: np.ndarray, level: int) -> np.ndarray:
    return np.maximum(1 - abs(position - level), 0)


def smooth(total: np.ndarray, plan: DensityPlan, subset: Subset, guide: Field | None = None) -> Field:
    """The field from the sum of a subset's deposits. `guide` is the field that sets its radius."""
    grid, kernel = plan.grid, plan.params.kernel
    radius, factor = plan.radius(subset) / grid.cell, 1 / plan.divisor / grid.cell_area
    margin = plan.margin(subset)
    position = _crowding(total[:, 0].sum(axis=0), plan, radius, margin) if plan.params.adaptive else None
    if guide is not None:
        level = _level_of(guide, grid.padded(margin))
        guided = (level if subset.narrow == "dense" else 1 - level) * (len(_ADAPTIVE) - 1)
        position = guided if position is None else np.maximum(position, guided)
    values = memory.zeros((total.shape[1], *grid.shape), np.float32)
    for step, shrink in enumerate(_ADAPTIVE[: 1 if position is None else None]):
        for layers, taper in zip(total, TAPER, strict=False):
            for layer, out in zip(layers, values, strict=True):
                part = layer if position is None else layer * _nearness(position, step)
                _smoother(grid)(part, kernel, radius * taper * shrink, factor, margin, out)
    np.maximum(values[0], 0, out=values[0])
    return Field(grid, values)


def _smoother(grid: Grid) -> Callable[..., None]:
    return partial(spread, grid=grid) if grid.spherical else convolve


def _crowding(amounts: np.ndarray, plan: DensityPlan, radius: float, margin: int) -> np.ndarray:
    """Each cell's place among the adaptive radii. The radius follows Abramson's inverse square root of a pilot field.

    It depends on where the movement is, not on where it is spread to, so the field's integral stays as it was.
    """
    pilot, smoother = np.zeros(amounts.shape, np.float32), _smoother(plan.grid.padded(margin))
    smoother(np.pad(amounts, margin), plan.params.kernel, radius, 1 / (amounts.max() or 1), margin, pilot)
    visited = pilot[(amounts > 0) & (pilot > 0)]
    if not len(visited):
        return pilot
    excess = np.log2(np.maximum(pilot / np.quantile(visited, 0.25), 1))
    return np.minimum(plan.params.adaptive * excess, len(_ADAPTIVE) - 1)


def _level_of(guide: Field, grid: Grid) -> np.ndarray:
    """How dense `guide` is in each cell of another grid: 0 where it is empty, and by its logarithm up to 1."""
    from scipy.ndimage import map_coordinates

    values = guide.values[0]
    if not values.any():
        return np.zeros(grid.shape, np.float32)
    floor, top = np.quantile(values[values > 0], _GUIDE_RANGE)
    levels = np.minimum(np.log1p(values / floor) / np.log1p(top / floor), 1)
    lon, lat = grid.centres()
    places = np.meshgrid(guide.grid.rows_of(lat), guide.grid.columns_of(lon), indexing="ij")
    return map_coordinates(levels, places, order=1, mode="nearest")


def least_share(params: DensityParams, subset: Subset) -> float:
    """The share of its radius that a subset can shrink to."""
    return (_ADAPTIVE[-1] if params.adaptive or subset.radius_from else 1) * (TAPER[-1] if subset.taper else 1)


def field_of(movement: Movement, plan: DensityPlan, subset: Subset, guide: Field | None = None) -> Field:
    """One subset's field. Its weight and colour, and the subsets but its guide, are no part of the stage's key."""
    params = plan.params
    taper = (plan.clock.present, params.window) if subset.taper else None
    shape = plan.grid, plan.period, plan.radius(subset), plan.layout(subset), params.kernel, params.adaptive, taper
    guidance = guide and (guide.grid, guide.values[0], subset.narrow)
    return work.stage(
        "density field",
        (*_selection_key(movement, plan, subset), *shape, guidance),
        lambda: smooth(deposit(movement, plan, subset), plan, subset, guide),
    )


def each_field(plan: DensityPlan, compute: Callable[[int, Field | None], Field]) -> tuple[Field, ...]:
    """`compute` takes a subset's place, from 0, and the field that sets its radius."""
    subsets, fields = plan.params.subsets, dict[int, Field]()
    for place in guides_first(plan.params):
        work.progress(len(fields) / len(subsets), "Computing density fields")
        guide = subsets[place].radius_from
        fields[place] = compute(place, fields[guide - 1] if guide else None)
    return tuple(fields[place] for place in range(len(subsets)))


def fields_of(movement: Movement, plan: DensityPlan) -> tuple[Field, ...]:
    return each_field(plan, lambda place, guide: field_of(movement, plan, plan.params.subsets[place], guide))


def aggregate(weighted: Sequence[np.ndarray], aggregation: Aggregation | None) -> np.ndarray:
    """The paper's equations 4 to 6."""
    if aggregation == "difference":
        return abs(weighted[1] - weighted[0])
    if aggregation == "anomaly":
        return np.maximum(weighted[1] - weighted[0], 0)
    return sum(weighted[1:], weighted[0])
