"""The paper's movement model: straight segments between fixes, travelled at constant acceleration."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from trailscope import memory, threads
from trailscope.lazy import cached_property
from trailscope.model import arcs
from trailscope.model.ellipsoid import AUTHALIC, EARTH_RADIUS, SINE
from trailscope.model.paths import Paths, for_kernel, offsets_of
from trailscope.model.plane import LONLAT
from trailscope.model.trails import METRES_A_SECOND, Trails
from trailscope.threads import kernel_with

_NO_TIME = np.iinfo(np.int64).min


@dataclass(frozen=True, eq=False)
class Movement:
    """Arrays with a value for each vertex, about the segment that starts there. A trail's last vertex has zeros."""

    trails: Trails
    places: np.ndarray
    """(vertices, 2): longitude and the sine of the authalic latitude, or planar coordinates."""
    length: np.ndarray
    """Metres, or planar units."""
    duration: np.ndarray
    """Seconds; zero without times."""
    bend: np.ndarray
    """After the share u of its duration, an object has covered (1 − bend) u + bend u² of the segment. This is the
    paper's equation 1. Keeping `bend` within ±1 keeps the object from running backwards."""
    dwell: float = 0.0
    """The seconds that `dwelling` gave each trail that had none."""

    @classmethod
    def of(cls, trails: Trails) -> "Movement":
        """Long steps of data that is too wide for a plane gain vertices along their great circles."""
        trails = _along_great_circles(trails) if trails.plane.spherical else trails
        geographic, size = trails.plane.geographic, trails.size
        coords = for_kernel(trails.lonlat)
        block = memory.empty((5 if geographic else 3, size))  # together they fill huge pages
        length, duration, bend = block[:3]
        places = block[3:].reshape(size, 2) if geographic else coords
        radius = EARTH_RADIUS if geographic else 0.0
        arrays = coords, trails.offsets, *_times_and_speeds(trails), places, length, duration, bend
        threads.fan_out(_measure, trails.offsets, radius, METRES_A_SECOND[trails.speed_unit], *arrays)
        return cls(trails, places, length, duration, bend)

    @classmethod
    def standing(cls, trails: Trails) -> "Movement":
        """Each trail at its first point for one second, so that over a period of one second it counts once."""
        first = trails.offsets[:-1].repeat(2)
        points = trails.points[first] if trails.points.width else trails.points
        geometry = Paths(trails.coords[first], np.arange(len(trails) + 1) * 2)
        still = cls.of(replace(trails, geometry=geometry, points=points, anchors=None))
        return replace(still, duration=np.tile([1.0, 0.0], len(trails)))

    @classmethod
    def dwelling(cls, trails: Trails, seconds: float) -> "Movement":
        """As `of`, but a trail along which no time passes stands at its first point for so many seconds."""
        lone = cls.of(trails).totals(timed=True) == 0
        repeats = np.ones(trails.size, np.int64)
        repeats[trails.offsets[:-1][lone]] = 2
        vertices = np.arange(trails.size).repeat(repeats)
        geometry = Paths(trails.coords[vertices], offsets_of(trails.geometry.counts + lone))
        longer = cls.of(replace(trails, geometry=geometry, points=trails.points[vertices], anchors=None))
        longer.duration[geometry.offsets[:-1][lone]] = seconds
        return replace(longer, dwell=seconds)

    @property
    def digest(self) -> str:
        return f"{self.trails.digest} {self.dwell}"

    @property
    def geographic(self) -> bool:
        return self.trails.plane.geographic

    @cached_property
    def steps(self) -> np.ndarray:
        """(vertices, 2): how far east and north each segment leads."""
        steps = np.diff(self.places, axis=0, append=self.places[-1:])
        steps[self.trails.offsets[1:] - 1] = 0
        if self.geographic:
            sine = self.places[:, 1] + steps[:, 1] / 2
            cosine = np.sqrt(np.maximum(1 - sine * sine, 1e-12))
            steps[:, 0] = np.radians((steps[:, 0] + 180) % 360 - 180) * cosine * EARTH_RADIUS
            steps[:, 1] *= EARTH_RADIUS / cosine
        return steps

    def totals(self, timed: bool) -> np.ndarray:
        """Each trail's seconds, or its length."""
        return np.add.reduceat(self.duration if timed else self.length, self.trails.offsets[:-1])

    def amounts(self, timed: bool) -> np.ndarray:
        """What each segment adds to a field: its seconds or its length, times its trail's weight."""
        amounts, weights = self.duration if timed else self.length, self.trails.weights
        return amounts if (weights == 1).all() else amounts * np.repeat(weights, self.trails.geometry.counts)


def _times_and_speeds(trails: Trails) -> tuple[np.ndarray, np.ndarray]:
    """Microseconds, and speeds in their own unit, so that neither column is copied. One that is missing is empty."""
    times, speeds = pl.Series(dtype=pl.Int64), pl.Series(dtype=pl.Float64)
    if "time" in trails.points.columns:
        times = trails.points["time"].dt.epoch("us")
        times = times.fill_null(_NO_TIME) if times.has_nulls() else times
    if "speed" in trails.roles:
        speeds = trails.per_point(trails.roles["speed"]).cast(pl.Float64)
    return _read_only(times.to_numpy()), _read_only(speeds.to_numpy())


def _read_only(values: np.ndarray) -> np.ndarray:
    """As Polars lends its columns. A kernel would be compiled once more for an array that can be written."""
    values = values.view()
    values.flags.writeable = False
    return values


def _along_great_circles(trails: Trails) -> Trails:
    """Numbers and times change evenly along a divided step, as filters have it, and all else keeps its value."""
    lonlat, places = arcs.curved(Paths(trails.lonlat, trails.offsets), evenly=True)
    if places is None:
        return trails
    before = places.astype(np.int64)
    after, share = np.ceil(places).astype(np.int64), pl.Series(places - before)
    steady = {trails.roles.get(role) for role in ("type", "status", "name")}
    columns = []
    for column in trails.points.get_columns():
        start, end = column.gather(before), column.gather(after)
        if column.name == "time":
            start += ((end - start).dt.total_microseconds() * share).cast(pl.Int64).cast(pl.Duration("us"))
        elif column.name not in steady and (column.dtype.is_float() or column.name == trails.roles.get("speed")):
            start = start.cast(pl.Float64, strict=False)
            change = end.cast(pl.Float64, strict=False) - start
            if column.name == trails.roles.get("heading"):
                change = (change + 180) % 360 - 180
            start += (change * share).fill_nan(0).fill_null(0)
        columns.append(start)
    plane = replace(trails.plane, crs=LONLAT)
    return replace(trails, geometry=lonlat, anchors=None, plane=plane, points=pl.DataFrame(columns))


@kernel_with(fastmath={"contract"})
def _measure(
    radius: float,
    speed_unit: float,
    coords: np.ndarray,
    offsets: np.ndarray,
    microseconds: np.ndarray,
    speeds: np.ndarray,
    places: np.ndarray,
    length: np.ndarray,
    duration: np.ndarray,
    bend: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Fill the last four arrays for trails `lo` to `hi`. The loops run across the trails' ends, so they are SIMD."""
    first, stop, degree = offsets[lo], offsets[hi], np.pi / 180
    given, projected = coords.reshape(-1)[2 * first :], places.reshape(-1)[2 * first :]
    lengths, durations, bends = length[first:], duration[first:], bend[first:]
    times, paces, segments = microseconds[first:], speeds[first:], stop - first - 1
    if radius:
        for i in range(stop - first):
            angle, sine, factor = given[2 * i + 1] * degree, 0.0, 0.0
            for k in range(len(SINE)):
                sine = sine * (angle * angle) + SINE[k]
            sine *= angle
            for k in range(len(AUTHALIC)):
                factor = factor * (sine * sine) + AUTHALIC[k]
            projected[2 * i], projected[2 * i + 1] = given[2 * i], sine * factor
    for i in range(segments):
        east, north = given[2 * i + 2] - given[2 * i], given[2 * i + 3] - given[2 * i + 1]
        squared = east * east + north * north
        if radius:
            east -= 360 * np.floor(east * (1 / 360) + 0.5)
            sine = (projected[2 * i + 1] + projected[2 * i + 3]) / 2
            squared = (east * east * max(1 - sine * sine, 0.0) + north * north) * (radius * degree) ** 2
        lengths[i] = np.sqrt(squared)
    for i in range(0 if len(microseconds) else segments):
        durations[i] = 0
    for i in range(0 if len(microseconds) and len(speeds) else segments):
        bends[i] = 0
    for i in range(segments if len(microseconds) else 0):
        durations[i] = (times[i + 1] - times[i]) / 1e6 if (times[i + 1] > times[i]) & (times[i] != _NO_TIME) else 0.0
    for i in range(segments if len(microseconds) and len(speeds) else 0):
        change = (paces[i + 1] - paces[i]) * speed_unit * durations[i] / (2 * lengths[i])
        bends[i] = min(max(change, -1.0), 1.0) if abs(change) < np.inf else 0.0
    for trail in range(lo, hi):
        last = offsets[trail + 1] - 1
        length[last] = duration[last] = bend[last] = 0
