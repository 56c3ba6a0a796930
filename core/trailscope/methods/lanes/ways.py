"""Where the traffic of a lane comes from, and where it goes."""

import polars as pl

from trailscope.model.trails import Trails


def ways_through(passes: pl.DataFrame, lane: int, source: Trails) -> pl.DataFrame:
    """A row for each `from` and `to`, the commonest first, with its `passes` and `movers`.

    For a graph these are the nodes of the edges. Otherwise they are the lanes on either side, whose numbers stand in
    `previous` and `next`.
    """
    own = passes.with_columns(
        _neighbour(1).alias("previous"),
        _neighbour(-1).alias("next"),
        starts=pl.col("trail").is_first_distinct(),
        ends=pl.col("trail").is_last_distinct(),
    ).filter(lane=lane)
    if graph := source.graph:
        names = graph.nodes["name" if "name" in graph.nodes.columns else "id"].fill_null(graph.nodes["id"])
        origins, goals = (names.gather(nodes[own["trail"].to_numpy()]) for nodes in (graph.source, graph.target))
        none = pl.lit(None, pl.Int64)
        own = own.with_columns(origins.alias("from"), to=goals, previous=none, next=none)
    else:
        origin, goal = _named("previous", "starts", "its start"), _named("next", "ends", "its end")
        own = own.with_columns(origin.alias("from"), to=goal)
    counts = pl.len().alias("passes"), pl.col("id").n_unique().alias("movers"), pl.col("weight").sum()
    ways = own.group_by("from", "to", "previous", "next").agg(counts)
    return ways.sort("weight", "from", "to", descending=[True, False, False])


def _neighbour(behind: int) -> pl.Expr:
    same_leg = (pl.col("trail").shift(behind) == pl.col("trail")) & (pl.col("leg").shift(behind) == pl.col("leg"))
    return pl.when(same_leg).then(pl.col("lane").shift(behind))


def _named(neighbour: str, at_an_end: str, end: str) -> pl.Expr:
    elsewhere = pl.when(at_an_end).then(pl.lit(end)).otherwise(pl.lit("off the lanes"))
    other = pl.format("lane {}", neighbour).fill_null(elsewhere)
    return pl.when(pl.col(neighbour) == pl.col("lane")).then(pl.lit("this lane again")).otherwise(other)
