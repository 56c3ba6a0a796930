"""Polygons from any format that holds geometry, from shapely and GeoPandas objects, or from arrays."""

from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
import polars as pl
import shapely

from trailscope.errors import TrailscopeError
from trailscope.reading import policy
from trailscope.reading.formats.opening import open_tables
from trailscope.reading.input.adapters.arrays import holds_arrays, lines_in
from trailscope.reading.input.blobs import Store
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.sources import gather
from trailscope.reading.options import PLANAR, ReadOptions
from trailscope.reading.parse import shapes
from trailscope.reading.report_builder import ReportBuilder

_FORMATS = "Give GeoJSON, a Shapefile, a GeoPackage, GeoParquet or a table with WKT polygons."


class ReadPolygons(NamedTuple):
    name: str
    shapes: np.ndarray
    crs: str | None
    notes: tuple[str, ...]


def read_polygons(source: Any) -> ReadPolygons:
    """`source` is anything that `read` takes, which includes shapely and GeoPandas objects. An array is an outline."""
    report = ReportBuilder()
    if (given := _geometries_of(source)) is not None:
        name, found = "the geometry given", given
        crs = source.crs.to_string() if getattr(source, "crs", None) else None
    else:
        name, found, crs = _from_files(source, report)
    parts = shapely.get_parts(shapely.get_parts(found))
    areas = parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]
    if not len(areas):
        raise TrailscopeError(f"There are no polygons in {name}. {_FORMATS}")
    if not (np.abs(shapely.get_coordinates(areas)) < 1e15).all():
        raise TrailscopeError(f"Some coordinates in {name} are not finite numbers. Remove those polygons.")
    notes = [guess.doubt for guess in report.guesses if guess.doubt]
    if others := len(parts) - len(areas) + int(shapely.is_missing(found).sum()):
        notes.append(f"Left out of {name}, for being no sound polygons: {others:,} of its shapes.")
    return ReadPolygons(name, shapely.force_2d(areas), None if crs == PLANAR else crs, tuple(notes))


def _geometries_of(source: Any) -> np.ndarray | None:
    if isinstance(source, shapely.Geometry):
        return np.array([source])
    if hasattr(source, "geometry") and hasattr(source, "crs"):
        return np.asarray(source.geometry, object)
    if isinstance(source, list | tuple | np.ndarray) and all(
        isinstance(each, shapely.Geometry | None) for each in source
    ):
        return np.array(source, object)
    if holds_arrays(source):
        return np.array([_polygon(ring) for ring in lines_in(source)], object)
    return None


def _polygon(ring: np.ndarray) -> shapely.Polygon | None:
    is_ring = len(ring) >= 3 and ring.shape[1] in (2, 3)
    return shapely.Polygon(np.nan_to_num(ring[:, :2], nan=np.inf)) if is_ring else None


def _from_files(source: Any, report: ReportBuilder) -> tuple[str, np.ndarray, str | None]:
    inputs = gather(source)
    with policy.explaining_faults([each.name for each in inputs]), closing(Store()) as store:
        tables = open_tables(inputs, ReadOptions(), store, report)
        found = np.concatenate([_geometries_in(table) for table in tables])
    name = next((each.name for each in inputs if each.name.lower().endswith(".shp")), inputs[0].name)
    if len({table.crs for table in tables}) > 1:
        raise TrailscopeError(f"The polygons of {name} and the files beside it differ in CRS. Save them as one file.")
    return name, found, tables[0].crs


def _geometries_in(table: RawTable) -> np.ndarray:
    named = (column.name for column in table.sample if shapes.is_geometry(column, column.name))
    column = table.roles.get("geometry") or next(named, None)
    if column is None or table.sample.is_empty():
        return np.empty(0, object)
    return shapes.geometries_in(pl.concat(batch[column] for batch in table.batches({})))
