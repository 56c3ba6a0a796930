"""The lightest path between a link's ends: Dijkstra's search from both ends, steered by landmarks."""

from typing import NamedTuple

import numpy as np

from trailscope.internals.numba_parts import NO_REFERENCE_COUNTS
from trailscope.methods.flows.network import LinkGraph
from trailscope.model.paths import offsets_of
from trailscope.threads import kernel, kernel_with

_LANDMARKS = 8
_GOOD = 0.7  # an estimate of a distance, over that distance
_STEERED = 1e-4  # of the distance to the landmarks; a lighter path would drown in their rounding errors

# These kernels allocate nothing, and threads would contend for the reference counts of the arrays that they share.
_inner = kernel_with(forceinline=True, **NO_REFERENCE_COUNTS)


class Adjacency(NamedTuple):
    """Adjacency lists, the lightest arc first.

    A search labels row `2 * node` from the source's side and row `2 * node + 1` from the target's. A row's list is
    number `row >> shared`: in an undirected graph the two sides share one.
    """

    first: np.ndarray
    node: np.ndarray
    link: np.ndarray
    weight: np.ndarray
    shared: int

    @classmethod
    def of(cls, network: LinkGraph, weight: np.ndarray) -> "Adjacency":
        lists, node, link = network.arcs()
        if network.directed:
            lists, node, link = np.append(2 * lists, 2 * node + 1), np.append(node, lists), np.tile(link, 2)
        order = np.argsort(lists, kind="stable")
        first = offsets_of(np.bincount(lists, minlength=len(network.xy) * (1 + network.directed)))
        link = link[order].astype(np.int32)
        return cls(first, node[order].astype(np.int32), link, weight[link], int(not network.directed))

    def only(self, links: np.ndarray) -> "Adjacency":
        """The arcs of the links under this mask."""
        mask = links[self.link]
        return Adjacency(offsets_of(mask)[self.first], self.node[mask], self.link[mask], self.weight[mask], self.shared)


def landmarks(network: LinkGraph, weight: np.ndarray) -> np.ndarray:
    """Each node's distances from a few nodes on the rim of the largest component, and 0 outside it.

    The difference of two nodes' distances never exceeds the weight of a path between them, whichever links are taken
    out or made one-way. Where it is a poor estimate, as in a random graph, steering only costs time: all are then 0.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    matrix = csr_array((weight, (network.tail, network.head)), (len(network.xy),) * 2)
    component = connected_components(matrix, directed=False)[1]
    members = np.flatnonzero(component == np.bincount(component).argmax())
    angles = (np.arange(_LANDMARKS) + 0.5) * 2 * np.pi / _LANDMARKS
    x, y = network.xy[members, :2].T
    rim = members[(np.outer(np.cos(angles), x) + np.outer(np.sin(angles), y)).argmax(axis=1)]
    probe = members[len(members) // 2]
    distances = np.nan_to_num(dijkstra(matrix, directed=False, indices=[*rim, probe]), posinf=0)
    marks, true = np.ascontiguousarray(distances[:-1].T), distances[-1, members]
    estimate = np.abs(marks[members] - marks[probe]).max(axis=1)
    return marks if np.mean(estimate >= _GOOD * true) > 0.5 else np.zeros_like(marks)


@kernel_with(forceinline=True, fastmath={"nnan", "nsz"}, **NO_REFERENCE_COUNTS)
def _lean(marks: np.ndarray, node: int | np.int64, source: int, target: int) -> float:
    """Half of how much nearer the node is to the source than to the target, by the landmarks' estimate."""
    ahead = behind = 0.0
    for mark in range(_LANDMARKS):
        ahead = max(ahead, abs(marks[node, mark] - marks[target, mark]))
        behind = max(behind, abs(marks[node, mark] - marks[source, mark]))
    return (ahead - behind) / 2


@_inner
def _push(keys: np.ndarray, rows: np.ndarray, side: int, size: int, key: float, row: int) -> None:
    """Add to a binary heap that holds `size` entries."""
    while size > 0 and keys[side, (size - 1) >> 1] > key:
        parent = (size - 1) >> 1
        keys[side, size], rows[side, size] = keys[side, parent], rows[side, parent]
        size = parent
    keys[side, size], rows[side, size] = key, row


@_inner
def _pop(keys: np.ndarray, rows: np.ndarray, side: int, size: int) -> None:
    """Remove the least entry, which leaves `size`."""
    key, row, hole = keys[side, size], rows[side, size], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += keys[side, child + 1] < keys[side, child]
        if keys[side, child] >= key:
            break
        keys[side, hole], rows[side, hole] = keys[side, child], rows[side, child]
        hole = child
    keys[side, hole], rows[side, hole] = key, row


_LABEL = np.dtype([("distance", "f8"), ("lean", "f8"), ("reached", "i4"), ("settled", "i4"), ("via", "i8")])


class SearchMemory(NamedTuple):
    """One thread's working memory. A row's label holds for the link whose number is in its `reached`."""

    labels: np.ndarray
    keys: np.ndarray
    rows: np.ndarray

    @classmethod
    def of(cls, arcs: Adjacency) -> "SearchMemory":
        labels, heaps = np.empty((len(arcs.first) - 1) << arcs.shared, _LABEL), (2, len(arcs.node) + 2)
        labels["reached"] = labels["settled"] = -1
        return cls(labels, np.empty(heaps), np.empty(heaps, np.int32))


@_inner
def _meet(
    arcs: Adjacency,
    marks: np.ndarray,
    out: np.ndarray,
    scratch: SearchMemory,
    link: int,
    source: int,
    target: int,
    best: float,
) -> int:
    """A node on the lightest path that weighs less than `best` and avoids `link` and all that are `out`, or -1."""
    labels, keys, rows = scratch
    start = _lean(marks, source, source, target)
    steered = start > _STEERED * max(marks[source, 0], marks[source, _LANDMARKS // 2])
    for side in range(2):
        row = 2 * target + 1 if side else 2 * source
        labels[row].reached, labels[row].distance, labels[row].via = link, 0.0, -1
        keys[side, 0], rows[side, 0] = start * steered, row
    forward = backward = 1
    meeting = -1
    while forward > 0 and backward > 0 and keys[0, 0] + keys[1, 0] < best:
        side = 1 if backward < forward else 0
        size = (backward if side else forward) - 1
        row = rows[side, 0]
        _pop(keys, rows, side, size)
        if labels[row].settled != link:
            labels[row].settled, distance = link, labels[row].distance
            for arc in range(arcs.first[row >> arcs.shared], arcs.first[(row >> arcs.shared) + 1]):
                far, node, step = distance + arcs.weight[arc], arcs.node[arc], arcs.link[arc]
                if far >= best:
                    break
                label, opposite = labels[2 * node + side], labels[2 * node + 1 - side]
                known = label.reached == link
                if known and (far >= label.distance or label.settled == link):
                    continue
                if step >= link and (step == link or out[step]):
                    continue
                if not known:
                    label.lean = (1 - 2 * side) * _lean(marks, np.int64(node), source, target) if steered else 0.0
                label.reached, label.distance, label.via = link, far, step
                if opposite.reached == link and far + opposite.distance < best:
                    best, meeting = far + opposite.distance, node
                if far + label.lean + keys[1 - side, 0] < best:
                    _push(keys, rows, side, size, far + label.lean, 2 * node + side)
                    size += 1
        forward, backward = (forward, size) if side else (size, backward)
    return meeting


@kernel
def search(
    arcs: Adjacency,
    marks: np.ndarray,
    scratch: SearchMemory,
    ends: np.ndarray,
    length: np.ndarray,
    bound: np.ndarray,
    k: float,
    out: np.ndarray,
    needed_by: np.ndarray,
    claim: bool,
    links: np.ndarray,
    counts: np.ndarray,
) -> np.ndarray:
    """The path of each of `links`, as the links along it, one after another; `counts` receives their sizes.

    A path weighs less than the link's `bound` and is at most `k` times as long. Links are numbered by length, and
    `out[i]` takes link `i` out of the graph for searches on behalf of links below `i`. With `claim`, a link that has a
    path is taken out, and a link is passed over when it is `needed_by` a longer one.
    """
    path = np.empty(len(marks), np.int32)
    found, used = np.empty(len(marks), np.int32), 0
    for link in links:
        if claim and needed_by[link] > link:
            continue
        meeting = _meet(arcs, marks, out, scratch, link, ends[link, 0], ends[link, 1], bound[link])
        if meeting < 0:
            continue
        hops, total = 0, 0.0
        for side in range(2):
            node = meeting
            while scratch.labels[2 * node + side].via >= 0:
                step = scratch.labels[2 * node + side].via
                path[hops] = step
                node = ends[step, 0] + ends[step, 1] - node
                total += length[step]
                hops += 1
            if side == 0:
                for i in range(hops // 2):
                    path[i], path[hops - 1 - i] = path[hops - 1 - i], path[i]
        if total > k * length[link]:
            continue
        if used + hops > len(found):
            grown = np.empty(2 * len(found), np.int32)
            for i in range(used):
                grown[i] = found[i]
            found = grown
        for i in range(hops):
            found[used + i] = path[i]
            if claim:
                needed_by[path[i]] = max(needed_by[path[i]], link)
        used += hops
        counts[link] = hops
        if claim:
            out[link] = True
    return found[:used]
