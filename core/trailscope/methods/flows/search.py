"""The lightest path between a link's ends: Dijkstra's search from both ends, steered by landmarks."""

from typing import NamedTuple

import numpy as np

from trailscope.methods.flows.network import Network
from trailscope.model.paths import offsets_of
from trailscope.threads import kernel, kernel_with

_LANDMARKS = 8
_STEERED = 1e-4  # of the distance to the landmarks; a lighter path would drown in their rounding errors


class Arcs(NamedTuple):
    """Adjacency lists, the lightest arc first. Row `2 * node` leaves the node and row `2 * node + 1` enters it."""

    first: np.ndarray
    row: np.ndarray
    """The row of the arc's other node, on the same side."""
    link: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, network: Network, weight: np.ndarray) -> "Arcs":
        start, end, link = network.arcs()
        rows = np.concatenate([2 * start, 2 * end + 1])
        order = np.argsort(rows, kind="stable")
        link = np.tile(link, 2)[order].astype(np.int32)
        first = offsets_of(np.bincount(rows, minlength=2 * len(network.xy)))
        return cls(first, np.concatenate([2 * end, 2 * start + 1])[order].astype(np.int32), link, weight[link])

    def only(self, links: np.ndarray) -> "Arcs":
        """The arcs of the links under this mask."""
        kept = np.flatnonzero(links[self.link])
        return Arcs(np.searchsorted(kept, self.first), self.row[kept], self.link[kept], self.weight[kept])


def landmarks(network: Network, weight: np.ndarray) -> np.ndarray:
    """Each node's distances from a few nodes on the rim of the largest component, and 0 outside it.

    The difference of two nodes' distances never exceeds the weight of a path between them, whichever links are taken
    out or made one-way.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    matrix = csr_array((weight, (network.tail, network.head)), (len(network.xy),) * 2)
    component = connected_components(matrix, directed=False)[1]
    members = np.flatnonzero(component == np.bincount(component).argmax())
    angles = (np.arange(_LANDMARKS) + 0.5) * 2 * np.pi / _LANDMARKS
    x, y = network.xy[members].T
    rim = members[(np.outer(np.cos(angles), x) + np.outer(np.sin(angles), y)).argmax(axis=1)]
    return np.ascontiguousarray(np.nan_to_num(dijkstra(matrix, directed=False, indices=rim).T, posinf=0))


@kernel_with(inline="always")
def _lean(marks: np.ndarray, node: int, source: int, target: int) -> float:
    """Half of how much nearer the node is to the source than to the target, by the landmarks' estimate."""
    ahead = behind = 0.0
    for mark in range(_LANDMARKS):
        ahead = max(ahead, abs(marks[node, mark] - marks[target, mark]))
        behind = max(behind, abs(marks[node, mark] - marks[source, mark]))
    return (ahead - behind) / 2


@kernel
def _push(keys: np.ndarray, rows: np.ndarray, side: int, size: int, key: float, row: int) -> None:
    """Add to a binary heap that holds `size` entries."""
    while size > 0 and keys[side, (size - 1) >> 1] > key:
        parent = (size - 1) >> 1
        keys[side, size], rows[side, size] = keys[side, parent], rows[side, parent]
        size = parent
    keys[side, size], rows[side, size] = key, row


@kernel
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


class Scratch(NamedTuple):
    """One thread's working memory. A row's entries hold for the search whose number is in `reached`."""

    reached: np.ndarray
    settled: np.ndarray
    distance: np.ndarray
    lean: np.ndarray
    via: np.ndarray
    keys: np.ndarray
    rows: np.ndarray

    @classmethod
    def of(cls, arcs: Arcs) -> "Scratch":
        rows, heaps = len(arcs.first) - 1, (2, len(arcs.row) // 2 + 2)
        stamps = np.full(rows, -1, np.int32), np.full(rows, -1, np.int32)
        labels = np.empty(rows), np.empty(rows), np.empty(rows, np.int32)
        return cls(*stamps, *labels, np.empty(heaps), np.empty(heaps, np.int32))


@kernel
def _meet(
    arcs: Arcs, marks: np.ndarray, out: np.ndarray, scratch: Scratch, link: int, source: int, target: int, best: float
) -> int:
    """A node on the lightest path that weighs less than `best` and avoids `link` and all that are `out`, or -1."""
    first, arc_row, arc_link, arc_weight = arcs
    reached, settled, distance, lean, via, keys, rows = scratch
    start = _lean(marks, source, source, target)
    steered = start > _STEERED * max(marks[source, 0], marks[source, _LANDMARKS // 2])
    for side in range(2):
        row = 2 * target + 1 if side else 2 * source
        reached[row], distance[row], via[row], lean[row] = link, 0.0, -1, start * steered
        keys[side, 0], rows[side, 0] = lean[row], row
    forward = backward = 1
    meeting = -1
    while forward > 0 and backward > 0 and keys[0, 0] + keys[1, 0] < best:
        side = np.int64(backward < forward)
        size = (backward if side else forward) - 1
        row = rows[side, 0]
        _pop(keys, rows, side, size)
        if settled[row] != link:
            settled[row] = link
            for arc in range(first[row], first[row + 1]):
                far, other = distance[row] + arc_weight[arc], arc_row[arc]
                if far >= best:
                    break
                known = reached[other] == link
                if known and (far >= distance[other] or settled[other] == link):
                    continue
                if arc_link[arc] >= link and (arc_link[arc] == link or out[arc_link[arc]]):
                    continue
                if not known:
                    lean[other] = (1 - 2 * side) * _lean(marks, other >> 1, source, target) if steered else 0.0
                reached[other], distance[other], via[other] = link, far, arc_link[arc]
                if reached[other ^ 1] == link and far + distance[other ^ 1] < best:
                    best, meeting = far + distance[other ^ 1], other >> 1
                if far + lean[other] + keys[1 - side, 0] < best:
                    _push(keys, rows, side, size, far + lean[other], other)
                    size += 1
        forward, backward = (forward, size) if side else (size, backward)
    return meeting


@kernel
def search(
    arcs: Arcs,
    marks: np.ndarray,
    scratch: Scratch,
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
    via = scratch.via
    for link in links:
        if claim and needed_by[link] > link:
            continue
        meeting = _meet(arcs, marks, out, scratch, link, ends[link, 0], ends[link, 1], bound[link])
        if meeting < 0:
            continue
        hops, total = 0, 0.0
        for side in range(2):
            node = meeting
            while via[2 * node + side] >= 0:
                step = via[2 * node + side]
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
