"""The public functions take what `read` gave, or anything that `read` takes."""

import os
from collections.abc import Mapping
from typing import Any, TypeVar

from trailscope.errors import TrailscopeError
from trailscope.methods.avoid.params import KEYWORDS, Avoid, Polygons
from trailscope.model.data import Data, trails_in
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import Params

P = TypeVar("P", bound=Params)


def as_data(source: Any) -> Data:
    from trailscope.api.read import read
    from trailscope.api.trail_result import TrailResult

    if isinstance(source, TrailResult):
        return source.trails
    return source if isinstance(source, Data) else read(source)


def as_trails(source: Any) -> Trails:
    return trails_in(as_data(source))


def as_polygons(source: Any) -> Polygons:
    import shapely

    from trailscope.reading.polygons import read_polygons
    from trailscope.samples.files import with_files

    found = read_polygons(with_files(source))
    wkb = shapely.to_wkb(shapely.GeometryCollection(list(found.shapes)), byte_order=1)
    return Polygons(found.name, wkb, found.crs, found.notes)


def as_avoid(source: Any) -> Avoid:
    """Any text but a keyword is a path. So nothing from a link or a recipe may come here unchecked."""
    if source is None:
        return "auto"
    if isinstance(source, Polygons) or (isinstance(source, str) and source in KEYWORDS):
        return source  # type: ignore[return-value]
    if names_no_file(source):
        raise TrailscopeError(f"avoid takes auto, land, none or a file of polygons. There is no file {source[:200]}.")
    return as_polygons(source)


def names_no_file(source: Any) -> bool:
    """Whether it is text that is neither a path nor a sample's name."""
    from trailscope.samples.files import sample_named

    if not isinstance(source, str) or sample_named(source):
        return False
    return not os.path.exists(os.path.expanduser(source))  # noqa: PTH110, PTH111 (Path raises)


def params_from(model: type[P], values: Mapping[str, Any]) -> P:
    """Validated parameters, with the polygons that `avoid` names read in."""
    if "avoid" in values and "avoid" in model.model_fields:
        values = {**values, "avoid": as_avoid(values["avoid"])}
    return model.of(**values)


def as_roads(source: Any) -> Roads:
    from trailscope.api.read import read
    from trailscope.samples.catalogue import roads_with

    roads = source if isinstance(source, Data) else read(source, kind="roads")
    if isinstance(roads, Trails):
        return roads_with(roads) or Roads(roads)
    if not isinstance(roads, Roads):
        raise TrailscopeError("The road file holds no lines. Give GeoJSON, a Shapefile, a GeoPackage or OSM data.")
    return roads
