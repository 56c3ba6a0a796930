"""The public functions take what `read` gave, or anything that `read` takes."""

from typing import Any

from trailscope.errors import TrailscopeError
from trailscope.model.data import Data, trails_in
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails


def as_data(source: Any) -> Data:
    from trailscope.api.read import read
    from trailscope.api.trail_result import TrailResult

    if isinstance(source, TrailResult):
        return source.trails
    return source if isinstance(source, Data) else read(source)


def as_trails(source: Any) -> Trails:
    return trails_in(as_data(source))


def as_roads(source: Any) -> Roads:
    from trailscope.api.read import read

    roads = source if isinstance(source, Data) else read(source, kind="roads")
    if isinstance(roads, Trails):
        return Roads(roads)
    if not isinstance(roads, Roads):
        raise TrailscopeError("The road file holds no lines. Give GeoJSON, a Shapefile, a GeoPackage or OSM data.")
    return roads
