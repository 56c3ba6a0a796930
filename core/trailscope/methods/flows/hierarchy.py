"""Very many lightest paths in one sparse, undirected graph, by a contraction hierarchy.

Geisberger, Sanders, Schultes and Delling, Contraction Hierarchies, 2008. Nodes are taken out one by one, and a shortcut
stands in for each lightest path that a node carried. Any lightest path then climbs to its last-taken node and descends
again. So a node needs only a short *label*, the hubs that it can climb to, and a path is found where two labels meet
(Abraham, Delling, Goldberg and Werneck, A Hub-Based Labeling Algorithm for Shortest Paths in Road Networks, 2011).
"""

from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from trailscope import threads
from trailscope.model.paths import for_kernel, runs
from trailscope.threads import kernel

_WITNESS_STEPS = 100  # nodes that a search for a way round may visit; a way that it misses only costs a shortcut
_TANGLED = 48  # neighbours of the simplest node left, while more than `_CORE` nodes are
_CORE = 600
_ENDS_AT_ONCE = 40_000  # bounds the memory that labels take
_LABEL = 64  # entries that a label is expected to have
_ROUNDING = 1e-13
_NO_ROOM, _TOO_TANGLED = -1, -2


class Found(NamedTuple):
    nodes: np.ndarray
    """The nodes along each path, one path after another: all but the first."""
    counts: np.ndarray
    """The number of links on each path; 0 where there is none."""
    lengths: np.ndarray
    uses: np.ndarray
    """For each link, the number of paths along it."""


class Hierarchy(NamedTuple):
    """The first arcs are the graph's links, and each further one is a shortcut."""

    ends: np.ndarray
    halves: np.ndarray
    """The two arcs that a shortcut stands for, from its first end on."""
    order: np.ndarray
    """The nodes as they were taken out."""
    first: np.ndarray
    """Node `i`'s arcs to nodes that were taken out later are entries `first[i]` to `first[i + 1]` of the rest."""
    node: np.ndarray
    arc: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(
        cls, nodes: int, ends: np.ndarray, weight: np.ndarray, closed: int = 0, patient: bool = True
    ) -> "Hierarchy | None":
        """`ends` has a row a link. No path leads through the first `closed` nodes, and no link joins two of them.

        Unless `patient`, gives None for a graph without small cuts, such as a random one, where shortcuts abound.
        """
        room = 4 * len(ends) + 64
        while True:
            arcs, halves = np.empty((room, 2), np.int32), np.empty((room, 2), np.int32)
            arcs[: len(ends)] = ends
            order, start, degree = np.arange(nodes), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
            size = 6 * room + 4 * nodes
            lists = np.empty(size, np.uint32), np.empty(size, np.int32), np.empty(size)
            used = _contract(arcs, halves, for_kernel(weight), closed, patient, order, start, degree, *lists)
            if used == _TOO_TANGLED:
                return None
            if used != _NO_ROOM:
                entries, first = runs(start, start + degree)
                return cls(arcs[:used], halves[:used], order, first, *(each[entries] for each in lists))
            room *= 2

    def paths(self, pairs: np.ndarray, length: np.ndarray) -> Found:
        """The lightest path between each pair of different nodes. `length` is each link's, to be summed along it."""
        batches = 1 if len(np.unique(pairs)) <= _ENDS_AT_ONCE else 2 * len(pairs) // _ENDS_AT_ONCE + 1
        pieces = []
        for some in np.array_split(for_kernel(pairs, np.int64), batches):
            wanted = np.zeros(len(self.order), bool)
            wanted[some] = True
            labels = _label(self.order, self.first, self.node, self.arc, self.weight, wanted)
            pieces += threads.fan_out(_join, len(some), self.ends, self.halves, for_kernel(length), *labels, some)
        nodes, counts, lengths, uses = zip(*pieces, strict=True)
        return Found(np.concatenate(nodes), np.concatenate(counts), np.concatenate(lengths), np.sum(uses, axis=0))


@kernel
def _contract(
    ends: np.ndarray,
    halves: np.ndarray,
    link_weight: np.ndarray,
    closed: int,
    patient: bool,
    order: np.ndarray,
    start: np.ndarray,
    degree: np.ndarray,
    node: np.ndarray,
    arc: np.ndarray,
    weight: np.ndarray,
) -> int:
    """Gives the number of arcs. A node's list is `degree` entries from `start`, and is frozen when it is taken out."""
    nodes, arcs = len(start), len(link_weight)
    room = np.full(nodes, 2)
    for link in range(arcs):
        room[ends[link, 0]] += 1
        room[ends[link, 1]] += 1
    top = 0
    for v in range(nodes):
        start[v] = top
        top += room[v]
    for link in range(arcs):
        for side in range(2):
            v, other = ends[link, side], ends[link, 1 - side]
            if other >= closed:
                at = start[v] + degree[v]
                node[at], arc[at], weight[at] = other, link, link_weight[link]
                degree[v] += 1

    level, taken = np.zeros(nodes, np.int64), np.zeros(nodes, np.bool_)
    distance, seen, needed = np.empty(nodes), np.zeros(nodes, np.int64), np.full(nodes, -1.0)
    queue = [2 * degree[v] * nodes + v for v in range(closed, nodes)]
    heapify(queue)
    front, search, left = np.empty(nodes, np.uint32), 0, nodes - closed
    while queue:
        rank, v = divmod(heappop(queue), nodes)
        if taken[v] or rank != 2 * degree[v] + level[v]:
            continue
        if not patient and degree[v] > _TANGLED and left > _CORE:
            return _TOO_TANGLED
        taken[v], order[nodes - left] = True, v
        left -= 1
        lo, hi = start[v], start[v] + degree[v]
        for i in range(lo, hi):
            u = node[i]
            degree[u] -= 1
            at, last = start[u], start[u] + degree[u]
            while node[at] != v:
                at += 1
            node[at], arc[at], weight[at] = node[last], arc[last], weight[last]

        for i in range(lo, hi - 1):
            # Look for ways from this neighbour to the later ones that are no heavier than through `v`.
            source, farthest, open_ends = node[i], 0.0, hi - 1 - i
            for j in range(i + 1, hi):
                needed[node[j]] = weight[i] + weight[j]
                farthest = max(farthest, weight[i] + weight[j])
            search += 1
            seen[source], distance[source], front[0], size, steps = search, 0.0, source, 1, 0
            while steps < min(size, _WITNESS_STEPS) and open_ends:
                nearest, far = steps, np.inf
                for k in range(steps, size):  # the front is too short for a heap to pay
                    if distance[front[k]] < far:
                        nearest, far = k, distance[front[k]]
                u, front[nearest] = front[nearest], front[steps]
                steps += 1
                for at in range(start[u], start[u] + degree[u]):
                    w, further = node[at], far + weight[at]
                    if further <= farthest and (seen[w] != search or further < distance[w]):
                        if seen[w] != search:
                            front[size] = w
                            size += 1
                        seen[w], distance[w] = search, further
                        if further <= needed[w]:
                            needed[w] = -1.0
                            open_ends -= 1

            for j in range(i + 1, hi):
                target = node[j]
                if needed[target] < 0:
                    continue
                needed[target] = -1.0
                if arcs == len(ends) or top + 2 * (room[source] + room[target]) > len(node):
                    return _NO_ROOM
                ends[arcs, 0], ends[arcs, 1], halves[arcs, 0], halves[arcs, 1] = source, target, arc[i], arc[j]
                for u, w in ((source, target), (target, source)):
                    if degree[u] == room[u]:
                        for k in range(degree[u]):
                            at = start[u] + k
                            node[top + k], arc[top + k], weight[top + k] = node[at], arc[at], weight[at]
                        start[u], room[u] = top, 2 * room[u]
                        top += room[u]
                    at = start[u]
                    while at < start[u] + degree[u] and node[at] != w:
                        at += 1
                    degree[u] = max(degree[u], at + 1 - start[u])
                    node[at], arc[at], weight[at] = w, arcs, weight[i] + weight[j]
                arcs += 1

        for i in range(lo, hi):
            u = node[i]
            level[u] = max(level[u], level[v] + 1)
            heappush(queue, (2 * degree[u] + level[u]) * nodes + u)
    return arcs


@kernel
def _label(
    order: np.ndarray, first: np.ndarray, node: np.ndarray, arc: np.ndarray, weight: np.ndarray, wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The labels of the `wanted` nodes and of all above them, each merged from those of its upper neighbours.

    Gives each label's first and last entry. An entry has a hub, its distance, and a way: an arc and the next entry.
    """
    nodes = len(order)
    for v in order:
        for at in range(first[v], first[v + 1] if wanted[v] else 0):
            wanted[node[at]] = True
    best, via = np.full(nodes, np.inf), np.empty((nodes, 2), np.int32)
    touched, spans = np.empty(nodes, np.uint32), np.zeros((nodes, 2), np.uint32)
    room, used = nodes + _LABEL * wanted.sum(), 0
    hub, distance, way = np.empty(room, np.uint32), np.empty(room), np.empty((room, 2), np.int32)
    for v in order[::-1]:
        if not wanted[v]:
            continue
        if used + nodes > len(hub):
            hub, distance, way = np.append(hub, hub), np.append(distance, distance), np.concatenate((way, way))
        count = 0
        for at in range(first[v], first[v + 1]):
            for entry in range(spans[node[at], 0], spans[node[at], 1]):
                h, far = hub[entry], distance[entry] + weight[at]
                if far < best[h]:
                    if best[h] == np.inf:
                        touched[count] = h
                        count += 1
                    best[h], via[h, 0], via[h, 1] = far, arc[at], entry
        spans[v, 0], hub[used], distance[used], way[used, 0] = used, v, 0.0, -1
        used += 1
        for i in range(count):
            h = touched[i]
            beaten, bound = False, best[h] * (1 - _ROUNDING)
            for entry in range(spans[h, 0], spans[h, 1]):
                if best[hub[entry]] + distance[entry] < bound:  # the lightest way there leads over a higher node
                    beaten = True
                    break
            if not beaten:
                hub[used], distance[used], way[used, 0], way[used, 1] = h, best[h], via[h, 0], via[h, 1]
                used += 1
        spans[v, 1] = used
        for i in range(count):
            best[touched[i]] = np.inf
    return spans, hub, distance, way


@kernel
def _join(
    ends: np.ndarray,
    halves: np.ndarray,
    length: np.ndarray,
    spans: np.ndarray,
    hub: np.ndarray,
    distance: np.ndarray,
    way: np.ndarray,
    pairs: np.ndarray,
    lo: int,
    hi: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Find the best hub that each pair's labels share, and open the shortcuts on the way. Gives a `Found`'s parts."""
    nodes = len(spans)
    entry_of, stack = np.full(nodes, -1), np.empty(2 * nodes, np.int32)
    counts, totals, uses = np.zeros(hi - lo, np.int64), np.zeros(hi - lo), np.zeros(len(length), np.int32)
    found, used = np.empty(4 * nodes, np.int32), 0
    for pair in range(lo, hi):
        source, target = pairs[pair, 0], pairs[pair, 1]
        for entry in range(spans[target, 0], spans[target, 1]):
            entry_of[hub[entry]] = entry
        best, up, down = np.inf, np.int64(spans[source, 0]), np.int64(spans[target, 0])
        for i in range(spans[source, 0], spans[source, 1]):
            j = entry_of[hub[i]]
            if spans[target, 0] <= j < spans[target, 1] and distance[i] + distance[j] < best:
                best, up, down = distance[i] + distance[j], np.int64(i), j

        size = 0
        for row in (down, up):
            bottom = size
            while way[row, 0] >= 0:
                stack[size], row = way[row, 0], np.int64(way[row, 1])
                size += 1
        for i in range((size - bottom) // 2):
            stack[bottom + i], stack[size - 1 - i] = stack[size - 1 - i], stack[bottom + i]

        if used + 2 * nodes > len(found):
            found = np.append(found, found)
        at, begin, total = source, used, 0.0
        while size:
            size -= 1
            step = stack[size]
            while step >= len(length):
                side = int(ends[step, 0] != at)
                stack[size], step = halves[step, 1 - side], halves[step, side]
                size += 1
            at = ends[step, 0] + ends[step, 1] - at
            found[used] = at
            used += 1
            uses[step] += 1
            total += length[step]
        counts[pair - lo], totals[pair - lo] = used - begin, total
    return found[:used], counts, totals, uses
