"""From a survey and the parameters to the grid, the period and every automatic value."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from math import ceil, hypot, log2

from trailscope.errors import TrailscopeError
from trailscope.methods.density.attributes import TimeOrigin
from trailscope.methods.density.grid import CELLS, EqualArea, Grid, is_wide, stretch_in
from trailscope.methods.density.kernels import margin_of
from trailscope.methods.density.params import DensityParams, Subset, seconds_of, time_text
from trailscope.methods.density.presets import PRESETS
from trailscope.methods.density.survey import Survey
from trailscope.model.paths import Box
from trailscope.model.timetable import Timetable, open_seconds

TAPER = (1.0, 0.72, 0.48, 0.3)
"""The shares of its radius that a tapered subset has from the present back to the start of the window."""

_RADII_ACROSS = 250  # automatic radii along the diagonal
_CELLS_A_RADIUS = 6
_MOST_CELLS_A_RADIUS = 24  # on a spherical grid, where a kernel costs as much as it has cells
_FEWEST_CELLS, _MOST_CELLS = 1000, 3000  # automatic cells along the diagonal
_LEAST_EXTENT = 1000.0  # metres; the map of a vessel that never moves
_WIDEST = 2e6  # extents
_WINDOW = 2.0  # hours, as in the paper
_AUTOMATIC = ("radius", "ramp", "present", "window", "utc_offset")


@dataclass(frozen=True)
class DensityPlan:
    """All that a batch needs to deposit its movement. Small, and the same for every batch."""

    params: DensityParams
    """With at least one subset, and no automatic value left that the data can settle."""
    grid: Grid
    bounds: Box
    """Of the data, without the grid's border."""
    period: float | None
    """Seconds from the first fix to the last. None when movement is weighted by length."""

    @property
    def timed(self) -> bool:
        return self.period is not None

    @property
    def clock(self) -> TimeOrigin:
        return TimeOrigin(
            self.params.utc_offset or 0.0, seconds_of(self.params.present) if self.params.present else 0.0
        )

    @property
    def divisor(self) -> float:
        """Turns deposited seconds into a mean number of objects, and deposited metres into kilometres."""
        return self.period or (1000.0 if self.grid.projection.geographic else 1.0)

    @property
    def unit(self) -> str:
        if self.grid.projection.geographic:
            return "objects per km²" if self.timed else "km per km²"
        return "objects per unit²" if self.timed else "length per unit²"

    def radius(self, subset: Subset) -> float:
        return subset.radius or subset.spread * (self.params.radius or self.grid.cell)

    def margin(self, subset: Subset) -> int:
        """How many cells beyond the grid a subset's deposit reaches."""
        return margin_of(self.radius(subset) / self.grid.cell * self.grid.stretch)

    def layout(self, subset: Subset) -> tuple[int, int, int, int]:
        """A deposit's shape: the radii of a taper; amount, with east and north for direction; rows; columns."""
        padded = self.grid.padded(self.margin(subset))
        return len(TAPER) if subset.taper else 1, 3 if self.params.composition == "direction" else 1, *padded.shape


def plan_of(survey: Survey, params: DensityParams, timetables: Sequence[Timetable] = ()) -> DensityPlan:
    """The period counts only the time that the `timetables` of a selection leave open."""
    if not survey.seconds and not survey.length:
        raise TrailscopeError(
            "No trail has any duration or length (or every weight is zero), so there is no movement to map. Check that "
            "the id and time columns join the rows into tracks."
        )
    bounds = _bounds(survey, params)
    extent, usual = _extent(survey, bounds), automatic(survey, params)
    use = PRESETS.get(params.preset or "")
    radius = params.radius or usual.radius or 0.0
    if max([radius, *(subset.radius or 0 for subset in params.subsets)]) > _WIDEST * extent:
        raise TrailscopeError(
            "The radius or the cell is millions of times as wide as the data. Choose a smaller radius."
        )
    across = extent + 2 * radius
    finest = radius / (use.breadth if use else 1) / _CELLS_A_RADIUS
    cell = params.cell or min(max(finest, across / _MOST_CELLS), across / _FEWEST_CELLS)
    spherical = survey.geographic and (is_wide(bounds) or is_wide(survey.bounds))
    if spherical and not params.cell:  # a cell's longer side must be as fine
        cell = max(min(cell, finest / stretch_in(bounds)), across / _MOST_CELLS, radius / _MOST_CELLS_A_RADIUS)

    filled = {name: getattr(usual, name) for name in _AUTOMATIC if getattr(params, name) is None} | {"cell": cell}
    window = params.window or usual.window or _WINDOW
    subsets = params.subsets or (use.made(survey, window) if use else (Subset(name="All movement"),))
    subsets = tuple(subset.but(name=subset.name or f"Subset {k + 1}") for k, subset in enumerate(subsets))
    params = params.but(
        **filled,
        subsets=subsets,
        aggregation=params.aggregation or (use.aggregation if use else "addition"),
        composition=composition_of(params),
    )
    check(params)

    # The border grows in steps, so that a change to one subset's radius leaves the others' grid as it is.
    widest = max(subset.radius or subset.spread * radius for subset in subsets)
    border = widest if len(subsets) == 1 else radius * 2 ** max(ceil(log2(widest / radius)), 1)
    grid = Grid.over(bounds, survey.geographic, cell, 0.0 if params.bounds else border + cell, spherical)
    period = 1.0 if survey.snapshot else open_seconds(timetables, *survey.times) if survey.seconds else None
    plan = DensityPlan(params, grid, bounds, period)
    CELLS.check(sum(radii * parts * rows * columns for radii, parts, rows, columns in map(plan.layout, subsets)))
    return plan


def automatic(survey: Survey, params: DensityParams) -> DensityParams:
    """The values that `_AUTOMATIC` names, as they are when not given. Those of time need dated movement."""
    bounds, use = _bounds(survey, params), PRESETS.get(params.preset or "")
    radius = max(_extent(survey, bounds) / _RADII_ACROSS * (use.breadth if use else 1), 2 * (params.cell or 0))
    usual = DensityParams.of(radius=radius, ramp=use.ramp if use else "yellow-red")
    if not survey.dated:
        return usual
    first, last = survey.times
    zone = round(((bounds[0] + bounds[2]) / 2 + 180) % 360 / 15 - 12) if survey.geographic else 0
    return usual.but(
        present=time_text(last), window=min(_WINDOW, (last - first) / 3600 / 6) or _WINDOW, utc_offset=zone
    )


def _extent(survey: Survey, bounds: Box) -> float:
    west, south, east, north = EqualArea.around(bounds, survey.geographic).box(bounds)
    extent = hypot(east - west, north - south)
    return max(extent, _LEAST_EXTENT) if survey.geographic else extent or 1.0


def composition_of(params: DensityParams) -> str:
    if params.composition:
        return params.composition
    if use := PRESETS.get(params.preset or ""):
        return use.composition
    return "max" if len(params.subsets) > 1 and params.aggregation in (None, "addition") else "aggregate"


def _bounds(survey: Survey, params: DensityParams) -> Box:
    if params.bounds is None:
        return survey.bounds
    west, south, east, north = params.bounds
    if survey.geographic and east < west:
        east += 360
    if east <= west or (survey.geographic and (south < -90 or north > 90 or east - west > 360)):
        raise TrailscopeError(f"The bounds {list(params.bounds)} enclose no area. Give west, south, east and north.")
    return west, south, east, north


def check(params: DensityParams) -> None:
    count = len(params.subsets)
    if params.aggregation != "addition" and count != 2:
        raise TrailscopeError(
            f"The {params.aggregation} aggregation compares two subsets, but this map has {count}. Define exactly two, "
            "or choose addition."
        )
    if params.composition == "single" and params.shown > count:
        raise TrailscopeError(f"Subset {params.shown} cannot be shown, as there are only {count}. Choose one of those.")
    if sum(subset.rest for subset in params.subsets) > 1:
        raise TrailscopeError("More than one subset takes the rest. Give all but one of them rectangles.")
    for number, subset in enumerate(params.subsets, 1):
        if subset.radius_from and (subset.radius_from > count or subset.radius_from == number):
            raise TrailscopeError(
                f"Subset {number} takes its radius from subset {subset.radius_from}, which is not one of the others. "
                f"Subsets count from 1 to {count}; for a radius that follows its own field, set adaptive."
            )
    guides_first(params)


def guides_first(params: DensityParams) -> list[int]:
    """The subsets' places, from 0, each after the one that sets its radius."""
    guides = {k: [subset.radius_from - 1] if subset.radius_from else [] for k, subset in enumerate(params.subsets)}
    try:
        return list(TopologicalSorter(guides).static_order())
    except CycleError:
        raise TrailscopeError(
            "Some subsets take their radii from each other. Give one of them a fixed radius."
        ) from None
