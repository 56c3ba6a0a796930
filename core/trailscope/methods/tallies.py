"""Passes counted each way: in all, by the hour of the day, and by category. Lanes and gates share these."""

import polars as pl

from trailscope.errors import TrailscopeError

MISSING = "unknown"

_EACH_WAY = (
    pl.len().cast(pl.Int64).alias("passes"),
    pl.col("forward").sum().cast(pl.Int64),
    (~pl.col("forward")).sum().cast(pl.Int64).alias("backward"),
    pl.col("id").n_unique().cast(pl.Int64).alias("movers"),
)


def tally(passes: pl.DataFrame, rows: pl.DataFrame, *more: pl.Expr) -> pl.DataFrame:
    """`rows`, each with the passes that match it in all its columns. A pass has `forward` and its mover's `id`."""
    counted = passes.group_by(rows.columns).agg(*_EACH_WAY, *more)
    return rows.join(counted, rows.columns, "left", maintain_order="left").fill_null(0)


def by_hour(passes: pl.DataFrame, rows: pl.DataFrame, zone: str) -> pl.DataFrame:
    """Each of `rows` for each hour of the day."""
    if "time" not in passes.columns:
        raise TrailscopeError("The data has no times, so passes cannot be counted by hour. Name its time column.")
    timed = passes.with_columns(hour=pl.col("time").dt.convert_time_zone(zone).dt.hour().cast(pl.Int64))
    return tally(timed, rows.join(pl.DataFrame({"hour": range(24)}), how="cross", maintain_order="left_right"))


def by_category(passes: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Each of `rows` for each `category` that it has, the most frequent first."""
    if "category" not in passes.columns:
        raise TrailscopeError("The data has no type to count by. Name an attribute as the category.")
    named = passes.with_columns(pl.col("category").fill_null(MISSING))
    found = named.select(*rows.columns, "category").unique().join(rows, rows.columns, "semi")
    order = [*rows.columns, "passes", "category"]
    return tally(named, found).sort(order, descending=[name == "passes" for name in order])
