import numpy as np
import shapely

import trailscope as ts
from tests.benchmarks.harness import Row, best, like_for_like, one_core, span
from trailscope.samples import catalogue

TITLE = "Gates"


def ten_gates(trails):
    """Each 3 km long, in a random direction, through a random fix."""
    rng = np.random.default_rng(0)
    middles, angles = trails.coords[rng.choice(trails.size, 10)], rng.uniform(0, np.pi, 10)
    half = 0.0135 * np.column_stack([np.cos(angles) / 0.76, np.sin(angles)])
    return np.stack([middles - half, middles + half], axis=1) + 0.002


def steps_of(trails):
    owners = trails.geometry.owners
    steps = np.flatnonzero(owners[:-1] == owners[1:])
    return shapely.linestrings(np.stack([trails.coords[steps], trails.coords[steps + 1]], axis=1))


def crossings(steps, gates):
    """shapely's quickest way. A tree of the steps, or cutting whole tracks with each gate, takes longer."""
    return np.bincount(shapely.STRtree(gates).query(steps, "intersects")[1], minlength=len(gates))


def case_against_shapely():
    """shapely gets each step as a ready geometry, and finds only the crossings. We also make passes of them."""
    week = catalogue.load("harbour-week")
    gates = ten_gates(week)
    lines = steps_of(week), shapely.linestrings(gates)
    with one_core():
        theirs = best(lambda: crossings(*lines))
    yield like_for_like(
        "Ten gates on the harbour week", lambda: ts.count(week, gates).to_polars(), "shapely", theirs, 5, 7
    )
    found, expected = ts.count(week, gates).to_polars()["crossings"].to_numpy(), crossings(*lines)
    yield Row("Their crossings", f"{found.sum():,}; shapely {expected.sum():,}", "equal", (found == expected).all())
    many = week.take(np.tile(np.arange(len(week)), 30))
    yield Row(f"The same gates, {many.size / 1e6:.0f} million fixes", span(best(lambda: ts.count(many, gates))))
