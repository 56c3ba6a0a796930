"""The order of fixes: by track, then by time, then as they came."""

import numpy as np

from trailscope import threads
from trailscope.internals.intrinsics import prefetch
from trailscope.model.paths import for_kernel, offsets_of
from trailscope.threads import kernel

KERNEL_ROWS = 1_200_000
"""Fewer rows do not repay compiling kernels."""

_SHORT = 32
_AHEAD = 24


def sorted_order(ranks: np.ndarray, ticks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The stable order by rank, then by tick, and the ticks in that order.

    Rows are bucketed by rank, and each rank is sorted on its own, which is little work where a file is roughly
    in time order.
    """
    if len(ranks) < KERNEL_ROWS:
        order = np.lexsort((ticks, ranks))
        return order, ticks[order]
    ranks, ticks = for_kernel(ranks, np.uint32), for_kernel(ticks, np.int64)
    spans = threads.spans(len(ranks), min(threads.count(), 4))
    counts = np.zeros((len(spans), int(ranks.max()) + 1), np.int64)
    threads.each(lambda at: _count(ranks, counts[at], *spans[at]), range(len(spans)))
    offsets = offsets_of(counts.sum(axis=0))
    cursors = offsets[:-1] + np.cumsum(counts, axis=0) - counts
    order, keys = np.empty(len(ranks), np.uint32), np.empty_like(ticks)
    threads.each(lambda at: _distribute(ranks, ticks, cursors[at], order, keys, *spans[at]), range(len(spans)))

    def sort(lo: int, hi: int) -> None:
        longest = max(np.diff(offsets[lo : hi + 1]).max(), _SHORT)
        _sort_each(offsets, order, keys, np.empty(longest, np.uint32), np.empty(longest, np.int64), lo, hi)

    threads.fan_out(sort, offsets)
    return order, keys


@kernel
def _count(ranks: np.ndarray, counts: np.ndarray, lo: int, hi: int) -> None:
    for row in range(lo, hi):
        counts[ranks[row]] += 1


@kernel
def _distribute(
    ranks: np.ndarray, ticks: np.ndarray, cursors: np.ndarray, order: np.ndarray, keys: np.ndarray, lo: int, hi: int
) -> None:
    for row in range(lo, hi):
        soon, place = cursors[ranks[min(row + _AHEAD, hi - 1)]], cursors[ranks[row]]
        prefetch(order, soon)
        prefetch(keys, soon)
        order[place], keys[place], cursors[ranks[row]] = row, ticks[row], place + 1


@kernel
def _sort_each(
    offsets: np.ndarray,
    order: np.ndarray,
    keys: np.ndarray,
    spare_order: np.ndarray,
    spare_keys: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Short stretches by counting the keys that come before each, which needs no branch; then merges of overlaps."""
    for rank in range(lo, hi):
        start, end = offsets[rank], offsets[rank + 1]
        for first in range(start, end, _SHORT):
            count, falls = min(_SHORT, end - first), 0
            for at in range(count):
                spare_order[at], spare_keys[at] = order[first + at], keys[first + at]
            for at in range(1, count):
                falls += spare_keys[at] < spare_keys[at - 1]
            for at in range(count if falls else 0):
                key, to = spare_keys[at], first
                for other in range(_SHORT):
                    to += (other < count) & (spare_keys[other] < key + (other < at))
                order[to], keys[to] = spare_order[at], key
        size = _SHORT
        while size < end - start:
            for middle in range(start + size, end, 2 * size):
                to, left, right, stop = middle, 0, middle, min(middle + size, end)
                while to > middle - size and keys[to - 1] > keys[middle]:
                    to -= 1
                count = middle - to
                for at in range(count):
                    spare_order[at], spare_keys[at] = order[to + at], keys[to + at]
                while left < count:
                    if right < stop and keys[right] < spare_keys[left]:
                        order[to], keys[to], right = order[right], keys[right], right + 1
                    else:
                        order[to], keys[to], left = spare_order[left], spare_keys[left], left + 1
                    to += 1
            size *= 2
