"""Python values from JSON, XML, SQLite or pandas, as columns."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import polars as pl

from trailscope.reading import limits
from trailscope.reading.input.raw_table import distinct


def column_of(name: str, cells: list[Any]) -> pl.Series:
    """One type for the column: the cells' own where they agree, else text."""
    kinds = set(map(type, cells)) - {type(None)}
    if kinds == {list} and (nested := _list_column(name, cells)) is not None:
        return nested
    for kind, dtype in (bool, pl.Boolean), (bytes, pl.Binary):
        if kinds == {kind}:
            return pl.Series(name, cells, dtype)
    if kinds and kinds <= {int, float}:
        largest = max((abs(cell) for cell in cells if type(cell) is int), default=0)
        if largest < (2**63 if kinds == {int} else 2**53):
            return pl.Series(name, cells, pl.Int64 if kinds == {int} else pl.Float64, strict=False)
    return pl.Series(name, [None if cell is None else _as_text(cell) for cell in cells], pl.String)


def _list_column(name: str, cells: list[Any]) -> pl.Series | None:
    items = [item for cell in cells for item in cell or ()]
    if any(isinstance(item, list | dict) for item in items):
        return None
    flat = column_of(name, items)
    rows = flat.to_list()
    lists, at = [], 0
    for cell in cells:
        lists.append(None if cell is None else rows[at : at + len(cell)])
        at += len(cell or ())
    return pl.Series(name, lists, pl.List(flat.dtype))


def _as_text(cell: Any) -> str:
    text = json.dumps(cell, ensure_ascii=False, default=str) if isinstance(cell, list | dict) else str(cell)
    return text if text.isascii() else text.encode(errors="replace").decode()


def frame_of(records: Iterable[Mapping[str, Any]], first: Iterable[str] = ()) -> pl.DataFrame:
    """A column for every key. Those in `first` are there even if no record has them."""
    records = list(records)
    names = list(dict.fromkeys([*first, *(name for record in records for name in record)]))
    limits.COLUMNS.check(len(names))
    limits.SHEET_CELLS.check(len(names) * len(records))
    columns = {_as_text(name): column_of("", [record.get(name) for record in records]) for name in names}
    return pl.DataFrame(columns)


def from_pandas(frame: Any) -> pl.DataFrame:
    """A named index becomes a column. Columns of mixed objects become text, and shapely geometries WKB."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    columns = []
    for at, name in enumerate(distinct(frame.columns)):
        column = frame.iloc[:, at]
        if column.dtype.name == "geometry":
            columns.append(wkb_column(name, column.array))
            continue
        if (lists := _of_arrays(name, column)) is not None:
            columns.append(lists)
            continue
        try:
            if column.dtype.name == "category" and column.cat.categories.inferred_type != "string":
                raise TypeError
            if column.dtype.name == "object" or column.dtype.name.startswith(("period", "interval")):
                raise TypeError
            columns.append(pl.Series(name, column))
        except (TypeError, ValueError, NotImplementedError, pl.exceptions.PolarsError):
            cells = [None if gone else plain(cell) for cell, gone in zip(column.tolist(), column.isna(), strict=True)]
            columns.append(column_of(name, cells))
    return pl.DataFrame(columns)


def _of_arrays(name: str, column: Any) -> pl.Series | None:
    """Cells that are all flat arrays of one type, as per-point attributes are, keep that type."""
    if column.dtype != object or not len(column) or not all(isinstance(c, np.ndarray) and c.ndim == 1 for c in column):
        return None
    import pyarrow as pa

    try:
        return pl.Series(name, pa.array(column, from_pandas=True))
    except (pa.ArrowException, TypeError, ValueError):
        return None


def wkb_column(name: str, shapes: Any) -> pl.Series:
    import shapely

    return pl.Series(name, shapely.to_wkb(np.asarray(shapes, object).ravel()).tolist(), pl.Binary)


def plain(cell: Any) -> Any:
    """A geometry as WKB, and NumPy's values as Python's."""
    if hasattr(cell, "wkb"):
        return cell.wkb
    return cell.tolist() if hasattr(cell, "tolist") else cell
