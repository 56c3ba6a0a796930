"""What was read, as plain values."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from trailscope.model.data import Data
from trailscope.model.roads import Roads
from trailscope.model.table import Table
from trailscope.model.trails import Trails


def summary(data: Data) -> dict[str, Any]:
    """What `trailscope inspect --json` prints."""
    report = data.report
    trails = None if isinstance(data, Table) else data.lines if isinstance(data, Roads) else data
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
