"""Each trail's likeliest walk on a network, by Viterbi's algorithm. Being on no lane is one of the states."""

from typing import NamedTuple

import numpy as np

from trailscope import threads
from trailscope.methods.lanes.network import Network, Walks
from trailscope.methods.lanes.sampling import Samples
from trailscope.model.paths import for_kernel, offsets_of
from trailscope.threads import kernel

REACH = 3.5
"""How many steps from a node a sample may lie."""

_GRID = 256
_CELL = REACH / 2
_STATES = 10  # the nodes that are tried for a sample
_MOVES = (0.1, 0.0, 0.1, 0.4, 0.8)  # the cost of going so many edges on in one step
_HOPS = len(_MOVES) - 1
_ASKEW = 1.2  # the cost of a sample at right angles to the lane. One that is `REACH` away costs 1
_OFF = 1.25  # the cost of a sample on no lane
_SWITCH = 2.0  # the cost of joining the network, or of leaving it
_BEAM = 2.0  # a node that costs so much more than the best is followed no further
_FANNING = 0.15  # so that the nodes of a bend leave no gaps on its outer side
_SWING = 2  # edges: to go back no further and then on again is not to pass again


class _Index(NamedTuple):
    """The network as the kernels take it."""

    nodes: np.ndarray
    """(nodes, 5): the place; the axis, as the cosine and sine of twice its angle, which fade at a junction; and the
    square of how far along that axis a sample may lie before the next node is nearer."""
    cell_offsets: np.ndarray
    cell_nodes: np.ndarray
    """The nodes in each cell of a grid that wraps round, and within reach of it."""
    near_offsets: np.ndarray
    near: np.ndarray
    """For each node, a row for each within `_HOPS` edges: that node, the edges to it, the last arc, the row before."""


def followed(samples: Samples, network: Network) -> tuple[np.ndarray, Walks]:
    """Each sample's node, or -1 on no lane, and the walks."""
    paths, index = samples.paths, _index(network)
    nodes, rows = np.empty(len(paths.xy), np.int32), np.empty(len(paths.xy), np.int32)
    threads.fan_out(_viterbi, paths.offsets, paths.xy, samples.headings, paths.offsets, index, nodes, rows)
    room = int(index.near[rows[rows >= 0], 1].sum())
    return nodes, Walks(*_walk(paths.offsets, rows, index.near, room))


def _index(network: Network) -> _Index:
    doubled = (network.vectors @ [1, 1j] / np.maximum(network.lengths, 1e-9)) ** 2
    axes = np.zeros(len(network.xy), complex)
    np.add.at(axes, network.tails, np.repeat(doubled, 2))
    axes /= np.maximum(network.degrees, 1)
    alive = np.flatnonzero(network.degrees)
    around = np.array([(column, row) for column in range(-2, 3) for row in range(-2, 3)])
    straight = (network.degrees == 2) & (np.abs(axes) > 0.8)
    abreast = np.where(straight, 0.55 * network.at_nodes(network.lengths), REACH) ** 2
    cells = ((np.floor(network.xy[alive] / _CELL).astype(np.int64)[:, None] + around) % _GRID @ [_GRID, 1]).ravel()
    leaving, firsts = network.leaving
    return _Index(
        np.column_stack([network.xy, axes.real, axes.imag, abreast]),
        offsets_of(np.bincount(cells, minlength=_GRID * _GRID)),
        alive[np.argsort(cells.astype(np.uint16), kind="stable") // len(around)].astype(np.uint32),
        *_surroundings(for_kernel(network.tails, np.int64), leaving, firsts),
    )


@kernel
def _surroundings(tails: np.ndarray, leaving: np.ndarray, firsts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count = len(firsts) - 1
    offsets, seen_from = np.zeros(count + 1, np.int64), np.full(count, -1)
    near, used = np.empty((16 * count, 4), np.int32), 0
    for node in range(count):
        if used + count > len(near):
            near = np.concatenate((near, near))
        near[used, 0], near[used, 1], seen_from[node] = node, 0, node
        row, used = used, used + 1
        while row < used and near[row, 1] < _HOPS:
            for arc in leaving[firsts[near[row, 0]] : firsts[near[row, 0] + 1]]:
                head = tails[arc ^ 1]
                if seen_from[head] != node:
                    near[used, 0], near[used, 1], near[used, 2], near[used, 3] = head, near[row, 1] + 1, arc, row
                    seen_from[head], used = node, used + 1
            row += 1
        offsets[node + 1] = used
    return offsets, near[:used]


@kernel
def _viterbi(
    xy: np.ndarray,
    headings: np.ndarray,
    offsets: np.ndarray,
    index: _Index,
    found: np.ndarray,
    rows: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Give each sample its node, and the row of `near` by which it came there; -1 for none."""
    nodes, cell_offsets, cell_nodes, near_offsets, near = index
    longest, off = 0, _STATES
    for trail in range(lo, hi):
        longest = max(longest, offsets[trail + 1] - offsets[trail])
    states, came_by = np.empty((longest, off + 1), np.int32), np.empty((longest, off + 1), np.int32)
    came_from, slots = np.empty((longest, off + 1), np.int8), np.full(len(nodes), -1, np.int8)
    misfits, before, costs, moves = np.empty(off), np.empty(off + 1), np.empty(off + 1), _MOVES
    in_reach, squares = np.empty(len(nodes) + 1, np.uint32), np.empty(len(nodes) + 1)
    for trail in range(lo, hi):
        first, length = offsets[trail], offsets[trail + 1] - offsets[trail]
        before[off], earlier, best = 0.0, 0, off
        for t in range(length):
            x, y, dx, dy = xy[first + t, 0], xy[first + t, 1], headings[first + t, 0], headings[first + t, 1]
            cosine, sine, speed = dx * dx - dy * dy, 2 * dx * dy, dx * dx + dy * dy
            cell = (int(np.floor(x / _CELL)) & (_GRID - 1)) * _GRID + (int(np.floor(y / _CELL)) & (_GRID - 1))
            count = worst = reached = 0
            for k in range(np.uint64(cell_offsets[cell]), np.uint64(cell_offsets[cell + 1])):
                node = cell_nodes[k]
                ox, oy = nodes[node, 0] - x, nodes[node, 1] - y
                squared = ox * ox + oy * oy
                along = (squared + (ox * ox - oy * oy) * nodes[node, 2] + 2 * ox * oy * nodes[node, 3]) / 2
                in_reach[np.uint64(reached)], squares[np.uint64(reached)] = node, squared
                reached += (squared <= REACH * REACH) & (along <= nodes[node, 4] + _FANNING * squared)  # no branch
            for k in range(np.uint64(reached)):
                node, squared = in_reach[k], squares[k]
                askew = (speed - cosine * nodes[node, 2] - sine * nodes[node, 3]) / 2
                misfit = np.sqrt(squared) / REACH + _ASKEW * askew
                if count < off:
                    states[t, count], misfits[count] = node, misfit
                    worst, count = count if misfit > misfits[worst] else worst, count + 1
                elif misfit < misfits[worst]:
                    states[t, worst], misfits[worst] = node, misfit
                    for slot in range(off):
                        worst = slot if misfits[slot] > misfits[worst] else worst

            joining = before[off] + (_SWITCH if t else _SWITCH / 2)
            for slot in range(count):
                slots[states[t, slot]] = slot
                costs[slot], came_from[t, slot], came_by[t, slot] = joining, off, -1
            leaves = best != off and before[best] + _SWITCH < before[off]
            costs[off] = _OFF + (before[best] + _SWITCH if leaves else before[off])
            states[t, off], came_from[t, off], came_by[t, off] = -1, best if leaves else off, -1
            for source in range(earlier):
                if before[source] >= min(joining, before[best] + _BEAM):
                    continue
                node = states[t - 1, source]
                for row in range(near_offsets[node], near_offsets[node + 1]):
                    slot = slots[near[row, 0]]
                    if slot >= 0 and before[source] + moves[near[row, 1]] < costs[slot]:
                        costs[slot] = before[source] + moves[near[row, 1]]
                        came_from[t, slot], came_by[t, slot] = source, row
            before[off], earlier, best = costs[off], count, 0 if count else off
            for slot in range(count):
                slots[states[t, slot]], before[slot] = -1, costs[slot] + misfits[slot]
                best = slot if before[slot] < before[best] else best
        slot = best if before[best] + _SWITCH / 2 < before[off] else off
        for t in range(length - 1, -1, -1):
            found[first + t], rows[first + t] = states[t, slot], came_by[t, slot]
            slot = came_from[t, slot]


@kernel
def _walk(
    offsets: np.ndarray, rows: np.ndarray, near: np.ndarray, room: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The fields of `Walks`."""
    arcs, trails, fresh = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, np.bool_)
    enter, leave, taken = np.empty(room), np.empty(room), np.empty(_HOPS, np.int64)
    used = leg = 0
    for trail in range(len(offsets) - 1):
        for i in range(offsets[trail], offsets[trail + 1]):
            row = rows[i]
            if row < 0:
                leg = used
                continue
            hops = near[row, 1]
            for hop in range(hops - 1, -1, -1):
                taken[hop], row = near[row, 2], near[row, 3]
            for hop in range(hops):
                arcs[used], trails[used], fresh[used] = taken[hop], trail, used == leg
                enter[used], leave[used] = i - 1 + hop / hops, i - 1 + (hop + 1) / hops
                used += 1
                for depth in range(1, min(_SWING, (used - leg) // 3) + 1):
                    swung = True
                    for k in range(depth):
                        arc = arcs[used - 3 * depth + k]
                        swung &= arcs[used - depth - 1 - k] == arc ^ 1 and arcs[used - depth + k] == arc
                    if swung:
                        used -= 2 * depth
                        break
    return arcs[:used], trails[:used], fresh[:used], enter[:used], leave[:used]
