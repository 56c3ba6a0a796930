"""GeoJSON, node-link JSON, and lists of records. Python's own parser reads them, so nothing in them is followed."""

import json
import re
from dataclasses import replace
from typing import Any

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.formats.exported import declared_by
from trailscope.reading.input.raw_table import RawTable, free_name
from trailscope.reading.input.records import frame_of

_SIMPLE = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")
_VERTEX_TIMES = ("coordTimes", "times", "timestamps")


def json_table(name: str, data: bytes) -> RawTable:
    document = _parse(name, data.decode(errors="replace"))
    if isinstance(document, dict):
        elements = document.get("elements", document)
        links = next(
            (elements[key] for key in ("links", "edges") if isinstance(elements, dict) and key in elements), None
        )
        if isinstance(links, list):
            return _node_link(name, elements.get("nodes"), links, document.get("directed"))
        if document.get("type") == "FeatureCollection":
            return _features(name, _objects(document.get("features")), document)
        tables = [value for value in document.values() if _objects(value)]
        document = tables[0] if len(tables) == 1 and document.get("type") is None else [document]
    records = _objects(document)
    if not records:
        raise TrailscopeError(f"{name} holds no records. Give GeoJSON, node-link JSON or a list of objects.")
    if records[0].get("type") in ("Feature", *_SIMPLE):
        return _features(name, [r if "geometry" in r else {"geometry": r} for r in records], {})
    return RawTable.of(name, frame_of(map(_flat, records)))


def _parse(name: str, text: str) -> Any:
    try:
        try:
            return json.loads(text, strict=False)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" and not text.startswith("\x1e"):
                raise
            return [json.loads(line) for line in re.split("[\n\x1e]", text) if line.strip()]
    except (ValueError, RecursionError) as error:
        raise TrailscopeError(
            f"{name} is not valid JSON ({str(error)[:100]}). Correct it, or export it again."
        ) from None


def _objects(value: Any) -> list[dict[str, Any]]:
    return (
        [item if isinstance(item, dict) else {} for item in value]
        if isinstance(value, list) and any(isinstance(item, dict) for item in value)
        else []
    )


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """Objects within a record, such as `position` or `attributes`, give their members as columns."""
    flat = {key: value for key, value in record.items() if not isinstance(value, dict) or "coordinates" in value}
    for outer, value in record.items():
        if outer not in flat:
            flat |= {f"{outer}.{key}" if key in flat else key: item for key, item in value.items()}
    return flat


def _node_link(name: str, nodes: Any, links: list[Any], directed: Any) -> RawTable:
    records = [_flat(node) for node in _objects(nodes)]
    for number, record in enumerate(records):
        for key in ("pos", "position", "coordinates"):
            if isinstance(record.get(key), list) and len(record[key]) in (2, 3) and "x" not in record:
                record["x"], record["y"] = record.pop(key)[:2]
        if "id" not in record:
            record["id"] = record.get("key", number)
    edges = [_flat(link) for link in _objects(links)] or [
        {"source": pair[0], "target": pair[1]} for pair in links if isinstance(pair, list) and len(pair) > 1
    ]
    table = frame_of(edges) if edges else pl.DataFrame(schema={"source": pl.String, "target": pl.String})
    node_table = RawTable.of(name, frame_of(records)) if records else None
    roles = {"source": "source", "target": "target"}
    return RawTable.of(name, table, roles=roles, nodes=node_table, directed=directed is not False, kind="graph")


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
