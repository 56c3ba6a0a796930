"""OpenStreetMap ways as a table of roads. `assemble.road_rules` decides which of them a car may use."""

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.plane import LONLAT
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.report_builder import ReportBuilder

WAY_TAGS = "way tags"
"""The column of all of a way's tags, written as in GDAL's `other_tags`. The roads do not keep it."""


def ways_table(name: str, ways: pl.DataFrame, report: ReportBuilder) -> RawTable:
    """`ways` have a `highway` tag. Their columns are `id`, `highway`, `name`, `WAY_TAGS` and `geometry`."""
    if not ways.height:
        raise TrailscopeError(f"{name} holds no ways with a highway tag. Export the roads, together with their nodes.")
    report.notes.append("Of the OpenStreetMap data, only the ways with a highway tag were read.")
    oneway, maxspeed = (
        pl.col(WAY_TAGS).str.extract(f'"({key})"=>"([^"]*)"', 2).alias(key) for key in ("oneway", "maxspeed")
    )
    frame = ways.select("id", oneway, "highway", maxspeed, "name", "geometry", WAY_TAGS)
    roles = {"geometry": "geometry", "road_class": "highway", "oneway": "oneway"}
    return RawTable.of(name, frame, roles=roles, crs=LONLAT, kind="roads")
