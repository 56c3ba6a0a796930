"""The attributes of fixes. One that never changes along a track is kept once a track; the others once a fix."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope import threads
from trailscope.reading.assemble.cleaning import attributes_in
from trailscope.reading.assemble.permute import scattered, squeezed

_BLOCK = 1 << 18


@dataclass(frozen=True)
class TrackOrder:
    """How rows became tracks."""

    ranks: np.ndarray
    """For each row, the number of its id."""
    order: np.ndarray
    """The row of each fix."""
    places: np.ndarray
    keep: np.ndarray
    """Where sorting put each row, and which of those places were kept."""
    offsets: np.ndarray

    def applied(self, column: pl.Series) -> pl.Series:
        """A column of the rows as one of the fixes."""
        if column.dtype != pl.Float64 and (column.dtype != pl.UInt32 or column.has_nulls()):
            return column.rechunk().gather(self.order)
        moved = squeezed(scattered([column], self.places), self.keep)
        return pl.Series(column.name, moved[:, 0], nan_to_null=True)


def constant_by_id(rows: pl.DataFrame, ranks: np.ndarray, firsts: np.ndarray) -> dict[str, pl.Series]:
    """For each column that depends on the id alone, its value for each rank. Such columns need no sorting."""
    owners, heads = pl.Series(ranks), pl.Series(firsts)

    def constant(name: str) -> pl.Series | None:
        column = rows[name]
        if column.dtype.is_nested() or column.dtype == pl.Null:
            return None
        own = column.gather(heads).rechunk()
        physical, expected = column.to_physical(), own.to_physical()
        for lo in range(0, len(column), _BLOCK):
            if physical.slice(lo, _BLOCK).ne_missing(expected.gather(owners.slice(lo, _BLOCK))).any():
                return None
        return own

    found = threads.each(constant, attributes_in(rows) if len(firsts) < len(ranks) else [])
    return {column.name: column for column in found if column is not None}


def placed_attributes(
    rows: pl.DataFrame, tracks: TrackOrder, by_id: dict[str, pl.Series]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The table of the tracks and that of their points. `rows` is emptied."""
    heads = tracks.offsets[:-1]
    firsts = tracks.order[heads]
    table = [rows.drop_in_place("id").gather(firsts).cast(pl.String)]
    table += [rows["weight"].gather(firsts)] if "weight" in rows.columns else []
    starts = np.zeros(len(tracks.order), bool)
    starts[heads] = True
    inner = pl.Series(~starts[1:])
    names = [name for name in ["time", *attributes_in(rows)] if name in rows.columns]
    columns = {name: rows.drop_in_place(name) for name in names if name not in by_id}

    def place(name: str) -> tuple[pl.Series, bool]:
        """The attribute, and whether it is steady."""
        column = tracks.applied(columns.pop(name))
        if column.dtype.is_nested() or not inner.any():
            return column, False
        physical = column.to_physical()
        changes = physical.slice(1).ne_missing(physical.head(-1)) & inner
        return (column, False) if changes.any() else (column.gather(heads), True)

    placed = {name: (column.gather(tracks.ranks[firsts]), True) for name, column in by_id.items()}
    placed |= {column.name: (column, steady) for column, steady in threads.each(place, list(columns))}
    table += [placed[name][0] for name in names if placed[name][1]]
    return pl.DataFrame(table), pl.DataFrame([placed[name][0] for name in names if not placed[name][1]])
