"""Edge-Path, S-EPB, HCP and HCPP: route each edge, choose its control points, draw the curve."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from trailscope import work
from trailscope.limits import Limit
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.methods.flows import idle
from trailscope.methods.flows.curves import control_polygons, curves
from trailscope.methods.flows.homologous import Homologous, homologous
from trailscope.methods.flows.network import TOLERANCE, LinkGraph
from trailscope.methods.flows.nodes import JoinedEnds, automatic_radius, joined_ends
from trailscope.methods.flows.parameters import EdgePathParams, FlowParams, HcpParams, HcppParams, SpannerParams
from trailscope.methods.flows.routing import Routes, routes
from trailscope.methods.flows.spanner import spanner_routes
from trailscope.model.trails import Trails
from trailscope.params import no_effect

EDGES = Limit(
    "flow_edges",
    1_000_000,
    "edges for Edge-Path, S-EPB, HCP or HCPP",
    "Keep only the heavier flows, or bundle with kdeeb.",
)


@dataclass(frozen=True, eq=False)
class Flows:
    """How a drawing came about."""

    edges: Trails
    """The input as a graph."""
    network: LinkGraph
    routes: Routes
    homologous: Homologous | None

    def route(self, edge: int) -> np.ndarray:
        """The nodes that an edge is routed through, from its source on; none if it stays straight."""
        link = self.network.link[edge]
        inner = self.routes[link] if link >= 0 else np.empty(0, np.int32)
        return inner[::-1] if self.network.against[edge] else inner


def edge_path(trails: Trails, params: EdgePathParams) -> Bundling:
    return _bundle(trails, params, params.d, k=params.k)


def s_epb(trails: Trails, params: SpannerParams) -> Bundling:
    return _bundle(trails, params, params.d, k=params.k, router=spanner_routes)


def hcp(trails: Trails, params: HcpParams) -> Bundling:
    return _bundle(trails, params, params.d, k=params.k, t=params.t)


def hcpp(trails: Trails, params: HcppParams) -> Bundling:
    filled = params.filled()
    used = dict(filled)
    found = _bundle(trails, filled, used["d"], t=used["t"], circles=(used["mu"], used["alpha"], used["beta"]))
    flows = found.details
    long = _are_long(flows.network, flows.edges, used["mu"])[flows.routes.count > 0]
    return replace(found, notes=(*found.notes, *idle.on_circles(params, long)))


def _bundle(
    trails: Trails,
    params: FlowParams,
    d: float,
    k: float = np.inf,
    t: float | None = None,
    circles: tuple[float, float, float] | None = None,
    router: Callable[[LinkGraph, float, float], Routes] = routes,
) -> Bundling:
    EDGES.check(len(trails))
    work.progress(0, "Finding nodes")
    radius = automatic_radius(trails) if params.node_radius is None else params.node_radius
    joined = joined_ends(trails, radius)
    edges = joined.edges
    network = work.stage("network", (trails, radius, params.directed), lambda: LinkGraph.of(edges, params.directed))
    found = router(network, d, k)
    points = None if t is None else work.stage("control points", (network, t), lambda: homologous(network, t))

    work.progress(0, "Drawing curves")
    reach = None if circles is None else _squared_radii(network, edges, *circles)
    polygons = control_polygons(edges.ground, network, found, network.xy if points is None else points.points, reach)
    flows, bundled = Flows(edges, network, found, points), polygons.counts > 2
    why = [] if bundled.any() else [_why_straight(trails, flows, k)]
    return Bundling(
        curves(polygons, params.smoothing, params.strength, edges.extent),
        params.but(node_radius=radius),
        columns={"bundled": bundled},
        notes=(*why, *about_nodes(trails, radius, joined), *_about_edges(trails, flows), *idle.at_no_strength(params)),
        details=flows,
    )


def _are_long(network: LinkGraph, edges: Trails, mu: float) -> np.ndarray:
    west, _, east, _ = edges.plane.true_box(edges.frame)
    return network.length >= mu * (east - west) * (1 - TOLERANCE)


def _squared_radii(network: LinkGraph, edges: Trails, mu: float, alpha: float, beta: float) -> np.ndarray:
    """Equation 6, in a form that does not depend on the unit."""
    weight = np.where(_are_long(network, edges, mu), alpha, beta)
    return weight * (network.length / 2) ** 2 * (1 - TOLERANCE)


def about_nodes(trails: Trails, radius: float | None, joined: JoinedEnds | None = None) -> list[str]:
    """What `joined_ends(trails, radius)` does. Give its result, if it is at hand."""
    joined = joined or joined_ends(trails, radius)
    edges = joined.edges
    assert edges.graph is not None
    radius, nodes, notes = automatic_radius(trails) if radius is None else radius, len(edges.graph.coords), []
    rule = f"within {float(f'{radius:.3g}'):,g} {trails.plane.unit} of each other" if radius else "at one spot"
    if trails.graph is None:
        notes.append(f"Ends {rule} share a node, which gives {nodes:,} node{'s' * (nodes != 1)}.")
    elif nodes < len(trails.graph.coords):
        notes.append(f"Nodes {rule} count as one, which leaves {nodes:,} of {len(trails.graph.coords):,}.")
    elif radius:
        notes.append(no_effect("node_radius", f"no two nodes lie {rule}"))
    if joined.chains_cut:
        notes.append(
            "Chains of close ends that reach over four radii from their middle are cut into several nodes: "
            f"{joined.chains_cut:,} of them."
        )
    if trails.kind == "tracks":
        notes.append("Only the two ends of each track are used, not the way between them.")
    return notes


def _about_edges(trails: Trails, flows: Flows) -> list[str]:
    notes = []
    if loops := int((flows.network.link < 0).sum()):
        notes.append(f"Not bundled, because both ends are at one node: {loops:,} of {len(trails):,}.")
    if flows.network.directed and trails.graph is not None and not trails.graph.directed:
        notes.append("The input is an undirected graph, so each edge points the way it happens to be listed.")
    return notes


def _why_straight(trails: Trails, flows: Flows, k: float) -> str:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    network, nodes = flows.network, len(flows.network.xy)
    if flows.routes.count.any():
        return "Nothing was bundled: every control point lies outside its edge's circle. Raise α and β."
    matrix = coo_array((np.ones(len(network)), (network.tail, network.head)), (nodes, nodes))
    pairs = (matrix + matrix.T).nnz // 2
    if pairs == nodes - connected_components(matrix, directed=False)[0]:
        remedy = "Try another node radius, or fdeb or kdeeb" if trails.graph is None else "Try fdeb or kdeeb"
        return (
            "Nothing can bundle: the graph is a tree or a forest, so no edge has another path between its ends. "
            f"{remedy}, which bundle by nearness."
        )
    if network.directed:
        remedy = "Route undirected, or raise k" if k < np.inf else "Route undirected"
        return f"Nothing was bundled: no edge has another path that follows the edges' directions. {remedy}."
    return "Nothing was bundled: no edge has another path between its ends that is short enough. Raise k."


_LIU = "Liu, Zhang and Li, Edge Bundling Method Based on Homologous Control Points, 2022"
_DETOURS = [1.05, 1.1, 1.2, 1.35, 1.5, 2.0, 3.0]

EDGE_PATH = Bundler(
    title="Edge-Path",
    summary="Each long edge bends along a path of shorter edges between its ends, so every bundle is a real path.",
    citation="Wallinger et al., Edge-Path Bundling: A Less Ambiguous Edge Bundling Approach, 2021",
    params=EdgePathParams,
    run=edge_path,
    sweep=("k", lambda _: _DETOURS),
)
S_EPB = Bundler(
    title="S-EPB",
    summary="Edge-Path made faster: a sparse skeleton of edges stays straight, and all others bend along it.",
    citation="Wallinger et al., Faster Edge-Path Bundling through Graph Spanners, 2023",
    params=SpannerParams,
    run=s_epb,
    sweep=("k", lambda _: _DETOURS),
)
HCP = Bundler(
    title="HCP",
    summary="Edge-Path, with each node on a path replaced by the centre of its own targets, to show local flows.",
    citation=_LIU,
    params=HcpParams,
    run=hcp,
    sweep=("k", lambda _: _DETOURS),
)
HCPP = Bundler(
    title="HCPP",
    summary="HCP that uses only the control points near each edge, so short edges bend less.",
    citation=_LIU,
    params=HcppParams,
    run=hcpp,
    sweep=("beta", lambda _: [0.1, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0]),
)
