"""The raw tables that several formats make of their records."""

from typing import Any

import polars as pl

from trailscope.model.plane import LONLAT
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.records import frame_of

_EDGE_ROLES = {"source": "source", "target": "target"}


def graph_table(name: str, nodes: list[dict[str, Any]], edges: list[dict[str, Any]], directed: bool) -> RawTable:
    table = frame_of(edges) if edges else pl.DataFrame(schema=dict.fromkeys(_EDGE_ROLES, pl.String))
    node_table = RawTable.of(name, frame_of(nodes), typed=False, roles={"id": "id"}) if nodes else None
    return RawTable.of(name, table, typed=False, roles=_EDGE_ROLES, nodes=node_table, directed=directed, kind="graph")


def fixes_table(name: str, records: list[dict[str, Any]], several: bool) -> RawTable:
    frame = frame_of(records) if records else pl.DataFrame(schema={"lon": pl.String, "lat": pl.String})
    return RawTable.of(
        name, frame, typed=False, roles={"lon": "lon", "lat": "lat", "id": "track" if several else ""}, crs=LONLAT
    )
