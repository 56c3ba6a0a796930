"""Arrays of points: one for each trail."""

from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.input.frames import NamedFrame

_EPOCH_SECONDS = (6e8, 4e9)


def holds_arrays(source: Any) -> bool:
    """Whether it is an array, or lists that are nested round arrays or numbers."""
    while isinstance(source, list | tuple) and source:
        source = next((each for each in source if not isinstance(each, list | tuple) or each), None)
        if isinstance(source, Real):
            return True
    return isinstance(source, np.ndarray) and source.dtype.kind in "iufO" and not _holds_paths(source)


def _holds_paths(array: np.ndarray) -> bool:
    return array.dtype == object and array.size > 0 and isinstance(array.flat[0], str)


def lines_in(source: Any) -> list[np.ndarray]:
    return [_numbers(each, number) for number, each in enumerate([source] if _is_one_array(source) else source)]


def from_arrays(source: Any, name: str) -> NamedFrame:
    """Rows of x and y, and perhaps of a height or of seconds since 1970. One wider array is a plain table."""
    lines = lines_in(source)
    if _is_one_array(source) and lines[0].shape[1] > 3:
        table = {f"column_{at}": column for at, column in enumerate(lines[0].T, 1)}
        return NamedFrame(name, pl.DataFrame(table), named=False)
    filled = [line for line in lines if len(line)]
    if not filled:
        raise TrailscopeError("The arrays hold no points.")
    widths = sorted({line.shape[1] for line in filled})
    if widths not in ([2], [3]):
        raise TrailscopeError(
            "The arrays need a row a point, all with 2 or all with 3 columns, "
            f"but have {' and '.join(map(str, widths[:4]))}. Transpose them, or give a data frame."
        )
    points = np.concatenate(filled)
    trail = pl.Series(np.repeat(np.arange(len(lines)), [len(line) for line in lines]))
    columns = {"trail": trail, "id": trail.cast(pl.String), "x": points[:, 0], "y": points[:, 1]}
    if widths == [3]:
        columns["time" if _are_times(points[:, 2]) else "z"] = points[:, 2]
    empty = len(lines) - len(filled)
    notes = (f"Arrays left out for holding no points: {empty:,}.",) if empty else ()
    roles = {"x": "x", "y": "y", "time": "time" if "time" in columns else ""}
    return NamedFrame(name, pl.DataFrame(columns), roles=roles, notes=notes)


def _is_one_array(source: Any) -> bool:
    """Whether its items are numbers or points, and not lines."""
    if isinstance(source, np.ndarray) and (source.dtype != object or source.ndim != 1):
        return source.ndim < 3
    first = next((each for each in source if not hasattr(each, "__len__") or len(each)), None)
    return first is not None and (not hasattr(first, "__len__") or not hasattr(next(iter(first)), "__len__"))


def _numbers(line: Any, number: int) -> np.ndarray:
    try:
        points: np.ndarray = np.ma.filled(np.ma.asarray(line, float), np.nan)
    except (TypeError, ValueError):
        raise TrailscopeError(f"Array {number} is not rows of numbers. Give each trail as rows of x and y.") from None
    if points.size and points.ndim != 2:
        raise TrailscopeError(f"Array {number} has the shape {points.shape}. Give each trail as rows of x and y.")
    return points if points.size else np.empty((0, 2))


def _are_times(values: np.ndarray) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known)) and _EPOCH_SECONDS[0] <= known.min() and known.max() <= _EPOCH_SECONDS[1]
