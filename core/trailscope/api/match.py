"""`trailscope.match`: trips and GPS traces laid onto a road network."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from trailscope import work
from trailscope.api.inputs import as_roads, as_trails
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
    """`trails` are routes. In their table, `trail` is the number in `source`; `piece` counts a broken trace's parts."""

    reasons: pl.DataFrame = field(default_factory=pl.DataFrame)
    """A row for each trail that was left out: `trail`, `id` and `reason`."""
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
        counts = self.reasons["reason"].value_counts().sort("reason")
        matched = len(self.source) - self.reasons.height
        return {
            "trails": len(self.source),
            "matched": matched,
            "unmatched": dict(counts.iter_rows()),
            "mean_length": float(self.trails.paths.lengths().sum() / matched),
        }


def match(data: Any, roads: Any, **parameters: Any) -> Matched:
    """Lay trails onto `roads`: trips and edges by the shortest path, tracks by ST-matching.

    `reach` is how far from a road a point may lie, and `noise` the error of a GPS fix, both in metres. Trails that
    cannot be matched are left out and listed in `reasons`. If none can, the error gives the counts and the reasons.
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
