"""The unit of a speed column that states none, from how far the fixes really move."""

import numpy as np

from trailscope.model.trails import Trails
from trailscope.reading.distances import distances
from trailscope.reading.report_builder import ReportBuilder

PER_SECOND = {"m/s": 1.0, "km/h": 1 / 3.6, "kn": 1852 / 3600, "mph": 0.44704}

_STEPS = 200_000
_ENOUGH = 10
_CLOSE = 0.07  # half the way from knots to miles an hour, in log units


def measured_unit(trails: Trails, report: ReportBuilder) -> str:
    """The unit in which the column agrees best with distance over time. Without evidence, m/s and a doubt."""
    name = trails.roles["speed"]
    ratios = _ratios(trails, name)
    unit, sure = "m/s", False
    if len(ratios) >= _ENOUGH:
        misses = {unit: abs(np.log(np.median(ratios) / factor)) for unit, factor in PER_SECOND.items()}
        best = min(misses, key=misses.__getitem__)
        unit, sure = best if misses[best] < 4 * _CLOSE else unit, misses[best] < _CLOSE
    report.guess(
        "speed_unit", unit, "" if sure else f"{name} states no unit; {unit} was assumed. If not, set the speed unit."
    )
    return unit


def _ratios(trails: Trails, name: str) -> np.ndarray:
    if "time" not in trails.points.columns or not trails.plane.geographic:
        return np.zeros(0)
    steps = np.setdiff1d(np.arange(0, trails.size - 1, trails.size // _STEPS + 1), trails.offsets[1:] - 1)
    times, speeds = trails.points["time"].to_physical(), trails.per_point(name)
    seconds = (times[steps + 1] - times[steps]).to_numpy() / 1e6
    stated = (speeds[steps + 1] + speeds[steps]).to_numpy() / 2
    before, after = (trails.plane.lonlat(trails.coords[at]) for at in (steps, steps + 1))
    metres = distances(before, after, geographic=True)
    moving = (seconds > 0) & (metres > 0.5 * seconds) & (stated > 0)
    return metres[moving] / seconds[moving] / stated[moving]
