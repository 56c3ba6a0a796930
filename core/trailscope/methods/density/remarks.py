"""Plain sentences on what a density map leaves out, which limits decided it, and which settings could not."""

from collections.abc import Iterator

from trailscope.methods.density.fields import least_share
from trailscope.methods.density.params import DensityParams
from trailscope.methods.density.plan import DensityPlan, automatic
from trailscope.methods.density.survey import Survey
from trailscope.methods.density.views import Fields
from trailscope.params import no_effect


def remarks(fields: Fields, survey: Survey) -> tuple[str, ...]:
    plan = fields.plan
    usual = automatic(survey, plan.params)
    return (
        *_on_data(plan, survey),
        *_on_fields(fields),
        *_on_times(plan.params, usual),
        *_on_looks(plan.params, usual),
    )


def _on_data(plan: DensityPlan, survey: Survey) -> Iterator[str]:
    dwell = plan.params.dwell
    if not plan.timed:
        yield f"No time passes along these trails, so they are weighted by length: the unit is {plan.unit}."
    if survey.snapshot:
        yield "No trail has any duration, and few if any have length, so each is counted as one object where it stands."
    if survey.strays and not plan.params.bounds:
        strays = "1 point" if survey.strays == 1 else f"{survey.strays:,} points"
        yield f"The grid leaves out {strays} far from the rest. Set its bounds to include more."

    if plan.period and survey.instants:
        lone = f"{survey.instants:,} of {survey.trails:,} tracks"
        if not dwell:
            yield f"Left off the map, as a single fix takes no time: {lone}. Set dwell, such as to 60 s, to show them."
        elif dwell > plan.period:
            yield f"A single fix counts for the whole period, {plan.period:,.0f} s, as dwell is longer: {lone}."
    elif dwell:
        yield no_effect(
            "dwell", "every track takes some time" if plan.period and not survey.snapshot else "no time passes"
        )
    if not plan.timed and survey.points:
        yield f"Left off the map, as they have no length: {survey.points:,} of {survey.trails:,} trails."


def _on_fields(fields: Fields) -> Iterator[str]:
    plan, params = fields.plan, fields.plan.params
    cell = f"{float(f'{plan.grid.cell:.3g}'):,g} {'m' if plan.grid.projection.geographic else 'units'}"
    if min(plan.radius(subset) * least_share(params, subset) for subset in params.subsets) < plan.grid.cell:
        yield f"A radius is under one cell ({cell}), so the cell size sets the smoothing there."
    for subset, field in zip(params.subsets, fields.each, strict=True):
        if not field.values[0].max():
            yield f"“{subset.name}” is empty: no movement on the map passes its filter."
        if subset.radius_from is None and subset.narrow != "dense":
            yield no_effect("narrow", f"“{subset.name}” takes its radius from no other subset")


def _on_times(params: DensityParams, usual: DensityParams) -> Iterator[str]:
    filtered = {name for subset in params.subsets for box in subset.where for name in box}
    tapered = any(subset.taper for subset in params.subsets)
    if params.window != usual.window and not tapered:
        yield no_effect("window", "no subset narrows with age")
    if params.present != usual.present and not tapered and "age" not in filtered:
        yield no_effect("present", "no subset depends on age")
    if params.utc_offset != usual.utc_offset and "time of day" not in filtered:
        yield no_effect("utc_offset", "no subset depends on the time of day")


def _on_looks(params: DensityParams, usual: DensityParams) -> Iterator[str]:
    composed = f"the composition is {params.composition}"
    if params.radius != usual.radius and all(subset.radius for subset in params.subsets):
        yield "The setting radius has no effect on the smoothing, as every subset has a radius of its own."
    if params.shown != 1 and params.composition != "single":
        yield no_effect("shown", f"{composed}, not single")
    if params.ramp != usual.ramp and params.composition not in ("single", "aggregate"):
        yield no_effect("ramp", f"{composed}, not single or aggregate")
    if params.seed and (params.composition != "block" or len(params.subsets) == 1):
        yield no_effect("seed", "only the block composition of several subsets draws lots")
    if not params.sharpen and params.aggregation != "addition":
        yield no_effect("sharpen", "only added fields get finer on zoom")
    coloured = params.subsets[params.shown - 1 : params.shown] if params.composition == "single" else params.subsets
    for subset in params.subsets:
        if subset.opacity != 1 and (subset not in coloured or params.composition in ("aggregate", "direction")):
            yield no_effect("opacity", f"{composed}, which gives “{subset.name}” no colour of its own")
