"""The passes of trails through gates. Those of the parts of an archive add up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope.methods import compass, periods
from trailscope.methods.gates.crossings import Crossings, crossings
from trailscope.methods.gates.params import CountParams, Gate
from trailscope.methods.gates.swings import passing
from trailscope.model import arcs
from trailscope.model.paths import Paths
from trailscope.model.plane import unwrap
from trailscope.model.report import Report
from trailscope.model.sphere import METRES_PER_DEGREE
from trailscope.model.trails import Trails


@dataclass(frozen=True)
class GatePasses:
    rows: pl.DataFrame
    """A row a pass: `gate` (from 0), `trail`, `id`, `forward`, `weight`, `x` and `y`. Where they apply also `time`,
    `category`, and the flags `before` and `after`."""
    crossings: np.ndarray
    """For each gate, with the swings."""
    span: periods.Span | None

    @classmethod
    def joined(cls, parts: Sequence["GatePasses"], report: Report) -> "GatePasses":
        rows = pl.concat([part.rows for part in parts], how="diagonal_relaxed").sort("gate", maintain_order=True)
        spans = [part.span for part in parts if part.span]
        moments = [moment for span in spans for moment in (span.first, span.last)]
        span = periods.Span(min(moments), max(moments), report) if moments else None
        return cls(rows, np.sum([part.crossings for part in parts], axis=0), span)


def lines_of(gates: Sequence[Gate], geographic: bool) -> Paths:
    """A gate across longitude 180 runs on past it."""
    lines = [np.array(gate.points) for gate in gates]
    for line in lines if geographic else ():
        line[:, 0] = np.unwrap(line[:, 0], period=360)
    return Paths.of(lines)


def passes_through(source: Trails, params: CountParams, first_trail: int = 0) -> GatePasses:
    """`params` has its automatic values filled in."""
    assert params.swing is not None
    geographic = source.plane.geographic
    gates, tracks = lines_of(params.gates, geographic), Paths(source.lonlat, source.offsets)
    tracks, places = arcs.curved(tracks) if geographic else (tracks, None)
    found = crossings(tracks, gates, geographic)
    rows = _described(found, tracks, places, source)
    speeds = rows["speed"].to_numpy() if geographic else np.full(rows.height, np.nan)
    rows = rows.drop("speed")[passing(found, tracks, gates, speeds, params.swing, geographic)]
    if params.category:
        rows = rows.with_columns(category=periods.attribute_at(rows, source, params.category).cast(pl.String))
    if params.before and params.after:
        rows = periods.with_sides(rows, source, params.before, params.after)
    rows = rows.drop("vertex").with_columns(pl.col("trail") + first_trail)
    return GatePasses(rows, np.bincount(found.gate, minlength=len(gates)), periods.span_of(source))


def _described(found: Crossings, tracks: Paths, places: np.ndarray | None, source: Trails) -> pl.DataFrame:
    """Place and time are interpolated. `places` says where the vertices of `tracks` lie among those of `source`."""
    trail = np.searchsorted(tracks.offsets, found.vertex, side="right") - 1
    start = tracks.xy[found.vertex]
    step = tracks.xy[found.vertex + 1] - start
    if source.plane.geographic:
        step[:, 0] = unwrap(step[:, 0], 0)
    x, y = (start + found.share[:, None] * step).T
    behind, ahead = (found.vertex + each if places is None else places[found.vertex + each] for each in (0, 1))
    vertex = behind.astype(np.int64)
    columns = {
        "gate": found.gate,
        "trail": trail,
        "id": source.table["id"].gather(trail),
        "forward": found.forward,
        "weight": source.table["weight"].gather(trail),
        "x": unwrap(x, 0) if source.plane.geographic else x,
        "y": y,
        "vertex": vertex,
        "speed": np.full(len(trail), np.nan),
    }
    if "time" in source.points.columns:
        times = source.points["time"]
        earlier, later = (times.gather(vertex + each).dt.epoch("us").to_numpy() for each in (0, 1))
        share = behind - vertex + found.share * (ahead - behind)
        columns["time"] = pl.Series(earlier + np.rint(share * (later - earlier)).astype(np.int64)).cast(times.dtype)
        metres = METRES_PER_DEGREE * np.hypot(step[:, 0] * np.cos(np.radians(y)), step[:, 1])
        columns["speed"] = 1e6 * metres / np.maximum((ahead - behind) * (later - earlier), 1)
    elif "time" in source.table.columns:
        columns["time"] = source.table["time"].gather(trail)
    return pl.DataFrame(columns)


def forward_headings(gates: Sequence[Gate], geographic: bool) -> list[str]:
    """Which way is forward at each gate, in words. For a ring it is in or out."""

    def heading(line: np.ndarray) -> str:
        if (line[0] != line[-1]).any():
            return compass.heading(line[0], line[-1], geographic, turned_left=True)
        x, y = (line - line[0]).T
        return "in" if (x[:-1] * y[1:] - x[1:] * y[:-1]).sum() > 0 else "out"

    lines = lines_of(gates, geographic)
    return [heading(lines[number]) for number in range(len(lines))]
