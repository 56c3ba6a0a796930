"""Density over parts: one survey and one plan, then deposits that add up."""

from dataclasses import replace
from functools import partial, reduce
from operator import add

import numpy as np

from trailscope.methods.density.fields import deposit, smooth
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.params import DensityParams
from trailscope.methods.density.plan import DensityPlan, plan_of
from trailscope.methods.density.survey import _SAMPLE, Survey
from trailscope.methods.density.views import Fields
from trailscope.model.paths import bounds_of
from trailscope.model.plane import unwrap
from trailscope.model.trails import frame_of
from trailscope.partitioned.partitions import Partition, PartitionedTrails


def fields_in_parts(stored: PartitionedTrails, params: DensityParams) -> tuple[Fields, Survey]:
    survey = _without_strays(reduce(add, stored.each(partial(_survey, params), "Surveying")), stored)
    plan = plan_of(survey, params)
    totals = [np.zeros(plan.layout(subset)) for subset in plan.params.subsets]
    for deposits in stored.together(partial(_deposits, plan), "Computing density fields"):
        for total, more in zip(totals, deposits, strict=True):
            total += more
    fields = (smooth(total, plan, subset) for total, subset in zip(totals, plan.params.subsets, strict=True))
    return Fields(plan, tuple(fields)), survey


def _survey(params: DensityParams, part: Partition) -> Survey:
    return Survey.of(Movement.of(part.load()), params)


def _deposits(plan: DensityPlan, parts: list[Partition]) -> list[np.ndarray]:
    totals = [np.zeros(plan.layout(subset)) for subset in plan.params.subsets]
    for part in parts:
        movement = Movement.of(part.load())
        for total, subset in zip(totals, plan.params.subsets, strict=True):
            deposit(movement, plan, subset, total)
    return totals


def _without_strays(survey: Survey, stored: PartitionedTrails) -> Survey:
    """`survey.without_strays`, for points that are not all at hand."""
    west, south, east, north = survey.bounds
    places = partial(_unwrapped, (west + east) / 2)
    probe = np.concatenate([stored.sample(places, _SAMPLE), [(west, south), (east, north)]])
    if frame_of(probe) == bounds_of(probe) or (survey.geographic and east - west >= 360):
        return survey
    box, strays = stored.frame(places)
    return replace(survey, across=box[::2], across_pacific=box[::2], up=box[1::2], strays=strays)


def _unwrapped(centre: float, part: Partition) -> np.ndarray:
    plane = part.model.plane
    points = plane.lonlat(part.coords())
    return np.column_stack([unwrap(points[:, 0], centre), points[:, 1]]) if plane.geographic else points
