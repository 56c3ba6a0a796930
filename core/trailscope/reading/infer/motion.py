"""How well a reading of the fixes explains them as movement.

A reading says which rows share a track and in what order they come. Its cost is the information needed to place every
fix: little for one that continues its neighbours' course and speed, much for the first of a track, and most for a leap.
So a reading loses both by joining things that are apart and by cutting one track into many.
"""

from dataclasses import dataclass

import numpy as np

from trailscope.lazy import cached_property
from trailscope.model.sphere import METRES_PER_DEGREE
from trailscope.reading.infer.facts import decimals_of

_LEAP_COST = 3.0
_FASTEST = 400.0  # m/s
_NOISE = 200.0  # metres that a fix may be off without any time passing
_SUDDEN = 8  # times as far off course as the steps on either side, and half as many times as long
_LEAST_PAUSE = 1800.0  # seconds; after a pause, a fix costs as much as a new track
_PAUSE_STEPS = 20
_ORDER_GAIN = 0.4
_GROUP_GAIN = 2.5
_STEADY_GAIN = 0.7


@dataclass(frozen=True)
class Clock:
    """A time for each sampled row."""

    seconds: np.ndarray
    is_real: bool
    """False for small counts, whose unit is not known."""


class Fixes:
    """The sampled positions, of one or two coordinates. Lengths are in metres where they are `geographic`."""

    def __init__(self, axes: list[np.ndarray], geographic: bool = False) -> None:
        self.geographic = geographic
        self.axes = np.array(axes, np.float64)
        with np.errstate(invalid="ignore"):
            usable = (np.abs(self.axes) < 1e15).all(axis=0)
            if geographic:
                usable &= (np.abs(self.axes[1]) <= 90) & self.axes.any(axis=0)
        self.rows = np.flatnonzero(usable)
        unit = METRES_PER_DEGREE if geographic else 1.0
        spots = self.axes[:, usable]
        if geographic:
            spots[0] = (spots[0] - spots[0, :1] + 180) % 360  # so that the antimeridian does not part them
        low, high = np.quantile(spots, [0.02, 0.98], axis=1) if usable.any() else np.zeros((2, 1))
        self.extent = unit * float(np.linalg.norm(high - low))
        resolution = unit * 10.0 ** -max(map(decimals_of, self.axes))
        self.floor = max(resolution / 2, self.extent * 1e-7, 0.5 if geographic else 0.0)
        """Lengths below this tell nothing."""
        self.start_cost = float(np.log1p(self.extent / self.floor))

    def read(self, groups: np.ndarray, clock: Clock | None) -> "Motion":
        rows = self.rows
        if clock is not None:
            rows = rows[np.argsort(clock.seconds[rows], kind="stable")]
        return Motion(self, rows[np.argsort(groups[rows], kind="stable")], groups, clock)


class Motion:
    """The steps from each row of `order` to the next. Those that `joins` marks lie within a track."""

    def __init__(self, fixes: Fixes, order: np.ndarray, groups: np.ndarray, clock: Clock | None) -> None:
        self.fixes = fixes
        self.order = order
        self.groups = groups
        self.clock = clock
        self.joins = np.diff(groups[order]) == 0
        self.took = np.ones(len(self.joins)) if clock is None else np.diff(clock.seconds[order])
        places = fixes.axes.take(order, axis=1)
        self.moves = np.diff(places)
        if fixes.geographic:
            self.moves[0] -= 360 * np.rint(self.moves[0] / 360)
            self.moves[0] *= np.cos(np.radians(places[1, 1:]))
            self.moves *= METRES_PER_DEGREE
        self.lengths = _norm(self.moves)

    @property
    def tracks(self) -> int:
        return len(self.order) - int(self.joins.sum())

    @cached_property
    def misses(self) -> np.ndarray:
        """How far each step ends from where standing still, or the velocity of a neighbouring step, would lead."""
        velocity = self.moves / np.where(self.joins & (self.took > 0), self.took, np.nan)
        misses = self.lengths.copy()
        misses[1:] = np.fmin(misses[1:], _norm(self.moves[:, 1:] - velocity[:, :-1] * self.took[1:]))
        misses[:-1] = np.fmin(misses[:-1], _norm(self.moves[:, :-1] - velocity[:, 1:] * self.took[:-1]))
        return misses

    @cached_property
    def clashes(self) -> np.ndarray:
        """Steps that have one thing in two places at once, or at no time."""
        return self.joins & ~(self.took > 0) & (self.lengths > self.fixes.floor)

    @cached_property
    def _usual_took(self) -> float:
        passing = self.took[self.joins & (self.took > 0)]
        return float(np.median(passing)) if len(passing) else np.inf

    @cached_property
    def too_fast(self) -> np.ndarray:
        """Steps at a speed that only a steady course, such as a satellite's, makes credible."""
        if not (self.fixes.geographic and self.clock and self.clock.is_real):
            return np.zeros_like(self.joins)
        reach = _FASTEST * np.where(self.took > 0, self.took, self._usual_took) + _NOISE
        return self.joins & (self.lengths > reach) & (self.misses > self.lengths / 4)

    @cached_property
    def cost(self) -> float:
        floor = 4 * self.fixes.floor
        sudden = self.misses > _SUDDEN * (self._beside(self.misses) + floor)
        sudden &= self.misses > _SUDDEN / 2 * self._beside(self.lengths)
        leaps = self.joins & (sudden | self.clashes | self.too_fast)
        pauses = self.took > max(_LEAST_PAUSE, _PAUSE_STEPS * self._usual_took)
        steps = np.minimum(self._costs(self.misses), self.fixes.start_cost)
        steps[(sudden | self.too_fast | pauses)[self.joins]] = self.fixes.start_cost
        return float(steps.sum() + _LEAP_COST * leaps.sum() + self.fixes.start_cost * self.tracks)

    def _beside(self, lengths: np.ndarray) -> np.ndarray:
        """For each step, the larger value of its neighbours. NaN at a track's end, where setting off is no leap."""
        padded = np.pad(np.where(self.joins, lengths, np.nan), 1, constant_values=np.nan)
        return np.maximum(padded[:-2], padded[2:])

    def _costs(self, lengths: np.ndarray) -> np.ndarray:
        return np.log1p(lengths[self.joins] / self.fixes.floor)

    def _share(self, steps: np.ndarray) -> float:
        return float(steps.sum() / max(self.joins.sum(), 1))

    @property
    def step_cost(self) -> float:
        """The mean cost of a step, whatever the number of tracks."""
        return self._share(self._costs(self.misses))

    @property
    def usual_step(self) -> float:
        return float(np.median(self.lengths[self.joins])) if self.joins.any() else 0.0

    @property
    def is_lone(self) -> bool:
        """Whether nearly every track is one fix."""
        return self.tracks > 0.9 * len(self.order)

    @property
    def is_possible(self) -> bool:
        return self._share(self.clashes | self.too_fast) < 0.05

    @property
    def leap_share(self) -> float:
        """The share of steps that no coarse clock excuses: too fast, or there and back while no time passes."""
        back = np.append((self.moves[:, 1:] * self.moves[:, :-1]).sum(axis=0) < 0, False)[: len(self.joins)]
        far = self.lengths > (_NOISE if self.fixes.geographic else 0)
        return self._share(self.too_fast | (self.clashes & back & far))

    @property
    def is_steady(self) -> bool:
        """Whether course and speed carry over from step to step, as they do not in a series of prices or readings."""
        return self._share(self._costs(self.lengths) - self._costs(self.misses)) > _STEADY_GAIN

    @cached_property
    def is_continuous(self) -> bool:
        """Whether the order of the fixes matters or, where they have times, each track keeps to its own place."""
        if self.is_lone:
            return False
        if self.gain(within_tracks=True) > _ORDER_GAIN:
            return True
        return self.clock is not None and self.is_possible and self.gain(within_tracks=False) > _GROUP_GAIN

    def gain(self, within_tracks: bool) -> float:
        """What a step costs less than it would if the positions were shuffled."""
        random = np.random.default_rng(0)
        costs = []
        for _ in range(1 if len(self.order) > 200 else 5):
            rows = random.permutation(self.order)
            if within_tracks:
                rows = rows[np.argsort(self.groups[rows], kind="stable")]
            shuffled = Motion(self.fixes, rows, self.groups, None)
            shuffled.joins = self.joins
            shuffled.took = self.took
            costs.append(self._costs(shuffled.misses))
        return self._share(np.mean(costs, axis=0) - self._costs(self.misses))

    def course_error(self, degrees: np.ndarray, swapped: bool = False) -> float:
        """The usual angle between a column and the direction of travel; 180 where too little moves to tell."""
        stated = degrees[self.order[:-1]]
        moving = self.joins & (self.lengths > 10 * self.fixes.floor) & (np.abs(stated) <= 360)
        if moving.sum() < 3:
            return 180.0
        east, north = self._ground_moves(moving, swapped)
        return float(np.median(np.abs((np.degrees(np.arctan2(east, north)) - stated[moving] + 180) % 360 - 180)))

    def speed_scatter(self, swapped: bool) -> float:
        """How much the log speeds vary. A degree of longitude is the shorter, so swapped axes tie speed to course."""
        moving = self.joins & (self.lengths > 10 * self.fixes.floor) & (self.took > 0)
        if self.clock is None or moving.sum() < 20:
            return 0.0
        speeds = np.log(_norm(self._ground_moves(moving, swapped)) / self.took[moving])
        return float(np.mean(np.abs(speeds - np.median(speeds))))

    def _ground_moves(self, steps: np.ndarray, swapped: bool) -> np.ndarray:
        """East and north in one unit."""
        places = self.fixes.axes.take(self.order, axis=1)[:: -1 if swapped else 1]
        moves = np.diff(places)[:, steps]
        if self.fixes.geographic:
            moves[0] *= np.cos(np.radians(places[1, :-1][steps]))
        return moves

    def has_tracks_of(self, other: "Motion") -> bool:
        """Whether both put the same rows together."""
        pairs = np.unique(self.groups[self.order] * (other.groups.max() + 1) + other.groups[self.order])
        return self.tracks == other.tracks == len(pairs)


def _norm(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt((vectors * vectors).sum(axis=0))
