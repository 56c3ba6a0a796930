"""Assembly: clean rows that each hold a whole trail, as two ends or as a line."""

from dataclasses import replace

import numpy as np
import polars as pl

from trailscope.model.along import SUFFIX
from trailscope.model.paths import Paths, offsets_of
from trailscope.model.trails import Trails
from trailscope.reading.assemble.cleaning import END_X, END_Y, GEOMETRY, position_faults, wrapped
from trailscope.reading.assemble.segments import joined_segments
from trailscope.reading.column_names import keys
from trailscope.reading.infer.plan import ReadPlan
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import shapes
from trailscope.reading.parse.times import TIME
from trailscope.reading.report_builder import FILE, LINE, ReportBuilder

_POLYLINE_INTERVAL = 15.0


def trail_table(rows: pl.DataFrame) -> pl.DataFrame:
    """The columns of clean rows that belong to a trail. A trail with no id gets its number."""
    table = rows.drop(FILE, LINE, "trail", "x", "y", END_X, END_Y, GEOMETRY, strict=False)
    if "id" not in table.columns:
        return table
    return table.with_columns(pl.col("id").fill_null(pl.int_range(pl.len()).cast(pl.String)))


def assemble_trips(rows: pl.DataFrame, plan: ReadPlan) -> Trails:
    ends = Paths.straight(rows.select("x", "y").to_numpy(), rows.select(END_X, END_Y).to_numpy())
    return Trails.of(ends, "trips", plan.crs, table=trail_table(rows))


def assemble_lines(
    rows: pl.DataFrame, plan: ReadPlan, options: ReadOptions, report: ReportBuilder, roads: bool
) -> Trails:
    """A trail for each part of each row's geometry. List columns with an item a vertex become per-point attributes."""
    found = shapes.shapes_in(rows[GEOMETRY], join_points=not roads)
    paths, owners = (found.paths, found.rows) if roads else _rejoined(found)
    if roads:
        lines = np.flatnonzero(paths.counts > 1)
        paths, owners = paths.take(lines), owners[lines]
    vertices = np.bincount(owners, paths.counts, rows.height)
    report.drop(rows.filter(pl.Series(vertices == 0)), "no line in the geometry")
    filled = pl.Series(vertices > 0)
    lists = [column.filter(filled) for column in rows.drop(GEOMETRY) if column.dtype == pl.List]
    lists = [column for column in lists if (column.list.len().fill_null(0).to_numpy() == vertices[vertices > 0]).all()]
    points = pl.DataFrame([_restored(column.explode(empty_as_null=False)) for column in lists])
    table = (
        trail_table(rows.drop(points.columns))[owners]
        if trail_table(rows.drop(points.columns)).width
        else pl.DataFrame()
    )
    table, points = _with_times(table, points, paths, owners, plan, options, report)

    xy = pl.DataFrame({"x": paths.xy[:, 0], "y": paths.xy[:, 1]}).fill_nan(None)
    faults = [fault for fault, _ in position_faults(pl.col("x"), pl.col("y"), plan)]
    sound = ~xy.select(pl.any_horizontal(faults).fill_null(True)).to_series().to_numpy()
    if plan.east_to_360:
        paths = replace(paths, xy=xy.with_columns(wrapped(pl.col("x"))).to_numpy())
    if not sound.all():
        counts = np.bincount(paths.owners[sound], minlength=len(paths))
        alive = counts > int(roads)
        sound &= alive[paths.owners]
        lost = np.setdiff1d(owners, owners[alive])
        report.drop(rows[lost], "no usable coordinates in the geometry")
        report.tally(
            "Vertices left out of their lines for want of a usable position", (~sound & alive[paths.owners]).sum()
        )
        paths = Paths(paths.xy[sound], offsets_of(counts[alive]))
        table, points = (f.filter(pl.Series(keep)) if f.width else f for f, keep in ((table, alive), (points, sound)))
    if (
        not roads
        and options.kind != "trips"
        and "id" in plan.roles
        and plan.roles.keys().isdisjoint(["trail", "weight"])
    ):
        paths, table, points = joined_segments(paths, table, points, report)
    return Trails.of(paths, "tracks", plan.crs, table=table, points=points)


def _restored(column: pl.Series) -> pl.Series:
    """The times along bundles, which our GeoJSON and GeoPackage hold as text."""
    if column.dtype != pl.String or column.name.rstrip("_") != f"time{SUFFIX}":
        return column
    times = column.str.to_datetime("%Y-%m-%dT%H:%M:%S%.fZ", time_unit="us", time_zone="UTC", strict=False)
    return times if times.null_count() == column.null_count() else column


def _rejoined(found: shapes.Geometries) -> tuple[Paths, np.ndarray]:
    """Lines that were cut at longitude 180 for export, whole again and without the two vertices added at each cut."""
    paths, rows = found.paths, found.rows
    ends, starts = paths.ends[:-1], paths.starts[1:]
    cut = (rows[:-1] == rows[1:]) & (np.abs(ends[:, 0]) == 180) & (ends == starts * (-1, 1)).all(axis=1)
    cut &= (paths.counts[:-1] > 1) & (paths.counts[1:] > 1)
    if not cut.any():
        return paths, rows
    keep = np.ones(len(paths.xy), bool)
    keep[paths.offsets[1:-1][cut]] = keep[paths.offsets[1:-1][cut] - 1] = False
    first = np.concatenate([[True], ~cut])
    whole = np.cumsum(first) - 1
    return Paths(paths.xy[keep], offsets_of(np.bincount(whole[paths.owners][keep]))), rows[first]


def _with_times(
    table: pl.DataFrame,
    points: pl.DataFrame,
    paths: Paths,
    owners: np.ndarray,
    plan: ReadPlan,
    options: ReadOptions,
    report: ReportBuilder,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Per-point times, from a list of them, or from the start and a fixed interval."""
    if plan.time_format and "time" in points.columns:
        points = points.with_columns(plan.time_format.parse(points["time"]).alias("time"))
        if not points["time"].has_nulls():
            return table, points
    if "time" in points.columns or table.schema.get("time", TIME) != TIME:
        report.notes.append("The lists of times do not give a time for every vertex, and were left out.")
        return table.drop("time", strict=False), points.drop("time", strict=False)
    porto = keys(plan.roles["geometry"])[0] == "polyline"
    interval = options.fix_interval or (_POLYLINE_INTERVAL if porto else None)
    if interval is None or "time" not in table.columns or table["time"].has_nulls():
        return table, points
    report.guess("fix_interval", f"{interval:g}")
    steps = np.arange(len(paths.xy)) - paths.offsets[np.searchsorted(owners, owners)][paths.owners]
    ticks = table["time"].to_physical().to_numpy()[paths.owners] + (steps * interval * 1e6).round().astype(np.int64)
    return table.drop("time"), pl.DataFrame([pl.Series("time", ticks).cast(TIME), *points])
