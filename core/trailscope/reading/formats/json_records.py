"""JSON and JSON Lines that hold a list of records: rows, or tracks that each list their fixes."""

from typing import Any

from trailscope.reading.column_names import named_for
from trailscope.reading.formats.errors import UnreadFormatError
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.json_syntax import flattened, list_at, lists_in, objects_in, records_in
from trailscope.reading.formats.layers import choose_layer
from trailscope.reading.formats.refused import refuse_by_json
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.records import frame_of

_TRACK = "track"


def recognises(file: InputFile) -> bool:
    return file.json is not None


def read(file: InputFile) -> RawTable:
    refuse_by_json(file)
    records = _chosen_list(file) or records_in(file.json)
    if not any(records):
        raise UnreadFormatError(f"{file.name} holds no records. Give GeoJSON, node-link JSON or a list of objects.")
    if key := _list_of_fixes(records[0]):
        return _nested_fixes(file.name, records, key)
    return RawTable.of(file.name, frame_of(map(flattened, records)))


def _list_of_fixes(record: dict[str, Any]) -> str | None:
    """The member in which a record with no position of its own lists the fixes of its track."""
    own = list(flattened(record).keys() - lists_in(record))
    if any(named_for(role, own) for role in ("lon", "x", "start_lon", "start_x", "source", "geometry")):
        return None
    return next((key for key, items in lists_in(record).items() if _has_position(_with_axes(items[0]))), None)


def _with_axes(fix: dict[str, Any]) -> dict[str, Any]:
    pair = list_at(fix, "coordinates")
    if len(pair) < 2 or isinstance(pair[0], list):
        return flattened(fix)
    return {"lon": pair[0], "lat": pair[1]} | flattened({key: fix[key] for key in fix if key != "coordinates"})


def _nested_fixes(name: str, records: list[dict[str, Any]], key: str) -> RawTable:
    """A row for each fix, with the values of its record. A record with no fixes makes one row, to be counted."""
    rows = []
    for number, record in enumerate(records, 1):
        shared = flattened({member: value for member, value in record.items() if member != key})
        label = next((shared[member] for member in named_for("id", list(shared))), None)
        track = {_TRACK: f"{name}/{number}" if label is None else label}
        rows += [shared | _with_axes(fix) | track for fix in objects_in(record.get(key)) or [{}]]
    return RawTable.of(name, frame_of(rows), roles={"id": _TRACK})


def _chosen_list(file: InputFile) -> list[dict[str, Any]]:
    """Where an object with no position of its own has lists of records with positions, the longest is the table."""
    if not isinstance(file.json, dict) or _has_position(file.json):
        return []
    lists = lists_in(file.json)
    placed = [key for key, records in lists.items() if _has_position(records[0])]
    if len(lists) < 2 or not placed:
        return lists[placed[0]] if placed else []
    names = sorted(lists, key=lambda key: (key not in placed, -len(lists[key])))
    return lists[choose_layer(file.name, names, file.options, file.report)]


def _has_position(record: dict[str, Any]) -> bool:
    names = list(flattened(record))
    return bool(named_for("lon", names) and named_for("lat", names))
