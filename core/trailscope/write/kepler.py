"""Trips for kepler.gl's trip layer: GeoJSON LineStrings whose positions are longitude, latitude, altitude and time."""

import json
from dataclasses import replace

import numpy as np
import polars as pl

from trailscope.draw.play.schedule import timed_schedule
from trailscope.errors import TrailscopeError
from trailscope.model import arcs
from trailscope.model.along import in_step
from trailscope.model.paths import Paths, gather
from trailscope.model.trails import Trails
from trailscope.write.shapes import GisShapes, listed
from trailscope.write.tables import flattened, json_text

_AS_NUMBERS = (1e8, 1e10)  # seconds of nine or ten digits, 1973 to 2286: kepler.gl takes no others for times


def kepler_trips(trails: Trails) -> bytes:
    """A feature a trail, or several where it crosses longitude 180. The file's notes say what is left out."""
    played, notes = _timed(trails)
    seconds = played.points["time"].dt.epoch("us").cast(pl.Float64).to_numpy() / 1e6
    lasting = np.flatnonzero(seconds[played.offsets[1:] - 1] > seconds[played.offsets[:-1]])
    if not len(lasting):
        raise TrailscopeError("Each trail is at a single moment, so kepler.gl has nothing to play.")
    if len(lasting) < len(trails):
        notes += (f"Left out, as no time passes along them: {len(trails) - len(lasting):,} of {len(trails):,} trails.",)
    vertices, offsets = gather(played.offsets, lasting)
    lonlat, seconds = Paths(played.lonlat[vertices], offsets), seconds[vertices]
    lonlat, places = arcs.curved(lonlat)
    if places is not None:
        seconds = np.interp(places, np.arange(len(seconds)), seconds)
    shapes = GisShapes.cut(lonlat)
    seconds = GisShapes.cut(Paths(np.column_stack([lonlat.xy[:, 0], seconds]), lonlat.offsets)).parts.xy[:, 1]

    lon, lat = (pl.Series(axis).cast(pl.String) for axis in shapes.parts.xy.T)
    lines = listed("[" + lon + "," + lat + ",0," + _spelled(seconds) + "]", shapes.parts.offsets).list.join(",")
    properties = json_text(_properties(trails)[np.repeat(lasting, np.diff(shapes.offsets))].to_struct())
    features = '{"type":"Feature","properties":' + properties
    features += ',"geometry":{"type":"LineString","coordinates":[' + lines + "]}}"
    roles = {role: name for role, name in trails.roles.items() if name in trails.table.columns}
    about = {"version": 1, "kind": "tracks", "roles": roles, "speed_unit": trails.speed_unit, "trips": True}
    head = f'{{"type":"FeatureCollection","trailscope":{json.dumps(about | {"notes": notes})},"features":[\n'
    return b"".join([head.encode(), features.str.join(",\n").cast(pl.Binary).item(), b"\n]}\n"])


def _timed(trails: Trails) -> tuple[Trails, tuple[str, ...]]:
    """With a time at each vertex. Trips that lack an end take as long as they do in the playback."""
    played = in_step(trails)
    if "time" in played.points.columns and not played.points["time"].has_nulls():
        return played, ()
    origin = trails.origin if trails.is_redrawn else None
    source = origin.source if origin else trails
    schedule, ends = timed_schedule(source), np.full(len(source), np.nan)
    ends[schedule.trails] = schedule.ends
    if origin and origin.spans is not None:
        ends = ends[np.searchsorted(source.offsets, origin.spans[:, 0], "right") - 1]
    ticks = pl.Series(np.round(ends * 1e6), nan_to_null=True).cast(pl.Int64)
    table = pl.DataFrame({"time": trails.per_trail("time"), "end": ticks.cast(pl.Datetime("us", "UTC"))})
    return in_step(replace(trails, table=table, points=pl.DataFrame(), origin=None)), schedule.notes


def _spelled(seconds: np.ndarray) -> pl.Series:
    """To the millisecond."""
    if _AS_NUMBERS[0] <= seconds.min() and seconds.max() < _AS_NUMBERS[1]:
        return pl.Series(seconds.round(3)).cast(pl.String).str.strip_suffix(".0")
    ticks = np.round(seconds * 1e3).astype(np.int64)
    ticks[ticks == 0] = 1  # kepler.gl takes the very start of 1970 for no time at all
    moments = pl.Series(ticks).cast(pl.Datetime("ms"))
    return '"' + moments.dt.to_string("%Y-%m-%dT%H:%M:%S%.3f") + '"'


def _properties(trails: Trails) -> pl.DataFrame:
    columns = {"trail": pl.Series(np.arange(len(trails)))} | trails.table.drop("time", strict=False).to_dict()
    return pl.DataFrame(
        {name: column if column.dtype.is_nested() else flattened(column) for name, column in columns.items()}
    )
