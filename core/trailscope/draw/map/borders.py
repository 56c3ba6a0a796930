"""Borders and large rivers for a base map that needs no network. `data/borders.py` makes the file."""

import json
import math
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import shapely

from trailscope.draw.map.view import View, mercator_y
from trailscope.model.paths import Paths, offsets_of
from trailscope.resources import APP_ROOT

Kind = Literal["river", "state", "country"]

_FILE = APP_ROOT / "data" / "lines.parquet"
_FADE = (3, 8)  # a line's error, in screen points, over which it fades out rather than mislead
_CROWDED = ((2, 12), (0.55, 1))  # scales and opacities: on a map of the world the lines lie close together
_LOOKS: dict[Kind, tuple[float, float]] = {"river": (1.0, 1.0), "state": (0.6, 0.5), "country": (0.8, 0.9)}
"""Width in screen points, and opacity."""


@dataclass(frozen=True, eq=False)
class Strokes:
    kind: Kind
    paths: Paths
    """World coordinates."""
    width: float
    opacity: float
    until: float
    """The screen points to a world unit at which they are half faded."""


def strokes(view: View) -> list[Strokes]:
    """The lines that reach into the view and suit its scale, from the bottom up."""
    found = []
    scale, metres = view.scale / view.ratio, view.metres_per_pixel * view.ratio
    for number, about in enumerate(_sets() if view.geographic else []):
        least, most = about["scales"]
        error = about["error"] / metres
        if least <= scale < (most or math.inf) and error < _FADE[1] and len(paths := _in_view(number, view)):
            width, opacity = _LOOKS[about["kind"]]
            opacity *= float(np.interp(error, _FADE, (1, 0)) * np.interp(scale, *_CROWDED))
            found.append(Strokes(about["kind"], paths, width, opacity, scale * sum(_FADE) / 2 / error))
    return found


def _in_view(number: int, view: View) -> Paths:
    paths, low, high = _set(number)
    west, south, east, north = view.box
    west, east = max(west, view.x - 540), min(east, view.x + 540)
    turns = 360 * np.arange(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))[:, None]
    seen = (low[:, 0] + turns < east) & (high[:, 0] + turns > west) & (low[:, 1] < north) & (high[:, 1] > south)
    turn, line = np.nonzero(seen)
    taken = paths.take(line)
    taken = Paths(taken.xy + np.repeat(turns[turn] * (1, 0), taken.counts, axis=0), taken.offsets)
    if view.west is None or not len(taken) or view.west <= west < east <= view.west + 360:
        return taken
    lines = shapely.linestrings(taken.xy, indices=taken.owners)
    parts = shapely.get_parts(shapely.clip_by_rect(lines, view.west, -180, view.west + 360, 180))
    return Paths(shapely.get_coordinates(parts), offsets_of(shapely.get_num_coordinates(parts)))


@cache
def _sets() -> list[dict]:
    import pyarrow.parquet as pq

    return json.loads(pq.read_schema(_FILE).metadata[b"sets"])


@cache
def _set(number: int) -> tuple[Paths, np.ndarray, np.ndarray]:
    """The lines in world coordinates, and the corners of each one's bounds."""
    import polars as pl
    import pyarrow.parquet as pq

    with pq.ParquetFile(_FILE) as file:
        x, y, starts = (column.to_numpy() for column in pl.DataFrame(file.read_row_group(number)))
    grid, first = _sets()[number]["grid"], np.flatnonzero(starts)
    xy = np.column_stack([x * grid, mercator_y(y * grid)])
    return Paths(xy, np.append(first, len(xy))), np.minimum.reduceat(xy, first), np.maximum.reduceat(xy, first)
