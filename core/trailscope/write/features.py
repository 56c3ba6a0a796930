"""Trails as GeoParquet, GeoJSON and GeoPackage: a feature a trail, with per-point attributes as lists."""

import io
import json
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from trailscope.model import arcs
from trailscope.model.along import carried
from trailscope.model.china import SHIFTED
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails
from trailscope.write.geoframes import geoframe_of
from trailscope.write.shapes import LINE, MULTILINE, TYPE_NAMES, GisShapes, listed
from trailscope.write.tables import flattened, json_text

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True)
class _Vertices:
    """The vertices that are written, in longitude and latitude, and their attributes."""

    paths: Paths
    columns: list[pl.Series]
    is_geographic: bool

    @classmethod
    def of(cls, trails: Trails, along: list[pl.Series] | None = None) -> "_Vertices":
        paths, places = Paths(trails.lonlat, trails.offsets), None
        if trails.plane.spherical and not trails.points.width and not along:  # those lists cannot grow
            paths, places = arcs.curved(paths)
        return cls(paths, trails.points.get_columns() + (along or carried(trails, places)), trails.plane.geographic)

    def shapes(self) -> GisShapes:
        return GisShapes.cut(self.paths) if self.is_geographic else GisShapes.uncut(self.paths)

    def lists(self) -> list[pl.Series]:
        return [listed(column, self.paths.offsets) for column in self.columns]

    def plain_lists(self) -> list[pl.Series]:
        return [listed(flattened(column), self.paths.offsets) for column in self.columns]


def geoparquet(trails: Trails, table: pl.DataFrame | None = None, along: list[pl.Series] | None = None) -> bytes:
    """GeoParquet 1.1 in longitude and latitude, the only coordinates that kepler.gl takes.

    `along` stands for `carried(trails)` where that was stored with them.
    """
    import pyarrow.parquet as pq

    vertices = _Vertices.of(trails, along)
    frame, names = _named(_per_trail(trails, table) + vertices.lists(), taken=["geometry"])
    shapes = vertices.shapes()
    types = shapes.types()
    geometry: dict[str, Any] = {"encoding": "WKB", "geometry_types": [TYPE_NAMES[code] for code in np.unique(types)]}
    if len(trails):
        geometry["bbox"] = shapes.parts.bounds()
    if not trails.plane.geographic:
        geometry["crs"] = None  # left out, it means longitude and latitude
    geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": geometry}}
    arrow = frame.to_arrow(compat_level=pl.CompatLevel.oldest()).append_column("geometry", shapes.wkb(types))
    out = io.BytesIO()
    # Without Arrow's own schema, readers see ordinary strings and lists, not the 64-bit kinds that some lack.
    with pq.ParquetWriter(out, arrow.schema, compression="snappy", store_schema=False) as writer:
        writer.write_table(arrow)
        writer.add_key_value_metadata({"geo": json.dumps(geo), "trailscope": _about(trails, vertices, names)})
    return out.getvalue()


def geojson(trails: Trails, table: pl.DataFrame | None = None) -> bytes:
    """RFC 7946, a line a feature. Planar data keeps its own coordinates."""
    columns = [column if column.dtype.is_nested() else flattened(column) for column in _per_trail(trails, table)]
    vertices = _Vertices.of(trails)
    frame, names = _named(columns + vertices.plain_lists())
    features = '{"type":"Feature","properties":' + json_text(frame.to_struct())
    features += ',"geometry":' + vertices.shapes().geojson() + "}"
    head = f'{{"type":"FeatureCollection","trailscope":{_about(trails, vertices, names)},"features":[\n'
    return b"".join([head.encode(), features.str.join(",\n").cast(pl.Binary).item(), b"\n]}\n"])


def geopackage(trails: Trails, table: pl.DataFrame | None = None, layer: str = "trails") -> bytes:
    """One layer, in the input's CRS where it can be. Lists are JSON text."""
    import pyogrio.raw

    columns = [_for_geopackage(column) for column in _per_trail(trails, table)]
    vertices, shapes, crs = _in_own_crs(trails)
    frame, names = _named(columns + [json_text(column) for column in vertices.plain_lists()], ["fid", "geom"], True)
    types = shapes.types()
    if shapes.is_cut:
        types[types == LINE] = MULTILINE
    present = np.unique(types) if len(types) else np.array([LINE])
    out = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        pyogrio.raw.write_arrow(
            frame.to_arrow(compat_level=pl.CompatLevel.oldest()).append_column("geom", shapes.wkb(types)),
            out,
            layer=layer,
            driver="GPKG",
            geometry_name="geom",
            geometry_type=TYPE_NAMES[present[0]] if len(present) == 1 else "Unknown",
            crs=crs,
            layer_metadata={"trailscope": _about(trails, vertices, names)},
            dataset_options={"VERSION": "1.3"},  # older versions of GDAL warn about 1.4
        )
    return out.getvalue()


def geoframe(trails: Trails, table: pl.DataFrame | None = None, along: list[pl.Series] | None = None) -> "GeoDataFrame":
    """The features of `geopackage`, with an array in the place of each list."""
    import shapely

    vertices, shapes, crs = _in_own_crs(trails, along)
    frame, names = _named(_per_trail(trails, table) + vertices.lists(), taken=["geometry"])
    geometry = shapely.from_wkb(shapes.wkb(shapes.types()).to_numpy(zero_copy_only=False))
    return geoframe_of(frame, geometry, crs, json.loads(_about(trails, vertices, names)))


def _in_own_crs(trails: Trails, along: list[pl.Series] | None = None) -> tuple[_Vertices, GisShapes, str | None]:
    """In the input's CRS, unless GDAL lacks it or a trail is cut at longitude 180."""
    vertices = _Vertices.of(trails, along)
    shapes, crs = vertices.shapes(), trails.plane.crs
    if shapes.is_cut or crs in (LONLAT, *SHIFTED):
        return vertices, shapes, LONLAT
    columns = trails.points.get_columns() + (along or carried(trails))
    vertices = _Vertices(Paths(trails.coords, trails.offsets), columns, False)
    return vertices, vertices.shapes(), crs


def _per_trail(trails: Trails, instead: pl.DataFrame | None) -> list[pl.Series]:
    """`trail`, `id`, a graph's `source` and `target`, then the attributes; or just the columns of `instead`."""
    if instead is not None:
        return instead.get_columns()
    table = trails.table
    columns = {"trail": pl.Series(np.arange(len(trails))), "id": table["id"]}
    if trails.graph:
        ids = trails.graph.nodes["id"]
        columns |= {"source": ids.gather(trails.graph.source), "target": ids.gather(trails.graph.target)}
    columns |= table.to_dict()
    return [column.alias(name) for name, column in columns.items() if name not in trails.points.columns]


def _for_geopackage(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
        return column.dt.convert_time_zone("UTC")
    if column.dtype in (pl.UInt64, pl.Int128):  # SQLite's integers are signed and of 64 bits
        narrow = column.cast(pl.Int64, strict=False)
        return narrow if narrow.null_count() == column.null_count() else column.cast(pl.String)
    return column if column.dtype == pl.Date else flattened(column)


def _named(
    columns: list[pl.Series], taken: Iterable[str] = (), ignore_case: bool = False
) -> tuple[pl.DataFrame, dict[str, str]]:
    """The columns as a frame, and each one's name there: underscores are added to a name that is taken."""
    used, names = set(taken), {}
    key = str.lower if ignore_case else str
    for column in columns:
        name = column.name or "_"
        while key(name) in used:
            name += "_"
        used.add(key(name))
        names[column.name] = name
    return pl.DataFrame({names[column.name]: column for column in columns}), names


def _about(trails: Trails, vertices: _Vertices, names: dict[str, str]) -> str:
    """What the reader needs to restore the trails, as JSON."""
    return json.dumps(
        {
            "version": 1,
            "kind": trails.kind,
            "planar": not trails.plane.geographic,
            "directed": trails.graph.directed if trails.graph else True,
            "roles": {role: names[name] for role, name in trails.roles.items() if name in names},
            "speed_unit": trails.speed_unit,
            "points": [names[column.name] for column in vertices.columns],
        }
    )
