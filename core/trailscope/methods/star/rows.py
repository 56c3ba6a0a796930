"""Any data as a table: a row a fix, a summarised track, a trip or an edge."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.data import Data, trails_in
from trailscope.model.plane import LONLAT
from trailscope.model.sphere import RADIUS, distances
from trailscope.model.table import Table
from trailscope.model.trails import Trails


@dataclass(frozen=True, eq=False)
class Rows:
    frame: pl.DataFrame
    ids: tuple[str, ...] = ()
    """Columns that are no axes unless asked for."""
    keys: tuple[str, ...] = ()
    """The columns that say which fix or track a row is."""
    vertices: np.ndarray | None = None
    """For each row, a vertex of the trails that places it on a map."""
    of_tracks: bool = False


def rows_of(data: Data, per: str, derive: bool, label: str | None) -> Rows:
    """Columns keep the names they have in the input, so that the same axes serve a file and the tracks read from it."""
    if isinstance(data, Table):
        if derive or per == "track":
            raise TrailscopeError(
                "Deriving motion and summarising tracks need coordinates, and this is a plain table. "
                "Read it as tracks, or leave derive off and per at fix."
            )
        return Rows(data.frame)
    trails = trails_in(data)
    names = _input_names(trails)
    table = trails.table.drop("weight") if (trails.weights == 1).all() else trails.table
    if trails.kind != "tracks":
        frame = _beside(table.rename(names, strict=False), _shape(trails))
        return Rows(frame, (names["id"], "source", "target"), (names["id"],), trails.offsets[:-1])
    fixes = replace(trails, origin=None).to_polars()
    fixes = fixes.drop("trail", *set(trails.table.columns) - set(table.columns)).rename(names, strict=False)
    if derive:
        fixes = _beside(fixes, _motion(trails))
    keys = tuple(name for name in (names["id"], names["time"]) if name in fixes.columns)
    if per == "fix":
        return Rows(fixes, keys[:1], keys, np.arange(trails.size), of_tracks=True)
    coded = {label, trails.roles.get("type"), trails.roles.get("status")}
    summary = _summary(fixes, trails.geometry.owners, coded, names["time"])
    middles = (trails.offsets[:-1] + trails.offsets[1:]) // 2
    return Rows(_beside(summary, _extent(trails)), keys[:1], keys, middles, of_tracks=True)


def _coordinates(trails: Trails) -> tuple[str, str]:
    return ("longitude", "latitude") if trails.plane.crs == LONLAT else ("x", "y")


def _input_names(trails: Trails) -> dict[str, str]:
    x, y = _coordinates(trails)
    read, taken, names = trails.report.columns, set(trails.attributes()), {}
    read = {"x": read.get("lon", ""), "y": read.get("lat", "")} | read
    for role, usual in {"id": "id", "x": x, "y": y, "time": "time"}.items():
        names[role] = next((name for name in (read.get(role), usual) if name and name not in taken), role)
        taken.add(names[role])
    return names


def _beside(frame: pl.DataFrame, more: dict[str, np.ndarray]) -> pl.DataFrame:
    """The frame with further columns; the input's own take precedence."""
    return frame.with_columns(pl.Series(name, values) for name, values in more.items() if name not in frame.columns)


def _shape(trails: Trails) -> dict[str, np.ndarray]:
    x, y = _coordinates(trails)
    (x0, y0), (x1, y1) = trails.end_coords.transpose(1, 2, 0)
    ends = {f"start {x}": x0, f"start {y}": y0, f"end {x}": x1, f"end {y}": y1}
    return ends | {"distance": trails.ground.lengths()}


def _extent(trails: Trails) -> dict[str, np.ndarray]:
    paths, seconds = trails.ground, trails.seconds()
    length = paths.lengths()
    direct = (
        distances(paths.starts, paths.ends) if paths.on_sphere else np.linalg.norm(paths.ends - paths.starts, axis=1)
    )
    found = {"track length": length, "straightness": np.divide(direct, length, np.ones(len(length)), where=length > 0)}
    if seconds is not None:
        found["duration"] = seconds[trails.offsets[1:] - 1] - seconds[trails.offsets[:-1]]
    return found


def _summary(fixes: pl.DataFrame, owners: np.ndarray, coded: set[str | None], time: str) -> pl.DataFrame:
    """For each track: its start time, the mean of each number, and the commonest value of each text or code."""
    parts = []
    for index, (name, kind) in enumerate(fixes.schema.items()):
        values = pl.nth(index)
        if name == time or kind.is_nested():
            parts.append(values.first())
        elif kind.is_numeric() and name not in coded:
            parts.append(values.cast(pl.Float64).fill_nan(None).mean())
        else:
            parts.append(values.drop_nulls().mode().sort().first())
    key = "#" * (1 + max(map(len, fixes.columns)))
    return fixes.with_columns(pl.Series(key, owners)).group_by(key, maintain_order=True).agg(parts).drop(key)


def _motion(trails: Trails) -> dict[str, np.ndarray]:
    """Speed (m/s), heading (degrees from north) and turn rate (degrees a second, to the right) from step to step.

    A fix takes the step that leads to it, and a track's first fix the step that follows. Without times there is only
    the heading.
    """
    first, alone = trails.offsets[:-1], trails.geometry.counts == 1

    def change(values: np.ndarray) -> np.ndarray:
        step = np.diff(values, prepend=values[0])
        step[first] = np.where(alone, np.nan, step[np.minimum(first + 1, len(values) - 1)])
        return step

    if trails.plane.geographic:
        east, north = (change(degrees) for degrees in trails.lonlat.T)
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(trails.lonlat[:, 1]))
    else:
        east, north = (change(units) for units in trails.coords.T)
    heading = np.where((east != 0) | (north != 0), np.degrees(np.arctan2(east, north)) % 360, np.nan)
    held = pl.DataFrame({"heading": heading, "track": trails.geometry.owners}).fill_nan(None)
    heading = held.select(pl.col("heading").forward_fill().backward_fill().over("track")).to_series().to_numpy()
    seconds = trails.seconds()
    if seconds is None:
        return {"derived heading": heading}
    elapsed = change(seconds)
    elapsed[elapsed <= 0] = np.nan
    steps = np.hypot.reduce([change(metres) for metres in trails.ground.xy.T])
    if trails.plane.spherical:
        steps = 2 * RADIUS * np.arcsin(np.minimum(steps / (2 * RADIUS), 1))
    return {
        "derived speed": steps / elapsed,
        "derived heading": heading,
        "derived turn rate": ((change(heading) + 180) % 360 - 180) / elapsed,
    }
