"""Small seeded inputs."""

import numpy as np
import polars as pl

from trailscope.metrics.canvas import Canvas
from trailscope.metrics.ink import ink
from trailscope.model.trails import Trails


def edges(lines, weights=None):
    table = pl.DataFrame() if weights is None else pl.DataFrame({"weight": np.asarray(weights, float)})
    return Trails.of(lines, kind="trips", table=table)


def random_lines(count, seed=0):
    """Edges of every direction, whose lengths differ a hundredfold."""
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0, 100, (count, 2))
    return np.stack([starts, starts + rng.normal(size=(count, 2)) * np.exp(rng.uniform(0, 4.5, (count, 1)))], axis=1)


def fan(count=40, seed=0):
    """Edges from one cloud to another."""
    return np.random.default_rng(seed).normal([(0, 0), (100, 0)], 4, (count, 2, 2))


def channel(count=40, seed=0, points=80):
    """Voyages up a winding channel, each keeping its own distance from the middle."""
    rng = np.random.default_rng(seed)
    lines = []
    for _ in range(count):
        x = np.sort(np.r_[0, 1000, rng.uniform(0, 1000, points - 2)])
        lines.append(np.column_stack([x, 80 * np.sin(x / 110) + rng.normal(0, 6) + rng.normal(0, 0.3, points)]))
    return lines


def ink_of(trails, paths):
    return ink(trails.paths, paths, Canvas.around(trails.frame))
