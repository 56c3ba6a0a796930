"""Graphs of NetworkX, and so of OSMnx, whose edges name their class of road."""

import json
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.column_names import named_for
from trailscope.reading.input.adapters.geoframes import crs_text
from trailscope.reading.input.frames import NamedFrame
from trailscope.reading.input.raw_table import free_name
from trailscope.reading.input.records import frame_of, plain

_POSITIONS = ("pos", "position", "coordinates", "coords", "xy", "graphics", "viz")


def from_graph(graph: Any, name: str) -> NamedFrame:
    """Each edge is a row, also where a multigraph has several between two nodes."""
    if not graph.number_of_edges():
        raise TrailscopeError("The graph has no edges, so there is nothing to draw.")
    ids = _ids(list(graph))
    crs = crs_text(graph.graph.get("crs"))
    nodes = frame_of(_record({"id": ids[node]}, _placed(values)) for node, values in graph.nodes(data=True))
    if not any(named_for(role, nodes.columns) for role in ("x", "lon", "geometry")):
        nodes = _at_their_keys(nodes, list(graph))
    edges = frame_of(_record({"source": ids[a], "target": ids[b]}, values) for a, b, values in graph.edges(data=True))
    return NamedFrame(
        name,
        edges,
        roles={"source": "source", "target": "target"},
        kind="graph",
        nodes=NamedFrame(name, nodes, crs, _node_roles(nodes, crs)),
        directed=graph.is_directed(),
    )


def _ids(nodes: list[Any]) -> dict[Any, str]:
    """As text. The nodes 1 and "1" stay apart."""
    taken: dict[str, Any] = {}
    for node in nodes:
        text = str(tuple(map(plain, node)) if isinstance(node, tuple) else node).strip()
        taken[free_name(text or repr(node), taken)] = node
    return {node: text for text, node in taken.items()}


def _record(own: dict[str, str], values: Mapping[Any, Any]) -> dict[str, Any]:
    """An attribute that bears the name of one of our `own`, as OpenStreetMap's `source` does, gains a number."""
    return own | {free_name(str(key), own): _cell(value) for key, value in values.items()}


def _cell(value: Any) -> Any:
    value = plain(value)
    if isinstance(value, list | tuple | set):  # where OSMnx has merged ways, the value of each
        return json.dumps(list(value), ensure_ascii=False, default=str)
    return None if isinstance(value, float) and np.isnan(value) else value


def _placed(values: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """With `x` and `y` in the place of an attribute that holds both."""
    if "x" not in values:
        for key in _POSITIONS:
            if point := _point(values.get(key)):
                return {name: value for name, value in values.items() if name != key} | {"x": point[0], "y": point[1]}
    return values


def _point(value: Any) -> tuple[float, float] | None:
    """From a pair or a triple, the text of Graphviz, or the mappings of GML and GEXF."""
    if isinstance(value, Mapping):
        return _point(value.get("position") or (value.get("x"), value.get("y")))
    if isinstance(value, str):
        value = value.strip("\"'()[]! ").replace(",", " ").split()
    if hasattr(value, "x") and hasattr(value, "y"):
        value = value.x, value.y
    try:
        return (float(value[0]), float(value[1])) if len(value) in (2, 3) else None
    except (TypeError, ValueError):
        return None


def _at_their_keys(nodes: pl.DataFrame, keys: list[Any]) -> pl.DataFrame:
    """Grids, and graphs made from lines, name each node by its coordinates."""
    if not all(isinstance(key, tuple) and len(key) in (2, 3) and all(isinstance(n, Real) for n in key) for key in keys):
        return nodes
    return nodes.with_columns(
        x=pl.Series([float(key[0]) for key in keys]), y=pl.Series([float(key[1]) for key in keys])
    )


def _node_roles(nodes: pl.DataFrame, crs: str | None) -> dict[str, str]:
    """The graph's CRS is that of x and y. A projected graph may have kept its lon and lat beside them."""
    return {"id": "id"} | ({"x": "x", "y": "y"} if crs and {"x", "y"} <= set(nodes.columns) else {})
