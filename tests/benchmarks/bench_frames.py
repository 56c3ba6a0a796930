"""Finding the dense part and the busy places, beside PROJ's projection of the same points, on all cores."""

from dataclasses import replace

import numpy as np
from pyproj import Transformer

from tests.benchmarks.harness import best, versus
from trailscope import threads
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

TITLE = "Frames"


def _beside_projection(job, trails, at_least):
    to_plane = Transformer.from_crs(trails.plane.crs, trails.plane.local, always_xy=True)
    projection = best(lambda: threads.fan_out(lambda lo, hi: to_plane.transform(*trails.coords[lo:hi].T), trails.size))
    return versus(job, best(lambda: replace(trails).framing), "projecting it with PROJ", projection, at_least)


def case_national_day():
    yield _beside_projection("Frame and busy places of `coastal-day`", catalogue.load("coastal-day"), 0.3)


def case_many_points():
    """Simulated: a region's tracks, of which one in fifty lies in another."""
    rng = np.random.default_rng(0)
    xy = rng.normal(0, 1e-3, (50_000, 100, 2)).cumsum(axis=1) + rng.normal((-74, 40.6), 0.1, (50_000, 1, 2))
    xy[::50, :, 0] -= 20
    tracks = Trails.of(Paths(xy.reshape(-1, 2), np.arange(50_001) * 100), crs="EPSG:4326")
    yield _beside_projection("Frame of five million fixes with far tracks", tracks, 2)
