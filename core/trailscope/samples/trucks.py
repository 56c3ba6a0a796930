"""Simulated haul trucks in an open pit, with the eight attributes of the i-tStar paper, whose data is not public."""

from bisect import bisect_right
from datetime import UTC, datetime
from math import exp

import numpy as np
import polars as pl

from trailscope.model.paths import Paths, offsets_of
from trailscope.model.sphere import METRES_PER_DEGREE
from trailscope.model.trails import Trails

_CENTRE = (111.27, 39.73)
_START = datetime(2016, 6, 28, tzinfo=UTC)
_INTERVAL = 20.0  # seconds between fixes
_RIM, _DEPTH = 1_210.0, 170.0  # metres
_DUMPS = ((2_100.0, 900.0, 35.0), (1_500.0, -1_300.0, 20.0), (500.0, 1_750.0, 5.0))  # east, north, height over the rim
_SHOVELS = (1.0, 0.8, 0.62)  # how far down the ramp each one digs
_STATES = ("stopped", "empty", "loaded")
_CRUISE = {"loaded": 16.5, "empty": 33.5}  # km/h on the flat
_COOLING = 1_500.0  # seconds in which a tyre makes most of a change in temperature


def mine_trucks(seed: int = 0, trucks: int = 12, hours: float = 5.0) -> Trails:
    """A shift's fixes: about 5 % `stopped`, 30 % `empty` and 65 % `loaded`, in the column `state`.

    Trucks climb a spiral ramp loaded and come back empty, at twice the pace. Load and heat raise the tyres' pressure,
    and work heats them; but trucks differ, slow down in traffic and have noisy sensors, so the classes overlap.
    """
    random = np.random.default_rng(seed)
    fixes = int(hours * 3600 / _INTERVAL)
    points = pl.concat([_shift(random, fixes) for _ in range(trucks)])
    east, north = points["east"].to_numpy(), points["north"].to_numpy()
    lonlat = _CENTRE + np.column_stack([east / np.cos(np.radians(_CENTRE[1])), north]) / METRES_PER_DEGREE
    return Trails.of(
        Paths(lonlat.round(6), offsets_of([fixes] * trucks)),
        crs="EPSG:4326",
        table=pl.DataFrame({"id": [f"truck {number + 1:02}" for number in range(trucks)]}),
        points=points.drop("east", "north"),
        roles={"speed": "speed", "heading": "direction", "status": "state"},
        speed_unit="km/h",
    )


def _road(shovel: float, dump: tuple[float, float, float]) -> np.ndarray:
    """East, north and elevation: from a shovel, round the pit up to the rim, and out to a dump."""
    down = np.linspace(shovel, 0, 120)
    angle, radius = -2.6 * np.pi * down, 800 - 620 * down
    ramp = np.column_stack([1.25 * radius * np.cos(angle), radius * np.sin(angle), _RIM - _DEPTH * down])
    t = np.linspace(0, 1, 60)[1:, None]
    bend, end = ramp[-1] + (250, 550, 0), np.add(dump, (0, 0, _RIM))
    return np.vstack([ramp, (1 - t) ** 2 * ramp[-1] + 2 * t * (1 - t) * bend + t**2 * end])


def _leg(random: np.random.Generator, road: np.ndarray, state: str, pace: float) -> list[tuple[float, ...]]:
    """East, north, elevation, direction, speed and state at each fix along the road, and in the wait at its end."""
    steps = np.diff(road, axis=0)
    run = np.hypot(steps[:, 0], steps[:, 1])
    along, corners, slopes = [0.0, *np.cumsum(run).tolist()], road.tolist(), (steps / run[:, None]).tolist()
    headings = np.degrees(np.arctan2(steps[:, 0], steps[:, 1])).tolist()
    rows: list[tuple[float, ...]] = []
    done = traffic = 0.0
    while done < along[-1]:
        at = bisect_right(along, done) - 1
        (x, y, z), (dx, dy, climb), past = corners[at], slopes[at], done - along[at]
        traffic = 0.7 * traffic + random.normal(0, 0.075)
        easing = min(1.0, 0.62 + min(done, along[-1] - done) / 300)
        speed = _CRUISE[state] * pace * easing * exp(traffic - 2.5 * max(0, climb))
        rows.append((x + dx * past, y + dy * past, z + climb * past, headings[at], speed, _STATES.index(state)))
        done += speed / 3.6 * _INTERVAL
    return rows + [(*road[-1], headings[-1], 0.0, 0)] * random.integers(2, 5)


def _shift(random: np.random.Generator, fixes: int) -> pl.DataFrame:
    pace, skipped = random.normal(1, 0.04), random.integers(120)
    rows: list[tuple[float, ...]] = []
    shovel = random.choice(_SHOVELS)
    while len(rows) < skipped + fixes:
        dump = _DUMPS[random.integers(len(_DUMPS))]
        rows += _leg(random, _road(shovel, dump), "loaded", pace)
        shovel = random.choice(_SHOVELS)
        rows += _leg(random, _road(shovel, dump)[::-1], "empty", pace)
    east, north, elevation, direction, speed, state = np.array(rows[skipped : skipped + fixes]).T
    seconds = np.arange(fixes) * _INTERVAL + random.integers(int(_INTERVAL))
    load = np.choose(state.astype(int), [0.15, 0.0, 1.0])  # a standing truck is being filled or has tipped
    heading_for = 38 + 2.2 * seconds / 3600 + speed * (0.35 + 0.9 * load) + random.normal(0, 2)
    temperature = np.empty(fixes)
    now = random.normal(44, 2)
    for fix, target in enumerate(heading_for):
        temperature[fix] = now = now + (target - now) * _INTERVAL / _COOLING
    pressure = random.normal(690, 7) + 2.1 * (temperature - 45) + 62 * load

    def sensed(truth: np.ndarray, error: float) -> np.ndarray:
        return (truth + random.normal(0, error, fixes)).round(1)

    return pl.DataFrame(
        {
            "east": sensed(east, 4),
            "north": sensed(north, 4),
            "time": pl.Series(((_START.timestamp() + seconds) * 1e6).astype(np.int64)).cast(pl.Datetime("us", "UTC")),
            "elevation": sensed(elevation, 2),
            "direction": (sensed(direction, 4) % 360).round(1),
            "speed": np.abs(sensed(speed, 0.8)),
            "tyre temperature": sensed(temperature, 0.8),
            "tyre pressure": sensed(pressure, 9),
            "state": np.take(_STATES, state.astype(int)),
        }
    )
