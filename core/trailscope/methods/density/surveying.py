"""The rules that settle a survey, for movement in memory and in partitions alike."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, Self, TypeVar

import numpy as np

from trailscope import work
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.params import DensityParams
from trailscope.methods.density.survey import Survey
from trailscope.model.paths import Box, bounds_of
from trailscope.model.plane import unwrap
from trailscope.model.trails import Trails, frame_of

Placing = Callable[[np.ndarray], np.ndarray]
"""From longitudes and latitudes, or planar coordinates, to the places whose extent is measured."""

_SAMPLE = 5000


class Surveyable(Protocol):
    def survey(self, params: DensityParams) -> Survey: ...

    def standing(self) -> Self:
        """As `Movement.standing` has it."""

    def dwelling(self, seconds: float) -> Self:
        """As `Movement.dwelling` has it."""

    def sample(self, placing: Placing, most: int) -> np.ndarray:
        """An even sample of the points."""

    def frame(self, placing: Placing) -> tuple[Box, int]:
        """The box of all but far strays, and the number of those."""


S = TypeVar("S", bound=Surveyable)


def settled(source: S, params: DensityParams) -> tuple[S, Survey]:
    """What to deposit, and its survey. In a snapshot, trails are counted where they stand."""
    survey = source.survey(params)
    sightings = survey.dated and survey.points > survey.trails / 2  # the odd length is two fixes of one moment
    if survey.seconds or (survey.length and not sightings):
        survey = _without_strays(survey, source)
        if params.dwell and survey.seconds and survey.instants:
            source = source.dwelling(min(params.dwell, survey.times[1] - survey.times[0]))
        return source, survey
    source = source.standing()
    survey = _without_strays(source.survey(params), source)
    return source, replace(survey, snapshot=True, strays=survey.strays // 2)  # each stands as two points


def _without_strays(survey: Survey, source: Surveyable) -> Survey:
    """The survey with the bounds of all but a few far points, which would shrink the rest to a dot."""
    west, south, east, north = survey.bounds
    placing = partial(_unwrapped, (west + east) / 2 if survey.geographic else None)
    probe = np.concatenate([source.sample(placing, _SAMPLE), [(west, south), (east, north)]])
    if frame_of(probe) == bounds_of(probe) or (survey.geographic and east - west >= 360):
        return survey
    box, strays = source.frame(placing)
    return replace(survey, across=box[::2], across_pacific=box[::2], up=box[1::2], strays=strays)


def _unwrapped(centre: float | None, points: np.ndarray) -> np.ndarray:
    return points if centre is None else np.column_stack([unwrap(points[:, 0], centre), points[:, 1]])


@dataclass(frozen=True)
class _InMemory:
    movement: Movement

    def survey(self, params: DensityParams) -> Survey:
        return Survey.of(self.movement, params)

    def standing(self) -> "_InMemory":
        trails = self.movement.trails
        return _InMemory(work.stage("density snapshot", (trails,), lambda: Movement.standing(trails)))

    def dwelling(self, seconds: float) -> "_InMemory":
        return _InMemory(Movement.dwelling(self.movement.trails, seconds))

    def sample(self, placing: Placing, most: int) -> np.ndarray:
        points = self.movement.trails.lonlat
        return placing(points[:: len(points) // most + 1])

    def frame(self, placing: Placing) -> tuple[Box, int]:
        points = placing(self.movement.trails.lonlat)
        box = frame_of(points)
        return box, int(((points < box[:2]) | (points > box[2:])).any(axis=1).sum())


def surveyed(trails: Trails, params: DensityParams) -> tuple[Movement, Survey]:
    """`settled`, for trails in memory."""
    movement = work.stage("density movement", (trails,), lambda: Movement.of(trails))
    key = movement, Survey.counts_types(params) and params.preset, params.dwell
    source, survey = work.stage("density survey", key, lambda: settled(_InMemory(movement), params))
    return source.movement, survey
