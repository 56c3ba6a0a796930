"""Simulated ships that pass an island on both sides."""

import numpy as np
import polars as pl
import shapely

from trailscope.model.plane import LONLAT, transform

_CENTRE = np.array([-40.0, 30.0])
_METRES = np.array([96_486.0, 110_852.0])  # a degree, there

ISLAND = shapely.transform(shapely.Point(0, 0).buffer(300), lambda xy: _CENTRE + xy / _METRES)
GEOJSON = shapely.to_geojson(ISLAND).encode()


def ships(count=80):
    """A table of fixes. The island is 600 m across, and even-numbered ships pass south of it."""
    random = np.random.default_rng(0)
    x = np.linspace(-8000, 8000, 161)
    frames = []
    for ship in range(count):
        berth = random.uniform(320, 480) * (1 if ship % 2 else -1)
        y = berth * np.exp(-((x / 1500) ** 2)) + random.normal(0, 150) * (1 - np.exp(-((x / 3000) ** 2)))
        lon, lat = (_CENTRE + np.column_stack([x, y]) / _METRES).T
        frames.append(pl.DataFrame({"ship": f"S{ship:02}", "lon": lon, "lat": lat}))
    return pl.concat(frames)


def crossings(result, shape=ISLAND):
    """How many trails meet a shape, by shapely and in the input's coordinates."""
    rows = result.to_polars()
    lines = shapely.linestrings(rows.select("x", "y").to_numpy(), indices=rows["trail"].to_numpy())
    return int(shapely.intersects(lines, shape).sum())


def in_crs(shape, crs):
    return shapely.transform(shape, lambda xy: transform(xy, LONLAT, crs))
