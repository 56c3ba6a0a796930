"""What Parquet and Arrow files share: batches as frames, and geometry in the encodings of GeoArrow and GeoParquet."""

import json
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.plane import LONLAT
from trailscope.reading import limits
from trailscope.reading.formats.exported import declared_by
from trailscope.reading.formats.json_syntax import object_at
from trailscope.reading.input.raw_table import RawTable, distinct
from trailscope.reading.options import PLANAR

_WKB_TYPES = {"point": 1, "linestring": 2, "polygon": 3, "multipoint": 4, "multilinestring": 5, "multipolygon": 6}
_LIST_DEPTHS = {1: 0, 2: 1, 3: 2, 4: 1, 5: 2, 6: 3}
_WKB_WITH_M = 2000


@contextmanager
def explaining_damage(name: str, kind: str) -> Iterator[None]:
    import pyarrow as pa

    try:
        yield
    except TrailscopeError:
        raise
    except (pa.ArrowException, OSError, ValueError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        cause = str(error)[:100].strip()
        raise TrailscopeError(f"{name} is not a sound {kind} file ({cause}). Export it again.") from None


def geometry_columns(schema: Any, metadata: dict[bytes, bytes]) -> dict[str, dict[str, Any]]:
    """The `encoding` and `crs` of each column of geometry, the primary one first."""
    geo = _parsed(metadata.get(b"geo"))
    stated = object_at(geo, "columns")
    names = sorted(stated, key=lambda name: name != geo.get("primary_column"))
    found = {name: {"crs": LONLAT} | object_at(stated, name) for name in names if name in schema.names}
    for field in schema:
        own = field.metadata or {}
        family, _, encoding = own.get(b"ARROW:extension:name", b"").decode(errors="replace").partition(".")
        if family == "geoarrow" and field.name not in found:
            found[field.name] = _parsed(own.get(b"ARROW:extension:metadata")) | {"encoding": encoding}
    return found


def _parsed(text: bytes | None) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        found = json.loads(text or b"{}")
        return found if isinstance(found, dict) else {}
    return {}


def as_stated(table: RawTable, geometry: dict[str, dict[str, Any]], metadata: dict[bytes, bytes]) -> RawTable:
    """The table with what the file says about itself."""
    for name, about in list(geometry.items())[:1]:
        crs = about.get("crs")
        if isinstance(crs, dict):
            code = object_at(crs, "id")
            crs = f"{code.get('authority')}:{code.get('code')}" if code else json.dumps(crs, ensure_ascii=False)
        stated = str(crs or PLANAR) if "crs" in about else None
        table = replace(table, roles={"geometry": name}, crs=stated, kind="roads")
    return declared_by(_parsed(metadata.get(b"trailscope")) or None, table)


def frame_of_batch(batch: Any, geometry: dict[str, dict[str, Any]]) -> pl.DataFrame:
    """With all geometry as WKB or text, and without the fields' metadata, which may declare extension types."""
    import pyarrow as pa

    batch.validate(full=True)
    columns = []
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        code = _WKB_TYPES.get(str(geometry.get(name, {}).get("encoding")).lower())
        if pa.types.is_dictionary(column.type):
            column = _spelled_out(column)
        columns.append(_as_wkb(column, code) if code else column)
    return pl.DataFrame(pa.table(columns, distinct(batch.schema.names)))


def _spelled_out(column: Any) -> Any:
    """A few bytes of codes can stand for a long text a million times over, so the size is checked first."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_string(column.type.value_type) or pa.types.is_binary(column.type.value_type):
        limits.UNPACKED_BYTES.check(pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0)
    return column.dictionary_decode()


def _as_wkb(column: Any, code: int) -> Any:
    """Lists of lists of vertices, written out from the vertices up."""
    import pyarrow as pa
    import pyarrow.compute as pc

    array = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    missing = array.is_null().to_numpy(zero_copy_only=False)
    levels = []
    for _ in range(_LIST_DEPTHS[code]):
        levels.append([0, *np.cumsum(pc.list_value_length(array).fill_null(0).to_numpy()).tolist()])
        array = pc.list_flatten(array)
    vertices = _vertices(array)
    flavour = _WKB_WITH_M if vertices.shape[1] == 3 else 0
    cells = vertices.view(f"V{vertices.shape[1] * 8}").ravel().tolist()
    for depth, offsets in reversed(list(enumerate(levels))):
        before = struct.pack("<BI", 1, code - 3 + flavour) if code > 3 and depth == 0 else b""
        cells = [struct.pack("<I", b - a) + before.join([b"", *cells[a:b]]) for a, b in pairwise(offsets)]
    header = struct.pack("<BI", 1, code + flavour)
    return pa.array([header + cell for cell in cells], pa.binary(), mask=missing)


def _vertices(array: Any) -> np.ndarray:
    """x, y and, where there is one, the measure; from separate or interleaved coordinates."""
    import pyarrow as pa

    column = pl.Series(array)
    if pa.types.is_struct(array.type):
        axes = [column.struct.field(axis) for axis in "xym" if axis in "xy" or axis in column.struct.fields]
    elif pa.types.is_fixed_size_list(array.type):
        measured = array.type.list_size == 4 or array.type.value_field.name == "xym"
        axes = [column.arr.get(at) for at in ((0, 1, -1) if measured else (0, 1))]
    else:
        raise ValueError("its geometry is not in the encoding that it states")
    return np.column_stack([axis.cast(pl.Float64).to_numpy() for axis in axes]).astype("<f8", order="C")
