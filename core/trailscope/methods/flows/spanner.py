"""S-EPB (Wallinger et al. 2023): a greedy spanner, in which every other link follows its lightest path.

The published loop takes the links from the shortest up, and keeps one if the spanner so far has no path within k times
its length. A spanner only grows, so any such path in an earlier state of it settles the matter, and it need not be the
shortest. Most links are therefore struck off in rounds, on all cores: by a way through one of a few hubs, or by a hasty
search that heads straight for the target. Only the rest get an exact search, in turn.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from trailscope import threads, work
from trailscope.methods.flows.hierarchy import Hierarchy
from trailscope.methods.flows.network import TOLERANCE, LinkGraph
from trailscope.methods.flows.routing import Routes, rounds_of, routes_along, with_nearby_numbers
from trailscope.model.paths import for_kernel, offsets_of
from trailscope.threads import kernel

_HASTE = 3.0  # how much more the way ahead counts than the way behind
_HASTY_STEPS = 2000
_HUBS = 16
_HUB_COST = 8  # the hubs' distances cost about as much as this many steps of a search for every node


class _Growing(NamedTuple):
    """The spanner so far: node `i` has `degree[i]` arcs from entry `first[i]` on."""

    first: np.ndarray
    degree: np.ndarray
    node: np.ndarray
    length: np.ndarray
    group: np.ndarray
    """A union-find forest of the components."""


def spanner_routes(network: LinkGraph, d: float, k: float) -> Routes:
    """Route with weight = length^d. Links of the spanner stay straight, and so does one whose path is over `k` long."""
    if not len(network):
        return Routes.none(0)
    return work.stage("spanner routes", (network, d, k), lambda: _routes(network, d, k * (1 + TOLERANCE)))


def _routes(network: LinkGraph, d: float, k: float) -> Routes:
    network, names = with_nearby_numbers(network)
    kept = work.stage("spanner", (network, k), lambda: greedy_spanner(network, k))
    if kept.all():
        return Routes.none(len(network))
    work.progress(0, "Routing edges")
    length, ends = network.length, np.column_stack([network.tail, network.head])
    weight = (length / length[-1]) ** d
    hierarchy = None if network.directed else Hierarchy.of(len(network.xy), ends[kept], weight[kept], patient=False)
    if hierarchy is None:
        return routes_along(network, kept, weight, d, k, names)
    others = np.flatnonzero(~kept)
    others = others[np.argsort(network.tail[others], kind="stable")]
    found = hierarchy.paths(ends[others], length[kept])
    start, count = np.zeros((2, len(network)), np.int64)
    start[others] = offsets_of(found.counts)[:-1]
    count[others] = np.where(found.lengths <= k * length[others], found.counts - 1, 0)
    return Routes(names.astype(np.int32)[found.nodes], start, count)


def greedy_spanner(network: LinkGraph, k: float) -> np.ndarray:
    """Whether each link belongs to the greedy `k`-spanner."""
    nodes, tails = len(network.xy), network.arcs()[0]
    first = offsets_of(np.bincount(tails, minlength=nodes))
    so_far = _Growing(first, np.zeros(nodes, np.int64), np.empty_like(tails), np.empty(len(tails)), np.arange(nodes))
    ends, kept = np.column_stack([network.tail, network.head]), np.zeros(len(network), bool)
    given = so_far, for_kernel(network.xy), ends, network.length, k, network.directed, kept
    to_hubs = from_hubs = np.full((nodes, 1), np.inf)
    steps = 0
    for links in rounds_of(np.arange(len(network))):
        work.progress(links[0] / len(network), "Building the spanner")
        if steps > _HUB_COST * nodes:
            (to_hubs, from_hubs), steps = _hub_distances(network, kept), 0
        through_hubs = (to_hubs[network.tail[links]] + from_hubs[network.head[links]]).min(axis=1)
        links = links[through_hubs > k * network.length[links]]
        steps += sum(threads.fan_out(_sift, len(links), *given, links, False))
        links = links[kept[links]]
        steps += _sift(*given, links, True, 0, len(links))
    return kept


def _hub_distances(network: LinkGraph, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Along the links that are `kept`, from each node to a few nodes all over the graph, and back."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    nodes = len(network.xy)
    matrix = csr_array((network.length[kept], (network.tail[kept], network.head[kept])), (nodes, nodes))
    hubs = (np.arange(_HUBS) * (np.sqrt(5) - 1) / 2 % 1 * nodes).astype(np.int64)
    away = dijkstra(matrix if network.directed else matrix + matrix.T, indices=hubs).T.copy()
    return dijkstra(matrix.T, indices=hubs).T.copy() if network.directed else away, away


@kernel
def _root(group: np.ndarray, node: int, shorten: bool) -> int:
    while group[node] != node:
        if shorten:
            group[node] = group[group[node]]
        node = group[node]
    return node


@kernel
def _sift(
    spanner: _Growing,
    xy: np.ndarray,
    ends: np.ndarray,
    length: np.ndarray,
    k: float,
    directed: bool,
    kept: np.ndarray,
    links: np.ndarray,
    exact: bool,
    lo: int,
    hi: int,
) -> int:
    """Mark as `kept` each link for which an A* search finds no path. Gives the number of steps taken.

    An `exact` search misses no path, and its link joins the spanner at once. A hasty one leaves the spanner as it is.
    """
    first, degree, node, arc_length, group = spanner
    haste, most = (1.0, len(xy) + 1) if exact else (_HASTE, _HASTY_STEPS)
    distance, seen, done = np.empty(len(xy)), np.full(len(xy), -1), np.full(len(xy), -1)
    all_steps = 0
    for link in links[lo:hi]:
        source, target, bound = ends[link, 0], ends[link, 1], k * length[link]
        one, other = _root(group, source, exact), _root(group, target, exact)
        heap, steps, found = [(0.0, source)], 0, False
        seen[source], distance[source] = link, 0.0
        while one == other and heap and steps < most and not found:
            u = heappop(heap)[1]
            if done[u] == link:
                continue
            done[u] = link
            steps += 1
            for at in range(first[u], first[u] + degree[u]):
                w, far = node[at], distance[u] + arc_length[at]
                if seen[w] == link and (done[w] == link or far >= distance[w]):
                    continue
                squared = 0.0
                for axis in range(xy.shape[1]):
                    squared += (xy[w, axis] - xy[target, axis]) ** 2
                ahead = np.sqrt(squared)
                if far + ahead <= bound:
                    seen[w], distance[w] = link, far
                    found |= w == target
                    heappush(heap, (far + haste * ahead, w))
        all_steps += steps
        kept[link] = not found
        if exact and not found:
            group[max(one, other)] = min(one, other)
            for side in range(1 if directed else 2):
                u = ends[link, side]
                node[first[u] + degree[u]], arc_length[first[u] + degree[u]] = ends[link, 1 - side], length[link]
                degree[u] += 1
    return all_steps
