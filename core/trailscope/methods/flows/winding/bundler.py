"""Winding Roads (Lambert, Bourqui and Auber 2010): build the grid, route the edges on it, draw the routes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from trailscope import work
from trailscope.limits import Limit
from trailscope.methods.avoid.choice import land_under
from trailscope.methods.avoid.params import Avoid, Polygons
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.methods.flows.bundlers import about_nodes
from trailscope.methods.flows.curves import control_polygons, curves
from trailscope.methods.flows.hierarchy import Found
from trailscope.methods.flows.network import LinkGraph
from trailscope.methods.flows.nodes import automatic_radius, joined_ends
from trailscope.methods.flows.routing import Routes
from trailscope.methods.flows.winding import roads
from trailscope.methods.flows.winding.barriers import Barriers, barriers_on_earth, barriers_within
from trailscope.methods.flows.winding.grid import REACH, Grid, grid_among, open_grid, padded
from trailscope.methods.flows.winding.params import WindingParams
from trailscope.model import arcs, sphere
from trailscope.model.paths import Paths, bounds_of, offsets_of
from trailscope.model.trails import Trails
from trailscope.params import no_effect

_REMEDY = "Keep only the heavier flows, or bundle with kdeeb."
EDGES = Limit("winding_edges", 300_000, "edges for Winding Roads", _REMEDY)
EDGES_AMONG_OBSTACLES = Limit("winding_detours", 50_000, "edges for Winding Roads among obstacles", _REMEDY)

_LOCAL = 400_000.0  # metres; narrower data first tries the land round about it alone
_MARGIN = 2.0  # of the data's width: how far round it obstacles are known in the plane
_LEAST_MARGIN = 20_000.0  # metres, for land
_QUAY = 5_000.0  # metres from the water; the coast and the places of ports are no more exact
_SPIKE = 3.0  # a route over its edge
_CUTS = 2  # rounds of cutting corners
_ARC = 0.1  # degrees: a great circle this short is straight in the plane


def winding_roads(trails: Trails, params: WindingParams) -> Bundling:
    return replace(_bundle(trails, params), leads_round=True)


def _bundle(trails: Trails, params: WindingParams) -> Bundling:
    avoid = _settled(trails, params.avoid)
    (EDGES if avoid == "none" else EDGES_AMONG_OBSTACLES).check(len(trails))
    work.progress(0, "Finding nodes")
    radius = params.node_radius
    if radius is None:
        radius = automatic_radius(trails) if avoid == "none" else 0.0
    joined = joined_ends(trails, radius)
    edges, notes = joined.edges, about_nodes(trails, radius, joined)
    network = work.stage("network", (trails, radius, False), lambda: LinkGraph.of(edges, False))
    if loops := int((network.link < 0).sum()):
        notes.append(f"Not bundled, because both ends are at one node: {loops:,} of {len(trails):,}.")
    used = params.but(avoid=avoid, node_radius=radius)
    if not len(network):
        return Bundling(edges.ground, _filled(used, False), {"bundled": np.zeros(len(edges), bool)}, tuple(notes))

    work.progress(0, "Laying the grid")
    size = edges.extent / params.cells
    grid, barriers = work.stage("grid", (network, edges.plane, size, avoid), lambda: _grid(edges, network, size, avoid))
    used = _filled(used, barriers is not None)
    settings = size, used.exponent or 1.0, used.attraction or 0.0, used.iterations
    pairs = np.column_stack([network.tail, network.head])
    found = work.stage("roads", (network, edges.plane, avoid, *settings), lambda: roads.routed(grid, pairs, *settings))

    work.progress(0, "Drawing curves")
    notes += _idle(params, avoid, barriers)
    routes = _routes(found, _too_short(grid, pairs, found, size, barriers))
    if barriers is not None:
        drawn = _among(barriers, edges, network, grid, found, routes, used)
        return replace(drawn, notes=(*drawn.notes, *notes))
    polygons = control_polygons(edges.ground, network, routes, grid.xy)
    paths = curves(polygons, params.smoothing, params.strength, edges.extent)
    return Bundling(paths, used, {"bundled": polygons.counts > 2}, tuple(notes))


def _settled(trails: Trails, avoid: Avoid) -> Avoid:
    if avoid == "auto" or (avoid == "land" and not trails.plane.geographic):  # which raises
        return "none" if land_under(trails, avoid) is None else "land"
    return avoid


def _filled(params: WindingParams, among_obstacles: bool) -> WindingParams:
    automatic = {"attraction": 0.1, "exponent": 1.0} if among_obstacles else {"attraction": 1.0, "exponent": 0.9}
    return params.but(**{name: value for name, value in automatic.items() if getattr(params, name) is None})


def _grid(edges: Trails, network: LinkGraph, size: float, avoid: Avoid) -> tuple[Grid, Barriers | None]:
    """A way by sea may lead far from the ports, so unless they are close neighbours the grid covers the Earth."""
    if avoid == "none":
        return open_grid(network.xy, size), None
    plane, polygons = edges.plane, avoid if isinstance(avoid, Polygons) else None
    bounds = bounds_of(network.xy)
    width = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    if not plane.spherical and (polygons or width < _LOCAL):
        barriers = barriers_within(
            polygons, plane, padded(bounds, max(_MARGIN * width, 0 if polygons else _LEAST_MARGIN))
        )
        if barriers.is_empty:
            return open_grid(network.xy, size), None
        grid = grid_among(barriers, network.xy, size)
        if polygons or not grid.cut_off:
            return grid, barriers
    barriers = barriers_on_earth(polygons, str(plane.crs))
    nodes = network.xy if plane.spherical else sphere.points_of(plane.inverse_lonlat(network.xy))
    return grid_among(barriers, nodes, size), barriers


def _too_short(grid: Grid, pairs: np.ndarray, found: Found, size: float, barriers: Barriers | None) -> np.ndarray:
    """The links that the grid is too coarse for: their way to a corner and back would be a spike."""
    starts, ends = grid.xy[pairs[:, 0]], grid.xy[pairs[:, 1]]
    direct = sphere.distances(starts, ends)
    short = (direct < size / 4) & (found.lengths > _SPIKE * direct)
    if barriers is not None:
        short[short] = barriers.crossed(starts[short], ends[short]) == 0
    return short


def _routes(found: Found, straight: np.ndarray) -> Routes:
    return Routes(found.nodes, offsets_of(found.counts)[:-1], np.where(straight, 0, np.maximum(found.counts - 1, 0)))


def _among(
    barriers: Barriers, edges: Trails, network: LinkGraph, grid: Grid, found: Found, routes: Routes, used: WindingParams
) -> Bundling:
    """An edge stays straight if it has no route, or if the ways to its route cross more than it does itself."""
    lifted = barriers.box is None and not edges.plane.spherical
    straight = Paths(sphere.points_of(edges.lonlat), edges.offsets) if lifted else edges.ground
    points = roads.relaxed(grid, found.uses, barriers, used.smoothing)
    paths = control_polygons(straight, replace(network, xy=grid.xy[: grid.nodes]), routes, points)
    first, last = paths.xy[paths.offsets[:-1] + 1], paths.xy[paths.offsets[1:] - 2]
    legs = np.column_stack([barriers.crossed(paths.starts, first), barriers.crossed(last, paths.ends)])
    direct = barriers.crossed(straight.starts, straight.ends)
    bundled = (paths.counts > 2) & (legs.sum(axis=1) <= direct)
    stranded = (found.counts[network.link] == 0) & (network.link >= 0) & (direct > 0)
    notes = [
        *_about_straight_ones(barriers, stranded, ~bundled & (paths.counts > 2) & (direct > 0)),
        *_about_legs(barriers, legs[bundled]),
        *_about_canals(grid, found, network.link[bundled]),
    ]

    paths = paths.with_some(np.flatnonzero(~bundled), straight.take(np.flatnonzero(~bundled)))
    for _ in range(_CUTS):
        paths = roads.rounded(paths, barriers)
    if lifted:
        paths = edges.plane.flat(arcs.divided(paths, _ARC)[0])
        paths.xy[paths.offsets[:-1]], paths.xy[paths.offsets[1:] - 1] = edges.paths.starts, edges.paths.ends
    columns = {"bundled": bundled, "overland": np.where(bundled, legs.sum(axis=1), direct)}
    return Bundling(paths, used.but(strength=1.0), columns, tuple(notes))


def _about_straight_ones(barriers: Barriers, stranded: np.ndarray, overland: np.ndarray) -> Iterator[str]:
    if stranded.any():
        why = f"No way by sea, for an end lies over {REACH / 1000:g} km from it" if barriers.is_land else "No way round"
        yield f"{why}: {stranded.sum():,} of {len(stranded):,} flows, which stay straight."
    if overland.any():
        what = "land" if barriers.is_land else "of the polygons"
        yield f"Left straight, as the way round would cross more {what}: {overland.sum():,} of {len(overland):,}."


def _about_legs(barriers: Barriers, legs: np.ndarray) -> Iterator[str]:
    """`legs` holds how much is crossed at the two ends of each routed edge."""
    if not barriers.is_land:
        if count := legs.any(axis=1).sum():
            yield f"Flows that start or end inside or behind the polygons take a short way out: {count:,}."
    elif count := (legs > _QUAY).any(axis=1).sum():
        yield (
            f"Flows with an end inland or up a narrow river reach open water in a straight line, across up to "
            f"{legs.max() / 1000:,.0f} km of land: {count:,}. The column overland has each flow's metres."
        )


def _about_canals(grid: Grid, found: Found, links: np.ndarray) -> Iterator[str]:
    owners, passes = np.repeat(np.arange(len(found.counts)), found.counts), []
    for name, point in grid.canals.items():
        if count := np.isin(links, owners[found.nodes == point]).sum():
            passes.append(f"{name} {count:,}")
    if passes:
        yield f"Flows through canals, which the map and the share on land count as land: {', '.join(passes)}."


def _idle(asked: WindingParams, avoid: Avoid, barriers: Barriers | None) -> Iterator[str]:
    if isinstance(avoid, Polygons):
        yield from avoid.notes
    if barriers is None and asked.avoid not in ("auto", "none"):
        what = f"the polygons of {avoid.name}" if isinstance(avoid, Polygons) else "land"
        yield no_effect("avoid", f"the trails lie nowhere near {what}")
    if barriers is not None and asked.strength < 1:
        yield no_effect("strength", "a straighter route would cross the obstacles")
    elif asked.strength == 0:
        yield "At strength 0 every edge is straight, so the other settings have no effect on the drawing."
    if asked.iterations == 1 and asked.attraction is not None:
        yield no_effect("attraction", "there is only one round")
    elif asked.attraction == 0 and asked.iterations != WindingParams().iterations:
        yield no_effect("iterations", "without attraction every round is the same")


WINDING_ROADS = Bundler(
    title="Winding Roads",
    summary="Edges are routed on a grid whose busy links grow cheaper, like roads. It can lead them round the land.",
    citation="Lambert, Bourqui and Auber, Winding Roads: Routing Edges into Bundles, 2010",
    params=WindingParams,
    run=winding_roads,
    sweep=("attraction", lambda _: [0.0, 0.05, 0.1, 0.25, 0.5, 1.0, 3.0]),
)
