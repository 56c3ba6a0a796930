"""Varying one parameter of a bundler, to see what ink costs in distortion."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from trailscope.api.bundle import bundle
from trailscope.errors import TrailscopeError
from trailscope.methods.registry import bundler
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import METRES, Params, Spec, specs

_VALUES = 7


@dataclass(frozen=True)
class Trial:
    value: Any
    ink: float
    distortion: float
    length_kept: float = 1.0
    on_land: float | None = None
    erases: bool = False
    """Whether it loses over a fifth of the length."""
    seconds: float = 0.0

    @property
    def figures(self) -> dict[str, Any]:
        """Under the keys of a table."""
        known = {name: getattr(self, name) for name in ("ink", "distortion", "seconds", "length_kept", "on_land")}
        known["note"] = "Loses over a fifth of the length" if self.erases else None
        return {name: value for name, value in known.items() if value is not None}

    @property
    def cost(self) -> float:
        """Bundling can shorten tracks as well as lengthen them, and either is distortion."""
        return abs(self.distortion - 1)


def sweepable(method: str) -> dict[str, Spec]:
    """The parameters that can be varied: the method's own choice, lengths, and numbers with a range."""
    return {
        spec.name: spec
        for spec in specs(bundler(method).params)
        if spec.kind in ("int", "float")
        and (
            spec.name == bundler(method).sweep[0]
            or spec.unit == METRES
            or None not in (spec.slider or (spec.low, spec.high))
        )
    }


def values_for(method: str, name: str, trails: Trails) -> list[Any]:
    own, suggest = bundler(method).sweep
    if name == own:
        return list(suggest(trails))
    spec = sweepable(method)[name]
    if spec.unit == METRES:
        values = np.geomspace(trails.extent / 2000, trails.extent / 20, _VALUES)
    else:
        low, high = spec.slider or (spec.low or 0, spec.high or 0)
        values = np.linspace(low, high, _VALUES + 1)[1:]  # the lower bound itself may be excluded
    return list(dict.fromkeys(round(value) if spec.kind == "int" else float(f"{value:.2g}") for value in values))


def trial(trails: Trails, method: str, params: Params, name: str, value: Any, roads: Roads | None = None) -> Trial:
    result = bundle(trails, method, roads=roads, **dict(params) | {name: value})
    if roads is not None and name in ("reach", "noise"):  # every trial covers the same trails
        result = replace(result, matched_with=params)
    distortion = 1.0 if result.distortion is None else result.distortion
    lengths = result.lengths
    kept, ashore = lengths.share_kept, lengths.share_on_land
    return Trial(value, result.ink, distortion, kept, ashore, lengths.erases, result.seconds)


@dataclass(frozen=True, eq=False)
class Series:
    """The runs of one bundler on one data set, as its parameter `name` varies."""

    title: str
    trails: Trails
    roads: Roads | None
    method: str
    params: Params
    name: str
    values: list[Any]
    """Those to try. A search may add others to `outcomes`."""
    outcomes: dict[Any, Trial | str] = field(default_factory=dict)
    """For each value tried so far, its figures or why it failed."""

    @classmethod
    def of(
        cls,
        title: str,
        trails: Trails,
        roads: Roads | None,
        method: str,
        params: Params,
        vary: str | None = None,
        values: Iterable[Any] | None = None,
    ) -> "Series":
        """By default the method's own parameter is varied, over values that suit the data."""
        offered, name = sweepable(method), vary or bundler(method).sweep[0]
        if not offered and not vary:
            return cls(title, trails, roads, method, params, "", [])
        if name not in offered:
            choices = f"; choose from {', '.join(offered)}" if offered else ""
            raise TrailscopeError(f"{bundler(method).title} cannot vary {name!r}{choices}.")
        if values is None:
            return cls(title, trails, roads, method, params, name, values_for(method, name, trails))
        listed = [] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
        checked = [getattr(params.but(**{name: value}), name) for value in listed]
        if not checked or None in checked:
            raise TrailscopeError(f"The values of {name} should be a list of numbers.")
        return cls(title, trails, roads, method, params, name, list(dict.fromkeys(checked)))

    @property
    def trials(self) -> list[Trial]:
        """From the least value up."""
        return [outcome for _, outcome in sorted(self.outcomes.items()) if isinstance(outcome, Trial)]

    @property
    def failures(self) -> list[str]:
        if not self.values:
            return [f"Give values of {self.name} to try." if self.name else "It has no number to vary."]
        return list(dict.fromkeys(outcome for outcome in self.outcomes.values() if isinstance(outcome, str)))

    def allows(self, value: Any) -> bool:
        try:
            self.params.but(**{self.name: value})
        except TrailscopeError:
            return False
        return True

    def run(self, value: Any) -> None:
        try:
            self.outcomes[value] = trial(self.trails, self.method, self.params, self.name, value, self.roads)
        except TrailscopeError as error:
            self.outcomes[value] = str(error)


def pareto_front(trials: Sequence[Trial]) -> list[int]:
    """The positions of the trials that no other beats on both counts, from the least distortion up.

    A trial that erases movement is never among them, and beats none.
    """
    fair = [i for i, each in enumerate(trials) if not each.erases]
    front: list[int] = []
    for i in sorted(fair, key=lambda i: (trials[i].cost, trials[i].ink)):
        if not front or trials[i].ink < trials[front[-1]].ink:
            front.append(i)
    return front


def least_ink(trials: Sequence[Trial], distortion: float) -> int | None:
    """The position of the trial with least ink among those whose length changes no more than `distortion` allows."""
    allowed = [i for i in pareto_front(trials) if trials[i].cost <= abs(distortion - 1) + 1e-12]
    return allowed[-1] if allowed else None
