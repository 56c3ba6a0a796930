"""The objects of other packages as frames. No package is imported here that the caller has not imported already."""

import sys
from typing import Any

import numpy as np

from trailscope.reading.input.adapters import arrays, geoframes, networks, trajectories
from trailscope.reading.input.frames import NamedFrame

_OSMNX_INDEXES = [["osmid"], ["u", "v", "key"]]
"""Of the nodes and the edges that `graph_to_gdfs` gives."""


def _is_a(source: Any, package: str, *classes: str) -> bool:
    module = sys.modules.get(package)
    return module is not None and isinstance(source, tuple(getattr(module, name) for name in classes))


def frames_in(source: Any, name: str) -> list[NamedFrame] | None:
    """None for an object that no adapter knows."""
    if _is_a(source, "networkx", "Graph"):
        return [networks.from_graph(source, name)]
    if _is_a(source, "geopandas", "GeoDataFrame", "GeoSeries"):
        return [geoframes.from_geopandas(source, name)]
    if _is_a(source, "movingpandas", "TrajectoryCollection"):
        return trajectories.from_trajectories(source.trajectories, name)
    several = _items(source)
    if all(_is_a(each, "geopandas", "GeoDataFrame") for each in several) and _indexes(several) == _OSMNX_INDEXES:
        return frames_in(several[1], name)  # the edges have their own geometry
    present = [each for each in several if each is not None]
    if present and all(_is_a(each, "movingpandas", "Trajectory") for each in present):
        return trajectories.from_trajectories(present, name)
    if present and all(_is_a(each, "shapely", "Geometry") for each in present):
        return [geoframes.from_shapes(several, name)]
    return [arrays.from_arrays(source, name)] if arrays.holds_arrays(source) else None


def _indexes(frames: list[Any]) -> list[list[str]]:
    return [list(frame.index.names) for frame in frames]


def _items(source: Any) -> list[Any]:
    if isinstance(source, np.ndarray) and source.dtype == object:
        return list(source.flat)
    return list(source) if isinstance(source, list | tuple) else [source]
