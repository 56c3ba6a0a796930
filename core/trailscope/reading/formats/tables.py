"""The raw tables that several formats make of their records."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from trailscope.model.plane import LONLAT
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.input.raw_table import ColumnDtypes, RawTable
from trailscope.reading.input.records import column_of, frame_of
from trailscope.reading.report_builder import LINE, REASON

Record = dict[str, Any]

_EDGE_ROLES = {"source": "source", "target": "target"}


def graph_table(name: str, nodes: list[Record], edges: list[Record], directed: bool) -> RawTable:
    table = frame_of(edges) if edges else frame_of([], _EDGE_ROLES)
    node_table = RawTable.of(name, frame_of(nodes), typed=False, roles={"id": "id"}) if nodes else None
    return RawTable.of(name, table, typed=False, roles=_EDGE_ROLES, nodes=node_table, directed=directed, kind="graph")


def fixes_table(file: InputFile, records: list[Record], several: bool) -> RawTable:
    """Fixes that the file lists in their order. With `several`, their `track` tells them apart."""
    roles = {"lon": "lon", "lat": "lat", "id": "track" if several else ""}
    sizes = Counter(record.get("track") for record in records)
    timed = {record.get("track") for record in records if record.get("time")}
    untimed = [track for track, size in sizes.items() if size > 1 and track not in timed]
    roles["time"] = "time" if timed and not untimed else ""
    if timed and untimed and "time" not in (file.options.columns or {}):
        doubt = (
            f"{len(untimed):,} of the {len(sizes):,} tracks in {file.name} have no times, so all were read without. "
            "To keep the times and drop those tracks, set the time column to time."
        )
        file.report.guess("columns", "without times", doubt)
    frame = frame_of(records) if records else frame_of([], ("lon", "lat"))
    return RawTable.of(file.name, frame, typed=False, roles=roles, crs=LONLAT)


def with_dropped(table: RawTable, dropped: list[tuple[str, Record]]) -> RawTable:
    """The table, followed by rows that only count as dropped: each with its reason, and the cells that identify it."""
    if not dropped:
        return table
    cells = [
        column_of(name, [record.get(name) for _, record in dropped]).cast(dtype, strict=False)
        if dtype == pl.String
        else pl.Series(name, dtype=dtype).clear(len(dropped))
        for name, dtype in table.sample.schema.items()
    ]
    rows = pl.DataFrame([*cells, pl.Series(REASON, [reason for reason, _ in dropped])])

    def batches(dtypes: ColumnDtypes) -> Iterator[pl.DataFrame]:
        done = 0
        for batch in table.batches(dtypes):
            done += batch.height
            yield batch
        yield rows.with_row_index(LINE, done + 1)

    return replace(table, batches=batches)
