"""Which names a map may show: a panel's own labels, then the busiest nodes of its graph, then towns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from trailscope import work
from trailscope.draw.map.layers import LabelLayer, Panel, TrailLayer
from trailscope.draw.map.view import View, latitude_of
from trailscope.draw.map.world import places_in_world
from trailscope.model.towns import Towns, towns
from trailscope.model.trails import Trails

Kind = Literal["badge", "name", "node", "town"]

_LONGEST = 40  # letters
_LONGEST_NODE = 24
_NODES_IN_REACH = 300
_NODES_OFFLINE = 3000
_TOWNS_OFFLINE = 6000
_TOWNS_FROM_AFAR = 8000  # serve a view of a country, and are far quicker to read than all


@dataclass(frozen=True, eq=False)
class Labels:
    """Candidates of one kind, the most important first. `lettering.place` chooses among them."""

    kind: Kind
    places: np.ndarray
    """World coordinates."""
    texts: Sequence[str]
    scales: np.ndarray | None = None
    """The least number of screen points to a world unit at which each may show."""
    sides: np.ndarray | None = None
    """(names, 4): the order in which each tries right (0), left, above and below (3)."""


def panel_labels(panel: Panel, view: View, centre: float, offline: bool = False) -> list[Labels]:
    """For the view and its surroundings; if `offline`, for wherever the reader may go from there."""
    found = []
    for layer in panel.layers:
        if isinstance(layer, LabelLayer):
            places = places_in_world(layer.places, view.geographic, centre)
            found.append(Labels("badge" if layer.badge else "name", places, [_short(text) for text in layer.texts]))
    graphs = [layer.trails for layer in panel.layers if isinstance(layer, TrailLayer) and layer.trails.graph]
    if graphs:
        edges = graphs[-1]
        key = edges.graph, edges.weights, edges.plane  # the same in every drawing of them
        lonlat, names = work.stage("node names", key, lambda: _busiest_nodes(edges))
        places = places_in_world(lonlat, view.geographic, centre)
        chosen = np.arange(min(len(places), _NODES_OFFLINE)) if offline else _in_reach(places, view)
        found.append(Labels("node", places[chosen], [_short(name) for name in names.gather(chosen)]))
    return found


def town_labels(view: View, centre: float, offline: bool = False) -> list[Labels]:
    """The towns for a pan by one view and a zoom by two, largest first; if `offline`, for any move."""
    if not view.geographic:
        return []
    known, scale = towns(_TOWNS_FROM_AFAR), view.scale / view.ratio
    if offline or 2 * scale >= known.scale[-1]:
        known = towns()
    if offline:
        rings = [_towns_in(known, view, 1.0, np.inf)[:_TOWNS_OFFLINE]]
        rings += [
            _towns_in(known, view, 2.0**step, 4 * scale / 2**step)[: _TOWNS_OFFLINE // 10] for step in range(1, 16)
        ]
        chosen = np.unique(np.concatenate(rings))
    else:
        chosen = np.union1d(_towns_in(known, view, 1.0, 2 * scale), _towns_in(known, view, 3.0, scale))
    chosen = chosen[np.argsort(-known.population[chosen], kind="stable")]
    places = places_in_world(np.column_stack([known.lon[chosen], known.lat[chosen]]), True, centre)
    return [Labels("town", places, known.names.gather(chosen).to_list(), known.scale[chosen])]


def _towns_in(known: Towns, view: View, widening: float, scale: float) -> np.ndarray:
    """The towns that are named at `scale`, in a view so many times as wide and high."""
    count = np.searchsorted(known.scale, np.float32(scale), "right")
    dx, dy = (widening * side / 2 / view.scale for side in (view.width, view.height))
    south, north = latitude_of([view.y - dy, view.y + dy])
    band = np.flatnonzero((known.lat[:count] >= south) & (known.lat[:count] <= north))
    return band[np.abs((known.lon[band] - view.x + 180) % 360 - 180) <= dx]


def _in_reach(places: np.ndarray, view: View) -> np.ndarray:
    """The first places in the view, and the first around it."""
    away = (np.abs(places - (view.x, view.y)) * view.scale / (view.width, view.height)).max(axis=1, initial=0)
    return np.union1d(*(np.flatnonzero(away <= reach)[:_NODES_IN_REACH] for reach in (0.5, 1.5)))


def _busiest_nodes(trails: Trails) -> tuple[np.ndarray, pl.Series]:
    """The places and names of the nodes that have a name and an edge, by the weight of their edges."""
    graph = trails.graph
    assert graph is not None
    ends, count = np.concatenate([graph.source, graph.target]), len(graph.coords)
    edges, load = np.bincount(ends, minlength=count), np.bincount(ends, np.tile(trails.weights, 2), count)
    order = np.lexsort([-edges, -load])[: np.count_nonzero(edges)]
    names = _node_names(graph.nodes[order])
    named = names.is_not_null()
    return trails.plane.lonlat(graph.coords[order[named.to_numpy()]]), names.filter(named)


def _node_names(nodes: pl.DataFrame) -> pl.Series:
    """A short name, else the city, else the id. Numbers and coordinates tell a reader nothing, and give null."""
    columns = {column.lower(): column for column in nodes.columns if nodes.schema[column] == pl.String}
    texts = [nodes[columns[key]] for key in ("name", "label", "city", "id") if key in columns]
    texts = [text.str.replace(r"\([^()]*=[^()]*\)$", "").str.strip_chars() for text in texts]  # as in "MSP(x=1,y=2)"
    worded = [text.set(~text.str.contains(r"\p{L}").fill_null(False), None) for text in texts]
    worded = [text for text in worded if not text.str.contains(r"^(?i:n|v|node)[ _]?\d+$").all()]
    short = [text for text in worded if (text.head(20).str.len_chars() <= _LONGEST_NODE).all()]
    if not worded:
        return pl.Series([None] * nodes.height, dtype=pl.String)
    return pl.select(pl.coalesce(*short, *worded)).to_series()


def _short(text: str) -> str:
    text = " ".join(str(text).split())
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
