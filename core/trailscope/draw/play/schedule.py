"""When the data's trails are where: from their own times, from a trip's start and end, or made up to show direction."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from trailscope.draw.play.clock import HOUR, MINUTE, duration_text
from trailscope.errors import TrailscopeError
from trailscope.methods.moored import moored
from trailscope.model.along import SUFFIX, in_step
from trailscope.model.paths import Paths, gather
from trailscope.model.trails import Trails
from trailscope.model.trip_times import end_times
from trailscope.reading.column_names import words

PERIOD = 8.0
"""Seconds, after which the dots on flows repeat."""
DOT_TAIL = 0.45

_LEAST_GAP, _GAP_STEPS = 1800.0, 20  # as in reading
_RESTING = 0.04  # of the usual speed
_SHUFFLE, _FARTHEST_SHUFFLE = 0.0025, 150.0  # of the frame, and in metres: a move between rests that is only jitter
_STEADY_SPEEDS = ((50e3, 25), (400e3, 80), (np.inf, 800))  # km/h, by the usual trip's length in metres
_SHORTEST_TRIP = 1 / 150  # of the span: any quicker and a trip is over before the eye finds it
_STRAY_SHARE, _STRAY_REACH = 0.01, 3.0
_LONGEST_TRIP = 20  # times the usual one, where the time is made up
_DOTS_A_FLOW = 4
_GOLDEN = (5**0.5 - 1) / 2
_UNITS = {"ms": 1e-3, "min": MINUTE, "mins": MINUTE, "minutes": MINUTE, "h": HOUR, "hrs": HOUR, "hours": HOUR}


@dataclass(frozen=True, eq=False)
class Schedule:
    """Journeys along trails of the data. A dot on a flow is one too, so a trail may have several."""

    trails: np.ndarray
    offsets: np.ndarray
    seconds: np.ndarray
    steps: np.ndarray
    """For each vertex, the length on the ground to the next; 0 at a journey's last."""
    gaps: np.ndarray
    resting: np.ndarray
    """Like `gaps`, a flag for each vertex, about the segment to the next."""
    backward: np.ndarray
    """For each journey, whether it runs from the trail's end to its start."""
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.trails)

    @property
    def starts(self) -> np.ndarray:
        return self.seconds[self.offsets[:-1]]

    @property
    def ends(self) -> np.ndarray:
        return self.seconds[self.offsets[1:] - 1]

    def take(self, index: np.ndarray) -> "Schedule":
        vertices, offsets = gather(self.offsets, index)
        along = (each[vertices] for each in (self.seconds, self.steps, self.gaps, self.resting))
        return Schedule(self.trails[index], offsets, *along, self.backward[index], self.notes)  # type: ignore[call-arg]

    def without_stops(self, shorter: float) -> "Schedule":
        """Brief stops do not count as rest, or a ferry would blink at every pier."""
        durations = np.diff(self.seconds, append=0)
        durations[self.offsets[1:] - 1] = 0
        brief = _run_totals(durations, self.resting, self.offsets) < shorter
        return replace(self, resting=self.resting & ~(brief & np.repeat(self.goes(), np.diff(self.offsets))))

    def goes(self) -> np.ndarray:
        """Whether each journey ever moves."""
        return np.logical_or.reduceat(~self.resting & (self.steps > 0), self.offsets[:-1])

    def moving(self) -> np.ndarray:
        """The first vertex of each segment that is travelled."""
        return np.flatnonzero((self.steps > 0) & ~self.gaps & ~self.resting)


def has_times(trails: Trails) -> bool:
    frame = trails.points if "time" in trails.points.columns else trails.table
    return frame.schema.get("time") == pl.Datetime and frame["time"].null_count() < frame.height


def with_vertex_times(trails: Trails) -> Trails:
    """Trails that a method drew, or that were read from an export of such, with their input's time at each vertex."""
    if not trails.is_redrawn and "time" + SUFFIX not in trails.points.columns:
        return trails
    stepped = in_step(trails)
    return stepped if "time" in stepped.points.columns and not stepped.points["time"].has_nulls() else trails


def timed_schedule(trails: Trails) -> Schedule:
    schedule = _of_tracks(trails) if "time" in trails.points.columns else _of_trips(trails)
    lasting = schedule.ends > schedule.starts
    if not lasting.any():
        raise TrailscopeError("Each trail is at a single moment, so there is nothing to play.")
    if not lasting.all():
        said = _counted((~lasting).sum(), "trail", "only a single moment, and will not move")
        schedule = replace(schedule.take(np.flatnonzero(lasting)), notes=(*schedule.notes, said))
    return _without_strays(schedule)


def dot_schedule(trails: Trails, most: int) -> Schedule:
    """Up to `most` dots, one a flow if there is room and the rest by weight. Each runs once a `PERIOD`."""
    lengths = trails.ground.lengths()
    weights = (trails.weights if trails.weights.any() else 1.0) * (lengths > 0)
    if not weights.any():
        raise TrailscopeError("Every flow ends where it starts, so there is nothing to play.")
    drawn = int(np.count_nonzero(weights))
    count = min(most, _DOTS_A_FLOW * drawn)
    each = np.flatnonzero(weights) if 2 * drawn <= count else np.empty(0, np.int64)
    shares = (np.arange(count - len(each)) + 0.5) / (count - len(each))
    chosen = np.sort(np.append(each, np.searchsorted(np.cumsum(weights), shares * weights.sum())))
    durations = (PERIOD - DOT_TAIL) * np.clip(lengths[chosen] / np.quantile(lengths[chosen], 0.97), 0.01, 1) ** 0.6
    schedule = _steady(trails.ground, chosen, np.arange(count) * _GOLDEN % 1 * PERIOD, durations)
    said = "There are no times: the dots show direction."
    if trails.graph and not trails.graph.directed:
        schedule = replace(schedule, backward=np.arange(count) % 2 == 1)
        said = "There are no times, and the graph is undirected: the dots run both ways."
    if np.ptp(weights[weights > 0]):
        said += " Heavier flows get more of them."
    if (shown := len(np.unique(chosen))) < drawn:
        said += f" They run on an even sample: {shown:,} of {len(trails):,} flows."
    return replace(schedule, notes=(said,))


def usual_speed(steps: np.ndarray, durations: np.ndarray) -> float:
    """The median by length, which the many fixes of those at rest do not drag down. 0 if nothing moves."""
    some = np.flatnonzero((steps > 0) & (durations > 0))
    some = some[:: len(some) // 100_000 + 1]
    if not len(some):
        return 0.0
    weights = np.minimum(steps[some], np.quantile(steps[some], 0.99))
    return float(np.quantile(steps[some] / durations[some], 0.5, weights=weights, method="inverted_cdf"))


def shares_along(paths: Paths) -> np.ndarray:
    """Each vertex's share of its path's length. A path of no length is shared out by vertices."""
    steps = paths.steps()
    steps = np.where(np.repeat(np.add.reduceat(steps, paths.offsets[:-1]) > 0, paths.counts), steps, 1.0)
    along = np.cumsum(steps) - steps
    along = along - np.repeat(along[paths.offsets[:-1]], paths.counts)
    whole = np.repeat(along[paths.offsets[1:] - 1], paths.counts)
    return np.asarray(np.divide(along, whole, out=np.zeros_like(along), where=whole > 0).clip(0, 1))


def _of_tracks(trails: Trails) -> Schedule:
    seconds, ground = _seconds(trails.points["time"]), trails.ground
    steps, durations = ground.steps(), np.diff(seconds, append=0)
    durations[trails.offsets[1:] - 1] = 0
    gaps = ~(durations <= _longest_step(trails, durations)) | (durations < 0)
    slow = steps <= _RESTING * usual_speed(steps * ~gaps, durations) * durations
    still = moored(ground, trails, trails.plane.true_box(trails.frame))
    resting = slow | np.repeat(still, ground.counts)
    resting |= _run_totals(steps * ~gaps, resting, trails.offsets) < min(_SHUFFLE * trails.extent, _farthest(trails))
    if resting[steps > 0].all():
        resting = slow
    return Schedule(np.arange(len(trails)), trails.offsets, seconds, steps, gaps, resting, np.zeros(len(trails), bool))


def _farthest(trails: Trails) -> float:
    return _FARTHEST_SHUFFLE if trails.plane.geographic else np.inf


def _run_totals(values: np.ndarray, flags: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """For each vertex, the sum of the values over its run of equal flags within a trail."""
    fresh = np.diff(flags, prepend=False)
    fresh[offsets[:-1]] = True
    firsts = np.flatnonzero(fresh)
    return np.repeat(np.add.reduceat(values, firsts), np.diff(firsts, append=len(flags)))


def _longest_step(trails: Trails, durations: np.ndarray) -> float:
    """The longest gap that reading allowed. Where it split nothing, what it would choose."""
    allowed = next((float(guess.value) for guess in trails.report.guesses if guess.option == "max_gap"), 0.0)
    steps = durations[durations > 0]
    return allowed or max(_LEAST_GAP, _GAP_STEPS * float(np.median(steps)) if len(steps) else 0)


def _of_trips(trails: Trails) -> Schedule:
    starts, lengths = _seconds(trails.table["time"]), trails.ground.lengths()
    timed = np.flatnonzero(np.isfinite(starts))
    starts, lengths, notes = starts[timed], lengths[timed], []
    durations = _durations(trails.table[timed], starts)
    known = durations > 0
    if not known.any():
        speed, said = _steady_speed(starts, lengths, trails.plane.geographic)
        notes.append(f"Only start times are known: {said}.")
    else:
        speed = usual_speed(lengths, np.where(known, durations, 0)) or 1.0
        if not known.all():
            notes.append(_counted((~known).sum(), "trip", "no usable end: the others' usual speed stands in"))
    if len(timed) < len(trails):
        notes.append(_counted(len(trails) - len(timed), "trip", "no time, and will not move"))
    made_up = np.minimum(lengths, _LONGEST_TRIP * _usual_length(lengths)) / speed
    schedule = _steady(trails.ground, timed, starts, np.where(known, durations, made_up))
    return replace(schedule, notes=tuple(notes))


def _durations(table: pl.DataFrame, starts: np.ndarray) -> np.ndarray:
    """How long each trip takes, by its end time or else by a column of durations; 0 where that is not known."""
    ends = end_times(table)
    found = [] if ends is None else [_seconds(ends) - starts]
    for column in table.drop("weight"):
        parts = words(column.name)
        if column.dtype == pl.Duration:
            found.append(column.dt.total_microseconds().cast(pl.Float64).to_numpy() / 1e6)
        elif column.dtype.is_numeric() and ("duration" in column.name.casefold() or parts == ["trip", "seconds"]):
            found.append(column.cast(pl.Float64).to_numpy() * next((_UNITS[p] for p in parts if p in _UNITS), 1))
    sound = (np.where(np.isfinite(each), each, 0) for each in found)
    return next((each for each in sound if (each > 0).any()), np.zeros(len(starts)))


def _usual_length(lengths: np.ndarray) -> float:
    return float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0


def _steady_speed(starts: np.ndarray, lengths: np.ndarray, geographic: bool) -> tuple[float, str]:
    """A likely speed for trips of this length, unless they would then be over too soon to be seen."""
    if not np.ptp(starts):
        raise TrailscopeError("All trips start at a single moment and have no end time, so there is nothing to play.")
    usual = _usual_length(lengths)
    shortest = _SHORTEST_TRIP * (np.ptp(np.quantile(starts, [_STRAY_SHARE, 1 - _STRAY_SHARE])) or np.ptp(starts))
    likely = next(speed for length, speed in _STEADY_SPEEDS if usual < length)
    if geographic and usual / (likely / 3.6) >= shortest / 2:
        return likely / 3.6, f"trips are shown at a steady {likely} km/h from end to end"
    lasts = 2 * shortest
    return usual / lasts, f"to be seen, the usual trip is drawn out over {duration_text(lasts)}"


def _steady(ground: Paths, trails: np.ndarray, starts: np.ndarray, durations: np.ndarray) -> Schedule:
    paths = ground.take(trails)
    seconds = starts[paths.owners] + shares_along(paths) * durations[paths.owners]
    steps, none = paths.steps(), np.zeros(len(seconds), bool)
    still = np.repeat(paths.lengths() == 0, paths.counts)
    return Schedule(trails, paths.offsets, seconds, steps, none, still, np.zeros(len(trails), bool))


def _without_strays(schedule: Schedule) -> Schedule:
    """A few times in 1970 or 2099 would squeeze all others into one instant."""
    starts, ends = schedule.starts, schedule.ends
    low = np.quantile(starts, _STRAY_SHARE, method="higher")
    high = np.quantile(ends, 1 - _STRAY_SHARE, method="lower")
    margin = _STRAY_REACH * (high - low)
    near = (starts >= low - margin) & (ends <= high + margin)
    if near.all() or len(schedule) < 1 / _STRAY_SHARE:
        return schedule
    said = _counted((~near).sum(), "trail", "times far from all others, and will not move")
    return replace(schedule.take(np.flatnonzero(near)), notes=(*schedule.notes, said))


def _counted(count: int, noun: str, what: str) -> str:
    return f"1 {noun} has {what}." if count == 1 else f"{count:,} {noun}s have {what}."


def _seconds(times: pl.Series) -> np.ndarray:
    return times.dt.epoch("us").cast(pl.Float64).to_numpy() / 1e6
