"""OpenStreetMap ways as roads."""

from dataclasses import replace
from typing import Any

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.plane import LONLAT
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.report_builder import REASON

_NOT_FOR_CARS = {"footway", "path", "steps", "pedestrian", "cycleway", "bridleway", "corridor", "elevator", "platform"}
_NOT_FOR_CARS |= {"proposed", "construction", "abandoned", "razed", "bus_stop", "rest_area", "services"}


def ways_table(name: str, ids: list[Any], tags: list[dict[Any, Any]], geometry: pl.Series) -> RawTable:
    """The ways that have a `highway` tag. Motorways and roundabouts are one-way unless they say otherwise."""
    if not ids:
        raise TrailscopeError(f"{name} holds no ways with a highway tag. Export the roads, together with their nodes.")

    def oneway(way: dict[Any, Any]) -> str:
        implied = way["highway"] == "motorway" or way.get("junction") in ("roundabout", "circular")
        return way.get("oneway") or ("yes" if implied else "no")

    columns = {"id": ids, "oneway": list(map(oneway, tags))}
    columns |= {key: [way.get(key) for way in tags] for key in ("highway", "maxspeed", "name")}
    frame = pl.DataFrame(columns, dict.fromkeys(columns, pl.String)).with_columns(geometry=geometry)
    unfit = (
        pl.when(pl.col("highway").is_in(sorted(_NOT_FOR_CARS))).then(pl.lit("not a road for vehicles")).alias(REASON)
    )
    table = RawTable.of(name, frame, roles={"geometry": "geometry", "road_class": "highway"}, crs=LONLAT, kind="roads")
    if all(way["highway"] in _NOT_FOR_CARS for way in tags):
        return table
    return replace(table, batches=lambda dtypes: (rows.with_columns(unfit) for rows in table.batches(dtypes)))
