"""Which columns could name the classes, and which most likely does."""

from collections.abc import Collection, Sequence

import polars as pl

from trailscope import work
from trailscope.methods.star.columns import is_plain
from trailscope.methods.star.params import StarParams
from trailscope.methods.star.projection import table_of
from trailscope.model.data import Data

LABEL_ROLES = ("status", "type")

_LABEL_VALUES, _OBVIOUS_LABEL_VALUES = 200, 12
_GLANCE = 20_000


def class_counts(data: Data, params: StarParams) -> dict[str, int]:
    """The columns that have few enough values to be a label, with about how many."""
    key = (data, params.per, params.derive)
    return work.stage("star labels", key, lambda: _counts(table_of(data, params).frame))


def _counts(frame: pl.DataFrame) -> dict[str, int]:
    counts = {}
    for series in frame.gather_every(frame.height // _GLANCE + 1).iter_columns():
        if series.name and is_plain(series) and not series.dtype.is_temporal():
            values = series.drop_nulls().unique()
            whole = not values.dtype.is_float() or (values == values.round()).all()
            if whole and 0 < len(values) <= _LABEL_VALUES:
                counts[series.name] = len(values)
    return counts


def likely_label(data: Data, params: StarParams, preferred: Sequence[str], taken: Collection[str] = ()) -> str | None:
    """A `preferred` column; or else, of those with a few values, the last column or the first of text."""
    frame = table_of(data, params).frame
    counts = {name: count for name, count in class_counts(data, params).items() if count >= 2 and name not in taken}
    few = [name for name, count in counts.items() if count <= min(_OBVIOUS_LABEL_VALUES, frame.height // 2)]
    texts = [name for name in few if not frame[name].dtype.is_numeric()]
    last = [name for name in few if name == frame.columns[-1]]
    return next((name for name in [*preferred, *last, *texts] if name in counts), None)
