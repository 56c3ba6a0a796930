"""GeoJSON: a collection, one feature or geometry, or a sequence of them."""

import json
from dataclasses import replace
from typing import Any

import polars as pl

from trailscope.reading.formats.exported import declared_by
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.json_syntax import objects_in, records_in
from trailscope.reading.input.raw_table import RawTable, free_name
from trailscope.reading.input.records import frame_of

_SIMPLE = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")
_VERTEX_TIMES = ("coordTimes", "times", "timestamps")


def recognises(file: InputFile) -> bool:
    return _is_collection(file.json) or any(r.get("type") in ("Feature", *_SIMPLE) for r in records_in(file.json)[:1])


def _is_collection(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") == "FeatureCollection"


def read(file: InputFile) -> RawTable:
    if _is_collection(file.json):
        return _features(file.name, objects_in(file.json.get("features")), file.json)
    return _features(file.name, [r if "geometry" in r else {"geometry": r} for r in records_in(file.json)], {})


def _features(name: str, features: list[dict[str, Any]], document: dict[str, Any]) -> RawTable:
    records = []
    for feature in features:
        record = dict(found) if isinstance(found := feature.get("properties"), dict) else {}
        if "id" in feature:
            record.setdefault("id", feature["id"])
        records.append(record)
    frame = frame_of(records)
    column = free_name("geometry", frame.columns)
    geometry = pl.Series(column, [_geometry_text(feature.get("geometry")) for feature in features], pl.String)
    roles = {"geometry": column}
    roles |= zip(["time"], (key for key in _VERTEX_TIMES if frame.schema.get(key) == pl.List), strict=False)
    table = RawTable.of(name, pl.DataFrame([*frame, geometry]), roles=roles, kind="roads")
    if stated := document.get("crs"):
        properties = stated.get("properties") if isinstance(stated, dict) else None
        crs = properties.get("name") if isinstance(properties, dict) else None
        table = replace(table, crs=crs if isinstance(crs, str) else "a link to a CRS")
    elif "crs" in document:
        table = replace(table, crs="planar")
    return declared_by(document.get("trailscope"), table)


def _geometry_text(geometry: Any) -> str | None:
    if not isinstance(geometry, dict) or geometry.get("type") not in _SIMPLE:
        return None
    kind, coordinates = geometry["type"], geometry.get("coordinates")
    if kind == "LineString" and isinstance(coordinates, list):
        coordinates = [vertex[:2] if isinstance(vertex, list) else vertex for vertex in coordinates]
        if len(coordinates) == 1:
            kind, coordinates = "Point", coordinates[0]
    return json.dumps({"type": kind, "coordinates": coordinates})
