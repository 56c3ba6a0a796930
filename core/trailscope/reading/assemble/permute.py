"""Long columns into another order, with few copies.

Rows are scattered to their places, not gathered: each batch is read where it lies, and each track is written from its
start to its end, which suits the processor's caches.
"""

import numpy as np
import polars as pl

from trailscope import threads
from trailscope.internals.intrinsics import prefetch
from trailscope.reading.assemble import ordering
from trailscope.threads import kernel

_AHEAD = 48


def flat(column: pl.Series) -> np.ndarray:
    """A column without nulls as one array."""
    return np.concatenate([chunk.to_numpy() for chunk in column.to_physical().get_chunks()])


def places_of(order: np.ndarray) -> np.ndarray:
    """For each row, its place in `order`."""
    places = np.empty(len(order), np.uint32)
    if len(order) < ordering.KERNEL_ROWS:
        places[order] = np.arange(len(order))
    else:
        threads.fan_out(_invert, len(order), order, places)
    return places


def scattered(columns: list[pl.Series], places: np.ndarray) -> np.ndarray:
    """(rows, columns): numbers of one type at their places, with NaN for null."""
    out = np.empty((len(places), len(columns)), columns[0][:0].to_numpy().dtype)
    ends = np.cumsum([0, *columns[0].chunk_lengths()])

    def move(first: int, last: int) -> None:
        for lo, hi in zip(ends[first:last].tolist(), ends[first + 1 :].tolist(), strict=False):
            for axis, column in enumerate(columns):
                chunk = column[lo:hi]
                numbers = (chunk.fill_null(np.nan) if chunk.has_nulls() else chunk).to_numpy()
                if len(places) < ordering.KERNEL_ROWS:
                    out[places[lo:hi], axis] = numbers
                else:
                    numbers.flags.writeable = False  # as most are, so that one compiled kernel serves all
                    _scatter(numbers, places[lo:hi], out, axis)

    threads.fan_out(move, ends, pieces=threads.count())
    return out


def squeezed(array: np.ndarray, keep: np.ndarray) -> np.ndarray:
    """`array[keep]`, for which `array` may be overwritten."""
    if keep.all():
        return array
    if len(keep) < ordering.KERNEL_ROWS or keep.mean() < 0.9:
        return array[keep]
    words = array.reshape(len(keep), -1).view(np.uint32)
    return array[: _squeeze(words.reshape(-1), words.shape[1], np.append(np.flatnonzero(~keep), len(keep)))]


@kernel
def _invert(order: np.ndarray, places: np.ndarray, lo: int, hi: int) -> None:
    for place in range(lo, hi):
        prefetch(places, order[min(place + _AHEAD, hi - 1)])
        places[order[place]] = place


@kernel
def _scatter(numbers: np.ndarray, places: np.ndarray, out: np.ndarray, axis: int) -> None:
    for row in range(len(numbers)):
        prefetch(out, places[min(row + _AHEAD, len(places) - 1)] * out.shape[1])
        out[places[row], np.uint64(axis)] = numbers[row]


@kernel
def _squeeze(words: np.ndarray, width: int, dropped: np.ndarray) -> int:
    """Close the holes at `dropped`, whose last item is the number of rows. Returns the number left."""
    for gone in range(1, len(dropped)):
        shift = np.uint64(gone * width)
        for at in range(np.uint64((dropped[gone - 1] + 1) * width), np.uint64(dropped[gone] * width)):
            words[at - shift] = words[at]
    return dropped[-1] - len(dropped) + 1
