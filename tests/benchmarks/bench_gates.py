import numpy as np
import shapely

import trailscope as ts
from tests.benchmarks.harness import Row, best, span, versus
from trailscope.samples import catalogue

TITLE = "Gates"


def ten_gates(trails):
    """Each 3 km long, in a random direction, through a random fix."""
    rng = np.random.default_rng(0)
    middles, angles = trails.coords[rng.choice(trails.size, 10)], rng.uniform(0, np.pi, 10)
    half = 0.0135 * np.column_stack([np.cos(angles) / 0.76, np.sin(angles)])
    return np.stack([middles - half, middles + half], axis=1) + 0.002


def by_steps(trails, gates):
    owners = trails.geometry.owners
    steps = np.flatnonzero(owners[:-1] == owners[1:])
    lines = shapely.linestrings(np.stack([trails.coords[steps], trails.coords[steps + 1]], axis=1))
    return np.bincount(shapely.STRtree(lines).query(shapely.linestrings(gates), "intersects")[0], minlength=len(gates))


def case_against_shapely():
    week = catalogue.load("harbour-week")
    gates = ten_gates(week)
    ours = best(lambda: ts.count(week, gates), 7)
    theirs = best(lambda: by_steps(week, gates))
    yield versus("Ten gates on the harbour week", ours, "shapely with its tree, crossings only,", theirs, 5)
    found, expected = ts.count(week, gates).to_polars()["crossings"].to_numpy(), by_steps(week, gates)
    yield Row("Their crossings", f"{found.sum():,}; shapely {expected.sum():,}", "equal", (found == expected).all())
    many = week.take(np.tile(np.arange(len(week)), 30))
    yield Row(f"The same gates, {many.size / 1e6:.0f} million fixes", span(best(lambda: ts.count(many, gates))))
