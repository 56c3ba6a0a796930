"""Tiny planar road networks, and trips and traces on them."""

import numpy as np
import polars as pl

from trailscope.model.roads import Roads
from trailscope.model.trails import Trails


def roads_of(*lines, **columns):
    return Roads(Trails.of(lines, table=pl.DataFrame(columns)))


def trips_of(*lines, weights=None):
    return Trails.of(lines, "trips", table=pl.DataFrame({} if weights is None else {"weight": np.float64(weights)}))


def random_town(seed, side=6):
    """A crooked grid of 100-unit blocks with gaps, one-way streets, a ring and a pair of parallel roads."""
    random = np.random.default_rng(seed)
    nodes = 100 * np.stack(np.mgrid[:side, :side], axis=-1) + random.uniform(-25, 25, (side, side, 2))
    pairs = [*zip(nodes[:-1].reshape(-1, 2), nodes[1:].reshape(-1, 2), strict=True)]
    pairs += zip(nodes[:, :-1].reshape(-1, 2), nodes[:, 1:].reshape(-1, 2), strict=True)
    lines = [[a, (a + b) / 2 + random.normal(0, 8, 2), b] for a, b in [*pairs, pairs[7]] if random.random() < 0.8]
    lines.append(nodes[0, 0] + [(0, 0), (-60, 0), (-60, -60), (0, 0)])
    return roads_of(*lines, oneway=random.choice([0, 0, 1, -1], len(lines)))


def random_edges(seed, count=300):
    random = np.random.default_rng(seed)
    return trips_of(*random.uniform(0, 1000, (count, 2, 2)), weights=random.uniform(0.5, 2, count))
