"""Fields computed again for what a map shows, so that they stay sharp at any zoom."""

from dataclasses import dataclass, replace
from math import ceil, log2

import numpy as np

from trailscope.methods.density.fields import Field, aggregate, field_of
from trailscope.methods.density.grid import Grid, stretch_in
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.plan import DensityPlan
from trailscope.model.paths import Box
from trailscope.model.plane import unwrap

_ZOOM_STEPS = 4  # to a doubling
_DEEPEST = 2.0**-12
_MOST_CELLS_A_RADIUS = 12  # a wider kernel is smooth enough to interpolate
_MOST_CELLS_A_PIXEL = 2.5
_MOST_VIEW_CELLS = 3e6


@dataclass(frozen=True, eq=False)
class Fields:
    """A field for each subset, on the plan's grid. Without `movement` they cannot be computed again."""

    plan: DensityPlan
    each: tuple[Field, ...]
    movement: Movement | None = None
    cropped: bool = False
    """Whether the grid covers only the dense part of the movement. A map then shows the rest as well."""

    def weighted(self) -> list[np.ndarray]:
        pairs = zip(self.each, self.plan.params.subsets, strict=True)
        return [field.values[0] if subset.weight == 1 else field.values[0] * subset.weight for field, subset in pairs]

    def aggregate(self) -> np.ndarray:
        return aggregate(self.weighted(), self.plan.params.aggregation)

    def zoom(self, bounds: Box) -> float:
        """The share of the data's extent that a view of these bounds spans, in steps; 1 when all of it fits."""
        plan = self.plan
        whole, seen = (np.array(plan.grid.projection.box(box)) for box in (plan.bounds, bounds))
        share = ((seen[2:] - seen[:2]) / np.maximum(whole[2:] - whole[:2], plan.grid.cell)).min()
        return min(2 ** (ceil(log2(max(share, _DEEPEST)) * _ZOOM_STEPS) / _ZOOM_STEPS), 1.0)

    def shrink(self, bounds: Box) -> float:
        """The factor on every radius in a view of these bounds. Zooming never changes what counts as a difference."""
        params = self.plan.params
        return self.zoom(bounds) if self.movement and params.sharpen and params.aggregation == "addition" else 1.0

    def seen(self, bounds: Box, pixel: float) -> tuple[Field, ...]:
        """The fields for a view of these bounds, whose pixels are `pixel` metres wide."""
        plan, zoom = self.plan, self.zoom(bounds)
        visible = self._on_earth(bounds) if self.cropped else self._overlap(bounds)
        if visible and plan.grid.spherical:
            pixel /= stretch_in(visible)
        will_do = zoom == 1 and pixel <= _MOST_CELLS_A_PIXEL * plan.grid.cell and not self.cropped
        if not self.movement or not visible or will_do:
            return self.each
        geographic = plan.grid.projection.geographic
        west, south, east, north = plan.grid.projection.box(visible)
        finest = max(pixel, plan.grid.cell * zoom, ((east - west) * (north - south) / _MOST_VIEW_CELLS) ** 0.5)
        fields = []
        for subset in plan.params.subsets:
            radius = plan.radius(subset) * self.shrink(bounds)
            cell = max(finest, radius / _MOST_CELLS_A_RADIUS)
            closer = replace(plan, grid=Grid.over(visible, geographic, cell, 2 * cell, plan.grid.spherical))
            guide = self.each[subset.radius_from - 1] if subset.radius_from else None  # the same at any zoom
            fields.append(field_of(self.movement, closer, subset.model_copy(update={"radius": radius}), guide))
        return tuple(fields)

    def _on_earth(self, bounds: Box) -> Box:
        west, south, east, north = bounds
        spare = max(east - west - 360, 0) / 2 if self.plan.grid.projection.geographic else 0
        return west + spare, south, east - spare, north

    def _overlap(self, bounds: Box) -> Box | None:
        grid = self.plan.grid
        west, south, east, north = grid.bounds
        half, middle = (bounds[2] - bounds[0]) / 2, (bounds[0] + bounds[2]) / 2
        if grid.projection.geographic:
            middle = float(unwrap(np.array(middle), (west + east) / 2))
        if grid.wraps:
            west, east = middle - min(half, 180), middle + min(half, 180)
        elif not grid.projection.geographic or 2 * half + east - west < 360:  # else both ends may be in view
            west, east = max(west, middle - half), min(east, middle + half)
        south, north = max(south, bounds[1]), min(north, bounds[3])
        return (west, south, east, north) if west < east and south < north else None
