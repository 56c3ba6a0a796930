"""`bundle`, and the figures that every bundler is measured by."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, overload

import numpy as np

from trailscope import progress_bar, work
from trailscope.api.generated.keywords import AnyBundlerKeywords
from trailscope.api.in_parts import StoredTrails, in_parts, is_for_parts
from trailscope.api.inputs import as_roads, as_trails, params_from
from trailscope.api.public import public
from trailscope.api.result import Result
from trailscope.api.trail_result import TrailResult
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.draw.map.opening import on_matched
from trailscope.draw.map.plain import count_of
from trailscope.draw.map.roads import with_roads
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods.avoid import choice
from trailscope.methods.avoid.params import Avoid
from trailscope.methods.bundler import Bundling
from trailscope.methods.moored import moored, with_moored
from trailscope.methods.registry import bundler
from trailscope.metrics.canvas import canvas_for, for_raster
from trailscope.metrics.displacement import displacement
from trailscope.metrics.distortion import distortion
from trailscope.metrics.figures import bundle_figures, summary
from trailscope.metrics.ink import covered, ink_ratio
from trailscope.metrics.lengths import Lengths
from trailscope.model import arcs
from trailscope.model.paths import Paths
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import Params
from trailscope.partitioned.files import Scan
from trailscope.partitioned.obstacles import survey_of
from trailscope.partitioned.partitions import PartitionedTrails


@dataclass(eq=False, repr=False, kw_only=True)
class Bundled(TrailResult):
    """What `bundle` gives: every input trail once, in order, between its exact ends.

    Each figure is computed when first asked for.

    Attributes
    ----------
    source, trails : Trails
        The input, and the bundled trails.
    params : Params
        The method's, as used: automatic values are filled in.
    method : str
        The method's name.
    seconds : float
        How long it took, without compiling.
    roads : Roads or None
        The road network, if one was given.

    Examples
    --------
    >>> import trailscope as ts
    >>> bundled = ts.bundle("sample:harbour-hour", "kdeeb")
    >>> bundled.params.radius > 0
    True
    >>> bundled.to_polars().columns[:4]
    ['trail', 'id', 'x', 'y']
    """

    params: Any = field(kw_only=False)
    method: str
    seconds: float = 0.0
    roads: Roads | None = None
    details: Any = None
    """The method's own by-products, for its page. Not part of the public interface."""
    matched_with: Params | None = None
    """The parameters of the matching that it is measured against, if not its own. Not part of the public interface."""

    @property
    def title(self) -> str:
        return bundler(self.method).title

    @property
    def citation(self) -> str:
        return bundler(self.method).citation

    def scene(self) -> Scene:
        return self._scene_of(Panel(self.title, [TrailLayer(self.trails, before=self.source)]))

    def _in_notebook(self) -> Scene:
        bundles = Panel(self.title, [TrailLayer(self.trails, before=self.source)], self.caption)
        return self._scene_of(Panel("Input", [TrailLayer(self.source)], count_of(self.source)), bundles)

    def _scene_of(self, *panels: Panel) -> Scene:
        return with_roads(on_matched(Scene(panels, self.source), self.routes[0]), self.roads)

    @property
    def caption(self) -> str:
        """The main figures, for a panel. Not part of the public interface."""
        distortion = "" if self.distortion is None else f" · distortion {self.distortion:.2f}"
        lengths = self.lengths
        ashore = "" if lengths.share_on_land is None else f" · on land {lengths.share_on_land:.1%}"
        return f"ink {self.ink:.2f}{distortion} · length kept {lengths.share_kept:.0%}{ashore}"

    @cached_property
    def ink(self) -> float:
        """Pixels covered after over pixels covered before, on one canvas. With roads, of the matched trails alone."""
        canvas = canvas_for(self.source.plane, self.source.frame)
        before, after = self.source.ground, self.trails.ground
        matched = self.routes[0] if self.leaves_unmatched else None
        if matched is not None:
            before, after = before.take(matched), after.take(matched)
        pixels = work.stage("ink", (self.source, matched), lambda: covered(before, canvas))
        return ink_ratio(pixels, covered(after, canvas))

    @cached_property
    def routes(self) -> tuple[np.ndarray, Paths]:
        """The numbers of the trails that match the roads, and their routes. Not part of the public interface."""
        if self.roads is None:
            return np.empty(0, np.int64), Paths.of([])
        from trailscope.methods.routes.matching.matcher import routes_of

        return routes_of(self.source, self.roads, self.matched_with or self.params)

    @property
    def leaves_unmatched(self) -> bool:
        """Whether some trails match the roads and others do not. Not part of the public interface."""
        return 0 < len(self.routes[0]) < len(self.source)

    @cached_property
    def distortions(self) -> np.ndarray:
        """Each trail's length after over its length before; NaN for a trail of no length."""
        return distortion(self.source.ground, self.trails.ground)

    @property
    def distortion(self) -> float | None:
        """The mean of `distortions`; None if no trail has a length."""
        return summary(np.mean, self.distortions)

    @cached_property
    def lengths(self) -> Lengths:
        """The sums behind `length_kept` and `on_land`. Not part of the public interface."""
        before, after = self.source.ground, self.trails.ground
        land = choice.land_under(self.source, getattr(self.params, "avoid", "auto"))
        still = moored(before, self.source, self.source.frame)
        return Lengths.of(before, after, still, None if land is None else land.length_inside(after))

    @cached_property
    def displacements(self) -> np.ndarray:
        """How far each trail moved, in metres."""
        return displacement(self.source.ground, self.trails.ground)

    @cached_property
    @progress_bar.shown("Measuring")
    def ambiguity(self) -> list[float] | None:
        """The share of false neighbours for δ = 1 to 5; None unless the input is a graph."""
        if self.source.graph is None:
            return None
        from trailscope.methods.flows.nodes import as_graph
        from trailscope.metrics.ambiguity import ambiguity

        graph = as_graph(self.source).graph
        assert graph is not None
        paths, box = for_raster(self.source.plane, self.source.frame, self.trails.ground)
        return [float(share) for share in ambiguity(graph, paths, box)]

    @cached_property
    def deviation(self) -> float | None:
        """The mean Fréchet distance from the matched routes, in metres; None without roads."""
        if self.roads is None:
            return None
        from trailscope.metrics.deviation import deviation

        matched, routes = self.routes
        return summary(np.mean, deviation(self.trails.paths.take(matched), routes))

    @property
    @progress_bar.shown("Measuring")
    def metrics(self) -> dict[str, Any]:
        """`trails`, `ink`, `distortion`, `median_distortion`, `displacement` in metres, `seconds` and `length_kept`.

        Where they apply, also `ambiguity`, `deviation` and `on_land`, the share of the drawn length that is on land.
        """
        return bundle_figures(
            ink=self.ink,
            distortions=self.distortions,
            displacements=self.displacements,
            lengths=self.lengths,
            ambiguity=self.ambiguity,
            deviation=self.deviation,
            seconds=self.seconds,
        )


# As the public name is typed, once for each method: generated/overloads.pyi.
@overload
def bundle(data: Scan, method: str, *, client: Any = None, **parameters: Any) -> StoredTrails: ...
@overload
def bundle(data: Any, method: str = ..., *, roads: Any = None, client: None = None, **parameters: Any) -> Bundled: ...
@overload
def bundle(data: Any, method: str, *, client: object, **parameters: Any) -> StoredTrails: ...
@public("Bundling", AnyBundlerKeywords)
def bundle(
    data: Any, method: str = "fdeb", *, roads: Any = None, client: Any = None, **parameters: Any
) -> Bundled | StoredTrails:
    """Bundle tracks, trips or a graph's edges.

    Trails that run alike are drawn together, each between its own two ends. For tracks, start with "fdeb"; for trips,
    with "kdeeb", or "raeb" if there are roads; for a graph, with "edge-path". `avoid` takes polygons as a file, as
    shapely or GeoPandas objects, or as arrays.
    Lengths are in metres, or in the data's own unit when it is planar. A default of None follows from the data.

    Parameters
    ----------
    data
        Anything that `read` takes or gives, or an earlier result; or for "kdeeb" what `scan` gave, to work in parts.
    method : str, default 'fdeb'
        One of the methods below, or the name of a plug-in.
    roads : optional
        A road network, in any form that `read` takes or gives. "raeb" needs one. With it, any method's metrics include
        the deviation from the roads.
    client : dask.distributed.Client or str, optional
        Work in parts on this cluster, or on that at this address; "local" starts one. `data` is then paths or a scan.
    **parameters
        Those of the method.

    Returns
    -------
    Bundled or StoredTrails
        `StoredTrails` after work in parts.

    Examples
    --------
    >>> import trailscope as ts
    >>> bundled = ts.bundle("sample:harbour-hour", "kdeeb", radius=300)
    >>> bundled.metrics["ink"] < 0.7
    True
    >>> ts.bundle("sample:us-flights", "edge-path", k=1.5)
    <Bundled: 5,366 trails, ... points>
    """
    params = params_from(bundler(method).params, parameters)
    if is_for_parts(data, client):
        check_bundler(method, roads is not None)
        return in_parts(partial(bundle_job, params), data, client)
    trails = as_trails(data)
    network = None if roads is None else as_roads(roads).beside(trails)
    if bundler(method).needs == "roads" and network is None:
        raise TrailscopeError(f"{bundler(method).title} needs a road network. Give a road file, or use kdeeb.")
    return work.stage("bundle", (trails, method, params, network), lambda: _run(trails, method, params, network))


def _run(trails: Trails, method: str, params: Params, roads: Roads | None) -> Bundled:
    chosen, start = bundler(method), work.clock()
    work.progress(0, f"Bundling with {chosen.title}")
    found = chosen.run(trails, params, roads) if chosen.needs == "roads" else chosen.run(trails, params)
    result = finished(trails, found, roads, getattr(params, "avoid", "auto"))
    seconds = max(work.clock() - start, 0.0)
    return Bundled(trails, *result, method=method, seconds=seconds, roads=roads, details=found.details)


def finished(
    trails: Trails, found: Bundling, roads: Roads | None, avoid: Avoid = "auto"
) -> tuple[Trails, Params, tuple[str, ...]]:
    """A result's trails, parameters and notes, under the rules that hold for every method. `avoid` is as asked."""
    still = moored(trails.ground, trails, trails.frame)
    paths = with_moored(trails.ground, trails.plane.grounded(found.paths), still)
    if paths.on_sphere:  # whoever joins the vertices by straight lines gets the great circles too
        paths, _ = arcs.divided(paths)
    notes = found.notes + (() if found.leads_round else choice.remarks(trails, avoid))
    notes += Lengths.of(trails.ground, paths, still).notes + (roads.notes if roads else ())
    return trails.with_paths(paths).with_columns(found.columns), found.params, notes


def bundle_job(params: Any, stored: PartitionedTrails) -> Result:
    from trailscope.partitioned.kdeeb import bundle_in_parts

    start = work.clock()
    remarks = choice.remarks(stored.model, params.avoid, survey_of(stored))
    framed = stored.framing.notes
    found = bundle_in_parts(stored, params)
    seconds = max(work.clock() - start, 0.0)
    figures = bundle_figures(
        ink=found.ink,
        distortions=found.distortions,
        displacements=found.displacements,
        lengths=found.lengths,
        seconds=seconds,
    )
    return StoredTrails(found.stored, figures, found.params, found.notes + remarks + found.lengths.notes + framed)


def check_bundler(method: str, roads: bool) -> None:
    if method != "kdeeb":
        raise TrailscopeError(f"Only kdeeb can bundle in parts or on a cluster, and {method} cannot. Choose kdeeb.")
    if roads:
        raise TrailscopeError("Deviation from roads cannot be measured in parts or on a cluster. Leave the roads out.")
