"""Long columns into another order, with few copies.

Rows are scattered to their places, not gathered: each batch is read where it lies, and each track is written from its
start to its end, which suits the processor's caches.
"""

import numpy as np
import polars as pl

from trailscope import threads
from trailscope.reading.assemble import ordering


def flat(column: pl.Series) -> np.ndarray:
    """A column without nulls as one array."""
    return np.concatenate([chunk.to_numpy() for chunk in column.to_physical().get_chunks()])


def places_of(order: np.ndarray) -> np.ndarray:
    """For each row, its place in `order`."""
    places = np.empty(len(order), np.uint32)
    if len(order) < ordering.KERNEL_ROWS:
        places[order] = np.arange(len(order))
    else:
        from trailscope.reading.assemble import kernels

        threads.fan_out(kernels.invert, len(order), order, places)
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
                    from trailscope.reading.assemble import kernels

                    numbers.flags.writeable = False  # as most are, so that one compiled kernel serves all
                    kernels.scatter(numbers, places[lo:hi], out, axis)

    threads.fan_out(move, ends, pieces=threads.count())
    return out


def squeezed(array: np.ndarray, keep: np.ndarray) -> np.ndarray:
    """`array[keep]`, for which `array` may be overwritten."""
    if keep.all():
        return array
    if len(keep) < ordering.KERNEL_ROWS or keep.mean() < 0.9:
        return array[keep]
    from trailscope.reading.assemble import kernels

    words = array.reshape(len(keep), -1).view(np.uint32)
    return array[: kernels.squeeze(words.reshape(-1), words.shape[1], np.append(np.flatnonzero(~keep), len(keep)))]
