"""Filters on attributes: values to keep, and ranges of numbers."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.methods.selection.spelling import range_in

_LISTED = 20


def column_named(name: str, columns: Sequence[str], aliases: Mapping[str, str]) -> str:
    """A column by its name, by an alias such as its role, or by either in other letter case."""
    known = {alias: column for alias, column in aliases.items() if column in columns} | {each: each for each in columns}
    found = known.get(name) or {alias.casefold(): column for alias, column in known.items()}.get(name.casefold())
    if found is None:
        raise TrailscopeError(f"There is no attribute {name[:60]!r} to filter by; choose from {_listed(columns, 60)}.")
    return found


def matches(column: pl.Series, terms: Sequence[str]) -> np.ndarray:
    """Whether each value is one of the terms, or lies in a range among them, ends included. No missing value does."""
    if not can_filter(column.dtype):
        remedy = "Use start, end, hours or weekdays." if column.dtype == pl.Datetime else "Choose another attribute."
        raise TrailscopeError(f"The attribute {column.name} holds neither numbers nor categories. {remedy}")
    if column.dtype.is_numeric():
        values = column if column.dtype.is_integer() or column.dtype.is_float() else column.cast(pl.Float64)
        found = values.is_in(_as_numbers(terms, values.dtype).implode())
    else:
        values = column.cast(pl.String)
        found = values.is_in([term.lower() for term in terms] if column.dtype == pl.Boolean else list(terms))
    if ranges := list(filter(None, map(range_in, terms))):
        numbers = (values if values.dtype.is_float() else values.cast(pl.Float64, strict=False)).fill_nan(None)
        for low, high in ranges:
            found |= numbers.is_between(*pl.Series([low, high]).cast(numbers.dtype))
    return found.fill_null(False).to_numpy()


def can_filter(dtype: pl.DataType) -> bool:
    return not (dtype.is_nested() or dtype in (pl.Datetime, pl.Duration, pl.Binary, pl.Object))


def _as_numbers(terms: Sequence[str], dtype: pl.DataType) -> pl.Series:
    texts = []
    for term in terms:
        with suppress(ValueError):
            texts.append(term.strip().removesuffix(".0") if dtype.is_integer() else repr(float(term)))
    return pl.Series(texts, dtype=pl.String).cast(dtype, strict=False).drop_nulls()


@dataclass(frozen=True)
class Offer:
    """What an attribute holds, as far as a message needs it. Those of an archive's parts add up."""

    values: pl.Series
    """In order: its first few distinct values, and its last."""
    unmet: tuple[str, ...]
    """The terms that no value meets."""

    @classmethod
    def of(cls, column: pl.Series, terms: Sequence[str]) -> "Offer":
        distinct = column.unique()
        distinct = distinct.fill_nan(None) if distinct.dtype.is_float() else distinct
        distinct = (distinct.cast(pl.String) if distinct.dtype in (pl.Categorical, pl.Enum) else distinct).drop_nulls()
        met = distinct.filter(matches(distinct, terms))
        spelled = set(met.cast(pl.String)) if len(met) <= len(terms) else set()
        unmet = tuple(term for term in terms if term not in spelled and not matches(met, [term]).any())
        return cls(_few(distinct), unmet)

    def __add__(self, other: "Offer") -> "Offer":
        values = pl.concat([self.values.to_frame(), other.values.to_frame()], how="vertical_relaxed").to_series()
        return Offer(_few(values.unique()), tuple(term for term in self.unmet if term in other.unmet))

    def complaint(self, name: str) -> str:
        lacks = f"The attribute {name} has no value {_listed([term[:60] for term in self.unmet], 5, ' or ')}."
        if self.values.is_empty():
            return f"{lacks} It is empty throughout."
        texts = [text.removesuffix(".0") for text in self.values.cast(pl.String)]
        if self.values.dtype.is_numeric() and len(texts) > _LISTED:
            return f"{lacks} Its values run from {texts[0]} to {texts[-1]}."
        return f"{lacks} It has {_listed(texts, _LISTED)}."


def _few(distinct: pl.Series) -> pl.Series:
    if len(distinct) > _LISTED + 1:
        distinct = pl.concat([distinct.bottom_k(_LISTED), distinct.top_k(1)])
    return distinct.sort()


def _listed(texts: Sequence[str], most: int, between: str = ", ") -> str:
    return between.join(texts[:most]) + (" and more" if len(texts) > most else "")
