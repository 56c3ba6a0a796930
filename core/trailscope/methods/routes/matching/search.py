"""Shortest ways between places on a network, and the two kernels that call for them: routing and ST-matching.

They share a file because a cached kernel misses edits to a callee in another.
"""

from typing import NamedTuple

import numpy as np

from trailscope.methods.routes.matching.network import Arcs
from trailscope.threads import kernel, kernel_with

DETOUR_POWER = 8.0
"""The exponent of ST-matching's transition term."""
SPEEDING = 1.5
"""Driving up to this many times the limit is no evidence against a route."""

_BEAM = 16.0  # a candidate whose log score trails the best by this much is given up
_DIRECT = -1


class RouteMemory(NamedTuple):
    """One thread's working memory."""

    nodes: np.ndarray
    """A row a node: distance, seconds, and the lower bound on what remains."""
    marks: np.ndarray
    """A row a node: the number of the last search that saw it, and the arc that led there (its complement at first)."""
    keys: np.ndarray
    queue: np.ndarray
    goal: np.ndarray
    found: np.ndarray
    """A row a target: distance, seconds, and the arc by which it was entered."""
    searches: np.ndarray

    @classmethod
    def of(cls, arcs: Arcs, landmarks: np.ndarray, targets: int) -> "RouteMemory":
        nodes, room = len(arcs.firsts) - 1, len(arcs.leaving) + 4
        queue = np.empty(room), np.empty(room, np.int64)
        ends = np.empty(landmarks.shape[1]), np.empty((targets, 3)), np.zeros(1, np.int64)
        return cls(np.empty((nodes, 3)), np.zeros((nodes, 2), np.int64), *queue, *ends)


@kernel_with(inline="always")
def _part(arc: int, share: float) -> float:
    """The share of an arc that lies before a place on its link."""
    return 1.0 - share if arc & 1 else share


@kernel
def _aim(arcs: Arcs, landmarks: np.ndarray, link: int, share: float, goal: np.ndarray) -> None:
    """The row that `landmarks` would have for a place."""
    half = len(goal) // 2
    for k in range(half):
        goal[k], goal[half + k] = np.inf, -np.inf
        for arc in range(2 * link, 2 * link + 2):
            node, part = arcs.tails[arc], _part(arc, share) * arcs.lengths[link]
            if arcs.open[arc] or part == 0:
                goal[k] = min(goal[k], landmarks[node, k] + part)
            if arcs.open[arc ^ 1] or part == 0:
                goal[half + k] = max(goal[half + k], landmarks[node, half + k] - part)


@kernel
def _search(
    arcs: Arcs,
    landmarks: np.ndarray,
    link: int,
    share: float,
    links: np.ndarray,
    shares: np.ndarray,
    bound: float,
    slack: float,
    scratch: RouteMemory,
) -> None:
    """Fill `scratch.found` for the ways from one place to several, up to `bound` long.

    One target is sought by A*, several by Dijkstra. A way may run back along a one-way link by `slack`: GPS jitters.
    """
    firsts, leaving, tails, is_open, lengths, paces = arcs
    nodes, marks, keys, queue, goal, found, searches = scratch
    searches[0] += 1
    stamp, guides, size = searches[0], len(goal) if len(links) == 1 else 0, 0
    if guides:
        _aim(arcs, landmarks, links[0], shares[0], goal)
    for t in range(len(links)):
        gap = abs(shares[t] - share) * lengths[link]
        direct = links[t] == link and (is_open[2 * link + (shares[t] < share)] or gap <= slack)
        found[t, 0], found[t, 1], found[t, 2] = gap if direct else np.inf, gap * paces[link], _DIRECT
    node, lo, hi, distance, seconds = -1, 2 * link, 2 * link + 2, 0.0, 0.0
    while True:
        for entry in range(lo, hi):
            arc = leaving[entry] if node >= 0 else entry
            step = lengths[arc >> 1]
            if node < 0:
                step *= 1.0 - _part(arc, share)
                if step > 0 and not is_open[arc]:
                    continue
            head = tails[arc ^ 1]
            if marks[head, 0] != stamp:
                rest = 0.0
                for k in range(guides):
                    if goal[k] - landmarks[head, k] > rest:  # false for the NaN of two infinities
                        rest = goal[k] - landmarks[head, k]
                marks[head, 0], nodes[head, 0], nodes[head, 2] = stamp, np.inf, rest
            key = distance + step + nodes[head, 2]
            if distance + step < nodes[head, 0] * (1 - 1e-12) and key < bound and size < len(keys):
                nodes[head, 0], nodes[head, 1] = distance + step, seconds + step * paces[arc >> 1]
                marks[head, 1] = arc if node >= 0 else ~arc
                slot = size
                size += 1
                while slot > 0 and keys[(slot - 1) >> 1] > key:
                    keys[slot], queue[slot] = keys[(slot - 1) >> 1], queue[(slot - 1) >> 1]
                    slot = (slot - 1) >> 1
                keys[slot], queue[slot] = key, head
        if size == 0:
            return
        key, node = keys[0], queue[0]
        size -= 1
        slot, child = 0, 1
        while child < size:
            child += keys[child + 1] < keys[child]
            if keys[child] >= keys[size]:
                break
            keys[slot], queue[slot] = keys[child], queue[child]
            slot, child = child, 2 * child + 1
        keys[slot], queue[slot] = keys[size], queue[size]
        distance, seconds, worst = nodes[node, 0], nodes[node, 1], 0.0
        for t in range(len(links)):
            for arc in range(2 * links[t], 2 * links[t] + 2):
                if tails[arc] == node:
                    step = _part(arc, shares[t]) * lengths[arc >> 1]
                    if (is_open[arc] or step == 0) and distance + step < found[t, 0]:
                        found[t, 0], found[t, 1], found[t, 2] = distance + step, seconds + step * paces[arc >> 1], arc
            worst = max(worst, found[t, 0])
        if key >= worst:
            return
        lo = firsts[node]
        hi = firsts[node + 1] if key <= distance + nodes[node, 2] else lo


@kernel
def route(
    arcs: Arcs,
    landmarks: np.ndarray,
    links: np.ndarray,
    shares: np.ndarray,
    legs: np.ndarray,
    slack: float,
    scratch: RouteMemory,
    out: np.ndarray,
    counts: np.ndarray,
) -> int:
    """The shortest way from place `i` to place `i + 1`, for each `i` in `legs`, as rows (link, from, to) of `out`.

    `counts` gets each leg's number of rows, 0 where there is no way. Returns how many legs `out` had room for.
    """
    used = 0
    for leg in range(len(legs)):
        i = legs[leg]
        _search(
            arcs, landmarks, links[i], shares[i], links[i + 1 : i + 2], shares[i + 1 : i + 2], np.inf, slack, scratch
        )
        entered, count = int(scratch.found[0, 2]), int(scratch.found[0, 0] < np.inf)
        arc = entered
        while arc >= 0:
            arc, count = scratch.marks[arcs.tails[arc], 1], count + 1
        if used + count > len(out):
            return leg
        arc = entered
        for row in range(used + count - 1, used, -1):
            out[row, 0], out[row, 1], out[row, 2] = arc >> 1, arc & 1, 1 - (arc & 1)
            arc = scratch.marks[arcs.tails[arc], 1]
        if count:
            out[used, 0], out[used, 1], out[used, 2] = links[i], shares[i], arc & 1
            out[used + count - 1, 2] = shares[i + 1]
        counts[leg] = count
        used += count
    return len(legs)


@kernel
def viterbi(
    arcs: Arcs,
    landmarks: np.ndarray,
    fixes: np.ndarray,
    links: np.ndarray,
    shares: np.ndarray,
    distances: np.ndarray,
    noise: float,
    reach: float,
    scratch: RouteMemory,
    fresh: np.ndarray,
    chosen: np.ndarray,
) -> None:
    """ST-matching. Fills `chosen` with each fix's best candidate. `fixes` holds x, y and seconds (0 when unknown).

    `fresh` marks the fixes that start a trace; those that no candidate of the fix before can reach are marked too.
    """
    scores, backs = np.empty(links.shape), np.empty(links.shape, np.int64)
    for i in range(len(fixes)):
        count = 0
        for c in range(links.shape[1]):
            scores[i, c] = -np.inf
            count += distances[i, c] ** 2 - distances[i, 0] ** 2 < 2 * _BEAM * noise**2
        if not fresh[i]:
            straight = np.sqrt((fixes[i, 0] - fixes[i - 1, 0]) ** 2 + (fixes[i, 1] - fixes[i - 1, 1]) ** 2)
            elapsed, bound, joined = fixes[i, 2] - fixes[i - 1, 2], 3 * straight + 2 * reach, False
            for b in range(links.shape[1]):
                before = scores[i - 1, b]
                if before < -_BEAM:
                    continue
                link, share = links[i - 1, b], shares[i - 1, b]
                _search(arcs, landmarks, link, share, links[i, :count], shares[i, :count], bound, 2 * noise, scratch)
                for c in range(count):
                    way, needed = scratch.found[c, 0], scratch.found[c, 1]
                    if way <= bound:
                        likeness = (min(straight, way) + noise) / (max(straight, way) + noise)
                        if needed > SPEEDING * elapsed > 0:
                            likeness *= SPEEDING * elapsed / needed
                        score, joined = before + DETOUR_POWER * np.log(likeness), True
                        if score > scores[i, c]:
                            scores[i, c], backs[i, c] = score, b
            fresh[i] = not joined
        best = 0
        for c in range(count):
            scores[i, c] = (0.0 if fresh[i] else scores[i, c]) - 0.5 * (distances[i, c] / noise) ** 2
            if scores[i, c] > scores[i, best]:
                best = c
        chosen[i], top = best, scores[i, best]
        for c in range(count):
            scores[i, c] -= top
    for i in range(len(fixes) - 1, 0, -1):
        if not fresh[i]:
            chosen[i - 1] = backs[i, chosen[i]]
