"""Trails as a graph: their ends become nodes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from trailscope import work
from trailscope.model import sphere
from trailscope.model.graph import Graph
from trailscope.model.trails import Trails

_STATION_USE = 4  # ends per distinct place from which the places count as stations
_NODES_PER_ROOT = 4  # the automatic radius aims at this many nodes per square root of the number of trails
_WIDEST = 8.0  # radii; a wider cluster is a chain, not a place
_PIECE = 2.0  # radii between the centres of the pieces that a chain is cut into
_EXACT_PAIRS = 1_000_000  # beyond this, close ends are pooled before they are clustered
_POOL = 0.25  # radii
_FINEST = 1e-9  # of the data's extent; keeps cell numbers within 64 bits


class JoinedEnds(NamedTuple):
    edges: Trails
    chains_cut: int
    """The chains of close ends that were too wide for one node."""


def as_graph(trails: Trails, radius: float | None = None) -> Trails:
    """The same trails, each straight between its own ends, with a `graph` whose nodes are those ends.

    Ends within `radius` of each other, in the plane's unit, share a node; with 0, only equal ends do. None takes
    `automatic_radius`. A graph keeps its nodes, except that those at one spot, or within a given radius, become one.
    """
    return joined_ends(trails, radius).edges


def joined_ends(trails: Trails, radius: float | None = None) -> JoinedEnds:
    """`as_graph`, with how it came about."""
    reach = automatic_radius(trails) if radius is None else radius
    return work.stage("nodes", (trails, reach), lambda: _joined(trails.as_trips(), reach))


def automatic_radius(trails: Trails) -> float:
    """0 for a graph and for trips between stations; else a radius that leaves several trails to a node."""
    if trails.graph is not None or not len(trails):
        return 0.0
    return work.stage("node radius", (trails,), lambda: _radius_for(trails.as_trips()))


def _radius_for(trips: Trails) -> float:
    ends = _for_grids(trips.ground.xy)
    places = ends[_groups(ends)[0]]
    if len(places) * _STATION_USE <= trips.size:
        return 0.0
    wanted = int(min(_NODES_PER_ROOT * np.sqrt(len(trips)), len(trips) / 2))
    low, high = trips.extent * 1e-6, trips.extent / 25
    for _ in range(8):
        middle = np.sqrt(low * high)
        low, high = (middle, high) if len(np.unique(_cells(places, middle))) > wanted else (low, middle)
    lengths = trips.ground.lengths()
    typical = np.average(lengths, weights=lengths) if lengths.any() else np.inf  # of those that go somewhere
    return float(min(high / (_PIECE + 1), typical / _WIDEST))


def _joined(trips: Trails, radius: float) -> JoinedEnds:
    old = trips.graph
    if old is None:
        coords, xy, ends = trips.coords, trips.ground.xy, np.arange(trips.size)
    else:
        coords, xy = old.coords, trips.plane.ground(old.coords)
        ends = np.column_stack([old.source, old.target]).ravel()
    turned = _for_grids(xy)
    first, label = _groups(turned)
    chains = 0
    if radius > 0 and len(first):
        reach = float(sphere.chord_of(radius)) if trips.plane.spherical else radius
        cluster, chains = clusters(turned[first], np.bincount(label), reach)
        label = cluster[label]
    count = label.max(initial=-1) + 1
    if old is not None and count == len(xy):
        return JoinedEnds(trips, chains)

    # Each node takes its name from its busiest member, and that member's exact place if all stand there.
    by_use = np.argsort(-np.bincount(ends, minlength=len(xy)), kind="stable")
    chief = by_use[np.unique(label[by_use], return_index=True)[1]]
    places = coords[chief]
    spread = np.unique(label[(xy != xy[chief][label]).any(axis=1)])
    places[spread] = trips.plane.inverse(_means(xy, np.ones(len(xy)), label)[spread])
    nodes = pl.DataFrame({"id": np.arange(count)}).cast(pl.String) if old is None else old.nodes[chief]
    graph = Graph(nodes, places, label[ends[::2]], label[ends[1::2]], old is None or old.directed)
    return JoinedEnds(replace(trips, kind="graph", graph=graph), chains)


def clusters(xy: np.ndarray, weights: np.ndarray, radius: float) -> tuple[np.ndarray, int]:
    """Each point's cluster, by DBSCAN in which every point is a core point; and how many chains were cut in pieces."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    site = np.arange(len(xy))
    crowds = np.unique(_cells(xy, radius), return_counts=True)[1]
    if crowds @ crowds > _EXACT_PAIRS:
        site = np.unique(_cells(xy, radius * _POOL), return_inverse=True)[1]
        xy, weights = _means(xy, weights, site), np.bincount(site, weights)
    one, other = KDTree(xy).query_pairs(radius, output_type="ndarray").T
    # With only core points, DBSCAN's clusters are the components of the close pairs.
    label = connected_components(coo_array((np.ones(len(one), bool), (one, other)), (len(xy), len(xy))), False)[1]
    label = label.astype(np.int64)

    off_centre = np.hypot.reduce((xy - _means(xy, weights, label)[label]).T)
    chains = np.unique(label[off_centre > _WIDEST * radius / 2])
    chained = np.flatnonzero(np.isin(label, chains))
    if len(chained):
        crowding = weights + np.bincount(one, weights[other], len(xy)) + np.bincount(other, weights[one], len(xy))
        apart = np.column_stack([xy[chained] / radius, label[chained] * 2 * _PIECE])  # no piece spans two clusters
        label[chained] = label.max() + 1 + _pieces(apart, crowding[chained])
    return np.unique(label, return_inverse=True)[1][site], len(chains)


def _pieces(points: np.ndarray, crowding: np.ndarray) -> np.ndarray:
    """Centres are taken from the most crowded point down, `_PIECE` apart, and each point joins the nearest."""
    from scipy.spatial import KDTree

    tree, covered, centres = KDTree(points), np.zeros(len(points), bool), []
    for point in np.argsort(-crowding, kind="stable").tolist():
        if not covered[point]:
            centres.append(point)
            covered[tree.query_ball_point(points[point], _PIECE)] = True
    return KDTree(points[centres]).query(points)[1]


def _for_grids(xy: np.ndarray) -> np.ndarray:
    return sphere.on_own_axes(xy) if xy.shape[1] == 3 else xy


def _groups(xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One point of each distinct place, from west to east, and each point's place."""
    _, first, place = np.unique(xy[:, 0] + 1j * xy[:, 1], return_index=True, return_inverse=True)
    if xy.shape[1] == 3:
        _, first, place = np.unique(place + 1j * xy[:, 2], return_index=True, return_inverse=True)
    return first, place


def _cells(xy: np.ndarray, size: float) -> np.ndarray:
    shifted = xy - xy.min(axis=0)
    cells, *others = (shifted / max(size, shifted.max() * _FINEST)).astype(np.int64).T
    for axis, along in enumerate(others):
        cells = (np.unique(cells, return_inverse=True)[1] if axis else cells) * (along.max() + 1) + along
    return cells


def _means(xy: np.ndarray, weights: np.ndarray, label: np.ndarray) -> np.ndarray:
    sums = np.column_stack([np.bincount(label, weights * xy[:, axis]) for axis in range(xy.shape[1])])
    return sums / np.bincount(label, weights)[:, None]
