"""Simulated ships whose lanes are known, in metres on a plane."""

from datetime import UTC, datetime

import numpy as np
import polars as pl

from trailscope.model.paths import Paths
from trailscope.model.trails import Trails

START = datetime(2024, 5, 1, tzinfo=UTC)
SPEED = 5.0
A, B, FORK, PORT = (-8000, 14000), (8000, 14000), (0, 0), (0, -14000)


def sail(rng, waypoints, spread):
    """A fix every 150 m or so. Each waypoint is missed by about `spread`."""
    course = Paths.of([np.array(waypoints, float) + rng.normal(0, spread, (len(waypoints), 2))])
    fixes = course.resampled(int(course.lengths()[0] / 150)).xy
    return fixes + rng.normal(0, 8, fixes.shape)


def ships(lines, **columns):
    """At `SPEED`, one setting out each hour."""
    paths = Paths.of(lines)
    run = np.concatenate([np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum()) for line in lines])
    micros = (1e6 * (START.timestamp() + 3600 * paths.owners + run / SPEED)).astype(np.int64)
    points = pl.DataFrame({"time": pl.Series(micros).cast(pl.Datetime("us", "UTC"))})
    return Trails.of(paths, points=points, table=pl.DataFrame(columns))


def fork(spread=200, seed=0):
    """120 tankers from A to the port, 80 ferries from B, and 40 tankers back to A."""
    rng = np.random.default_rng(seed)
    routes = [(A, FORK, PORT)] * 120 + [(B, FORK, PORT)] * 80 + [(PORT, FORK, A)] * 40
    return ships(
        [sail(rng, route, spread) for route in routes], type=["tanker"] * 120 + ["ferry"] * 80 + ["tanker"] * 40
    )


def crossing(degrees=90, spread=150, seed=0):
    """100 ships eastwards, and 60 across their way."""
    rng = np.random.default_rng(seed)
    far = 12000 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    routes = [((-12000, 0), (12000, 0))] * 100 + [(-far, far)] * 60
    return ships([sail(rng, route, spread) for route in routes])


def ferry(spread=40, seed=0):
    """One ship, 50 times there and back."""
    return ships([sail(np.random.default_rng(seed), [(0, 0), (6000, 2000)] * 50 + [(0, 0)], spread)])


def loop(spread=60, seed=0):
    """20 ships, each three times round a ring, anticlockwise from a place of its own."""
    rng = np.random.default_rng(seed)
    angles = rng.uniform(0, 2 * np.pi, (20, 1)) + np.linspace(0, 6 * np.pi, 73)
    return ships([sail(rng, 5000 * np.column_stack([np.cos(turn), np.sin(turn)]), spread) for turn in angles])
