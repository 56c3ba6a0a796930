"""The order of fixes: by track, then by time, then as they came."""

import numpy as np

from trailscope import threads
from trailscope.model.paths import for_kernel, offsets_of

KERNEL_ROWS = 1_200_000
"""Fewer rows do not repay compiling kernels."""


def sorted_order(ranks: np.ndarray, ticks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The stable order by rank, then by tick, and the ticks in that order.

    Rows are bucketed by rank, and each rank is sorted on its own, which is little work where a file is roughly
    in time order.
    """
    if len(ranks) < KERNEL_ROWS:
        order = np.lexsort((ticks, ranks))
        return order, ticks[order]
    from trailscope.reading.assemble import kernels

    ranks, ticks = for_kernel(ranks, np.uint32), for_kernel(ticks, np.int64)
    spans = threads.spans(len(ranks), min(threads.count(), 4))
    counts = np.zeros((len(spans), int(ranks.max()) + 1), np.int64)
    threads.each(lambda at: kernels.count_ranks(ranks, counts[at], *spans[at]), range(len(spans)))
    offsets = offsets_of(counts.sum(axis=0))
    cursors = offsets[:-1] + np.cumsum(counts, axis=0) - counts
    order, keys = np.empty(len(ranks), np.uint32), np.empty_like(ticks)
    threads.each(lambda at: kernels.distribute(ranks, ticks, cursors[at], order, keys, *spans[at]), range(len(spans)))

    def sort(lo: int, hi: int) -> None:
        longest = max(np.diff(offsets[lo : hi + 1]).max(), kernels.SHORT)
        kernels.sort_each(offsets, order, keys, np.empty(longest, np.uint32), np.empty(longest, np.int64), lo, hi)

    threads.fan_out(sort, offsets)
    return order, keys
