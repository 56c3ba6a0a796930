"""`trailscope.lanes`: a network of lanes that can be counted."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from trailscope import work
from trailscope.api.bundle import Bundled, bundle
from trailscope.api.inputs import as_trails
from trailscope.api.match import Matched, match
from trailscope.api.trail_result import TrailResult
from trailscope.draw.map.lanes import lanes_scene
from trailscope.draw.map.layers import Scene
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods import periods
from trailscope.methods.lanes import finding, tables
from trailscope.methods.lanes.params import LanesParams
from trailscope.model.paths import Paths, runs
from trailscope.model.trails import Trails
from trailscope.params import no_effect
from trailscope.write.files import Formats


@dataclass(eq=False, repr=False, kw_only=True)
class Lanes(TrailResult):
    """`trails` holds a line a lane, lane 1 first, which is the busiest. `source` holds the raw trails."""

    params: LanesParams
    passes: pl.DataFrame
    """A row a pass, in order along each trail. docs/lanes.md lists the columns."""
    basis: Bundled | Matched
    """The result that the lanes were found in."""
    found: finding.Found
    """Not part of the public interface."""
    change_unit: str = ""
    """What `before`, `after` and `change` count; empty without a comparison."""

    def __repr__(self) -> str:
        return f"<Lanes: {len(self.trails):,} lanes, {self.passes.height:,} passes>"

    @property
    def citation(self) -> str:
        return self.basis.citation

    @property
    def method(self) -> str:
        """The bundler's name, or `match`."""
        return self.basis.method if isinstance(self.basis, Bundled) else "match"

    @cached_property
    def metrics(self) -> dict[str, Any]:
        found, table = self.found, self.trails.table
        return {
            "lanes": len(self.trails),
            "junctions": self.junctions.height,
            "passes": self.passes.height,
            "length": float(table["length"].sum()),
            "trails": len(self.source),
            "moored": found.moored,
            "trails_off_lane": len(self.source) - found.moored - self.passes["trail"].n_unique(),
            "off_lane": found.off_lane,
            "hidden_lanes": found.hidden_lanes,
            "hidden_passes": found.hidden_passes,
        }

    @cached_property
    def junctions(self) -> pl.DataFrame:
        """A row a junction or dead end: `node`, `x`, `y`, and `arrive + start + rejoin = depart + end + leave`."""
        ends = self.trails.table.select("from_node", "to_node").to_numpy()
        nodes, first = np.unique(ends.ravel(), return_index=True)
        x, y = self.trails.end_coords.reshape(-1, 2)[first].T
        return pl.DataFrame({"node": nodes, "x": x, "y": y}).hstack(tables.balances(self.passes, ends))

    @cached_property
    def sequences(self) -> pl.DataFrame:
        """A row for each trail of `source`: `trail`, `id`, and the lists `lanes` and `forward`, which may be empty."""
        taken = self.passes.group_by("trail").agg(lanes="lane", forward="forward")
        trails = pl.DataFrame({"trail": np.arange(len(self.source)), "id": self.source.table["id"]})
        joined = trails.join(taken, on="trail", how="left", maintain_order="left")
        return joined.with_columns(pl.col("lanes", "forward").fill_null([]))

    def count(self, *conditions: pl.Expr | pl.Series, **subset: Any) -> pl.DataFrame:
        """The counts of some of the passes, a row a lane.

        `subset` is as for `before`: `start`, `end`, `where`. `conditions` are Polars filters on `passes`.
        """
        chosen = periods.Subset.of(**subset)
        passes = periods.with_sides(self.passes, self.source, chosen, chosen).filter("before", *conditions)
        few = tables.too_few(passes, len(self.trails), self.params.min_movers)
        return tables.totals(passes, len(self.trails)).with_columns(pl.when(~few).then(pl.exclude("lane")))

    def tracks_on(self, lane: int) -> Trails:
        """The stretch of raw trail behind each pass of a lane."""
        if not 1 <= lane <= len(self.trails):
            raise TrailscopeError(f"There is no lane {lane}; there are {len(self.trails):,}, counted from 1.")
        passes, source = self.passes.filter(lane=lane), self.source
        vertices, offsets = runs(passes["first"].to_numpy(), passes["last"].to_numpy() + 1)
        return replace(
            source,
            geometry=Paths(source.coords[vertices], offsets),
            table=source.table[passes["trail"]],
            points=source.points[vertices] if source.points.width else source.points,
            graph=source.graph and source.graph.take(passes["trail"].to_numpy()),
            anchors=None,
        )

    def to_polars(self) -> pl.DataFrame:
        """A row a lane."""
        return self.trails.table.drop("id")

    def scene(self) -> Scene:
        return lanes_scene(self.trails, self.source, self.change_unit)

    def formats(self) -> Formats:
        from trailscope.write.lanes import lane_formats

        return {**super().formats(), **lane_formats(self.trails, self.to_polars())}


def lanes(data: Any, method: str | None = None, *, roads: Any = None, **parameters: Any) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    `data` is the result of `bundle` or `match`, or else raw data, which first goes through `method`: a bundler, or
    `match`. By default that is `match` if `roads` are given, `fdeb` for tracks, and `kdeeb` for trips and graphs.
    `parameters` are `width`, `min_passes`, `min_movers`, `category`, `before` and `after`; any others go to `method`.
    See docs/lanes.md.
    """
    params = LanesParams.of(**{name: parameters.pop(name) for name in LanesParams.model_fields if name in parameters})
    if (params.before is None) != (params.after is None):
        raise TrailscopeError("A comparison takes both before and after.")
    basis = _basis(data, method, roads, parameters, params)
    source, shaping = basis.source, params.but(category=None, before=None, after=None)
    key = (source, basis.trails, type(basis).__name__, shaping)
    found, numbered = work.stage("lanes", key, lambda: _find(basis, shaping))

    passes, count = numbered.passes, len(numbered.lines)
    anchors = np.stack([source.plane.inverse(ends) for ends in (numbered.lines.starts, numbered.lines.ends)], axis=1)
    trails = Trails("trips", numbered.lines, source.plane, pl.DataFrame(), anchors=anchors)
    totals = tables.totals(passes, count)
    table = totals.select(
        "lane",
        pl.Series("from_node", numbered.ends[:, 0]),
        pl.Series("to_node", numbered.ends[:, 1]),
        pl.exclude("lane", "speed"),
        pl.Series("length", trails.ground.lengths()),
        "speed",
    )
    notes, unit = _notes(basis, found, params, passes), ""
    if params.category is not None:
        passes = passes.with_columns(category=periods.attribute_at(passes, source, params.category).cast(pl.String))
        table = table.with_columns(tables.shares(passes, count, params.min_movers))
    if params.before is not None and params.after is not None:
        passes = periods.with_sides(passes, source, params.before, params.after)
        rows, span = passes["lane"].to_numpy() - 1, periods.span_of(source)
        changes = periods.changes(rows, count, passes, span, params.before, params.after)
        before, after = (tables.too_few(passes.filter(side), count, params.min_movers) for side in periods.SIDES)
        table = table.hstack(changes.table.select(pl.when(~(before | after)).then(pl.all())))
        notes, unit = notes + changes.notes, changes.unit
    trails = replace(trails, table=table.with_columns(id=pl.col("lane").cast(pl.String)))
    used = params.but(width=found.width, min_passes=found.min_passes)
    return Lanes(source, trails, notes=notes, params=used, passes=passes, basis=basis, found=found, change_unit=unit)


def usual_method(trails: Trails, on_roads: bool) -> str:
    return "match" if on_roads else "fdeb" if trails.kind == "tracks" else "kdeeb"


def _basis(data: Any, method: str | None, roads: Any, others: dict[str, Any], params: LanesParams) -> Bundled | Matched:
    if isinstance(data, Bundled | Matched):
        if method is not None or roads is not None:
            raise TrailscopeError("This result is bundled or matched already. Leave out method and roads.")
        LanesParams.of(**others)
        return data
    trails = as_trails(data)
    if params.category is not None:
        trails.per_trail(params.category)  # a mistyped name is reported before the long work
    method = method or usual_method(trails, roads is not None)
    return match(trails, roads, **others) if method == "match" else bundle(trails, method, roads=roads, **others)


def _find(basis: Bundled | Matched, params: LanesParams) -> tuple[finding.Found, tables.Numbered]:
    if isinstance(basis, Matched) and basis.matching is not None:
        found = finding.on_routes(basis.source, basis.matching, params)
    else:
        found = finding.in_bundles(basis.source, basis.trails, params)
    return found, tables.Numbered.of(found, basis.source)


def _notes(
    basis: Bundled | Matched, found: finding.Found, params: LanesParams, passes: pl.DataFrame
) -> tuple[str, ...]:
    source, notes = basis.source, list(basis.method_notes)
    moving = len(source) - found.moored
    if params.width is not None and found.width is None:
        notes.append(no_effect("width", "matched routes follow the roads"))
    if found.moored:
        notes.append(f"Moored tracks make no lanes: {found.moored:,} of {len(source):,}.")
    if len(found.lines):
        left_out = moving - passes["trail"].n_unique()
        notes.append(
            f"On no lane: {found.off_lane:.1%} of the distance travelled. "
            f"Trails that pass no lane at all: {left_out:,} of {moving:,}."
        )
    elif not moving:
        notes.append("There are no lanes, because nothing moves.")
    elif found.hidden_lanes:
        notes.append(f"There are no lanes to show: none has {params.min_movers:,} movers.")
    elif found.min_passes > 1:
        notes.append(f"There are no lanes: no way is taken {found.min_passes:,} times. Lower min_passes.")
    else:
        notes.append("There are no lanes: no trail goes far enough to make one.")
    if found.hidden_lanes:
        notes.append(
            f"Hidden for having fewer than {params.min_movers:,} movers: {found.hidden_lanes:,} lanes "
            f"with {found.hidden_passes:,} passes. They count as traffic on no lane."
        )
    if "time" not in source.attributes():
        notes.append(
            "The data has no times, so passes have no hours"
            + ("." if "speed" in source.roles else " and lanes no speeds.")
        )
    return tuple(notes)
