"""`trailscope.match`: trips and GPS traces laid onto a road network."""

from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
import polars as pl

from trailscope import work
from trailscope.api.generated.keywords import MatchKeywords
from trailscope.api.inputs import as_roads, as_trails
from trailscope.api.public import public
from trailscope.api.trail_result import TrailResult
from trailscope.draw.map.layers import Scene
from trailscope.draw.map.opening import on_matched
from trailscope.draw.map.roads import with_roads
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods.routes.matching.matcher import Matching, MatchParams, matching_of
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails


@dataclass(eq=False, repr=False)
class Matched(TrailResult):
    """What `match` gives: routes along the roads.

    Attributes
    ----------
    source, trails : Trails
        The input, and its routes. In their table, `trail` is the number in `source`, and `piece` counts the parts of a
        broken trace.
    params : Params
        As used: automatic values are filled in.
    reasons : polars.DataFrame
        A row for each trail that was left out: `trail`, `id` and `reason`.
    roads : Roads
        The road network.

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.match("sample:grid-city", "sample:grid-city-roads").metrics["matched"]
    3000
    """

    params: MatchParams
    reasons: pl.DataFrame = field(default_factory=pl.DataFrame)
    matching: Matching | None = None
    """The routes as links of the roads. Not part of the public interface."""
    roads: Roads | None = None

    @property
    def citation(self) -> str:
        return "Lou et al., Map-Matching for Low-Sampling-Rate GPS Trajectories, 2009"

    @property
    def title(self) -> str:
        return "Matched routes"

    def scene(self) -> Scene:
        matched = np.setdiff1d(np.arange(len(self.source)), self.reasons["trail"])
        return with_roads(on_matched(super().scene(), matched), self.roads)

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """`trails`, `matched`, `unmatched` (a count for each reason) and the routes' `mean_length` in metres."""
        counts = self.reasons["reason"].value_counts().sort("reason")
        matched = len(self.source) - self.reasons.height
        return {
            "trails": len(self.source),
            "matched": matched,
            "unmatched": dict(counts.iter_rows()),
            "mean_length": float(self.trails.paths.lengths().sum() / matched),
        }


@public("Matching")
def match(data: Any, roads: Any, **parameters: Unpack[MatchKeywords]) -> Matched:
    """Lay trails onto roads: trips and edges by the shortest path, and tracks by the likeliest route.

    Trails that cannot be matched are left out, and listed in the result's `reasons`. If none can, the error says why.
    Lengths are in metres, or in the data's own unit when it is planar. A default of None follows from the data.

    Parameters
    ----------
    data
        Anything that `read` takes or gives, or an earlier result.
    roads
        A road network, in any form that `read` takes or gives, such as OpenStreetMap data or an OSMnx graph.

    Returns
    -------
    Matched

    References
    ----------
    Lou et al., Map-Matching for Low-Sampling-Rate GPS Trajectories, 2009.

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.match("sample:grid-city", roads="sample:grid-city-roads")
    <Matched: 3,000 trails, ... points>
    """
    params = MatchParams.of(**parameters)
    if roads is None:
        raise TrailscopeError("Matching needs a road network. Give a file of road lines, such as GeoJSON or OSM data.")
    source = as_trails(data)
    network = as_roads(roads).beside(source)
    return work.stage(
        "matched", (source, network, params), lambda: _routes(source, network, matching_of(source, network, params))
    )


def _routes(source: Trails, roads: Roads, matching: Matching) -> Matched:
    if not len(matching.owners):
        raise TrailscopeError(" ".join(matching.notes + roads.notes))
    notes = matching.notes + roads.notes
    left_out = matching.left_out(source)
    return Matched(source, matching.as_trails(source), matching.params, notes, left_out, matching, roads)
