"""Picking nodes, by click or by name, and what the maps then show."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
import streamlit as st

from trailscope import work
from trailscope.api.bundle import Bundled
from trailscope.dashboard.state import session, settings
from trailscope.dashboard.widgets import controls
from trailscope.dashboard.widgets.map import new_click
from trailscope.draw.colours import HIGHLIGHT, length, number, theme
from trailscope.draw.map.layers import AreaLayer, Layer, LineLayer, Panel, PointLayer, TrailLayer
from trailscope.lazy import cached_property
from trailscope.methods.flows.bundlers import Flows
from trailscope.methods.flows.network import LinkGraph
from trailscope.methods.flows.tasks import flows_of, shortest_path
from trailscope.model.graph import Graph
from trailscope.model.trails import Trails
from trailscope.wording import counted

_CROWD = 200  # markers that would hide the flows
_MARKED = 600  # the busiest nodes get a marker
_LISTED = 3000  # and a place in the lists
_NAMED_STOPS = 12
_FADED = 0.18
_POLYGON = "#00a8a0"
_KEYS = ("node", "other")


@dataclass(frozen=True, eq=False)
class Nodes:
    edges: Trails
    graph: Graph
    degree: np.ndarray
    busiest: np.ndarray
    """The nodes that have edges, those with the most first."""
    lonlat: np.ndarray
    titles: pl.Series

    @classmethod
    def of(cls, edges: Trails) -> "Nodes":
        graph = edges.graph
        assert graph is not None
        degree = np.bincount(
            np.append(graph.source, graph.target[graph.source != graph.target]), None, len(graph.coords)
        )
        name = pl.col("name") if "name" in graph.nodes.columns else pl.lit(None, pl.String)
        title = (
            pl.when(name != pl.col("id")).then(pl.format("{} ({})", name, "id")).otherwise(pl.format("Node {}", "id"))
        )
        busiest = np.argsort(-degree, kind="stable")[: np.count_nonzero(degree)]
        return cls(
            edges, graph, degree, busiest, edges.plane.lonlat(graph.coords), graph.nodes.select(title).to_series()
        )

    def id_of(self, node: int) -> str:
        return str(self.graph.nodes["id"][int(node)])

    def find(self, name: object) -> int | None:
        return self.graph.nodes["id"].index_of(name) if isinstance(name, str) else None

    def markers(self) -> PointLayer:
        shown = self.busiest[:_MARKED]
        degree = self.degree[shown]
        tips = [f"{title}\n{counted(n, 'edge')}" for title, n in zip(self.titles.gather(shown), degree, strict=True)]
        radius = (0.8 + 1.8 * np.sqrt(degree / degree[0])) * np.clip(np.sqrt(200 / len(shown)), 0.8, 1.6)
        crowd = len(shown) > _CROWD and self.graph.nodes.width == 1  # nameless, as joined ends are
        radius, opacity = (0.6 * radius, 0.35) if crowd else (radius, 0.55)
        return PointLayer(self.lonlat[shown], theme(session.is_dark()).text, radius, opacity, tips, "nodes")


@dataclass(frozen=True, eq=False)
class Picked:
    nodes: Nodes
    chosen: list[int]
    """None, one or two."""
    directed: bool

    @cached_property
    def _path(self) -> tuple[list[int], np.ndarray]:
        edges = self.nodes.edges
        network = work.stage("network", (edges, 0.0, self.directed), lambda: LinkGraph.of(edges, self.directed))
        return shortest_path(network, *self.chosen)

    def panel(self, panel: Panel, result: Bundled | None = None) -> Panel:
        """The panel with node markers, and with what is picked standing out from the rest."""
        (base,), nodes = panel.layers, self.nodes
        assert isinstance(base, TrailLayer)
        if not self.chosen:
            return replace(panel, layers=[base, nodes.markers()])
        flows = result.details if result and isinstance(result.details, Flows) else None
        under, over = self._of_node(base, flows) if len(self.chosen) == 1 else self._of_path(base, flows)
        picked = PointLayer(nodes.lonlat[self.chosen], theme(session.is_dark()).text, 5.0, label="Picked")
        return replace(panel, layers=[replace(base, opacity=_FADED), *under, nodes.markers(), *over, picked])

    def _of_node(self, base: TrailLayer, flows: Flows | None) -> tuple[list[Layer], list[Layer]]:
        node, nodes = self.chosen[0], self.nodes
        own = flows_of(nodes.graph, node)
        under: list[Layer] = [LineLayer(base.trails.take(own), HIGHLIGHT, 1.5, 0.8, "Its flows")] if len(own) else []
        if flows is None or flows.homologous is None:
            return under, []
        corners = flows.homologous.polygon(node)
        if len(corners) >= 3:
            under.append(AreaLayer(nodes.lonlat[[*corners, corners[0]]], _POLYGON, 0.18, "Its polygon"))
        point = nodes.edges.plane.inverse_lonlat(flows.homologous.points[[node]])
        return under, [PointLayer(point, _POLYGON, 5.0, label="Its control point")]

    def _of_path(self, base: TrailLayer, flows: Flows | None) -> tuple[list[Layer], list[Layer]]:
        stops, steps = self._path
        if not stops:
            return [], []
        under: list[Layer] = [LineLayer(base.trails.take(steps), HIGHLIGHT, 3.0, label="Shortest path")]
        over: list[Layer] = [PointLayer(self.nodes.lonlat[stops], HIGHLIGHT, 3.5)]
        routed = [[self.nodes.graph.source[e], *flows.route(e), self.nodes.graph.target[e]] for e in steps if flows]
        if lines := [self.nodes.graph.coords[route] for route in routed if len(route) > 2]:
            plane = self.nodes.edges.plane
            routes = Trails.of(lines, crs=plane.crs).on(plane)
            under.insert(0, LineLayer(routes, _POLYGON, 1.5, label="The edges it is routed along"))
            over.insert(0, PointLayer(routes.lonlat, _POLYGON, 2.5))
        return under, over

    def sentence(self) -> str:
        nodes = self.nodes
        if not self.chosen:
            return "Click a node to see its flows, polygon and control point, then another for the path between them."
        titles = nodes.titles.gather(self.chosen).to_list()
        if len(titles) == 1:
            weights, graph = nodes.edges.weights, nodes.graph
            out, into = (number(weights[end == self.chosen[0]].sum()) for end in (graph.source, graph.target))
            balance = f", with a weight of {out} leaving and {into} arriving" if graph.directed else ""
            return f"{titles[0]} has {counted(nodes.degree[self.chosen[0]], 'edge')}{balance}."
        stops, steps = self._path
        if not stops:
            return f"No path leads from {titles[0]} to {titles[1]}."
        total = length(nodes.edges.ground.take(steps).lengths().sum(), nodes.edges.plane.unit)
        way = " → ".join(nodes.titles.gather(stops)) if len(stops) <= _NAMED_STOPS else " to ".join(titles)
        return f"Shortest path, {counted(len(steps), 'edge')} and {total}: {way}."


def pick(edges: Trails, directed: bool) -> Picked:
    """The two lists of nodes. A click on a node fills the next one, a click on an edge both, and empty ground none."""
    nodes = work.stage("node list", (edges,), lambda: Nodes.of(edges))

    def check(name: object) -> str | None:
        if name not in (None, "null") and nodes.find(name) is None:
            raise ValueError(name)
        return None if nodes.find(name) is None else str(name)

    _follow_click(nodes, [settings.get(key, None, check) for key in _KEYS])
    names = [settings.get(key, None, check) for key in _KEYS]
    chosen = list(dict.fromkeys(node for node in map(nodes.find, names) if node is not None))
    listed = list(dict.fromkeys([*nodes.busiest[:_LISTED].tolist(), *chosen]))
    titles = dict(zip(nodes.graph.nodes["id"].gather(listed), nodes.titles.gather(listed), strict=True))
    for key, name, label in zip(_KEYS, names, ("Flows of", "Path to"), strict=True):
        looks: dict[str, Any] = {"placeholder": f"{label}…", "label_visibility": "collapsed", "width": 260}
        st.selectbox(label, list(titles), None, titles.__getitem__, **looks, **controls.bound(key, name))
    return Picked(nodes, chosen, directed)


def _follow_click(nodes: Nodes, before: list[str | None]) -> None:
    click = new_click()
    if click is None:
        return
    after: list[str | None] = [None, None]
    if click.layer == "nodes" and click.index is not None and 0 <= click.index < len(nodes.busiest):
        name = nodes.id_of(nodes.busiest[click.index])
        after = [before[0], name] if before[0] not in (None, name) and before[1] is None else [name, None]
    elif click.layer == "trails" and click.index is not None and 0 <= click.index < len(nodes.edges):
        after = [nodes.id_of(end[click.index]) for end in (nodes.graph.source, nodes.graph.target)]
    for key, value in zip(_KEYS, after, strict=True):
        settings.put(key, value)
