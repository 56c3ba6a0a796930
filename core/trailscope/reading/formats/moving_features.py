"""OGC Moving Features JSON (19-045r3) in its prism encoding: a fix for each instant of each moving point.

The trajectory encoding is GeoJSON with a list of `datetimes`, and is read as that.
"""

from collections.abc import Iterator
from typing import Any

from trailscope.model.plane import LONLAT
from trailscope.reading.formats.geojson import features_in, properties_of, stated_crs
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.json_syntax import list_at, object_at, objects_in, records_in
from trailscope.reading.formats.tables import Record, with_dropped
from trailscope.reading.input.raw_table import RawTable, free_name
from trailscope.reading.input.records import frame_of

_BARE = ("MovingPoint", "MovingGeomPoint", "MovingGeometryCollection")
_OWN = ("id", "time", "lon", "lat")


def recognises(file: InputFile) -> bool:
    return any("temporalGeometry" in item or item.get("type") in _BARE for item in features_in(file.json))


def read(file: InputFile) -> RawTable:
    features = features_in(file.json)
    fixes: list[Record] = []
    dropped: list[tuple[str, Record]] = []
    for number, feature in enumerate(features, 1):
        properties = properties_of(feature)
        label = properties.pop("id", None)
        if label is None:
            label = f"{file.name}/{number}"
        varying = _temporal_properties(feature)
        for prism in _prisms(feature):
            if not list_at(prism, "coordinates") or prism.get("type") not in _BARE:
                dropped.append(("not a moving point", {"id": label}))
                continue
            for fix in _fixes(prism):
                others = properties | varying.pop(str(fix["time"]), {})
                fixes.append({"id": label} | fix | {free_name(key, _OWN): value for key, value in others.items()})
        if varying:
            file.report.notes.append(f"Temporal properties of {file.name} at instants with no position were left out.")
    stating = [records_in(file.json)[0], features[0], object_at(features[0], "temporalGeometry")]
    crs = next(filter(None, map(stated_crs, stating)), LONLAT)
    frame = frame_of(fixes, _OWN)
    return with_dropped(RawTable.of(file.name, frame, roles={role: role for role in _OWN}, crs=crs), dropped)


def _prisms(feature: dict[str, Any]) -> list[dict[str, Any]]:
    """The members of a collection, the sequences that MobilityDB writes, or the one temporal geometry."""
    geometry = object_at(feature, "temporalGeometry") or feature
    sequences = [geometry | sequence for sequence in objects_in(geometry.get("sequences"))]
    return sequences or objects_in(geometry.get("prisms") or geometry.get("members")) or [geometry]


def _fixes(prism: dict[str, Any]) -> Iterator[Record]:
    places = list_at(prism, "coordinates")
    times = list_at(prism, "datetimes")
    for at in range(max(len(places), len(times))):
        place = places[at] if at < len(places) and isinstance(places[at], list) else []
        yield {"time": times[at] if at < len(times) else None} | dict(zip(("lon", "lat"), place, strict=False))


def _temporal_properties(feature: dict[str, Any]) -> dict[str, Record]:
    """The values at each instant."""
    found: dict[str, Record] = {}
    for group in objects_in(feature.get("temporalProperties")):
        for name, series in group.items():
            for time, value in zip(list_at(group, "datetimes"), list_at(series, "values"), strict=False):
                found.setdefault(str(time), {})[name] = value
    return found
