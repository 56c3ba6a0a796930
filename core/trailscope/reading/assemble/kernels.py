"""Sorting and moving the rows of large inputs. Importing this loads Numba, which small ones do without."""

import numpy as np

from trailscope.internals.intrinsics import prefetch
from trailscope.threads import kernel

SHORT = 32
_ROWS_AHEAD = 24
_PLACES_AHEAD = 48


@kernel
def count_ranks(ranks: np.ndarray, counts: np.ndarray, lo: int, hi: int) -> None:
    for row in range(lo, hi):
        counts[ranks[row]] += 1


@kernel
def distribute(
    ranks: np.ndarray, ticks: np.ndarray, cursors: np.ndarray, order: np.ndarray, keys: np.ndarray, lo: int, hi: int
) -> None:
    for row in range(lo, hi):
        soon, place = cursors[ranks[min(row + _ROWS_AHEAD, hi - 1)]], cursors[ranks[row]]
        prefetch(order, soon)
        prefetch(keys, soon)
        order[place], keys[place], cursors[ranks[row]] = row, ticks[row], place + 1


@kernel
def sort_each(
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
        for first in range(start, end, SHORT):
            count, falls = min(SHORT, end - first), 0
            for at in range(count):
                spare_order[at], spare_keys[at] = order[first + at], keys[first + at]
            for at in range(1, count):
                falls += spare_keys[at] < spare_keys[at - 1]
            for at in range(count if falls else 0):
                key, to = spare_keys[at], first
                for other in range(SHORT):
                    to += (other < count) & (spare_keys[other] < key + (other < at))
                order[to], keys[to] = spare_order[at], key
        size = SHORT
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


@kernel
def invert(order: np.ndarray, places: np.ndarray, lo: int, hi: int) -> None:
    for place in range(lo, hi):
        prefetch(places, order[min(place + _PLACES_AHEAD, hi - 1)])
        places[order[place]] = place


@kernel
def scatter(numbers: np.ndarray, places: np.ndarray, out: np.ndarray, axis: int) -> None:
    for row in range(len(numbers)):
        prefetch(out, places[min(row + _PLACES_AHEAD, len(places) - 1)] * out.shape[1])
        out[places[row], np.uint64(axis)] = numbers[row]


@kernel
def squeeze(words: np.ndarray, width: int, dropped: np.ndarray) -> int:
    """Close the holes at `dropped`, whose last item is the number of rows. Returns the number left."""
    for gone in range(1, len(dropped)):
        shift = np.uint64(gone * width)
        for at in range(np.uint64((dropped[gone - 1] + 1) * width), np.uint64(dropped[gone] * width)):
            words[at - shift] = words[at]
    return dropped[-1] - len(dropped) + 1
