"""The search for the setting at which a bundler has a given distortion or ink."""

import math
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any, Literal

from trailscope.api.trials import Series, Trial, sweepable
from trailscope.errors import TrailscopeError
from trailscope.params import METRES

_OUTWARD = 5  # runs beyond the values that were given
_INWARD = 12  # runs between two of them
_FINEST = 0.25  # of the least length that was given: finer grids take far longer
_DIGITS = 5  # of a setting, so that the one printed is the one that ran


@dataclass(frozen=True)
class Goal:
    figure: Literal["distortion", "ink"]
    target: float
    tolerance: float = 0.005

    @classmethod
    def of(cls, distortion: Any, ink: Any, tolerance: Any) -> "Goal | None":
        if distortion is not None and ink is not None:
            raise TrailscopeError("Methods can be equal in distortion or in ink. Give one of the two.")
        if distortion is None and ink is None:
            return None
        figure: Literal["distortion", "ink"] = "distortion" if ink is None else "ink"
        target = distortion if ink is None else ink
        for name, value in ((figure, target), ("tolerance", tolerance)):
            if not isinstance(value, Real) or not 0 < float(value) < math.inf:
                raise TrailscopeError(f"{name} should be a number above 0, but is {repr(value)[:60]}.")
        return cls(figure, float(target), float(tolerance))

    def __str__(self) -> str:
        return f"{self.figure} {self.target:g} ± {self.tolerance:g}"

    @property
    def sentence(self) -> str:
        return f"Each method was run at the setting found for {self}."

    def _excess(self, ink: float, distortion: float) -> float:
        """Shortening by a tenth is as much distortion as lengthening by a tenth."""
        return ink - self.target if self.figure == "ink" else abs(distortion - 1) - abs(self.target - 1)

    def _off(self, trial: Trial) -> float:
        return self._excess(trial.ink, trial.distortion)

    def _price(self, trial: Trial) -> float:
        return trial.cost if self.figure == "ink" else trial.ink

    def holds(self, ink: float, distortion: float) -> bool:
        return abs(self._excess(ink, distortion)) <= self.tolerance

    def nearest(self, series: Series) -> Trial | None:
        """Of the runs that meet the goal, the best in the other figure; or else the run that comes nearest."""
        met = [each for each in series.trials if self.holds(each.ink, each.distortion)]
        if met:
            return min(met, key=lambda each: (each.erases, self._price(each)))
        return min(series.trials, key=lambda each: (each.erases, abs(self._off(each))), default=None)

    def miss(self, series: Series) -> str:
        """What to say if no run meets the goal."""
        trial, trials = self.nearest(series), series.trials
        if trial is None or self.holds(trial.ink, trial.distortion):
            return ""
        return (
            f"Does not reach {self} with {series.name} from {trials[0].value:,.6g} to {trials[-1].value:,.6g}. "
            f"The nearest is {getattr(trial, self.figure):.3f}, at {trial.value:,.6g}."
        )

    def approach(self, series: Series) -> None:
        """Add runs until one meets the goal: outward until two lie on either side of it, and then between those."""
        outward, inward = _OUTWARD, _INWARD
        while series.trials and not any(self.holds(each.ink, each.distortion) for each in series.trials):
            pairs = [(a, b) for a, b in pairwise(series.trials) if self._off(a) * self._off(b) < 0]
            pairs.sort(key=lambda pair: (pair[0].erases or pair[1].erases, min(map(self._price, pair))))
            if pairs:
                values, inward = [self._between(*pair) for pair in pairs], inward - 1
            else:
                values, outward = self._beyond(series), outward - 1
            whole = sweepable(series.method)[series.name].kind == "int"
            rounded = (round(value) if whole else float(f"{value:.{_DIGITS}g}") for value in values)
            value = next((each for each in rounded if each not in series.outcomes and series.allows(each)), None)
            if value is None or min(outward, inward) < 0:
                return
            series.run(value)

    def _between(self, low: Trial, high: Trial) -> float:
        """By the secant, kept away from the ends so that the gap always shrinks."""
        share = min(max(self._off(low) / (self._off(low) - self._off(high)), 0.2), 0.8)
        return float(low.value + share * (high.value - low.value))

    def _beyond(self, series: Series) -> list[float]:
        """Past the end that is nearer the goal, by a factor on the distance from the lower bound; or at a bound."""
        spec, trials = sweepable(series.method)[series.name], series.trials
        first, last = trials[0], trials[-1]
        base = spec.low if spec.low is not None else min(0.0, 2 * first.value - last.value)
        down = [base + (first.value - base) / 2.5, base]
        if spec.unit == METRES:
            down = [max(first.value / 2, _FINEST * min(series.values))]
        up = [base + 2 * (last.value - base) or 1.0]
        if spec.high is not None:
            up += [spec.high, (last.value + spec.high) / 2]
        if first is last:
            return up + down
        return up if abs(self._off(last)) <= abs(self._off(first)) else down
