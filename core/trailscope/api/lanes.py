"""`trailscope.lanes`: a network of lanes that can be counted."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import polars as pl

from trailscope import work
from trailscope.api.bundle import Bundled, bundle
from trailscope.api.generated.keywords import AnyBundlerKeywords, LanesKeywords
from trailscope.api.in_parts import is_for_parts
from trailscope.api.inputs import as_trails
from trailscope.api.match import Matched, match
from trailscope.api.public import public
from trailscope.api.trail_result import TrailResult
from trailscope.draw.map.lanes import lanes_scene
from trailscope.draw.map.layers import Scene, TrailLayer
from trailscope.draw.map.roads import with_roads
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods import periods
from trailscope.methods.lanes import finding, tables
from trailscope.methods.lanes.params import LanesParams
from trailscope.methods.lanes.remarks import remarks
from trailscope.model.paths import Paths, runs
from trailscope.model.trails import Trails
from trailscope.write.files import Formats

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from trailscope.api.select import RowKeywords


@dataclass(eq=False, repr=False, kw_only=True)
class Lanes(TrailResult):
    """What `lanes` gives: a network of lanes, with the passes along each.

    Attributes
    ----------
    source, trails : Trails
        The raw trails, and a line a lane. Lane 1 comes first, and is the busiest.
    params : Params
        As used: automatic values are filled in.
    passes : polars.DataFrame
        A row a pass, in order along each trail: `trail`, `id`, `lane`, `forward`, `weight`, `time` and more.
    basis : Bundled or Matched
        The result that the lanes were found in.
    change_unit : str
        What the columns `before`, `after` and `change` count; empty without a comparison.

    Examples
    --------
    >>> import trailscope as ts
    >>> found = ts.lanes("sample:harbour-hour", "kdeeb")
    >>> ferries = found.count(where={"type": "Passenger"})
    >>> ferries["passes"].sum() < found.passes.height
    True
    """

    params: LanesParams
    passes: pl.DataFrame
    basis: Bundled | Matched
    found: finding.Found
    """Not part of the public interface."""
    change_unit: str = ""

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
        """Counts such as `lanes`, `junctions` and `passes`, their `length` in metres, and the share `off_lane`."""
        found, table = self.found, self.trails.table
        return {
            "lanes": len(self.trails),
            "junctions": self.junctions.height,
            "passes": self.passes.height,
            "length": float(table["length"].sum()),
            "trails": len(self.source),
            "moored": found.moored,
            "trails_off_lane": len(self.source) - found.moored - found.trails_on_lanes,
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

    def count(self, *conditions: pl.Expr | pl.Series, **subset: Unpack["RowKeywords"]) -> pl.DataFrame:
        """Count some of the passes again.

        Parameters
        ----------
        *conditions
            Polars filters on `passes`.
        **subset
            `start`, `end`, `hours`, `weekdays`, `zone` and `where`, as `select` takes them.

        Returns
        -------
        polars.DataFrame
            A row a lane.
        """
        passes = self.passes.filter(periods.holds(periods.Subset.of(**subset), self.passes, self.source), *conditions)
        shown = tables.enough_movers(passes, len(self.trails), self.params.min_movers)
        return tables.totals(passes, len(self.trails)).with_columns(pl.when(shown).then(pl.exclude("lane")))

    def tracks_on(self, lane: int) -> Trails:
        """The stretch of raw trail behind each pass of a lane, whose number `lane` counts from 1."""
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

    def to_geopandas(self) -> "GeoDataFrame":
        """The rows of `to_polars()`, each with the lane's line in the input's CRS."""
        from trailscope.write.features import geoframe

        return geoframe(self.trails, self.to_polars())

    def scene(self, colour: str | None = None) -> Scene:
        scene = with_roads(lanes_scene(self.trails, self.source, self.change_unit, colour), self.basis.roads)
        return replace(scene, traffic=TrailLayer(self.basis.trails, before=self.source))

    def formats(self) -> Formats:
        from trailscope.write.lanes import lane_formats
        from trailscope.write.pictures import picture_formats

        pictures = picture_formats(self.scene, lambda: self.metrics, self.citation, lambda _, name: self.scene(name))
        return {**lane_formats(self.trails, self.to_polars()), **pictures}


@public("Finding lanes", LanesKeywords, AnyBundlerKeywords)
def lanes(data: Any, method: str | None = None, *, roads: Any = None, **parameters: Any) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    `before` and `after` compare two periods or subsets, such as "2020-12-01..2020-12-03" or "weekdays=sat,sun". Any
    keyword that is not listed here goes to `method`.
    Lengths are in metres, or in the data's own unit when it is planar. A default of None follows from the data.

    Parameters
    ----------
    data
        The result of `bundle` or `match`; or anything that `read` takes or gives, which first goes through `method`.
    method : str, optional
        A method of `bundle`, or "match". By default that is "match" if `roads` are given, "fdeb" for tracks, and
        "kdeeb" for trips and graphs.
    roads : optional
        A road network, in any form that `read` takes or gives.

    Returns
    -------
    Lanes

    Examples
    --------
    >>> import trailscope as ts
    >>> found = ts.lanes("sample:harbour-hour", "kdeeb", radius=300, min_passes=3)
    >>> found.to_polars().columns[:4]
    ['lane', 'from_node', 'to_node', 'passes']
    """
    params = LanesParams.of(**{name: parameters.pop(name) for name in LanesParams.model_fields if name in parameters})
    periods.check_pair(params.before, params.after)
    basis = _basis(data, method, roads, parameters, params)
    source, shaping = basis.source, params.but(category=None, before=None, after=None)
    key = (source, basis.trails, type(basis).__name__, shaping)
    found, numbered = work.stage("lanes", key, lambda: _find(basis, shaping))

    category = source.roles.get("type") if params.category is None else params.category
    used = params.but(width=found.width, min_passes=found.min_passes, category=category)
    counted = tables.Counted.of(numbered, source, used)
    anchors = np.stack([source.plane.inverse(ends) for ends in (numbered.lines.starts, numbered.lines.ends)], axis=1)
    table = counted.lanes.with_columns(id=pl.col("lane").cast(pl.String))
    return Lanes(
        source,
        Trails("trips", numbered.lines, source.plane, table, anchors=anchors),
        _said=basis.method_notes + remarks(found, source, params) + counted.notes,
        params=used,
        passes=counted.passes,
        basis=basis,
        found=found,
        change_unit=counted.change_unit,
    )


def usual_method(trails: Trails, on_roads: bool) -> str:
    return "match" if on_roads else "fdeb" if trails.kind == "tracks" else "kdeeb"


def _basis(data: Any, method: str | None, roads: Any, others: dict[str, Any], params: LanesParams) -> Bundled | Matched:
    if isinstance(data, Bundled | Matched):
        if method is not None or roads is not None:
            raise TrailscopeError("This result is bundled or matched already. Leave out method and roads.")
        LanesParams.of(**others)
        return data
    if is_for_parts(data, None):
        raise TrailscopeError("Lanes need the data in memory. Read a selection of the files, or count them at gates.")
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
