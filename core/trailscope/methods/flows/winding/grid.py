"""The grid that edges are routed on: the sides of Voronoi cells, and a few links from each node onto them."""

from dataclasses import dataclass, field

import numpy as np

from trailscope.methods.flows.winding import waterways
from trailscope.methods.flows.winding.barriers import Barriers
from trailscope.methods.flows.winding.cells import quadtree, voronoi
from trailscope.model import sphere
from trailscope.model.paths import Box, bounds_of

REACH = 250_000.0
"""Metres. A place that lies farther from open water has no way by sea."""

_FINEST = 1 / 8  # of a cell
_ON_SPHERE = 50.0  # metres; between closer sites, the Earth's curve drowns in rounding errors
_SHORE = 250.0  # metres between the sites on the shore by a port, at most
_DOORS = 8  # vertices that a node is joined to among obstacles, of the open sea and of any water
_LAKESIDE = 25_000.0  # metres from a lake, within which a place may use it
_OVERLAND_COST = 30.0


@dataclass(frozen=True, eq=False)
class Grid:
    """The first points are the graph's nodes. A link from one of those is a *door*, and no route passes a node."""

    xy: np.ndarray
    nodes: int
    ends: np.ndarray
    cost: np.ndarray
    """Of each link, as a multiple of its length."""
    canals: dict[str, int] = field(default_factory=dict)
    """The point in the middle of each."""
    cut_off: bool = False
    """Whether some node's nearest water might join the open sea outside the part of the plane that the grid covers."""

    @property
    def doors(self) -> np.ndarray:
        return self.ends[:, 0] < self.nodes

    def lengths(self) -> np.ndarray:
        return sphere.distances(self.xy[self.ends[:, 0]], self.xy[self.ends[:, 1]])


def open_grid(nodes: np.ndarray, size: float) -> Grid:
    """The paper's grid, with cells of this `size` or less among the nodes. A node is joined to its cell's corners."""
    from scipy.spatial import KDTree

    if nodes.shape[1] == 3:
        middles, _, empty = quadtree(nodes, None, size, max(size * _FINEST, _ON_SPHERE))
    else:
        middles, _, empty = quadtree(nodes, padded(bounds_of(nodes), 2 * size), size, size * _FINEST)
    diagram = voronoi(np.vstack([nodes, middles[empty]]))
    corner, which = np.nonzero(diagram.sites < len(nodes))
    doors = np.column_stack([diagram.sites[corner, which], corner + len(nodes)])
    if len(lost := np.setdiff1d(np.arange(len(nodes)), doors[:, 0])):
        nearest = KDTree(diagram.vertices).query(nodes[lost])[1]
        doors = np.vstack([doors, np.column_stack([lost, nearest + len(nodes)])])
    ends = np.vstack([doors, diagram.sides + len(nodes)])
    return Grid(np.vstack([nodes, diagram.vertices]), len(nodes), ends, np.ones(len(ends)))


def padded(box: Box, margin: float) -> Box:
    return box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin


def grid_among(barriers: Barriers, nodes: np.ndarray, size: float) -> Grid:
    """A grid that also has sites along the outlines, and no link across them but canals and doors."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    diagram = voronoi(_sites_among(barriers, nodes, size))
    is_open = barriers.is_open(diagram.vertices)
    xy = diagram.vertices[is_open]
    sides = (np.cumsum(is_open) - 1)[diagram.sides[is_open[diagram.sides].all(axis=1)]]
    if not len(sides):
        return Grid(nodes, len(nodes), np.empty((0, 2), np.int64), np.empty(0))
    sides = sides[barriers.crossed(xy[sides[:, 0]], xy[sides[:, 1]]) == 0]
    canals = {}
    for name, course in waterways.CANALS.items() if barriers.is_land else ():
        points = barriers.placed(np.array(course))
        if barriers.is_known(points).all():
            canals[name] = len(nodes) + len(xy) + len(points) // 2
            xy, sides = _with_canal(barriers, xy, sides, points)

    water = connected_components(coo_array((np.ones(len(sides)), sides.T), (len(xy),) * 2), directed=False)[1]
    sea = np.bincount(water[sides[:, 0]], sphere.distances(xy[sides[:, 0]], xy[sides[:, 1]]), 1).argmax()
    doors, door_cost, nearest = _doors(barriers, nodes, xy, water == sea)
    leaving = diagram.sides[~barriers.is_known(diagram.vertices)[diagram.sides].all(axis=1)].ravel()
    at_rim = water[(np.cumsum(is_open) - 1)[leaving[is_open[leaving]]]]
    cut_off = bool(np.isin(water[nearest], at_rim[at_rim != sea]).any())

    cost = np.ones(len(sides))
    if barriers.is_land and barriers.box is None:
        latitude = sphere.lonlat_of(xy)[:, 1]
        cost[((latitude < waterways.ICE[0]) | (latitude > waterways.ICE[1]))[sides].any(axis=1)] = waterways.ICE_COST
    ends = np.vstack([doors + np.array([0, len(nodes)]), sides + len(nodes)])
    return Grid(np.vstack([nodes, xy]), len(nodes), ends, np.append(door_cost, cost), canals, cut_off)


def _sites_among(barriers: Barriers, nodes: np.ndarray, size: float) -> np.ndarray:
    """The outlines' sites, and the quadtree's where they stand well clear of those."""
    from scipy.spatial import KDTree

    straits = [*waterways.STRAITS.values(), *((3000, [way[0], way[-1]]) for way in waterways.CANALS.values())]
    narrows = np.array([(*place, width) for width, places in straits for place in places])
    places = barriers.placed(narrows[:, :2]) if barriers.is_land else nodes[:0]
    finest = min(size / 32, _SHORE) if barriers.plane.geographic else size / 32
    shore = barriers.sites(nodes, max(finest, _ON_SPHERE * (barriers.box is None)), places, narrows[:, 2])
    middles, widths, _ = quadtree(nodes, barriers.box, size, size * _FINEST)
    clear = KDTree(shore).query(middles)[0] > widths / 2
    return np.vstack([shore, middles[clear & (barriers.is_open(middles) | ~barriers.is_known(middles))]])


def _nearest(points: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Pairs of a point and one of its nearest few, the nearest first."""
    from scipy.spatial import KDTree

    found = KDTree(among).query(points, np.arange(min(_DOORS, len(among))) + 1)[1]
    return np.column_stack([np.repeat(np.arange(len(points)), found.shape[1]), found.ravel()])


def _with_canal(barriers: Barriers, xy: np.ndarray, sides: np.ndarray, course: np.ndarray) -> tuple[np.ndarray, ...]:
    mouths = _nearest(course, xy)
    mouths = mouths[barriers.crossed(course[mouths[:, 0]], xy[mouths[:, 1]]) == 0] + (len(xy), 0)
    reaches = len(xy) + np.arange(len(course) - 1)[:, None] + (0, 1)
    return np.vstack([xy, course]), np.vstack([sides, reaches, mouths])


def _doors(barriers: Barriers, nodes: np.ndarray, xy: np.ndarray, at_sea: np.ndarray) -> tuple[np.ndarray, ...]:
    """Pairs of a node and a vertex, the cost of each, and every node's nearest vertex."""
    near, seaward = _nearest(nodes, xy), _nearest(nodes, xy[at_sea])
    seaward[:, 1] = np.flatnonzero(at_sea)[seaward[:, 1]]
    doors = np.vstack([seaward, near[~at_sea[near[:, 1]]]])
    starts, ends = nodes[doors[:, 0]], xy[doors[:, 1]]
    overland = barriers.crossed(starts, ends)
    cost = 1 + _OVERLAND_COST * overland / np.maximum(sphere.distances(starts, ends), 1e-300)
    usable = overland <= (np.where(at_sea[doors[:, 1]], REACH, _LAKESIDE) if barriers.is_land else np.inf)
    return doors[usable], cost[usable], near[:: len(near) // len(nodes), 1]
