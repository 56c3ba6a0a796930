"""GeoJSON: a collection, one feature or geometry, or a sequence of any of these."""

import json
import re
from typing import Any

import polars as pl

from trailscope.reading.formats.exported import declared_by
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.json_syntax import list_at, object_at, objects_in, records_in
from trailscope.reading.input.raw_table import RawTable, free_name
from trailscope.reading.input.records import frame_of
from trailscope.reading.options import PLANAR

_SIMPLE = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")
_QUOTED_NUMBER = re.compile(r'"\s*(-?\d+(?:\.\d+)?)\s*"')
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", *_SIMPLE)


def recognises(file: InputFile) -> bool:
    return any(record.get("type") in _TYPES for record in records_in(file.json)[:1])


def read(file: InputFile) -> RawTable:
    features = features_in(file.json)
    frame = frame_of(map(properties_of, features))
    column = free_name("geometry", frame.columns)
    geometry = pl.Series(column, [_geometry_text(feature.get("geometry")) for feature in features], pl.String)
    first = records_in(file.json)[0]
    table = RawTable.of(
        file.name, pl.DataFrame([*frame, geometry]), roles={"geometry": column}, kind="roads", crs=stated_crs(first)
    )
    return declared_by(first.get("trailscope"), table)


def features_in(document: Any) -> list[dict[str, Any]]:
    """Every feature. A bare geometry counts as one."""
    features = []
    for record in records_in(document):
        if record.get("type") == "FeatureCollection":
            items = [item if isinstance(item, dict) else {} for item in list_at(record, "features")]
        else:
            items = list_at(record, "geometries") or [record]
        features += [{"geometry": item} if _is_geometry(item) else item for item in objects_in(items)]
    return features


def _is_geometry(record: dict[str, Any]) -> bool:
    return "geometry" not in record and record.get("type") in _SIMPLE


def properties_of(feature: dict[str, Any]) -> dict[str, Any]:
    record = dict(object_at(feature, "properties"))
    if "id" in feature:
        record.setdefault("id", feature["id"])
    if times := list_at(object_at(record, "coordinateProperties"), "times"):  # as converters from GPX write it
        record.setdefault("coordTimes", times)
    if (parts := list_at(record, "coordTimes")) and all(isinstance(part, list) for part in parts):
        record["coordTimes"] = [time for part in parts for time in part]
    return record


def stated_crs(record: dict[str, Any]) -> str | None:
    if not record.get("crs"):
        return PLANAR if "crs" in record and record.get("type") == "FeatureCollection" else None
    name = object_at(record["crs"], "properties").get("name")
    return name if isinstance(name, str) else "a link to a CRS"


def _geometry_text(geometry: Any) -> str | None:
    members = objects_in(list_at(geometry, "geometries"))
    if len(members) == 1:
        geometry = members[0]
    elif members and all(member.get("type") == "LineString" for member in members):
        geometry = {"type": "MultiLineString", "coordinates": [member.get("coordinates") for member in members]}
    if not isinstance(geometry, dict) or geometry.get("type") not in _SIMPLE:
        return None
    coordinates = list_at(geometry, "coordinates")
    kind = geometry["type"]
    if kind == "LineString" and len(coordinates) == 1:
        kind, coordinates = "Point", coordinates[0]
    text = json.dumps(coordinates)
    if '"' in text:
        text = _QUOTED_NUMBER.sub(r"\1", text)
    return f'{{"type": "{kind}", "coordinates": {text}}}'
