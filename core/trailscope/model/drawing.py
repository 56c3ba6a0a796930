"""Lines that someone else drew for our trails, as they came: not yet checked, placed or paired with any trail."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model import sphere
from trailscope.model.paths import Paths, offsets_of
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails

_NAMES = {
    "x": ("x", "lon", "longitude", "lng", "long"),
    "y": ("y", "lat", "latitude"),
    "trail": ("trail", "group", "edge", "edge_id", "path", "line", "id"),
    "order": ("index", "order", "seq", "vertex"),
}
_SEQUENCES = (list, tuple, np.ndarray)
_SHAPES = "an array of (x, y) rows for each trail, one (trails, points, 2) array, a frame of trail, x, y, or trails"


@dataclass(frozen=True, eq=False)
class Drawing:
    lines: Paths
    """Unlike other paths, a line may be empty, and its values may be missing."""
    numbers: np.ndarray | None = None
    """The trail that each line claims to be, from 0 or from 1."""
    crs: str | None = None
    """Where the source states one."""
    form: Literal["lines", "bends", "scaled"] = "lines"
    """Bends lack their ends. Scaled lines are in a unit and from an origin of their own, as Graphviz writes them."""
    file: str = ""
    file_digest: str = ""


def drawing_of(source: Any) -> Drawing:
    """From anything in memory that holds a line for each trail."""
    source = getattr(source, "trails", source)
    if isinstance(source, Drawing):
        return source
    if isinstance(source, Trails):
        return _of_trails(source)
    if isinstance(source, Paths):
        return (
            Drawing(Paths(sphere.lonlat_of(source.xy), source.offsets), crs=LONLAT)
            if source.on_sphere
            else Drawing(source)
        )
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        return of_vertices(source.lazy().collect())
    if hasattr(source, "geometry") and hasattr(source, "crs"):
        numbers = numbers_in(pl.Series(source["trail"].to_numpy())) if "trail" in source else None
        return Drawing(_lines_of(source.geometry), numbers, source.crs.to_string() if source.crs else None)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return of_vertices(_of_pandas(source))
    if hasattr(source, "getLayoutProperty"):
        return _of_tulip(source)
    if isinstance(source, Mapping):
        return _of_mapping(source)
    if isinstance(source, Iterable) and not isinstance(source, str | bytes):
        return Drawing(_lines_of(source))
    what = "None" if source is None else f"A {type(source).__name__}"
    raise TrailscopeError(f"{what} holds no lines. Give {_SHAPES}.")


def columns_of(names: Collection[Any]) -> dict[str, Any]:
    """The columns that serve as `x`, `y`, `trail` and `order`, as far as there are any."""
    plain = {str(name).strip().lower(): name for name in reversed(list(names))}
    found = {role: [plain[name] for name in usual if name in plain] for role, usual in _NAMES.items()}
    if "trail" in plain and "id" in plain:  # our own export, whose other columns are the input's attributes
        del found["order"]
    return {role: columns[0] for role, columns in found.items() if columns}


def of_vertices(frame: pl.DataFrame) -> Drawing:
    """From a row a vertex. Without a column for the trail, an empty row ends each line, as Datashader has it."""
    columns = columns_of(frame.columns)
    if "x" not in columns or "y" not in columns:
        raise TrailscopeError(f"It needs the columns trail, x and y, but has {', '.join(frame.columns[:8]) or 'none'}.")
    rows = frame.select(frame[name].alias(role) for role, name in columns.items())
    rows = rows.with_columns(pl.exclude("trail").cast(pl.Float64, strict=False))
    rows = rows.with_columns(pl.selectors.float().fill_nan(None))
    blank = rows["x"].is_null() & rows["y"].is_null()
    numbered = "trail" in columns
    if not numbered and not blank.any():
        raise TrailscopeError(
            "It has x and y, but no column that tells the trails apart. Add one named trail or group."
        )
    if numbered:
        rows = rows.filter(~(blank & rows["trail"].is_null()))
    else:
        rows = rows.with_columns(trail=blank.cum_sum()).filter(~blank)
    if rows["trail"].has_nulls():
        raise TrailscopeError(f"Its column {columns['trail']} is empty in {rows['trail'].null_count():,} of the rows.")
    rows = rows.with_row_index("line").with_columns(pl.col("line").min().over("trail"))
    rows = rows.sort(["line", "order"] if "order" in columns else "line", maintain_order=True)
    offsets = offsets_of(rows["line"].rle().struct.field("len").to_numpy())
    numbers = numbers_in(rows["trail"].gather(offsets[:-1])) if numbered else None
    return Drawing(Paths(rows.select("x", "y").to_numpy(), offsets), numbers)


def numbers_in(labels: pl.Series) -> np.ndarray | None:
    """The labels as whole numbers; None if some are anything else."""
    if not (labels.dtype.is_numeric() or labels.dtype == pl.String):
        return None
    values = labels.cast(pl.Float64, strict=False).to_numpy()
    return values.astype(np.int64) if ((np.abs(values) < 2**53) & (values == np.round(values))).all() else None


def _of_trails(trails: Trails) -> Drawing:
    """Not by `coords`, which puts the ends back where they were and so would hide that they moved."""
    lines = trails.geometry if isinstance(trails.geometry, Paths) else _lines_of(trails.geometry)
    if trails.anchors is None or not np.isfinite(lines.xy).all():
        return Drawing(lines, crs=trails.plane.crs)
    return Drawing(Paths(trails.plane.inverse(lines.xy), lines.offsets), crs=trails.plane.crs)


def _of_pandas(frame: Any) -> pl.DataFrame:
    if frame.index.name in _NAMES["trail"] and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    columns = columns_of(frame.columns)
    names = columns.values() if {"x", "y"} <= columns.keys() else frame.columns[:8]
    arrays = {str(name): frame[name].to_numpy() for name in names}
    return pl.DataFrame({name: each.astype(str) if each.dtype == object else each for name, each in arrays.items()})


def _of_tulip(graph: Any) -> Drawing:
    layout = graph.getLayoutProperty("viewLayout")
    courses = ([layout[graph.source(edge)], *layout[edge], layout[graph.target(edge)]] for edge in graph.getEdges())
    return Drawing(_lines_of(courses))


def _of_mapping(source: Mapping[Any, Any]) -> Drawing:
    if list(source) == ["bends"]:
        return replace(drawing_of(source["bends"]), form="bends")
    if "x" in columns_of(source):
        return of_vertices(pl.DataFrame({str(name): values for name, values in source.items()}, strict=False))
    return Drawing(_lines_of(source.values()), numbers_in(pl.Series([str(key) for key in source], dtype=pl.String)))


def _lines_of(lines: Iterable[Any]) -> Paths:
    if isinstance(lines, np.ndarray) and lines.dtype.kind in "fiu":
        if lines.ndim != 3 or lines.shape[2] not in (2, 3):
            raise TrailscopeError(f"An array of shape {lines.shape} holds no lines. Give {_SHAPES}.")
        return Paths(lines[:, :, :2].reshape(-1, 2).copy(), np.arange(len(lines) + 1) * lines.shape[1])
    return Paths.of(_points_of(line, number) for number, line in enumerate(lines))


def _points_of(line: Any, number: int) -> np.ndarray:
    """A third coordinate is dropped."""
    if hasattr(line, "geom_type"):
        import shapely

        return np.asarray(shapely.get_coordinates(line))
    try:
        if isinstance(line, list) and line and not isinstance(line[0], _SEQUENCES):  # such as Tulip's own points
            line = [(point[0], point[1]) for point in line]
        points = np.asarray(() if line is None else line, np.float64)
    except (TypeError, ValueError, LookupError):
        raise TrailscopeError(f"Its line {number} is not an array of numbers. Give {_SHAPES}.") from None
    if points.size and (points.ndim != 2 or points.shape[1] not in (2, 3)):
        raise TrailscopeError(f"Its line {number} has the shape {points.shape}, not (points, 2). Give {_SHAPES}.")
    return points[:, :2] if points.size else points
