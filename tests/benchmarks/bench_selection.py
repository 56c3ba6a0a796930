"""Selecting from five million simulated fixes, beside shapely, which clips the lines but carries no times."""

from copy import copy
from datetime import UTC, datetime

import numpy as np
import polars as pl
import shapely

import trailscope as ts
from tests.benchmarks.harness import Row, best, like_for_like, one_core, peak_gb, span, timed
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails

TITLE = "Selection"

SHIPS, FIXES = 2500, 2000


def fleet():
    """Ships that wander over a sea of 10° by 10° for two days each, within a month."""
    rng = np.random.default_rng(0)
    headings = rng.uniform(0, 7, (SHIPS, 1)) + rng.normal(0, 0.05, (SHIPS, FIXES)).cumsum(axis=1)
    moves = 0.003 * np.stack([np.cos(headings), np.sin(headings)], axis=-1)
    places = rng.uniform((-5, 45), (5, 55), (SHIPS, 1, 2)) + moves.cumsum(axis=1)
    seconds = (
        datetime(2024, 5, 1, tzinfo=UTC).timestamp() + rng.uniform(0, 28 * 86_400, (SHIPS, 1)) + 90 * np.arange(FIXES)
    )
    times = pl.Series((seconds.ravel() * 1e6).astype(np.int64)).cast(pl.Datetime("us", "UTC"))
    points = pl.DataFrame({"time": times, "speed": rng.uniform(0, 20, SHIPS * FIXES).round(1)})
    table = pl.DataFrame({"type": rng.choice(["Cargo", "Tanker", "Tug"], SHIPS)})
    paths = Paths(places.reshape(-1, 2), np.arange(SHIPS + 1) * FIXES)
    return Trails.of(paths, crs=LONLAT, table=table, points=points), shapely.linestrings(places)


def case_area():
    tracks, lines = fleet()
    box = (-1, 49, 1, 51)
    angles = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
    radii = 3 + 0.5 * np.sin(9 * angles) + 0.1 * np.sin(101 * angles)
    coast = shapely.Polygon(np.column_stack([radii * np.cos(angles), 50 + radii * np.sin(angles)]))
    job = "5 million fixes, clipped to a polygon of 5,000 corners"
    yield from beside_shapely(job, lambda: ts.select(tracks, area=coast), lambda: clipped(lines, coast), 1)
    job = "The same, clipped to a box"
    yield from beside_shapely(job, lambda: ts.select(tracks, area=box), lambda: shapely.clip_by_rect(lines, *box))


def clipped(lines, polygon):
    """As shapely is meant to be used: a prepared polygon sorts the lines, and only those on its border are cut."""
    polygon = copy(polygon)  # a new one, so that each run prepares it
    shapely.prepare(polygon)
    near = lines[shapely.intersects(polygon, lines)]
    inside = shapely.contains_properly(polygon, near)
    return np.concatenate([near[inside], shapely.intersection(near[~inside], polygon)])


def beside_shapely(job, ours, theirs, at_least=None):
    with one_core():
        pieces, seconds = min((timed(theirs) for _ in range(3)), key=lambda run: run[1])
    yield like_for_like(job, ours, "shapely", seconds, at_least)
    kept = ours()
    found, expected = Paths(kept.coords, kept.offsets).lengths().sum(), shapely.length(pieces).sum()
    yield Row("the length kept", f"{found:,.2f}°; shapely {expected:,.2f}°", "equal", abs(found / expected - 1) < 1e-4)


def case_time_and_attributes():
    tracks, _ = fleet()
    asked = {"hours": "22-6", "weekdays": "mon-fri", "zone": "Europe/Paris", "where": {"speed": (1, None)}}
    took = best(lambda: ts.select(tracks, **asked))
    yield Row("5 million fixes, by local hours, weekdays and speed", f"{span(took)}, {peak_gb():.2f} GB")
