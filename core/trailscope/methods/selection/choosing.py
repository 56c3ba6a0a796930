"""A selection applied to trails or to a table. An archive applies it to each part, and adds up the tallies."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.methods.selection.params import RowFilters, Selection
from trailscope.methods.selection.region import region_of
from trailscope.methods.selection.rows import passing
from trailscope.methods.selection.tally import Tally
from trailscope.methods.selection.tracks import places_in, whole, within_region, within_timetable
from trailscope.methods.selection.where import Offer, column_named, matches
from trailscope.model.along import with_carried
from trailscope.model.data import Data
from trailscope.model.paths import Paths, bounds_of
from trailscope.model.roads import Roads
from trailscope.model.table import Table
from trailscope.model.trails import Trails

_OF_ENDS: dict[str, Callable[..., np.ndarray]] = {"both": np.all, "either": np.any}


def times_of(data: Data) -> pl.Series | None:
    """The times that a selection goes by: a value a fix, a trail or a row."""
    if isinstance(data, Roads):
        return None
    if isinstance(data, Table):
        return next((column for column in data.frame.iter_columns() if column.dtype == pl.Datetime), None)
    return next((frame["time"] for frame in (data.points, data.table) if "time" in frame.columns), None)


def attributes_of(data: Data) -> dict[str, pl.Series]:
    """What `where` can name: a value a trail, a fix, a node or a row."""
    if isinstance(data, Table):
        return data.frame.to_dict()
    trails = data.lines if isinstance(data, Roads) else data
    found = trails.table.to_dict() | trails.points.to_dict()
    if trails.graph:
        nodes = trails.graph.nodes.rename(lambda name: "node" if name == "id" else name)
        found |= {(f"node_{name}" if name in found else name): column for name, column in nodes.to_dict().items()}
    return found


def aliases_of(data: Data) -> dict[str, str]:
    """Other names for attributes: their roles, and what the input called those that reading has renamed."""
    roles = data.report.columns | (data.roles if isinstance(data, Trails) else {})
    return {column: role for role, column in data.report.columns.items()} | roles


def chosen_trails(trails: Trails, selection: Selection, zone: str) -> tuple[Trails, Tally]:
    """Still on the plane of the whole. The result may be empty."""
    attributes = attributes_of(trails)
    names = {name: column_named(name, list(attributes), aliases_of(trails)) for name in selection.where}
    offers = {name: Offer.of(attributes[names[name]], terms) for name, terms in selection.where.items()}
    if trails.kind == "tracks":
        part, kept = _clipped(trails, selection, names, zone)
        tally = Tally("fixes", trails.size, kept, not len(part), offers)
    else:
        part = _without_unused_nodes(trails.take(_staying(trails, selection, names, attributes, zone)))
        of_nodes = tuple(name for name in names if names[name] not in trails.attributes())
        unit = "edges" if trails.graph else "trips"
        tally = Tally(unit, len(trails), len(part), not len(part), offers, has_ends=True, of_nodes=of_nodes)
    if tally.is_empty:
        tally = _with_extent(tally, times_of(trails), trails.lonlat if selection.area else None)
    return replace(part, geometry=Paths(part.coords, part.offsets), anchors=None), tally


def chosen_rows(table: Table, selection: Selection, zone: str, axes: list[str], crs: str | None) -> tuple[Table, Tally]:
    """`axes` names the columns of x and y: of each row's place, or of its two ends."""
    frame, times = table.frame, times_of(table)
    columns = {name: frame[column_named(name, frame.columns, aliases_of(table))] for name in selection.where}
    offers = {name: Offer.of(columns[name], terms) for name, terms in selection.where.items()}
    keep, places = passing(selection, frame.height, times, columns.__getitem__, zone), None
    if selection.area:
        if not axes:
            raise TrailscopeError("The table has no columns of longitude and latitude, so an area cannot apply.")
        places = frame.select(pl.col(name).cast(pl.Float64) for name in axes).to_numpy().reshape(-1, 2)
        keep &= _OF_ENDS[selection.ends](
            region_of(selection.area, crs).contains(places).reshape(-1, len(axes) // 2), axis=1
        )
        places = places[np.isfinite(places).all(axis=1)]
    tally = Tally("rows", frame.height, int(keep.sum()), not keep.any(), offers, has_ends=len(axes) == 4)
    return replace(table, frame=frame.filter(keep)), _with_extent(tally, times, places) if tally.is_empty else tally


def _clipped(trails: Trails, selection: Selection, names: dict[str, str], zone: str) -> tuple[Trails, int]:
    """The pieces of tracks, and how many of the input's fixes they hold."""
    by_fix = {name: terms for name, terms in selection.where.items() if names[name] in trails.points.columns}
    by_track = {name: terms for name, terms in selection.where.items() if name not in by_fix}
    is_timed = "time" in trails.points.columns
    of_tracks = RowFilters(where=by_track) if is_timed else selection.but(where=by_track)
    keep = passing(
        of_tracks, len(trails), trails.table.get_column("time", default=None), _by(trails.table, names), zone
    )
    kept = trails if keep.all() else trails.take(keep)
    clipped = whole(with_carried(kept) if selection.area else kept)
    of_fixes = (
        RowFilters(where=by_fix, start=selection.start, end=selection.end) if is_timed else RowFilters(where=by_fix)
    )
    if of_fixes.where or of_fixes.has_window:
        points = clipped.trails.points
        times = points.get_column("time", default=None)
        clipped = clipped.cut(passing(of_fixes, points.height, times, _by(points, names), zone))
    if selection.area or selection.has_timetable:
        clipped = clipped.along_arcs()
    if selection.area:
        clipped = within_region(clipped, region_of(selection.area, trails.plane.crs))
    if is_timed and selection.has_timetable:
        clipped = within_timetable(clipped, selection.timetable(zone))
    return clipped.bare(), int(clipped.is_fix.sum())


def _by(frame: pl.DataFrame, names: dict[str, str]) -> Callable[[str], pl.Series]:
    return lambda name: frame[names[name]]


def _staying(
    trails: Trails, selection: Selection, names: dict[str, str], attributes: dict[str, pl.Series], zone: str
) -> np.ndarray:
    """Which trips or edges stay. An attribute of nodes is asked of both ends, or either, as the area is."""
    of_ends = _OF_ENDS[selection.ends]
    own = {name: terms for name, terms in selection.where.items() if names[name] in trails.attributes()}
    times = trails.per_trail("time") if "time" in trails.attributes() else None
    keep = passing(selection.but(where=own), len(trails), times, lambda name: trails.per_trail(names[name]), zone)
    for name, terms in selection.where.items():
        if trails.graph and name not in own:
            nodes = matches(attributes[names[name]], terms)
            keep &= of_ends([nodes[trails.graph.source], nodes[trails.graph.target]], axis=0)
    if selection.area:
        region = region_of(selection.area, trails.plane.crs)
        ends = places_in(trails.end_coords.reshape(-1, 2), trails.plane.crs, region.crs)
        keep &= of_ends(region.contains(ends).reshape(-1, 2), axis=1)
    return keep


def _without_unused_nodes(edges: Trails) -> Trails:
    if (graph := edges.graph) is None:
        return edges
    used = np.union1d(graph.source, graph.target)
    source, target = (np.searchsorted(used, ends).astype(ends.dtype) for ends in (graph.source, graph.target))
    graph = replace(graph, nodes=graph.nodes[used], coords=graph.coords[used], source=source, target=target)
    return replace(edges, graph=graph)


def _with_extent(tally: Tally, times: pl.Series | None, places: np.ndarray | None) -> Tally:
    ticks = np.empty(0) if times is None else times.dt.epoch("us").drop_nulls().to_numpy()
    period = (int(ticks.min()), int(ticks.max())) if len(ticks) else ()
    return replace(tally, period=period, bounds=None if places is None or not len(places) else bounds_of(places))
