"""OpenStreetMap PBF."""

import re

from trailscope.reading.formats.gdal import through_gdal
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.osm import ways_table
from trailscope.reading.input.raw_table import RawTable

_TAG = re.compile(r'"(oneway|maxspeed|junction)"=>"([^"]*)"')


def recognises(file: InputFile) -> bool:
    return file.head[:3] == b"\0\0\0" and file.head[4:15] == b"\x0a\x09OSMHeader"


def read(file: InputFile) -> RawTable:
    blob = file.blob
    wanted = ["osm_id", "name", "highway", "other_tags"]
    frame = through_gdal(blob.name, {".pbf": blob}, layer="lines", columns=wanted, where="highway IS NOT NULL")
    rows = frame.select(wanted[1:]).iter_rows()
    tags = [dict(_TAG.findall(other or ""), name=name, highway=highway) for name, highway, other in rows]
    return ways_table(blob.name, frame["osm_id"].to_list(), tags, frame["geometry"])
