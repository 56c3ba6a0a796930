"""Who was at a place."""

import numpy as np
import polars as pl

from trailscope.methods.density.fields import pieces_of
from trailscope.methods.density.grid import Projection
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.plan import Plan


def visitors(movement: Movement, plan: Plan, x: float, y: float, reach: float) -> pl.DataFrame:
    """A row for each object and subset with movement within `reach` of a place, the longest stay first.

    The columns are `id`, those of name, type, length and width, `subset`, and then `minutes`, `first` and `last`, or
    `length inside` for movement without times.
    """
    trails, seconds = movement.trails, movement.trails.seconds()
    enter, leave = _inside(movement, x, y, reach)
    roles = [trails.roles[role] for role in ("name", "type", "length", "width") if role in trails.roles]
    described = {column: trails.per_point(column) for column in dict.fromkeys(["id", *roles])}
    frames = []
    for subset in plan.params.subsets:
        pieces = pieces_of(movement, plan, subset)
        start, end = np.maximum(pieces.start, enter[pieces.vertex]), np.minimum(pieces.end, leave[pieces.vertex])
        met = (end > start) & (pieces.amount > 0)
        vertex, start, end = pieces.vertex[met], start[met], end[met]
        if plan.timed and seconds is not None:
            duration = movement.duration[vertex]
            stay = {"minutes": (end - start) * duration / 60}
            stay |= {"first": seconds[vertex] + start * duration, "last": seconds[vertex] + end * duration}
        else:
            stay = {"length inside": (end - start) * movement.length[vertex]}
        frame = pl.DataFrame({column: values.gather(vertex) for column, values in described.items()} | stay)
        frames.append(frame.with_columns(subset=pl.lit(subset.name)))
    totals = [pl.col("length inside").sum()]
    if plan.timed:
        moments = pl.col("first").min(), pl.col("last").max()
        times = [(moment.round().cast(pl.Int64) * 1_000_000).cast(pl.Datetime("us", "UTC")) for moment in moments]
        totals = [pl.col("minutes").sum(), *times]
    details = [column for column in described if column not in ("id", *stay, "subset")]
    found = pl.concat(frames).group_by("id", "subset").agg(*(pl.col(c).drop_nulls().first() for c in details), *totals)
    return found.select("id", *details, "subset", *stay).sort([next(iter(stay)), "id"], descending=[True, False])


def _inside(movement: Movement, x: float, y: float, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The shares of each segment's duration at which it enters and leaves the circle; equal when it stays out."""
    projection = Projection.around((x, y, x, y), movement.geographic)
    across, up = projection.stretch
    east = projection.x(movement.places[:, 0]) - projection.x(np.array(x))
    north = movement.places[:, 1] * up - projection.y(np.array(y))
    dx, dy = np.diff(east, append=east[-1]), np.diff(north, append=north[-1])
    if movement.geographic:
        dx -= 360 * across * np.round(dx / (360 * across))
    square, outside = dx * dx + dy * dy, east * east + north * north - reach * reach
    moving, toward = square > 0, -(east * dx + north * dy)
    root = np.sqrt(np.maximum(toward * toward - square * outside, 0))
    square[~moving] = 1
    enter = np.where(moving, (toward - root) / square, 0).clip(0, 1)
    leave = np.where(moving, (toward + root) / square, outside <= 0).clip(0, 1)
    bend = movement.bend

    def when(share: np.ndarray) -> np.ndarray:
        return 2 * share / np.maximum(1 - bend + np.sqrt(np.maximum((1 - bend) ** 2 + 4 * bend * share, 0)), 1e-300)

    return when(enter), when(leave)
