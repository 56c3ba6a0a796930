"""Where tracks cross gates, and how far they go from the gate in between."""

from dataclasses import dataclass

import numpy as np

from trailscope import threads
from trailscope.model.paths import Paths
from trailscope.model.sphere import METRES_PER_DEGREE
from trailscope.threads import kernel

_BLOCK = 32  # steps whose common box is tested before any of them


@dataclass(frozen=True)
class Crossings:
    """Ordered by gate, then along the tracks."""

    gate: np.ndarray
    vertex: np.ndarray
    """The fix before the crossing."""
    share: np.ndarray
    """How far the crossing lies towards the next fix."""
    forward: np.ndarray


def crossings(tracks: Paths, gates: Paths, geographic: bool) -> Crossings:
    """Lines are straight in the coordinates given. A step in longitude takes the short way round.

    A fix exactly on a gate is taken to lie a hair's breadth to one side, the same for all steps and all legs of the
    gate. So a track that goes through it crosses once.
    """
    legs = np.flatnonzero(gates.owners[:-1] == gates.owners[1:])
    ends = np.hstack([gates.xy[legs], gates.xy[legs + 1]])
    turn = 360.0 if geographic else 0.0
    found = threads.fan_out(_crossings, tracks.offsets, tracks.xy, tracks.offsets, ends, turn)
    leg, vertex, share, forward = np.concatenate([np.empty((0, 4)), *found]).T
    gate = gates.owners[legs[leg.astype(np.int64)]]
    order = np.lexsort((share, vertex, gate))
    return Crossings(gate[order], vertex[order].astype(np.int64), share[order], forward[order] > 0)


def reaches(
    tracks: Paths, gates: Paths, gate: np.ndarray, starts: np.ndarray, stops: np.ndarray, most: float, geographic: bool
) -> np.ndarray:
    """How far the fixes from each start up to its stop get from their `gate`. The search ends once past `most`."""
    out = np.zeros(len(gate))
    threads.fan_out(_reaches, len(gate), tracks.xy, gates.xy, gates.offsets, gate, starts, stops, most, geographic, out)
    return out


@kernel
def _near(x: float, centre: float, turn: float) -> float:
    """`x`, shifted by whole turns to lie nearest to `centre`."""
    return x if not turn or abs(x - centre) <= turn / 2 else x - turn * np.rint((x - centre) / turn)


@kernel
def _is_left(x: float, y: float, ax: float, ay: float, bx: float, by: float, nudge: float) -> bool:
    """Whether a point is left of the line from a to b. A tie is broken by moving it east, or failing that north."""
    area = (bx - ax) * (y - ay) - (by - ay) * (x - ax)
    if area != 0:
        return area > 0
    return nudge * (ay - by if ay != by else bx - ax) > 0


@kernel
def _crossings(xy: np.ndarray, offsets: np.ndarray, legs: np.ndarray, turn: float, lo: int, hi: int) -> np.ndarray:
    found, count = np.empty((256, 4)), 0
    for track in range(lo, hi):
        for first in range(offsets[track], offsets[track + 1] - 1, _BLOCK):
            last = min(first + _BLOCK, offsets[track + 1] - 1)
            x = west = east = xy[first, 0]
            south = north = xy[first, 1]
            for i in range(first + 1, last + 1):
                x = _near(xy[i, 0], x, turn)
                west, east = min(west, x), max(east, x)
                south, north = min(south, xy[i, 1]), max(north, xy[i, 1])
            for leg in range(len(legs)):
                ax, ay, bx, by = legs[leg, 0], legs[leg, 1], legs[leg, 2], legs[leg, 3]
                if min(ay, by) > north or max(ay, by) < south:
                    continue
                middle = (ax + bx) / 2
                apart = abs(_near(middle, (west + east) / 2, turn) - (west + east) / 2)
                if apart > 0.500001 * (east - west + abs(bx - ax)) + 1e-9:
                    continue
                if count + _BLOCK > len(found):
                    found = np.concatenate((found, np.empty_like(found)))
                for i in range(first, last):
                    px, py = _near(xy[i, 0], middle, turn), xy[i, 1]
                    qx, qy = _near(xy[i + 1, 0], px, turn), xy[i + 1, 1]
                    forward = _is_left(qx, qy, ax, ay, bx, by, 1.0)
                    if forward == _is_left(px, py, ax, ay, bx, by, 1.0):
                        continue
                    if _is_left(ax, ay, px, py, qx, qy, -1.0) == _is_left(bx, by, px, py, qx, qy, -1.0):
                        continue
                    behind = (bx - ax) * (py - ay) - (by - ay) * (px - ax)
                    ahead = (bx - ax) * (qy - ay) - (by - ay) * (qx - ax)
                    found[count, 0], found[count, 1] = leg, i
                    found[count, 2], found[count, 3] = behind / (behind - ahead), forward
                    count += 1
    return found[:count]


@kernel
def _reaches(
    xy: np.ndarray,
    gates: np.ndarray,
    offsets: np.ndarray,
    gate: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
    most: float,
    geographic: bool,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    turn = 360.0 if geographic else 0.0
    tall = METRES_PER_DEGREE if geographic else 1.0
    for run in range(lo, hi):
        for i in range(starts[run], stops[run]):
            wide = tall * np.cos(np.radians(xy[i, 1])) if geographic else 1.0
            nearest = np.inf
            for a in range(offsets[gate[run]], offsets[gate[run] + 1] - 1):
                dx, dy = wide * (gates[a + 1, 0] - gates[a, 0]), tall * (gates[a + 1, 1] - gates[a, 1])
                x = wide * (_near(xy[i, 0], (gates[a, 0] + gates[a + 1, 0]) / 2, turn) - gates[a, 0])
                y = tall * (xy[i, 1] - gates[a, 1])
                along = min(max((x * dx + y * dy) / (dx * dx + dy * dy), 0.0), 1.0) if dx or dy else 0.0
                nearest = min(nearest, np.hypot(x - along * dx, y - along * dy))
            out[run] = max(out[run], nearest)
            if out[run] > most:
                break
