"""What was read, as plain values and in words."""

import math
from dataclasses import asdict
from datetime import datetime
from typing import Any

import polars as pl

from trailscope.model.data import Data
from trailscope.model.report import Report
from trailscope.model.roads import Roads
from trailscope.model.table import Table
from trailscope.model.trails import Trails
from trailscope.params import specs
from trailscope.reading.infer.crs import is_in_degrees
from trailscope.reading.options import ReadOptions
from trailscope.wording import counted


def summary(data: Data) -> dict[str, Any]:
    """What `trailscope inspect --json` prints."""
    report = data.report
    trails = trails_of(data)
    return {
        "kind": data.kind,
        "rows_read": report.rows_read,
        "rows_kept": report.rows_kept,
        "dropped": dict(report.dropped),
        "trails": 0 if trails is None else len(trails),
        "bounds": None if trails is None else list(trails.bounds()),
        "time": period(data),
        "columns": dict(report.columns),
        "points": 0 if trails is None else trails.size,
        "nodes": trails.graph.nodes.height if trails is not None and trails.graph else None,
        "crs": None if trails is None else trails.plane.crs,
        "first_dropped": {
            reason: [{"file": file, "line": line} for file, line in lines]
            for reason, lines in report.first_lines().items()
        },
        "guesses": [asdict(guess) for guess in report.guesses],
        "doubts": list(report.doubts),
        "notes": list(report.notes),
    }


def period(data: Data) -> list[str] | None:
    """The first and last time, in ISO 8601."""
    if not isinstance(data, Trails) or "time" not in data.attributes():
        return None
    times = (data.points if "time" in data.points.columns else data.table)["time"]
    ends = [end for end in (times.min(), times.max()) if isinstance(end, datetime)]
    return [end.isoformat().replace("+00:00", "Z") for end in ends] or None


def trails_of(data: Data) -> Trails | None:
    return None if isinstance(data, Table) else data.lines if isinstance(data, Roads) else data


def contents(data: Data) -> str:
    """Such as "2 tracks of 16 fixes"."""
    if isinstance(data, Table):
        return f"a table of {counted(len(data), 'row')} and {counted(data.frame.width, 'column')}"
    if isinstance(data, Roads):
        return counted(len(data), "road line")
    if data.graph:
        return f"{counted(len(data), 'edge')} among {counted(data.graph.nodes.height, 'node')}"
    if data.kind == "trips":
        return counted(len(data), "trip")
    movers = data.table["id"].n_unique()
    tracks = f"{counted(len(data), 'track')} of {counted(data.size, 'fix', 'fixes')}"
    return tracks if movers == len(data) else f"{tracks}, from {counted(movers, 'id')}"


def extent(data: Data) -> dict[str, str]:
    """The `Time` and the `Area` of data that has them."""
    found = {}
    if times := period(data):
        found["Time"] = " to ".join(end.replace("T", " ").removesuffix("Z") for end in dict.fromkeys(times)) + " UTC"
    if trails := trails_of(data):
        found["Area"] = _area(trails)
    return found


def _area(trails: Trails) -> str:
    """To the metre; planar data to a hundred thousandth of its extent."""
    west, south, east, north = trails.bounds()
    if is_in_degrees(trails.plane.crs):
        return f"longitude {west:.5f} to {east:.5f}, latitude {south:.5f} to {north:.5f}"
    places = 1 if trails.plane.crs else max(5 - math.floor(math.log10(max(east - west, north - south) or 1)), 0)
    return f"x {west:.{places}f} to {east:.{places}f}, y {south:.{places}f} to {north:.{places}f}"


def roles_by_column(columns: dict[str, str]) -> dict[str, list[str]]:
    """Of the data's own columns, and not the node table's."""
    found: dict[str, list[str]] = {}
    for role, name in columns.items():
        if not role.startswith("node_"):
            found.setdefault(name, []).append(role)
    return found


def guesses(report: Report) -> list[tuple[str, str, str]]:
    """The option, its label and its value, for each guess that an option overrides."""
    labels = {spec.name: spec.label for spec in specs(ReadOptions) if spec.name != "columns"}
    values = {guess.option: guess.value for guess in report.guesses if guess.option in labels}
    return [(option, labels[option], value) for option, value in values.items()]


def dropped_table(report: Report) -> pl.DataFrame:
    several = len(report.files) > 1
    firsts = [
        ", ".join(f"{file}:{line}" if several else str(line) for file, line in lines)
        for lines in report.first_lines().values()
    ]
    return pl.DataFrame({"Reason": list(report.dropped), "Rows": list(report.dropped.values()), "First lines": firsts})
