"""The selection's controls for attributes: which to filter by, and for each its values or its range."""

from functools import partial
from typing import Any

import polars as pl
import streamlit as st

from trailscope import work
from trailscope.dashboard.state import settings
from trailscope.dashboard.widgets import controls
from trailscope.dashboard.widgets.text import escaped
from trailscope.methods.selection.choosing import aliases_of, attributes_of
from trailscope.methods.selection.spelling import range_in, range_text, where_from
from trailscope.methods.selection.where import can_filter, column_named
from trailscope.model.data import Data

Where = dict[str, list[str]]

_MOST_CODES = 40  # whole numbers with more distinct values than this are quantities
_MOST_LISTED = 1_000


def control(data: Data, key: str = "where") -> Where:
    """The setting also holds the attributes that were chosen but have no values yet."""
    columns = {name: column for name, column in attributes_of(data).items() if can_filter(column.dtype)}

    def check(raw: Any) -> Where:
        given = controls.decoded(raw) if str(raw).startswith("{") else raw
        given = given if isinstance(given, dict) else where_from(given)
        checked = where_from({name: terms for name, terms in given.items() if terms != []})
        return {column_named(name, list(columns), aliases_of(data)): checked.get(name, []) for name in given}

    where: Where = settings.get(key, {}, check)
    if controls.in_sight() and columns:
        tie = controls.bound(key, list(where), lambda names: {name: where.get(name, []) for name in names})
        st.multiselect("Attributes", list(columns), placeholder="Filter by…", select_all=False, **tie)
        for name in where:
            counts = work.stage("values", (data, name), partial(_counts, columns[name]))
            _one(key, where, name, columns[name], counts)
    return {name: terms for name, terms in where.items() if terms}


def _counts(column: pl.Series) -> dict[str, int]:
    """The commonest values first."""
    counts = column.rename("value").drop_nulls().value_counts().with_columns(text=pl.col("value").cast(pl.String))
    counts = counts.sort("count", "text", descending=[True, False]).head(_MOST_LISTED)
    whole = column.dtype.is_float()
    return {text.removesuffix(".0") if whole else text: count for text, count in counts.select("text", "count").rows()}


def _one(key: str, where: Where, name: str, column: pl.Series, counts: dict[str, int]) -> None:
    terms = where[name]
    is_quantity = column.dtype.is_numeric() and (len(counts) > _MOST_CODES or any("." in text for text in counts))
    if is_quantity and len(terms) <= 1 and all(map(range_in, terms)):
        _range(key, where, name, column)
        return
    tie = controls.bound(key, terms, lambda chosen: where | {name: chosen}, twin=f":{name}")
    hint = "The commonest come first. You may type another value, or a range such as 70..79."
    options = list(dict.fromkeys([*counts, *terms]))
    st.multiselect(escaped(name), options, placeholder="All", accept_new_options=True, help=hint, **tie)


def _range(key: str, where: Where, name: str, column: pl.Series) -> None:
    low, high = (float(end) if end else None for end in (where[name] or [".."])[0].split("..", 1))

    def stored(low: float | None, high: float | None) -> Where:
        if low is not None and high is not None:
            low, high = sorted((low, high))
        return where | {name: [] if low is None and high is None else [range_text(low, high)]}

    least, most = pl.Series([column.min(), column.max()]).cast(pl.Float64)
    sides = (
        (f"{name} from", least, controls.bound(key, low, lambda new: stored(new, high), twin=f":{name}:low")),
        ("to", most, controls.bound(key, high, lambda new: stored(low, new), twin=f":{name}:high")),
    )
    for place, (label, extreme, tie) in zip(
        st.columns(2, gap="xsmall", vertical_alignment="bottom"), sides, strict=True
    ):
        place.number_input(escaped(label), value=None, step=1.0, format="%g", placeholder=f"{extreme:.6g}", **tie)
