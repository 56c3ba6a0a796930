"""The shapes of a GTFS feed: the lines that its vehicles follow. `infer.groups` passes over the feed's other files."""

from dataclasses import replace

from trailscope.model.plane import LONLAT
from trailscope.reading.formats.csv.delimited import delimited_table
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.infer.groups import GTFS_SHAPE_ROLES
from trailscope.reading.input.raw_table import RawTable


def recognises(file: InputFile) -> bool:
    header = file.first_text.lstrip().partition("\n")[0]
    return all(name in header for name in GTFS_SHAPE_ROLES.values())


def read(file: InputFile) -> RawTable:
    table = delimited_table(file.text, file.options, file.report)
    return replace(table, roles=GTFS_SHAPE_ROLES, crs=LONLAT)
