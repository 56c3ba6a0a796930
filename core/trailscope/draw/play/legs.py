"""A schedule laid along the lines that a panel draws, so that raw and bundled movers start, stop and wait together."""

import numpy as np
import polars as pl

from trailscope.draw.map.world import projected
from trailscope.draw.play.movers import Movers
from trailscope.draw.play.schedule import Schedule, shares_along
from trailscope.model import arcs
from trailscope.model.paths import Paths, offsets_of
from trailscope.model.trails import Trails

_CREEP = 1e-4  # of a journey's progress comes from time, so that it grows even at rest


def movers_along(drawn: Trails, schedule: Schedule, rgb: np.ndarray, centre: float, period: float) -> Movers:
    """`drawn` and `rgb` have a line and a colour for each journey. `centre` is the map's meridian."""
    counts = np.diff(schedule.offsets)
    first, last = schedule.offsets[:-1], schedule.offsets[1:] - 1
    elapsed = _elapsed(schedule.seconds, schedule, counts)
    progress = _progress(schedule, elapsed, counts)

    own, owners = _vertex_seconds(drawn), drawn.geometry.owners
    if own is None:
        shares = shares_along(drawn.ground)
        reached = progress[first][owners] * (1 - shares) + progress[last][owners] * shares
    elif np.array_equal(own, schedule.seconds) and np.array_equal(drawn.offsets, schedule.offsets):
        reached = progress
    else:
        reached = np.interp(_elapsed(own, schedule, drawn.geometry.counts), elapsed, progress)
    begun, done = reached[drawn.offsets[:-1]], reached[drawn.offsets[1:] - 1]
    paths, reached = _in_world(drawn, np.maximum.accumulate(reached), centre)

    knots = np.union1d(progress, reached)
    segments = np.searchsorted(progress, knots, side="right") - 1
    journeys = np.repeat(np.arange(len(schedule)), counts)[segments]
    seconds = np.interp(knots, progress, schedule.seconds)
    along = np.where(schedule.backward[journeys], (progress[first] + progress[last])[journeys] - knots, knots)
    xy = np.column_stack([np.interp(along, reached, axis) for axis in paths.xy.T])
    rows = np.column_stack([xy, seconds, schedule.resting[segments], journeys])
    joined = np.append(np.diff(journeys) == 0, False) & ~schedule.gaps[segments]
    joined &= (knots >= begun[journeys]) & (knots < done[journeys])  # a matched route may cover only part of its trace
    if drawn.plane.geographic:
        rows, joined = _in_one_world(rows, joined, centre - 180)
    rows, offsets = _legs(rows, joined)
    journeys = rows[offsets[:-1], 4].astype(np.int64)
    trails = schedule.trails[journeys]
    return Movers(Paths(rows[:, :2], offsets), rows[:, 2].copy(), rows[:, 3] > 0, trails, rgb[journeys], period)


def _vertex_seconds(drawn: Trails) -> np.ndarray | None:
    return drawn.seconds() if drawn.points.schema.get("time") == pl.Datetime else None


def _elapsed(seconds: np.ndarray, schedule: Schedule, counts: np.ndarray) -> np.ndarray:
    """Times as one rising scale: journey n runs from 2n to 2n + 1."""
    starts, ends, numbers = (np.repeat(each, counts) for each in (schedule.starts, schedule.ends, range(len(counts))))
    return np.maximum.accumulate(2 * numbers + np.nan_to_num((seconds - starts) / (ends - starts)).clip(0, 1))


def _progress(schedule: Schedule, elapsed: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Lengths as one rising scale, on which each journey takes about 1."""
    lengths = np.add.reduceat(schedule.steps, schedule.offsets[:-1])
    steps = schedule.steps / np.repeat(np.where(lengths > 0, lengths, 1), counts)
    steps[schedule.offsets[1:] - 1] = 1
    return np.concatenate([[0], np.cumsum(steps[:-1])]) + _CREEP * elapsed


def _in_world(drawn: Trails, values: np.ndarray, centre: float) -> tuple[Paths, np.ndarray]:
    """Along great circles, and a value for each vertex with them."""
    if not drawn.plane.geographic:
        return drawn.paths, values
    lonlat, places = arcs.curved(Paths(drawn.lonlat, drawn.offsets), evenly=True)
    return projected(lonlat, centre), values if places is None else np.interp(places, np.arange(len(values)), values)


def _in_one_world(rows: np.ndarray, joined: np.ndarray, west: float) -> tuple[np.ndarray, np.ndarray]:
    """What leaves the world at one side comes in at the other. `joined` tells which rows lead on to the next."""
    turns = np.floor((rows[:, 0] - west) / 360)
    if not turns.any():
        return rows, joined
    before = np.flatnonzero(joined[:-1] & (np.diff(turns) != 0))
    edges = west + 360 * np.maximum(turns[before], turns[before + 1])
    shares = (edges - rows[before, 0]) / (rows[before + 1, 0] - rows[before, 0])
    crossings = rows[before]
    crossings[:, :3] += shares[:, None] * (rows[before + 1, :3] - crossings[:, :3])
    at = np.repeat(before + 1, 2)
    rows = np.insert(rows, at, np.repeat(crossings, 2, axis=0), axis=0)
    rows[:, 0] -= 360 * np.insert(turns, at, np.column_stack([turns[before], turns[before + 1]]).ravel())
    return rows, np.insert(joined, at, np.tile([False, True], len(before)))


def _legs(rows: np.ndarray, joined: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the runs that take any time, and their offsets."""
    offsets = np.append(0, np.flatnonzero(~joined) + 1)
    counts, lasting = np.diff(offsets), rows[offsets[1:] - 1, 2] > rows[offsets[:-1], 2]
    return rows[np.repeat(lasting, counts)], offsets_of(counts[lasting])
