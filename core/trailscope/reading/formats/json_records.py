"""JSON and JSON Lines that hold a list of records."""

from typing import Any

from trailscope.reading.column_names import named_for
from trailscope.reading.formats.errors import UnreadFormatError
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.json_syntax import flattened, lists_in, records_in
from trailscope.reading.formats.layers import choose_layer
from trailscope.reading.formats.refused import refuse_by_json
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.records import frame_of


def recognises(file: InputFile) -> bool:
    return file.json is not None


def read(file: InputFile) -> RawTable:
    refuse_by_json(file)
    records = _chosen_list(file) or records_in(file.json)
    if not any(records):
        raise UnreadFormatError(f"{file.name} holds no records. Give GeoJSON, node-link JSON or a list of objects.")
    return RawTable.of(file.name, frame_of(map(flattened, records)))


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
