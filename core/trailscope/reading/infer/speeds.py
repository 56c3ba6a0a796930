"""The unit of a speed column, from how far the fixes really move."""

import numpy as np

from trailscope.model.trails import METRES_A_SECOND, Trails
from trailscope.reading.column_names import speed_unit_in
from trailscope.reading.distances import distances
from trailscope.reading.report_builder import ReportBuilder

_STEPS = 20_000
_ENOUGH = 10
_CLOSE = 0.07  # half the way from knots to miles an hour, in log units
_TIGHT = 0.2  # between the quartiles of the log ratios, where fixes are dense enough to follow every turn


def measured_unit(trails: Trails, usual: str | None, report: ReportBuilder) -> str:
    """The unit in which the column agrees best with distance over time. `usual` gives way only to firm evidence."""
    name = trails.roles["speed"]
    ratios = np.log(_ratios(trails, name))
    unit = usual or "m/s"
    doubt = "" if usual else f"{name} states no unit; {unit} was assumed."
    if len(ratios) >= _ENOUGH or (len(ratios) > 2 and np.ptp(ratios) < _CLOSE):
        low, middle, high = np.quantile(ratios, [0.25, 0.5, 0.75])
        misses = {each: abs(middle - np.log(factor)) for each, factor in METRES_A_SECOND.items()}
        best = min(misses, key=misses.__getitem__)
        firm = high - low < _TIGHT
        if misses[best] < _CLOSE and (not usual or (firm and misses[unit] > 1.5 * _CLOSE)):
            stated = speed_unit_in(name)
            doubt = f"{name} suggests {stated}, but the distances covered show {best}." if stated else ""
            unit = best
        elif not usual and misses[best] < 4 * _CLOSE:
            unit = best
            doubt = f"{name} states no unit, and fits none well; {unit} was assumed."
        elif not usual or misses[unit] > (4 * _CLOSE if firm else 1):
            doubt = f"{name} does not agree with the distances covered; {unit} was assumed."
    report.guess("speed_unit", unit, doubt and f"{doubt} If that is wrong, set the speed unit.")
    return unit


def _ratios(trails: Trails, name: str) -> np.ndarray:
    if "time" not in trails.points.columns or not trails.plane.geographic:
        return np.zeros(0)
    steps = np.arange(0, trails.size - 1, trails.size // _STEPS + 1)
    steps = steps[trails.offsets[np.searchsorted(trails.offsets, steps, "right")] != steps + 1]
    times, speeds = trails.points["time"].to_physical(), trails.per_point(name)
    if not speeds.dtype.is_numeric():
        return np.zeros(0)
    seconds = (times[steps + 1] - times[steps]).to_numpy() / 1e6
    stated = (speeds[steps + 1] + speeds[steps]).to_numpy() / 2
    before, after = (trails.plane.lonlat(trails.coords[at]) for at in (steps, steps + 1))
    metres = distances(before, after, geographic=True)
    moving = (seconds > 0) & (metres > 0.5 * seconds) & (stated > 0)
    return metres[moving] / seconds[moving] / stated[moving]
