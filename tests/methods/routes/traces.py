"""Simulated GPS traces along known routes, and how much of those routes a matching recovers."""

from datetime import UTC, datetime

import numpy as np
import polars as pl

from trailscope.methods.routes.matching.matcher import matching_of
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails


def driven(trips, roads, seed=0, speed=10.0, every=15.0, noise=15.0):
    """Noisy traces of the trips longer than a kilometre, and the stretches that each really drove.

    Every trip goes by way of the next one's start, so that no route is simply the shortest between its ends.
    """
    ends = trips.end_coords
    halves = np.stack([ends[:, 0], np.roll(ends[:, 0], -1, axis=0), np.roll(ends[:, 0], -1, axis=0), ends[:, 1]], 1)
    matching = matching_of(Trails.of(halves.reshape(-1, 2, 2), "trips", trips.plane.crs).on(trips.plane), roads)
    whole = (matching.reasons.reshape(-1, 2) == 0).all(axis=1)
    legs = matching.routes.take(np.flatnonzero(whole[matching.matched // 2]))
    truth = legs.grouped(np.arange(0, len(legs), 2))
    truth = truth.take(np.flatnonzero(truth.drawn(matching.network).lengths() > 1000))
    paths = truth.drawn(matching.network)
    fixes = paths.resampled(np.ceil(paths.lengths() / (speed * every)).astype(int) + 1)
    xy = fixes.xy + np.random.default_rng(seed).normal(0, noise, fixes.xy.shape)
    seconds = datetime(2024, 1, 1, tzinfo=UTC).timestamp() + every * np.arange(len(xy))
    points = pl.DataFrame({"time": pl.Series((seconds * 1e6).astype(np.int64)).cast(pl.Datetime("us", "UTC"))})
    traces = Trails.of(Paths(trips.plane.inverse(xy), fixes.offsets), crs=trips.plane.crs, points=points)
    return traces.on(trips.plane), truth


def recovered(truth, matching):
    """The share of the true length that was found, and the share of the found length that is true."""
    network, one = matching.network, np.ones(1)
    both = found = 0.0
    for number, trace in enumerate(matching.matched):
        ours = matching.routes.take(np.array([number])).flows(network, one)
        both += np.minimum(ours, truth.take(np.array([trace])).flows(network, one)) @ network.arcs.lengths
        found += ours @ network.arcs.lengths
    return both / (truth.flows(network, np.ones(len(truth))) @ network.arcs.lengths), both / found
