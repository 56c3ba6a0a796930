"""Density fields on the paper's workload: 1,390 objects, 306,521 points, 1250 × 1020 cells, a radius of 20 cells."""

from itertools import pairwise

import numpy as np
import polars as pl

import trailscope as ts
from tests.benchmarks.harness import Row, best, like_for_like, peak_gb, span, within
from trailscope.draw.figure import png_of
from trailscope.draw.map.view import View
from trailscope.draw.map.world import box_of
from trailscope.methods.density.grid import EqualArea
from trailscope.model.paths import Paths, offsets_of
from trailscope.model.trails import Trails

TITLE = "Density maps"

POINTS, OBJECTS = 306_521, 1390
HALF = np.array([62_500.0, 51_000.0])
SEA = EqualArea(3.5, 52.0)
SOUTH, NORTH = SEA.lat(SEA.y(np.array(52.0)) + HALF[1] * np.array([-1, 1])).tolist()
BOUNDS = float(SEA.lon(-HALF[0])), SOUTH, float(SEA.lon(HALF[0])), NORTH
GRID = {"radius": 2000, "cell": 100.01, "bounds": BOUNDS}


def north_sea(points=POINTS):
    """Simulated ships that wander over all of the grid at 0 to 20 knots, with a fix a minute."""
    rng = np.random.default_rng(0)
    objects = OBJECTS * points // POINTS
    offsets = offsets_of(np.diff(np.linspace(0, points, objects + 1).astype(int)))
    lonlat, seconds, speed = np.empty((points, 2)), np.empty(points, np.int64), np.empty(points)
    for lo, hi in pairwise(offsets):
        speed[lo:hi] = abs(rng.uniform(0, 10) + rng.normal(0, 0.1, hi - lo).cumsum())
        heading = rng.uniform(0, 7) + rng.normal(0, 0.05, hi - lo).cumsum()
        steps = 60 * speed[lo:hi, None] * np.column_stack([np.cos(heading), np.sin(heading)])
        share = abs((rng.uniform(0, 4, 2) + steps.cumsum(axis=0) / HALF) % 4 - 2) / 2  # reflected at the edges
        lonlat[lo:hi] = BOUNDS[:2] + share * np.subtract(BOUNDS[2:], BOUNDS[:2])
        seconds[lo:hi] = 1_600_000_000 + rng.integers(72_000) + 60 * np.arange(hi - lo)
    fixes = pl.DataFrame({"time": pl.Series(seconds * 1_000_000).cast(pl.Datetime("us", "UTC")), "speed": speed})
    return Trails.of(Paths(lonlat, offsets), crs="EPSG:4326", points=fixes, roles={"speed": "speed"})


def case_paper():
    import datashader
    import pandas as pd
    from scipy.ndimage import gaussian_filter

    trails = north_sea()
    frame = pd.DataFrame(np.insert(trails.lonlat, trails.offsets[1:-1], np.nan, axis=0), columns=["x", "y"])
    canvas = datashader.Canvas(1250, 1020, BOUNDS[::2], BOUNDS[1::2])

    def peer():
        counts = canvas.line(frame, "x", "y", agg=datashader.count()).to_numpy().astype(np.float32)
        return gaussian_filter(counts, 20 / 3, truncate=3)

    assert ts.density(trails, **GRID).values.shape == peer().shape
    job, name = "One field of 306,521 simulated fixes, the size in Scheepens et al.", "datashader and a Gaussian filter"
    yield like_for_like(job, lambda: ts.density(trails, **GRID).values, name, peer, 2, 5, on_all_cores=True)


def case_picture():
    trails = north_sea()
    view = View.fitted(box_of(trails), 1250, 1020)

    def picture():
        return png_of(ts.density(trails, preset="quarters", **GRID).layer().paint(view)[0])

    yield within("Four subsets, composed, shaded and encoded", best(picture), 0.4)


def case_ten_times():
    trails = north_sea(10 * POINTS)
    for job, options in (("one field", {}), ("four subsets", {"preset": "quarters"})):
        seconds = best(lambda options=options: ts.density(trails, **GRID, **options).values, 2)
        yield Row(f"Ten times the points, {job}", f"{span(seconds)}, {peak_gb():.2f} GB")


def case_ten_million():
    ts.density(north_sea(10_000), **GRID)
    trails = north_sea(10_000_000)
    yield within("10 million points", best(lambda: ts.density(trails, **GRID).values, 2, warm=False), 2, gb=2)
