"""The table beside the map, and the numbers on the map that go with it."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from trailscope.api.lanes import Lanes
from trailscope.dashboard.lanes.comparing import Pair
from trailscope.draw.map.lanes import lane_numbers
from trailscope.draw.map.layers import LabelLayer, Layer
from trailscope.methods import compass
from trailscope.model.trails import Trails


def ranked(lanes: Lanes, pair: Pair, rows: int) -> pl.DataFrame:
    """The busiest lanes, or with a comparison those that change most."""
    table = lanes.to_polars()
    if lanes.change_unit:
        table = table.sort(pl.col("change").abs(), descending=True, nulls_last=True, maintain_order=True).head(rows)
        return table.select(Lane="lane").hstack(pair.columns(table))
    last = "weight" if (table["weight"] != table["passes"]).any() else "movers"
    table = table.head(rows)
    each_way = [_each_way(lanes.trails, *row) for row in table.select("lane", "forward", "backward").rows()]
    return table.select("lane", "passes", pl.Series("each way", each_way, pl.String), last).rename(str.capitalize)


def _each_way(lanes: Trails, lane: int, forward: int, backward: int) -> str:
    ahead = heading(lanes, lane)
    if ahead is None:
        return f"{forward:,} and {backward:,}"
    return f"{forward:,} {compass.arrow(ahead)}\u2002{backward:,} {compass.arrow(compass.opposite(ahead))}"


def heading(lanes: Trails, lane: int) -> str | None:
    """From a lane's start to its end. A loop has none."""
    start, end = lanes.plane.lonlat(lanes.end_coords[lane - 1])
    return None if (start == end).all() else compass.heading(start, end, lanes.plane.geographic)


def numbering(layers: Sequence[Layer], lanes: Lanes, numbers: Sequence[int]) -> list[Layer]:
    """With these lanes numbered, in place of the busiest."""
    others: list[Layer] = [layer for layer in layers if not isinstance(layer, LabelLayer)]
    if not numbers:
        return others
    chosen = lanes.trails.take(np.array(list(dict.fromkeys(numbers))) - 1)
    return [*others, lane_numbers(chosen, len(chosen))]
