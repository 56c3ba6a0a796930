"""A few values far from the rest would squeeze a column's bulk into a dot. They are compressed, in order."""

import numpy as np
import polars as pl

from trailscope.methods.star.params import ColumnScale

_SAMPLE = 2_000
_FEW = 0.05  # of the rows, at either end
_FAR = 3.0  # times the range of the rest, beyond that range
_MARGIN = 0.25  # of the bulk's range: the room that the far values get at either end


def with_bulk(numbers: pl.Series, scale: ColumnScale) -> ColumnScale:
    """`scale`, and if some values lie far out, the range and mean of the others."""
    known = numbers.drop_nulls()
    sample = np.sort(known.gather_every(len(known) // _SAMPLE + 1).to_numpy())
    few = max(int(_FEW * len(sample)), min(3, len(sample) // 10))
    low, high = float(sample[few]), float(sample[-1 - few])
    reach = _FAR * (high - low)
    if not reach or (low - reach <= scale.low and scale.high <= high + reach):
        return scale
    near = known.filter(known.is_between(low - reach, high + reach)).to_numpy()
    return scale.but(bulk=(near.min(), near.max()), mean=near.mean())


def compressed(values: np.ndarray, scale: ColumnScale) -> np.ndarray:
    """From 0 at `low` to 1 at `high`: linear over the bulk, and logarithmic beyond."""
    assert scale.bulk is not None
    start, end = scale.bulk
    shares = (values - start) / (end - start)
    if scale.high > end:
        above = shares > 1
        shares[above] = 1 + _MARGIN * np.log(shares[above]) / np.log1p((scale.high - end) / (end - start))
    if scale.low < start:
        below = shares < 0
        shares[below] = -_MARGIN * np.log1p(-shares[below]) / np.log1p((start - scale.low) / (end - start))
    least = -_MARGIN if scale.low < start else 0.0
    most = 1 + _MARGIN if scale.high > end else 1.0
    return (shares - least) / (most - least)
