"""Who was at a place."""

import numpy as np
import polars as pl

from trailscope.methods.density.fields import pieces_of
from trailscope.methods.density.grid import EqualArea
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.params import Subset
from trailscope.methods.density.plan import DensityPlan


def visitors(movement: Movement, plan: DensityPlan, x: float, y: float, reach: float) -> pl.DataFrame:
    """A row for each object whose movement, in any subset, came within `reach` of a place; the longest stay first.

    The columns are `id`; those of name, type, length and width; `minutes`, `first` and `last`, or `length inside` for
    movement without times; and `subsets` where some have filters.
    """
    trails, subsets = movement.trails, plan.params.subsets
    enter, leave = _inside(movement, x, y, reach)

    def within(subset: Subset) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        pieces = pieces_of(movement, plan, subset)
        start, end = np.maximum(pieces.start, enter[pieces.vertex]), np.minimum(pieces.end, leave[pieces.vertex])
        met = (end > start) & (pieces.amount > 0)
        return pieces.vertex[met], start[met], end[met]

    everything = any(subset.rest or not subset.where for subset in subsets)
    boxes = () if everything else tuple(box for subset in subsets for box in subset.where)
    vertex, start, end = within(Subset.model_construct(where=boxes))
    seconds, duration = trails.seconds(), movement.duration[vertex]
    if plan.timed and seconds is not None:
        first, last = (
            pl.Series((seconds[vertex] + share * duration).round().astype(np.int64)) for share in (start, end)
        )
        stay: dict[str, np.ndarray | pl.Series] = {
            "minutes": (end - start) * duration / 60,
            "first": _moments(first),
            "last": _moments(last),
        }
        totals = [pl.col("minutes").sum(), pl.col("first").min(), pl.col("last").max()]
    else:
        stay, totals = {"length inside": (end - start) * movement.length[vertex]}, [pl.col("length inside").sum()]
    roles = dict.fromkeys(trails.roles.get(role, "id") for role in ("name", "type", "length", "width"))
    details = [column for column in roles if column not in ("id", "subsets", *stay)]
    ids = trails.per_point("id")
    frame = pl.DataFrame(stay).with_columns(ids.gather(vertex), *(trails.per_point(c).gather(vertex) for c in details))
    found = frame.group_by("id").agg(*(pl.col(column).drop_nulls().first() for column in details), *totals)
    if any(subset.where for subset in subsets):
        members = [(subset.name, set(ids.gather(within(subset)[0]).unique())) for subset in subsets]
        names = ["; ".join(name for name, inside in members if each in inside) for each in found["id"]]
        found = found.with_columns(pl.Series("subsets", names, pl.String))
    return found.sort([next(iter(stay)), "id"], descending=[True, False])


def _moments(seconds: pl.Series) -> pl.Series:
    return (seconds * 1_000_000).cast(pl.Datetime("us", "UTC"))


def _inside(movement: Movement, x: float, y: float, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The shares of each segment's duration at which it enters and leaves the circle; equal when it stays out."""
    projection = EqualArea.around((x, y, x, y), movement.geographic)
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
