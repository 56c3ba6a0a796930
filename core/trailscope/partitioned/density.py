"""Density over parts: one survey and one plan, then deposits that add up."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from operator import add

import numpy as np

from trailscope.methods.density.fields import deposit, each_field, smooth
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.params import DensityParams
from trailscope.methods.density.plan import DensityPlan, plan_of
from trailscope.methods.density.survey import Survey
from trailscope.methods.density.surveying import settled
from trailscope.methods.density.views import Fields
from trailscope.model.frames import Framing
from trailscope.model.trails import Trails
from trailscope.partitioned.partitions import Partition, PartitionedTrails


@dataclass(frozen=True)
class _InPartitions:
    stored: PartitionedTrails
    movement_of: Callable[[Trails], Movement] = Movement.of

    def survey(self, params: DensityParams) -> Survey:
        return reduce(add, self.stored.each(partial(_survey, self.movement_of, params), "Surveying"))

    def standing(self) -> "_InPartitions":
        return _InPartitions(self.stored.of(list(self.stored.each(_standing, "Surveying"))), Movement.standing)

    def dwelling(self, seconds: float) -> "_InPartitions":
        return _InPartitions(self.stored, partial(Movement.dwelling, seconds=seconds))

    def framing(self) -> Framing:
        return self.stored.framing


def fields_in_parts(stored: PartitionedTrails, params: DensityParams) -> tuple[Fields, Survey]:
    source, survey = settled(_InPartitions(stored), params)
    plan = plan_of(survey, params, stored.report.timetables)
    totals = [np.zeros(plan.layout(subset)) for subset in plan.params.subsets]
    for deposits in source.stored.together(partial(_deposits, source.movement_of, plan), "Computing density fields"):
        for total, more in zip(totals, deposits, strict=True):
            total += more
    fields = each_field(plan, lambda place, guide: smooth(totals[place], plan, plan.params.subsets[place], guide))
    return Fields(plan, fields), survey


def _survey(movement_of: Callable[[Trails], Movement], params: DensityParams, part: Partition) -> Survey:
    return Survey.of(movement_of(part.load()), params)


def _standing(part: Partition) -> Partition:
    return part.becomes("standing", Movement.standing(part.load()).trails)


def _deposits(movement_of: Callable[[Trails], Movement], plan: DensityPlan, parts: list[Partition]) -> list[np.ndarray]:
    totals = [np.zeros(plan.layout(subset)) for subset in plan.params.subsets]
    for part in parts:
        movement = movement_of(part.load())
        for total, subset in zip(totals, plan.params.subsets, strict=True):
            deposit(movement, plan, subset, total)
    return totals
