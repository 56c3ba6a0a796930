"""RDP beside shapely and fastrdp. Each of our runs starts from tracks as read, with nothing projected or measured."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from pyproj import Transformer

import trailscope as ts
from tests.benchmarks.harness import Row, best, like_for_like, one_core, peak_gb, span
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails

TITLE = "Simplifying by RDP"

EPSILON = 100


def simplified(trails, avoid="none"):
    return ts.simplify(replace(trails), EPSILON, avoid=avoid)


def by_fastrdp(x, y, offsets):
    """The points that stay."""
    import fastrdp

    tracks = zip(np.split(x, offsets[1:-1]), np.split(y, offsets[1:-1]), strict=True)
    return sum(len(fastrdp.rdp(xs, ys, EPSILON)[0]) if len(xs) > 2 else len(xs) for xs, ys in tracks)


def case_planar():
    rng = np.random.default_rng(0)
    headings = rng.normal(0, 0.03, (500, 6000)).cumsum(axis=1)
    voyages = 50 * np.stack([np.cos(headings), np.sin(headings)], axis=-1).cumsum(axis=1)
    voyages += rng.normal(0, 5, voyages.shape)
    trails, lines = Trails.of(voyages), shapely.linestrings(voyages)
    x, y = trails.coords.T.copy()
    kept = shapely.get_num_coordinates(shapely.simplify(lines, EPSILON, preserve_topology=False)).sum()
    assert simplified(trails).trails.size == kept
    with one_core():
        shapelys = best(lambda: shapely.simplify(lines, EPSILON, preserve_topology=False))
    job = "3 million simulated planar points"
    yield like_for_like(job, lambda: simplified(trails), "shapely", shapelys, 3, repeat=15)
    fastrdps = partial(by_fastrdp, x, y, trails.offsets)
    yield like_for_like(job, lambda: simplified(trails), "fastrdp", fastrdps, 2, on_all_cores=True)


def real_tracks(name):
    trails = ts.sample(name)
    to_plane = Transformer.from_crs(trails.plane.crs, trails.plane.local, always_xy=True)
    lon, lat = trails.coords.T.copy()
    x, y = to_plane.transform(lon, lat)
    with one_core():
        whole = best(lambda: by_fastrdp(*to_plane.transform(lon, lat), trails.offsets), 15)
        bare = best(lambda: by_fastrdp(x, y, trails.offsets), 15)
    job = f"`{name}`, projected and simplified"
    yield like_for_like(job, lambda: simplified(trails), "pyproj and fastrdp", whole, 2, repeat=15)
    kept = f"{simplified(trails).trails.size:,}; fastrdp {by_fastrdp(x, y, trails.offsets):,}"
    yield Row("the points kept, and fastrdp without projecting", f"{kept} in {span(bare)}")
    yield Row("ours as by default, keeping off the land", span(best(lambda: simplified(trails, "auto"))))


def case_real_tracks():
    for name in "harbour-week", "coastal-day":
        yield from real_tracks(name)


def case_ten_times():
    steps = np.random.default_rng(0).normal(30, 20, (5000, 6000, 2))
    trails = Trails.of(Paths(np.cumsum(steps, axis=1, out=steps).reshape(-1, 2), np.arange(5001) * 6000))
    yield Row("30 million simulated points", f"{span(best(lambda: simplified(trails), 1))}, {peak_gb():.2f} GB")
