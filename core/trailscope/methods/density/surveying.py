"""The rules that settle a survey, for movement in memory and in partitions alike."""

from dataclasses import dataclass, replace
from typing import Protocol, Self, TypeVar

from trailscope import work
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.params import DensityParams
from trailscope.methods.density.survey import Survey
from trailscope.model.frames import Framing
from trailscope.model.trails import Trails


class Surveyable(Protocol):
    def survey(self, params: DensityParams) -> Survey: ...

    def standing(self) -> Self:
        """As `Movement.standing` has it."""

    def dwelling(self, seconds: float) -> Self:
        """As `Movement.dwelling` has it."""

    def framing(self) -> Framing:
        """As `Trails.framing` has it."""


S = TypeVar("S", bound=Surveyable)


def settled(source: S, params: DensityParams) -> tuple[S, Survey]:
    """What to deposit, and its survey. In a snapshot, trails are counted where they stand."""
    survey = source.survey(params)
    sightings = survey.dated and survey.points > survey.trails / 2  # the odd length is two fixes of one moment
    if survey.seconds or (survey.length and not sightings):
        survey = _framed(survey, source.framing())
        if params.dwell and survey.seconds and survey.instants:
            source = source.dwelling(min(params.dwell, survey.times[1] - survey.times[0]))
        return source, survey
    standing = source.standing()
    return standing, replace(_framed(standing.survey(params), source.framing()), snapshot=True)


def _framed(survey: Survey, framing: Framing) -> Survey:
    """The survey with the bounds of the frame, since far points would shrink the rest to a dot."""
    box = framing.frame.box
    if box and framing.frame.points_outside:
        survey = replace(survey, across=box[::2], across_pacific=box[::2], up=box[1::2])
    return replace(survey, framing=framing)


@dataclass(frozen=True)
class _InMemory:
    movement: Movement
    source: Trails
    """Without the vertices that a movement gains along great circles."""

    def survey(self, params: DensityParams) -> Survey:
        return Survey.of(self.movement, params)

    def standing(self) -> "_InMemory":
        trails = self.movement.trails
        return replace(self, movement=work.stage("density snapshot", (trails,), lambda: Movement.standing(trails)))

    def dwelling(self, seconds: float) -> "_InMemory":
        return replace(self, movement=Movement.dwelling(self.movement.trails, seconds))

    def framing(self) -> Framing:
        return self.source.framing


def surveyed(trails: Trails, params: DensityParams) -> tuple[Movement, Survey]:
    """`settled`, for trails in memory."""
    movement = work.stage("density movement", (trails,), lambda: Movement.of(trails))
    key = movement, Survey.counts_types(params) and params.preset, params.dwell
    source, survey = work.stage("density survey", key, lambda: settled(_InMemory(movement, trails), params))
    return source.movement, survey
