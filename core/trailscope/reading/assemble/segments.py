"""Assembly: rows that each hold one step of a track, joined where one ends and the next of its id starts."""

import numpy as np
import polars as pl

from trailscope.model.paths import Paths, offsets_of
from trailscope.reading.parse.times import TIME
from trailscope.reading.report_builder import ReportBuilder


def joined_segments(
    paths: Paths, table: pl.DataFrame, points: pl.DataFrame, report: ReportBuilder
) -> tuple[Paths, pl.DataFrame, pl.DataFrame]:
    """Paths, table and points as they came, unless all are lines of two vertices and most continue another."""
    if len(paths) < 2 or points.width or (paths.counts != 2).any():
        return paths, table, points
    timed = "time" in table.columns and not table["time"].has_nulls()
    steps = table.with_row_index("\0row").sort(["id", "time"] if timed else "id", maintain_order=True)
    order = steps.drop_in_place("\0row").to_numpy()
    same = (steps["id"] == steps["id"].shift()).to_numpy()[1:].astype(bool)
    starts, ends = paths.starts[order], paths.ends[order]
    joins = same & (ends[:-1] == starts[1:]).all(axis=1)
    if joins.sum() < max(len(paths) / 2, 0.9 * same.sum()):
        return paths, table, points

    lasts = np.flatnonzero(np.append(~joins, True))
    offsets = offsets_of(np.diff(lasts, prepend=-1) + 1)
    step_of = np.insert(np.arange(len(order)), lasts + 1, lasts)  # a track's end takes after its last step
    xy = np.insert(starts, lasts + 1, ends[lasts], axis=0)
    inner = pl.Series(joins)
    varying = [
        column.name
        for column in steps
        if column.dtype.is_nested() or (column.slice(1).ne_missing(column.head(-1)) & inner).any()
    ]
    points = pl.DataFrame([steps[name].gather(step_of) for name in varying])
    note = f"{len(order):,} lines of two points were joined end to start by id. As trips they would stay apart."
    if timed and "time" in varying:
        points = points.with_columns(_times(steps["time"], joins, lasts))
        note += " Each track's last step is taken to last as long as the usual one."
    report.notes.append(note)
    return Paths(xy, offsets), steps.drop(varying)[lasts], points


def _times(starts: pl.Series, joins: np.ndarray, lasts: np.ndarray) -> pl.Series:
    ticks = starts.to_physical().to_numpy()
    usual = int(np.median(np.diff(ticks)[joins]))
    return pl.Series("time", np.insert(ticks, lasts + 1, ticks[lasts] + usual)).cast(TIME)
