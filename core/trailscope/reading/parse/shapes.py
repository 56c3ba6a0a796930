"""Geometry in a column: WKT, WKB, GeoJSON, or a list of coordinate pairs."""

import struct
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope.model.paths import Paths, offsets_of
from trailscope.reading.column_names import named_for
from trailscope.reading.parse import values

_WKT = r"(?i)^(SRID=\d+;)?\s*(MULTI)?(POINT|LINESTRING|POLYGON)\s*(Z|M|ZM)?\s*(\(|EMPTY)"
_HEX = r"(?i)^(010[1-6]0000|0000000[0-9a-f]{3})[0-9a-f]{30,}$"
_PAIRS = r"^\[\s*([\[(]\s*-?\d|\]$)"
_JSON = r'^\{.*"coordinates"'
_NUMBER = r"(?i)[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|null"
_POINT, _LINE, _RING, _MULTIPOINT = 0, 1, 2, 4
_PAST_TWO_AXES = r'\[([^\[\],"]+,[^\[\],"]+),[^\[\]]*\]'
_EPOCH = 1e8  # no height or distance along a line is as large
_TIMED_IN_BRACKETS = r'[\[(](?:[^\[\](),]+,){2,3}\s*(?:"\d[^"]{7,40}"|\d{9,19}(?:\.\d*)?)\s*[\])]'
_TIMED_IN_WKT = r"(?:[-+.\deE]+\s+){2,3}\d{9,19}(?:\.\d*)?\s*[,)]"
_LOOKED_AT = 2000


@dataclass(frozen=True)
class Geometries:
    """The points and lines in a column. A cell may hold several, or none."""

    paths: Paths
    rows: np.ndarray
    """For each path, the cell that it came from."""


def _spelling(column: pl.Series) -> str | None:
    if column.dtype == pl.Binary:
        return "wkb"
    if isinstance(column.dtype, pl.List) and isinstance(column.dtype.inner, pl.List | pl.Array):
        return "lists" if column.dtype.inner.inner.is_numeric() else None
    if column.dtype not in (pl.String, pl.Categorical):
        return None
    cells = values.text(column.drop_nulls().head(50))
    patterns = {"wkt": _WKT, "pairs": _PAIRS, "hex": _HEX, "json": _JSON}
    return next(
        (name for name, pattern in patterns.items() if cells.str.contains(pattern).sum() > len(cells) / 3), None
    )


def is_geometry(column: pl.Series, name: str) -> bool:
    if column.dtype == pl.String and not named_for("geometry", [name]) and (column.head(50).str.len_bytes() < 10).all():
        return False
    spelling = _spelling(column)
    return spelling in ("wkt", "json") or (spelling is not None and bool(named_for("geometry", [name])))


def _geometries(column: pl.Series) -> np.ndarray:
    """Shapely geometries, None where a cell holds none. Collections may nest until the parser's stack overflows."""
    import shapely

    spelling = _spelling(column)
    if spelling == "hex":
        column, spelling = values.text(column).str.decode("hex", strict=False), "wkb"
    if spelling == "wkb":
        cells = [cell if cell and _is_simple_wkb(cell) else None for cell in column.to_list()]
        parse = shapely.from_wkb
    else:
        text = values.text(column).str.replace(r"(?i)^SRID=\d+;", "")
        if spelling == "json":
            text = text.str.replace_all(_PAST_TWO_AXES, "[$1]")
        flat = text.str.contains(_JSON if spelling == "json" else _WKT) & ~text.str.contains(
            r"(?i)collection|(\[\s*){5}"
        )
        cells = text.set(~flat.fill_null(False), None).to_list()
        parse = shapely.from_geojson if spelling == "json" else shapely.from_wkt
    with np.errstate(all="ignore"):
        return np.asarray(parse(np.array(cells, object), on_invalid="ignore"))


def geometries_in(column: pl.Series) -> np.ndarray:
    """A shapely geometry for each cell, or None."""
    return np.full(len(column), None) if _spelling(column) in (None, "pairs", "lists") else _geometries(column)


def _is_simple_wkb(cell: bytes) -> bool:
    """Whether a cell is a point, line or polygon, or several of those and nothing deeper."""
    try:
        code, _, _, at = _wkb_header(cell, 0)
        if code in (4, 5, 6):
            for _ in range(struct.unpack_from("<I" if cell[0] else ">I", cell, at)[0]):
                part, count, size, at = _wkb_header(cell, at + 4)
                if part != code - 3:
                    return False
                runs = struct.unpack_from(count, cell, at)[0] if part == 3 else 1
                at += 4 * (part == 3)
                for _ in range(runs):
                    at += size if part == 1 else 4 + size * struct.unpack_from(count, cell, at)[0]
                at -= 4
    except (struct.error, IndexError, OverflowError):
        return False
    return 1 <= code <= 6


def _wkb_header(cell: bytes, at: int) -> tuple[int, str, int, int]:
    """A geometry's type, the format of its counts, the bytes of one vertex, and where its body starts."""
    count = "<I" if cell[at] else ">I"
    (code,) = struct.unpack_from(count, cell, at + 1)
    extra, kind = divmod(code & 0xFFFF, 1000)
    has_z, has_m = bool(code >> 31 or extra in (1, 3)), bool(code >> 30 & 1 or extra in (2, 3))
    return kind if cell[at] < 2 else 0, count, 8 * (2 + has_z + has_m), at + 5 + 4 * (code >> 29 & 1)


def _some(column: pl.Series) -> np.ndarray:
    cells = column.drop_nulls()
    return _geometries(cells.gather_every(len(cells) // _LOOKED_AT + 1))


def has_lines(column: pl.Series) -> bool:
    import shapely

    if _spelling(column) in ("pairs", "lists"):
        return True
    found = _some(column)
    return bool((shapely.get_dimensions(found) == 1).any()) or _mostly_multipoints(found)


def are_multipoints(column: pl.Series) -> bool:
    """Whether most cells hold several points, which are then taken as the fixes of a track."""
    cells = column.drop_nulls()
    return _spelling(column) not in ("pairs", "lists") and _mostly_multipoints(_geometries(cells.head(50)))


def _mostly_multipoints(found: np.ndarray) -> bool:
    import shapely

    several = (shapely.get_type_id(found) == _MULTIPOINT) & (shapely.get_num_geometries(found) > 1)
    return bool(several.any() and several.mean() >= 0.5)


def last_coordinate_times(column: pl.Series) -> pl.Series:
    """For each cell, the list of those third or fourth coordinates that can only be times."""
    spelling = _spelling(column)
    if spelling == "lists":
        last = pl.element().list.slice(2).list.last()
        return column.cast(pl.List(pl.List(pl.Float64))).list.eval(last.filter(last >= _EPOCH))
    if spelling in ("wkb", "hex"):
        return _measures(_geometries(column)).list.eval(pl.element().filter(pl.element().is_between(_EPOCH, 1e19)))
    vertices = values.text(column).str.extract_all(_TIMED_IN_WKT if spelling == "wkt" else _TIMED_IN_BRACKETS)
    return vertices.list.eval(pl.element().str.extract(r'("[^"]+"|[\d.]+)\s*.$').str.strip_chars('"'))


def _measures(found: np.ndarray) -> pl.Series:
    import pyarrow as pa
    import shapely

    measures = shapely.get_coordinates(found, include_m=True)[:, 2]
    return pl.Series(pa.LargeListArray.from_arrays(offsets_of(shapely.get_num_coordinates(found)), measures))


def has_areas(column: pl.Series) -> bool:
    import shapely

    return bool((shapely.get_dimensions(_geometries(column.drop_nulls().head(200))) == 2).any())


def centres(column: pl.Series) -> np.ndarray:
    """(rows, 2): each point, or the centroid of each area; NaN where there is none."""
    import shapely

    found = _geometries(column)
    with np.errstate(all="ignore"):
        areas = shapely.get_type_id(found) > _POINT
        found[areas] = shapely.centroid(found[areas])
    found[shapely.is_empty(found)] = None
    return np.column_stack([shapely.get_x(found), shapely.get_y(found)])


def shapes_in(column: pl.Series, join_points: bool = False) -> Geometries:
    """Every point and line. With `join_points`, the points of one multipoint make a line. Coordinates may be NaN."""
    spelling = _spelling(column)
    if spelling in ("pairs", "lists"):
        return _from_pairs(_decoded(values.text(column)) if spelling == "pairs" else column)
    import shapely

    found = _geometries(column)
    if join_points:
        for at in np.flatnonzero(
            (shapely.get_type_id(found) == _MULTIPOINT) & (shapely.get_num_coordinates(found) > 1)
        ):
            with np.errstate(invalid="ignore"):
                found[at] = shapely.linestrings(shapely.get_coordinates(found[at]))
    parts, rows = shapely.get_parts(found, return_index=True)
    wanted = np.isin(shapely.get_type_id(parts), [_POINT, _LINE, _RING]) & ~shapely.is_empty(parts)
    parts = parts[wanted]
    return Geometries(
        Paths(shapely.get_coordinates(parts), offsets_of(shapely.get_num_coordinates(parts))), rows[wanted]
    )


def _decoded(text: pl.Series) -> pl.Series:
    """Lists of pairs from their text: at once if all are plain JSON, else pair by pair."""
    if text.str.contains(r"^\[(\s*\[[^\[\]{}]*\]\s*,?)*\s*\]$").all():
        with suppress(pl.exceptions.PolarsError):
            return text.str.json_decode(pl.List(pl.List(pl.Float64)))
    pair = pl.element().str.extract_all(_NUMBER).cast(pl.List(pl.Float64), strict=False)
    whole = text.set(~text.str.ends_with("]").fill_null(False), None)
    return whole.str.extract_all(r"[\[(][^\[\]()]+[\])]").list.eval(pair)


def _from_pairs(column: pl.Series) -> Geometries:
    column = column.cast(pl.List(pl.List(pl.Float64)))
    counts = column.list.len().fill_null(0).to_numpy()
    pairs = column.filter(pl.Series(counts > 0)).explode(empty_as_null=False, keep_nulls=False)
    xy = np.column_stack([pairs.list.get(axis, null_on_oob=True).to_numpy() for axis in (0, 1)])
    return Geometries(Paths(xy, offsets_of(counts[counts > 0])), np.flatnonzero(counts))
