"""Which place on a path answers to which place on a new drawing of it.

Equal shares of the length would do for a straight edge. On a track they drift: jitter at a berth is length that no
drawing keeps, and a ferry's forty crossings each shrink by another amount. So a track is aligned with its drawing by
dynamic time warping (Sakoe and Chiba, Dynamic Programming Algorithm Optimization for Spoken Word Recognition, 1978):
of all pairings that never go back, the one with the least sum of squared distances.

A place is a vertex number with a fraction.
"""

import numpy as np

from trailscope import threads
from trailscope.model import sphere
from trailscope.model.paths import Paths
from trailscope.threads import kernel

_FEWEST_SAMPLES, _MOST_SAMPLES = 64, 200_000
_SAMPLES_A_VERTEX = 2
_NARROWEST = 24  # samples to either side of equal shares
_MOST_CELLS = 64_000_000  # of a byte each
_SMOOTHED = 2  # pairs to either side, which turns a staircase into a slope
_APART = 1e-9  # of a path's length: what a step of no length counts, so that every vertex has a place of its own
_BOTH, _FIRST, _SECOND = 0, 1, 2


def aligned(before: Paths, after: Paths) -> tuple[np.ndarray, np.ndarray]:
    """The place on `before` of each vertex of `after`, and the reverse. Neither goes back, and ends meet ends."""
    places, images = np.empty(len(after.xy)), np.empty(len(before.xy))
    arrays = before.xy, before.offsets, before.steps(), after.xy, after.offsets, after.steps()
    threads.fan_out(_align, before.offsets + after.offsets, *arrays, places, images)
    return places, images


def merged(places: np.ndarray, images: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For what `aligned` gave: the vertices of both in one order, with the place of each on `before` and on `after`."""
    before = np.concatenate([places, np.arange(len(images))])
    after = np.concatenate([np.arange(len(places)), images])
    order = np.argsort(before + after, kind="stable")
    before, after = np.maximum.accumulate(before[order]), np.maximum.accumulate(after[order])
    is_new = (np.diff(before, prepend=-1) > 0) | (np.diff(after, prepend=-1) > 0)
    return before[is_new], after[is_new]


def at_places(paths: Paths, places: np.ndarray) -> Paths:
    """The same lines with vertices at these places, which rise and hold each path's first vertex."""
    behind = places.astype(np.int64)
    xy = sphere.between(paths.xy[behind], paths.xy[np.ceil(places).astype(np.int64)], places - behind)
    return Paths(xy, np.searchsorted(places, paths.offsets))


@kernel
def _align(
    old: np.ndarray,
    old_offsets: np.ndarray,
    old_steps: np.ndarray,
    new: np.ndarray,
    new_offsets: np.ndarray,
    new_steps: np.ndarray,
    places: np.ndarray,
    images: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    evenly = np.arange(2.0)
    for path in range(lo, hi):
        a, b, c, d = old_offsets[path], old_offsets[path + 1], new_offsets[path], new_offsets[path + 1]
        if _same(old[a:b], new[c:d]):
            for i in range(b - a):
                places[c + i], images[a + i] = a + i, c + i
            continue
        old_shares, new_shares = _shares(old_steps[a:b]), _shares(new_steps[c:d])
        on_old, on_new = evenly, evenly
        if b - a > 2 and d - c > 1:
            count = min(max(_SAMPLES_A_VERTEX * max(b - a, d - c), _FEWEST_SAMPLES), _MOST_SAMPLES)
            on_old, on_new = _warped(_samples(old[a:b], old_shares, count), _samples(new[c:d], new_shares, count))
        _carry(new_shares, on_new, on_old, old_shares, a, places[c:d])
        _carry(old_shares, on_old, on_new, new_shares, c, images[a:b])


@kernel
def _same(old: np.ndarray, new: np.ndarray) -> bool:
    if len(old) != len(new):
        return False
    for i in range(len(old)):
        for axis in range(old.shape[1]):
            if old[i, axis] != new[i, axis]:
                return False
    return True


@kernel
def _shares(steps: np.ndarray) -> np.ndarray:
    """Of the length, up to each vertex. They rise strictly, from 0 to 1."""
    total = 0.0
    for step in steps:
        total += step
    least = _APART * total if total > 0 else 1.0
    shares = np.zeros(len(steps))
    for i in range(1, len(steps)):
        shares[i] = shares[i - 1] + max(steps[i - 1], least)
    for i in range(1, len(steps)):
        shares[i] /= shares[-1]
    return shares


@kernel
def _samples(xy: np.ndarray, shares: np.ndarray, count: int) -> np.ndarray:
    """Evenly spaced, with three coordinates."""
    samples, i = np.zeros((count, 3)), 0
    for k in range(count):
        share = k / (count - 1)
        while i < len(xy) - 2 and shares[i + 1] < share:
            i += 1
        part = (share - shares[i]) / (shares[i + 1] - shares[i])
        for axis in range(xy.shape[1]):
            samples[k, axis] = xy[i, axis] + part * (xy[i + 1, axis] - xy[i, axis])
    return samples


@kernel
def _warped(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairing of two runs of samples, as shares of each. It is sought in a band, which widens while it is tight."""
    count = len(first)
    widest = min(count, _MOST_CELLS // (2 * count))
    band = min(_NARROWEST + count // 32, widest)
    pairs = np.empty((2 * count, 2))
    while True:
        moves = _moves(first, second, band)
        i, j, at, furthest = count - 1, count - 1, len(pairs) - 1, 0
        while i > 0 or j > 0:
            pairs[at, 0], pairs[at, 1] = i, j
            furthest = max(furthest, abs(i - j))
            move = moves[i, j - i + band]
            i, j, at = i - (move != _SECOND), j - (move != _FIRST), at - 1
        pairs[at, 0], pairs[at, 1] = 0, 0
        if 4 * furthest < 3 * band or band == widest:
            break
        band = min(3 * band, widest)
    size = len(pairs) - at
    on_first, on_second = np.zeros(size), np.zeros(size)
    for k in range(size):
        reach = min(_SMOOTHED, k, size - 1 - k)
        for near in range(at + k - reach, at + k + reach + 1):
            on_first[k] += pairs[near, 0]
            on_second[k] += pairs[near, 1]
        on_first[k] /= (2 * reach + 1) * (count - 1)
        on_second[k] /= (2 * reach + 1) * (count - 1)
    return on_first, on_second


@kernel
def _moves(first: np.ndarray, second: np.ndarray, band: int) -> np.ndarray:
    """For each pair within the band, which of the two runs the cheapest way to it advanced last."""
    count = len(first)
    moves = np.empty((count, 2 * band + 1), np.uint8)
    costs = np.empty(2 * band + 2)  # of the row before, each until this row overwrites it
    for cell in range(len(costs)):
        costs[cell] = 0.0 if cell == band else np.inf
    for i in range(count):
        x, y, z, left = first[i, 0], first[i, 1], first[i, 2], np.inf
        for j in range(max(i - band, 0), min(i + band + 1, count)):
            k = np.uint64(j - i + band)
            both, above = costs[k], costs[k + np.uint64(1)]
            best = min(both, above)
            moves[i, k] = _SECOND if left < best else _FIRST if above < both else _BOTH
            left = min(best, left) + ((x - second[j, 0]) ** 2 + (y - second[j, 1]) ** 2 + (z - second[j, 2]) ** 2)
            costs[k] = left
    return moves


@kernel
def _carry(
    shares: np.ndarray, here: np.ndarray, there: np.ndarray, targets: np.ndarray, start: int, out: np.ndarray
) -> None:
    """Take `shares` of one path through the pairing, to places among the other's `targets`, numbered from `start`."""
    k = i = 0
    for vertex in range(1, len(shares) - 1):
        while k < len(here) - 2 and here[k + 1] <= shares[vertex]:
            k += 1
        share = there[k] + (there[k + 1] - there[k]) * (shares[vertex] - here[k]) / max(here[k + 1] - here[k], 1e-300)
        while i < len(targets) - 2 and targets[i + 1] <= share:
            i += 1
        part = min(max((share - targets[i]) / (targets[i + 1] - targets[i]), 0.0), 1.0) if len(targets) > 1 else 0.0
        out[vertex] = start + i + part
    out[-1] = start + len(targets) - 1
    out[0] = start
