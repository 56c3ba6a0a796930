"""A stable sort by some bits of whole numbers. On some processors NumPy's own takes three times as long."""

import numpy as np

from trailscope.threads import kernel

_MOST_BITS = 12  # of a digit


def sorted_by_bits(keys: np.ndarray, lowest: int) -> np.ndarray:
    """`keys`, which are used up and not negative, in the order of their bits from the `lowest` up."""
    bits = int(keys.max(initial=0)).bit_length() - lowest
    passes, spare = -(-bits // _MOST_BITS), np.empty_like(keys)
    for done in range(passes):
        first, stop = (lowest + bits * each // passes for each in (done, done + 1))
        _scatter(keys, first, np.zeros(1 << stop - first, np.int64), spare)
        keys, spare = spare, keys
    return keys


@kernel
def _scatter(keys: np.ndarray, shift: int, places: np.ndarray, out: np.ndarray) -> None:
    """`places` come as zeros, one for each digit."""
    mask, total = len(places) - 1, 0
    for key in keys:
        places[np.uint64(key >> shift & mask)] += 1
    for digit in range(len(places)):
        places[digit], total = total, total + places[digit]
    for key in keys:
        place = np.uint64(key >> shift & mask)
        out[np.uint64(places[place])] = key
        places[place] += 1
