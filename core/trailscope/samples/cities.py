"""Simulated trips in two cities: on Coquimbo's real roads, and on an invented grid."""

from datetime import UTC, datetime

import numpy as np
import polars as pl

from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT, transform
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails

_DAY = datetime(2024, 3, 12, 3, tzinfo=UTC)  # midnight in Chile
_ZONE_SPREAD = 500.0  # metres
_USUAL_TRIP = 5000.0  # metres
_DOORSTEP = 15.0  # metres from the road
_BLOCKS = 60
_BLOCK = 150.0
_AVENUE = 10  # blocks apart
_BRIDGES = (10, 30, 50)
_CENTRES = np.array([(13, 13), (45, 17), (30, 43), (11, 48), (50, 49)]) * _BLOCK


def coquimbo_trips(roads: Roads, zones: pl.DataFrame, count: int = 2000, seed: int = 0) -> Trails:
    """A day of trips from a gravity model: between zones by their `population`, and fewer the farther apart they are.

    Each end lies beside a road near its zone's `lon` and `lat`.
    """
    random, plane = np.random.default_rng(seed), roads.lines.plane
    centres = transform(zones.select("lon", "lat").to_numpy(), LONLAT, plane.local or LONLAT)
    people = zones["population"].to_numpy().astype(np.float64)
    apart = np.linalg.norm(centres[:, None] - centres, axis=2)
    gravity = np.outer(people, people) * np.exp(-apart / _USUAL_TRIP) * (apart > 0)
    pairs = random.choice(gravity.size, count, p=gravity.ravel() / gravity.sum())
    zone_of = np.column_stack(np.divmod(pairs, len(zones))).ravel()

    doors, ends = _doors(roads), np.empty((2 * count, 2))
    for zone, centre in enumerate(centres):
        squares = ((doors - centre) ** 2).sum(axis=1)
        near = np.flatnonzero(squares < squares.min() + (3 * _ZONE_SPREAD) ** 2)
        odds = np.exp((squares.min() - squares[near]) / (2 * _ZONE_SPREAD**2))
        ends[zone_of == zone] = doors[random.choice(near, (zone_of == zone).sum(), p=odds / odds.sum())]
    lonlat = plane.inverse_lonlat(ends + random.normal(0, _DOORSTEP, ends.shape)).round(6)
    return Trails.of(Paths.straight(lonlat[::2], lonlat[1::2]), "trips", LONLAT, table=_departures(random, count))


def grid_city(seed: int = 0, count: int = 3000) -> tuple[Trails, Roads]:
    """Trips among five centres of a planar street grid, with a park, and a river that three bridges cross.

    Every tenth street is an avenue. The others wind a little, so that long trips prefer the avenues.
    """
    random = np.random.default_rng(seed)
    i, j = (axis.ravel() for axis in np.mgrid[: _BLOCKS + 1, : _BLOCKS + 1])
    a = np.concatenate([np.column_stack([i, j])[i < _BLOCKS], np.column_stack([i, j])[j < _BLOCKS]])
    northward = np.arange(len(a)) >= len(a) // 2
    b = a + np.column_stack([~northward, northward])
    middle, street = (a + b) / 2, np.where(northward, a[:, 0], a[:, 1])
    built = ~_in_park(middle) & (~_in_river(middle) | (northward & np.isin(street, _BRIDGES)))
    bend = np.where(street % _AVENUE == 0, random.uniform(0, 0.02, len(a)), random.uniform(0.1, 0.16, len(a)))
    middle += (bend * random.choice([-1, 1], len(a)))[:, None] * np.column_stack([northward, ~northward])
    classes = np.select([np.isin(street, _BRIDGES), street % _AVENUE == 0], ["primary", "secondary"], "residential")
    lines = Paths(np.stack([a, middle, b], axis=1)[built].reshape(-1, 2) * _BLOCK, 3 * np.arange(built.sum() + 1))

    points = _CENTRES[random.integers(len(_CENTRES), size=6 * count + 100)]
    points = points + random.normal(0, 6 * _BLOCK, points.shape)
    blocks = points / _BLOCK
    ends = points[((blocks > 0) & (blocks < _BLOCKS)).all(axis=1) & ~_in_park(blocks) & ~_in_river(blocks)]
    trips = Trails.of(Paths.straight(ends[:count], ends[count : 2 * count]), "trips", table=_departures(random, count))
    return trips, Roads(Trails.of(lines, table=pl.DataFrame({"road_class": classes[built]})))


def _doors(roads: Roads) -> np.ndarray:
    """The starts of the two-way roads: nobody lives on a slip road."""
    table, starts = roads.lines.table, roads.lines.paths.starts
    return starts[table["oneway"].fill_null(0).to_numpy() == 0] if "oneway" in table.columns else starts


def _in_park(blocks: np.ndarray) -> np.ndarray:
    x, y = blocks.T
    return (x > 20) & (x < 30) & (y > 10) & (y < 20)


def _in_river(blocks: np.ndarray) -> np.ndarray:
    return (blocks[:, 1] > 30) & (blocks[:, 1] < 35)


def _departures(random: np.random.Generator, count: int) -> pl.DataFrame:
    """Times with a morning and an evening peak."""
    period = random.choice(3, count, p=[0.3, 0.4, 0.3])
    hours = random.normal(np.array([8.0, 13.5, 18.5])[period], np.array([0.8, 3.0, 1.2])[period]) % 24
    microseconds = (_DAY.timestamp() + np.floor(hours * 3600)).astype(np.int64) * 1_000_000
    return pl.DataFrame({"time": pl.Series(microseconds).cast(pl.Datetime("us", "UTC"))})
