"""Loading the samples, cutting land for a view, and writing trails."""

from functools import partial

import numpy as np
import polars as pl

from tests.benchmarks.harness import best, within
from trailscope.draw.map.land import land
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.samples import catalogue
from trailscope.write.trails import trail_formats

TITLE = "Samples, land and exports"


def case_loading():
    for name, sample in catalogue.SAMPLES.items():
        if not sample.simulated:
            yield within(f"Load the sample `{name}`", best(partial(catalogue.load.__wrapped__, name)), 0.3)


def case_land():
    views = {"New York harbour": (-74.5, 40.3, -73.5, 41), "Norway": (0, 57, 20, 66), "the world": (-180, -80, 180, 80)}
    for name, box in views.items():
        yield within(f"Land for a view of {name}", best(partial(land, *box)), 0.03)


def _tracks(count, length):
    steps = np.random.default_rng(0).normal(0, 1e-3, (count, length, 2))
    paths = Paths((steps.cumsum(axis=1) + np.array([-74, 40.6])).reshape(-1, 2), np.arange(count + 1) * length)
    time = (pl.int_range(count * length, eager=True) * 1_000_000).cast(pl.Datetime("us", "UTC"))
    return Trails.of(paths, crs="EPSG:4326", points=pl.DataFrame({"time": time}))


def case_exports():
    for extension, make in trail_formats(_tracks(10_000, 100)).items():
        yield within(f"A million timed vertices as .{extension}", best(make, repeat=2), 1.5)


def case_exports_ten_times():
    for extension, make in trail_formats(_tracks(100_000, 100)).items():
        yield within(f"Ten million timed vertices as .{extension}", best(make, repeat=1, warm=False), 15, gb=4)
