"""A simulated day off the Dutch coast, at the approach to Rotterdam. Every ship, lane and anchorage is invented."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import polars as pl

from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails

STRAY = "Stray"
"""The name of the one vessel that leaves the lanes, in the day's last two hours."""

_START = datetime(2024, 6, 12, tzinfo=UTC)
_DAY = 24.0
_MOUTH = (3.98, 52.005)  # longitude and latitude; every place below is km east and north of it
_KM_A_DEGREE = (68.7, 111.3)
_KNOT = 1.852  # km/h
_FIX = 1 / 60  # hours

Route = list[tuple[float, float]]

_INBOUND: dict[str, Route] = {
    "west": [(-62, -3), (-40, -1.5), (-18, -0.5), (-6, 0.2), (0, -0.3)],
    "north": [(-14, 44), (-17, 26), (-15, 11), (-8, 2), (0, -0.3)],
    "south": [(-60, -27), (-42, -18), (-24, -7), (-9, -1.2), (0, -0.3)],
}
_OUTBOUND: dict[str, Route] = {
    "west": [(0, 0.3), (-6, 1.6), (-18, 3), (-40, 3), (-62, 2)],
    "north": [(0, 0.3), (-6, 4), (-10.5, 12), (-12, 26), (-9, 44)],
    "south": [(0, 0.3), (-10, 0.6), (-26, -4), (-44, -14.5), (-62, -23)],
}
_THROUGH: tuple[Route, Route] = (
    [(-62, -12), (-49, 6), (-38, 25), (-29, 44)],
    [(-35, 44), (-44, 26), (-54, 9), (-62, -3)],
)
_COASTAL: Route = [(0, 0.6), (3, 5), (9, 9.5), (16, 13)]
_ANCHORAGES = {"west": (-28, 9), "north": (-23, 20), "south": (-20, -12)}
_GROUNDS = (-2, 27), (-38, -8)
_STRAY_ROUTE = [(-12, 20), (-7, 17), (-1, 16.5), (5, 19), (8, 25)]


@dataclass(frozen=True)
class _Kind:
    name: str
    metres: tuple[float, float]
    knots: tuple[float, float]


_CARGO, _TANKER = _Kind("Cargo", (90, 380), (11, 18)), _Kind("Tanker", (110, 340), (10, 14))
_FERRY, _FAST = _Kind("Passenger", (120, 190), (17, 20)), _Kind("High-speed craft", (25, 45), (24, 28))
_FISHING, _PLEASURE = _Kind("Fishing", (18, 40), (3, 5)), _Kind("Pleasure craft", (8, 18), (4, 7))
_TUG = _Kind("Tug", (24, 36), (6, 9))

Voyage = tuple[_Kind, np.ndarray]
"""A kind of ship, and rows of hour, km east and km north."""


def port_day(seed: int = 0) -> Trails:
    """Lanes, three anchorages, ferries, tugs, fishing and pleasure boats, and one stray vessel; a fix a minute."""
    rng = np.random.default_rng(seed)
    voyages = [*_shipping(rng), *_local(rng), (_CARGO, _sail(rng, _STRAY_ROUTE, 22.0, 6.0, 0.0))]
    lines, ships, fixes = [], [], []
    for number, (kind, course) in enumerate(voyages, 1):
        hours = np.arange(np.ceil(max(course[0, 0], 0) / _FIX), min(course[-1, 0], _DAY) / _FIX + 1e-9) * _FIX
        if len(hours) < 3:
            continue
        km = np.column_stack([np.interp(hours, course[:, 0], course[:, axis]) for axis in (1, 2)])
        velocity = np.gradient(km, _FIX, axis=0)
        lines.append(km / _KM_A_DEGREE + _MOUTH)
        fixes.append(np.column_stack([hours, np.hypot(*velocity.T) / _KNOT, np.degrees(np.arctan2(*velocity.T)) % 360]))
        length = round(rng.uniform(*kind.metres))
        name = STRAY if number == len(voyages) else f"{kind.name} {number}"
        ships.append((f"SIM{number:03}", name, kind.name, float(length), float(round(length / 7 + 2))))
    hours, knots, course = np.concatenate(fixes).T
    time = pl.Series((np.round(hours * 3600) + _START.timestamp()).astype(np.int64) * 1_000_000)
    return Trails.of(
        Paths.of(lines),
        crs=LONLAT,
        table=pl.DataFrame(ships, schema=["id", "name", "type", "length", "width"], orient="row"),
        points=pl.DataFrame(
            {"time": time.cast(pl.Datetime("us", "UTC")), "speed": knots.round(1), "heading": course.round()}
        ),
        roles={role: role for role in ("name", "type", "length", "width", "speed", "heading")},
        speed_unit="kn",
    )


def _sail(rng: np.random.Generator, route: list, hour: float, knots: float, spread: float = 0.35) -> np.ndarray:
    """A rounded path by the waypoints, each missed by about `spread` km, and slower near the harbour mouth."""
    points = np.array(route, float)
    room = np.minimum(np.hypot(*points.T) / 12 + 0.15, 1)[:, None]
    points += spread * room * (rng.normal(size=2) + 0.5 * rng.normal(size=points.shape))
    for _ in range(4):  # Chaikin's corner cutting
        cut = np.stack([0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]], axis=1)
        points = np.concatenate([points[:1], cut.reshape(-1, 2), points[-1:]])
    pace = knots * _KNOT * np.minimum(0.55 + np.hypot(*points[1:].T) / 25, 1)
    hours = hour + np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T) / pace)])
    return np.column_stack([hours, points])


def _wait(rng: np.random.Generator, after: np.ndarray, hours: float) -> np.ndarray:
    """Swinging round an anchor with the tide."""
    times = np.linspace(0, hours, 200)[1:]
    angle = 2 * np.pi * times / 12.4 + rng.uniform(0, 2 * np.pi)
    swing = 0.12 * np.column_stack([np.cos(angle), np.sin(angle)])
    return np.column_stack([after[0] + times, after[1:] + swing - swing[0]])


def _shipping(rng: np.random.Generator) -> Iterator[Voyage]:
    """Tankers favour the deep lane to the west. Ships set out before the day begins, so that it starts busy."""
    for lane, count, tankers in (("west", 44, 0.6), ("north", 34, 0.15), ("south", 30, 0.2)):
        for route in (_INBOUND[lane], _OUTBOUND[lane], *(_THROUGH if lane == "south" else ())):
            for hour in np.linspace(-3, _DAY, count) + rng.normal(0, 0.4, count):
                kind = _TANKER if rng.random() < tankers else _CARGO
                yield kind, _sail(rng, route, hour, rng.uniform(*kind.knots))
        for hour in rng.uniform(-14, 14, 14):
            kind = _TANKER if rng.random() < tankers + 0.15 else _CARGO
            berth = _ANCHORAGES[lane] + rng.uniform(-1, 1, 2) * (3.6, 2.2)
            arrival = _sail(rng, [*_INBOUND[lane][:2], berth], hour, kind.knots[0])
            stay = _wait(rng, arrival[-1], rng.uniform(8, 30))
            onward = _sail(rng, [stay[-1, 1:], *_INBOUND[lane][-2:]], stay[-1, 0], kind.knots[0], 0.0)
            yield kind, np.concatenate([arrival, stay, onward[1:]])


def _local(rng: np.random.Generator) -> Iterator[Voyage]:
    for hour in np.arange(0.5, _DAY, 3):
        yield _FERRY, _sail(rng, _OUTBOUND["west"], hour, rng.uniform(*_FERRY.knots), 0.15)
        yield _FERRY, _sail(rng, _INBOUND["west"], hour + 1, rng.uniform(*_FERRY.knots), 0.15)
    for hour in np.arange(6, 20, 1.0):
        yield _FAST, _sail(rng, _COASTAL[:: 1 if hour % 2 else -1], hour, rng.uniform(*_FAST.knots), 0.15)
    for hour in rng.uniform(-1, _DAY - 2, 14):
        out = _sail(rng, [(0, 0), (-2, 0), (rng.uniform(-7, -4), rng.uniform(-1.5, 2))], hour, _TUG.knots[1])
        stay = _wait(rng, out[-1], rng.uniform(0.3, 1))
        yield _TUG, np.concatenate([out, stay, _sail(rng, [stay[-1, 1:], (0, 0)], stay[-1, 0], _TUG.knots[0], 0.0)[1:]])
    for number, hour in enumerate(rng.uniform(-3, 3, 10)):
        hauls = _GROUNDS[number % 2] + rng.uniform(-1, 1, (12, 2)) * (4, 3)
        course = _sail(rng, list(hauls), hour, rng.uniform(*_FISHING.knots))
        yield _FISHING, np.concatenate([course, _wait(rng, course[-1], rng.uniform(1, 3))])
    for hour in rng.uniform(7, 14, 16):
        tacks = (11, 13.5) + rng.uniform(-1, 1, (4, 2)) * (4, 2.2)
        out = _sail(rng, [_COASTAL[-1], *tacks[:2]], hour, rng.uniform(*_PLEASURE.knots), 0.0)
        stay = _wait(rng, out[-1], rng.uniform(0.5, 2))
        back = _sail(rng, [stay[-1, 1:], *tacks[2:], _COASTAL[-1]], stay[-1, 0], _PLEASURE.knots[0], 0.0)
        yield _PLEASURE, np.concatenate([out, stay, back[1:]])
