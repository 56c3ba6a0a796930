"""OpenStreetMap PBF."""

from trailscope.reading.formats.gdal import through_gdal
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.osm import WAY_TAGS, ways_table
from trailscope.reading.input.raw_table import RawTable


def recognises(file: InputFile) -> bool:
    return file.head[:3] == b"\0\0\0" and file.head[4:15] == b"\x0a\x09OSMHeader"


def read(file: InputFile) -> RawTable:
    blob = file.blob
    wanted = ["osm_id", "name", "highway", "other_tags"]
    frame = through_gdal(blob.name, {".pbf": blob}, layer="lines", columns=wanted, where="highway IS NOT NULL")
    return ways_table(blob.name, frame.rename({"osm_id": "id", "other_tags": WAY_TAGS}), file.report)
