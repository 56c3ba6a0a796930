"""The part of the data that a page works on. Recipes store it."""

from datetime import UTC, datetime

import numpy as np
import polars as pl

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.model.data import Data, trails_in
from trailscope.model.roads import Roads
from trailscope.model.table import Table
from trailscope.model.trails import Trails
from trailscope.params import METRES, Params, param


class Selection(Params):
    """Applied in the order of the fields."""

    start: datetime | None = param(None, "From", "Leave out what is earlier. UTC unless it has an offset.")
    end: datetime | None = param(None, "Until", "Leave out what is later.")
    graph: bool = param(False, "As a graph", "Join the ends of trips and tracks into nodes.")
    node_radius: float | None = param(
        None, "Node radius", "Ends this close together become one node (DBSCAN).", unit=METRES, ge=0, main=True
    )
    min_weight: float = param(0.0, "Least weight", "Leave out lighter trails.", ge=0)
    column: str | None = param(None, "Category", "The attribute to filter by.")
    values: tuple[str, ...] = param((), "Keep", "Its values to keep. With none given, all are kept.")


def times_of(data: Data) -> pl.Series | None:
    """The times that a window filters on: a value a fix, a trail or a row."""
    if isinstance(data, Roads):
        return None
    if isinstance(data, Table):
        times = next((column for column in data.frame.iter_columns() if column.dtype == pl.Datetime), None)
    else:
        times = next((frame["time"] for frame in (data.points, data.table) if "time" in frame.columns), None)
    return None if times is None or times.null_count() == len(times) else times


def select(data: Data, selection: Selection) -> Data:
    if selection == Selection():
        return data
    return work.stage("select", (data, selection), lambda: _select(data, selection))


def _select(data: Data, selection: Selection) -> Data:
    if selection.start or selection.end:
        data = _window(data, selection.start, selection.end)
    if isinstance(data, Table) and not selection.graph:
        return data
    trails = trails_in(data)
    if selection.graph:
        from trailscope.methods.flows.nodes import as_graph

        trails = as_graph(trails, selection.node_radius)
    keep = trails.weights >= selection.min_weight
    if selection.column and selection.values:
        keep &= trails.per_trail(selection.column).cast(pl.String).is_in(selection.values).fill_null(False).to_numpy()
    return trails if keep.all() else trails_in(trails.take(keep))


def _window(data: Data, start: datetime | None, end: datetime | None) -> Data:
    times = times_of(data)
    if times is None:
        raise TrailscopeError("The data has no times, so a time window cannot apply. Name its time column.")
    low, high = _microseconds(start or datetime.min), _microseconds(end or datetime.max)
    keep = times.dt.epoch("us").is_between(low, high).fill_null(False).to_numpy()
    if not keep.any():
        raise TrailscopeError("Nothing falls in the time window. Widen it.")
    if isinstance(data, Table):
        return Table(data.frame.filter(keep), data.report)
    assert isinstance(data, Trails)
    return data.keep_points(keep) if "time" in data.points.columns else data.take(keep)


def _microseconds(moment: datetime) -> int:
    return int(np.rint((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp() * 1e6))
