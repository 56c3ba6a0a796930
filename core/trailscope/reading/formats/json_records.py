"""JSON and JSON Lines that hold a list of records."""

from trailscope.errors import TrailscopeError
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.json_syntax import flattened, records_in
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.records import frame_of


def recognises(file: InputFile) -> bool:
    return file.json is not None


def read(file: InputFile) -> RawTable:
    records = records_in(file.json)
    if not records:
        raise TrailscopeError(f"{file.name} holds no records. Give GeoJSON, node-link JSON or a list of objects.")
    return RawTable.of(file.name, frame_of(map(flattened, records)))
