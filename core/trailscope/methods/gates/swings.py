"""From crossings to passes. A ship that swings across a gate at its mooring passes it once, or not at all."""

import numpy as np

from trailscope.methods.gates.crossings import Crossings, reaches
from trailscope.model.paths import Box, Paths

_SWING = 100.0  # metres
_SWING_SHARE = 0.01  # of the extent of planar data
_DRIFT_SPEED = 0.5  # m/s, a knot
_DRIFT_REACH = 5  # swings: the circle of a large ship at anchor
_ON_THE_GATE = 1e-6


def automatic_swing(frame: Box | None) -> float:
    """`frame` is that of planar data, and None for places on Earth."""
    return _SWING if frame is None else _SWING_SHARE * float(np.hypot(frame[2] - frame[0], frame[3] - frame[1]))


def passing(
    found: Crossings, tracks: Paths, gates: Paths, speeds: np.ndarray, swing: float, geographic: bool
) -> np.ndarray:
    """The numbers of the crossings that are passes. `speeds` are those at the crossings, NaN where unknown.

    Crossings between which a mover stays within `swing` of the gate, or within five times that if it only drifts
    across, are one visit. A visit is a pass if it ends on the other side.
    """
    if not len(found.gate):
        return np.empty(0, np.int64)
    track = np.searchsorted(tracks.offsets, found.vertex, side="right") - 1
    follows = np.append(False, (np.diff(found.gate) == 0) & (np.diff(track) == 0))
    is_last = np.append(~follows[1:], True)
    drifts = speeds < _DRIFT_SPEED
    leeway = np.where(drifts, _DRIFT_REACH * swing, swing) + _ON_THE_GATE

    def reach(gate: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        return reaches(tracks, gates, gate, starts, stops, float(leeway.max()), geographic)

    since = np.where(follows, np.roll(found.vertex, 1) + 1, tracks.offsets[track])
    before = reach(found.gate, since, found.vertex + 1)
    after = np.roll(before, -1)
    after[is_last] = reach(found.gate[is_last], found.vertex[is_last] + 1, tracks.offsets[track[is_last] + 1])
    # A step that crosses a bent gate twice has no fix in between, and yet is no swing.
    same_fix = follows & (np.diff(found.vertex, prepend=-1) == 0) & (swing == 0)
    swings = follows & (before <= np.minimum(leeway, np.roll(leeway, 1))) & ~same_fix

    first = np.flatnonzero(~swings)
    last = np.append(first[1:], len(swings)) - 1
    net = np.add.reduceat(np.where(found.forward, 1, -1), first)
    goes_nowhere = (before[first] <= leeway[first]) & (after[last] <= leeway[last]) & ((last > first) | drifts[first])
    starts_on_gate = ~follows[first] & (before[first] <= _ON_THE_GATE)
    ends_on_gate = is_last[last] & (after[last] <= _ON_THE_GATE)
    counts = (net != 0) & ~(goes_nowhere | starts_on_gate | ends_on_gate)

    visit = np.cumsum(~swings) - 1
    candidates = np.flatnonzero(counts[visit] & (found.forward == (net[visit] > 0)))
    return candidates[np.unique(visit[candidates], return_index=True)[1]]
