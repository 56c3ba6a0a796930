"""What a reader of gate counts should know."""

import polars as pl

from trailscope.model.trails import Trails

_NAMED = 5


def on_counts(table: pl.DataFrame, source: Trails) -> tuple[str, ...]:
    notes = []
    idle = table.filter(crossings=0)["name"].to_list()
    if idle:
        names = ", ".join(idle[:_NAMED]) + (f" and {len(idle) - _NAMED:,} more" if len(idle) > _NAMED else "")
        hint = " Longitude comes first, then latitude." if source.plane.geographic and len(idle) == len(table) else ""
        notes.append(f"Nothing crosses {names}.{hint}")
    crossings = int(table["crossings"].sum())
    if swings := crossings - int(table["passes"].sum()):
        notes.append(f"Not counted, as swings across a gate or touches of it: {swings:,} of {crossings:,} crossings.")
    if "time" not in source.attributes():
        notes.append("The data has no times, so there are no counts by hour.")
    elif "time" not in source.points.columns:
        notes.append("A pass has the time at which its trip started.")
    if source.kind != "tracks":
        notes.append("Trips and edges are counted along the lines that they are drawn as, not the ways really taken.")
    if source.graph and not source.graph.directed:
        notes.append("The graph is undirected, so forward and backward only follow the order of each edge's ends.")
    return tuple(notes)
