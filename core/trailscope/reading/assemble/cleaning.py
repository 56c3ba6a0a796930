"""Cleaning: one batch of rows to typed rows, by a plan. No batch depends on another."""

import polars as pl

from trailscope.reading.infer.crs import is_in_degrees
from trailscope.reading.infer.plan import ReadPlan, positions
from trailscope.reading.infer.roles import ROAD_ROLES
from trailscope.reading.parse import ais, values
from trailscope.reading.report_builder import FILE, LINE, REASON, ReportBuilder

END_X, END_Y = "\0end_x", "\0end_y"
SOURCE, TARGET, GEOMETRY, ORDER = "\0source", "\0target", "\0geometry", "\0order"

NO_POSITION = "missing or unreadable coordinates"
UNAVAILABLE = "position not available"
OUT_OF_RANGE = "coordinates out of range"
AT_ZERO = "position is (0, 0)"
NO_TIME = "missing or unreadable time"
LARGEST = 1e100
"""Planar coordinates stay below this, so that products of them are finite."""


def clean(batch: pl.DataFrame, plan: ReadPlan, report: ReportBuilder, label: str = "") -> pl.DataFrame:
    """The rows that can serve, with `FILE`, `LINE`, the attributes, and what the layout has of `id`, `time`, `x`, `y`,
    `weight` and the other names above. The others are counted in the report, each under its first fault."""
    roles = plan.roles
    columns = {FILE: batch[FILE], LINE: batch[LINE]}
    faults: list[tuple[pl.Expr | pl.Series, str | pl.Series]] = []
    if REASON in batch.columns:
        faults.append((batch[REASON].is_not_null(), batch[REASON]))
    if plan.mobile:
        kinds = values.labels(batch[plan.mobile])
        faults.append((kinds.is_in(ais.NOT_VESSELS), ais.STATION))
    if "visible" in roles:
        faults.append(
            (values.text(batch[roles["visible"]]).str.to_lowercase().is_in(["false", "0"]), "marked as not visible")
        )
    if plan.layout == "edges":
        columns |= {SOURCE: values.text(batch[roles["source"]]), TARGET: values.text(batch[roles["target"]])}
        faults.append((pl.col(SOURCE).is_null() | pl.col(TARGET).is_null(), "missing source or target"))
    elif plan.layout != "lines" and plan.place:
        columns |= zip(("x", "y", END_X, END_Y), positions(batch, plan), strict=False)
        faults += position_faults(pl.col("x"), pl.col("y"), plan)
        faults += position_faults(pl.col(END_X), pl.col(END_Y), plan) if END_X in columns else []
    if plan.layout == "lines":
        columns[GEOMETRY] = batch[roles["geometry"]]
    if "id" in roles:
        columns["id"] = (values.labels if plan.layout == "fixes" else values.text)(batch[roles["id"]])
        faults += [(pl.col("id").is_null(), "missing id")] if plan.layout in ("fixes", "nodes") else []
        if plan.mmsi:
            columns["id"], stations = ais.vessels(columns["id"], moving="speed" in roles)
            faults += [] if stations is None else [(stations, ais.STATION)]
    elif plan.places:
        columns["id"] = (f"{label} " + batch[LINE].cast(pl.String)).cast(pl.Categorical)
    elif plan.layout == "fixes":
        columns["id"] = pl.Series([label], dtype=pl.Categorical).new_from_index(0, batch.height)
    if plan.time_format:
        times = plan.times(batch)
        columns["time"] = times if times.dtype == pl.List and plan.layout == "lines" else plan.time_format.parse(times)
        faults += [(pl.col("time").is_null(), NO_TIME)] if plan.is_timed else []
    for role, name in ("trail", "trail"), ("order", ORDER):
        if role in roles:
            columns[name] = values.numbers(batch[roles[role]], plan.decimal)
            faults.append((pl.col(name).is_null(), f"missing {role} number"))
    columns |= {f"\0{role}": values.text(batch[roles[role]]) for role in ROAD_ROLES if role in roles}
    columns |= {name: field.parse(batch[field.source], report) for name, field in plan.fields.items()}
    if "weight" in roles:
        report.tally("Rows with no weight, which count as 1", columns["weight"].null_count())
        columns["weight"] = columns["weight"].fill_null(1.0)
        faults.append((~pl.col("weight").is_between(0, LARGEST), "negative or absurd weight"))
    if "trail" in roles and not plan.typed:
        columns = {name: _without_guard(column) for name, column in columns.items()}
    rows = _without(pl.DataFrame(columns), faults, report)
    if plan.east_to_360 and "x" in columns and plan.layout != "table":
        rows = rows.with_columns(wrapped(pl.col(name)) for name in ("x", END_X) if name in columns)
    return rows


def _without_guard(column: pl.Series) -> pl.Series:
    """Our CSV export puts an apostrophe before text that a spreadsheet would run as a formula."""
    if column.dtype not in (pl.String, pl.Categorical):
        return column
    return column.cast(pl.String).str.replace(r"^'(\s*[=+\-@＝＋－＠])", "$1").cast(column.dtype)


def position_faults(x: pl.Expr, y: pl.Expr, plan: ReadPlan) -> list[tuple[pl.Expr | pl.Series, str | pl.Series]]:
    faults: list[tuple[pl.Expr | pl.Series, str | pl.Series]] = [(x.is_null() | y.is_null(), NO_POSITION)]
    if not is_in_degrees(plan.crs):
        return [*faults, ((x.abs() > LARGEST) | (y.abs() > LARGEST), OUT_OF_RANGE)]
    faults.append(((y == 91) | ((x == 181) & (not plan.east_to_360)), UNAVAILABLE))
    faults.append((~x.is_between(-180, 360 if plan.east_to_360 else 180) | ~y.is_between(-90, 90), OUT_OF_RANGE))
    return [*faults, ((x == 0) & (y == 0), AT_ZERO)] if plan.zero_is_missing else faults


def wrapped(lon: pl.Expr) -> pl.Expr:
    return pl.when(lon > 180).then((lon - 360).round(11)).otherwise(lon)


def _without(
    rows: pl.DataFrame, faults: list[tuple[pl.Expr | pl.Series, str | pl.Series]], report: ReportBuilder
) -> pl.DataFrame:
    if not faults:
        return rows
    bad = rows.select(pl.any_horizontal(fault for fault, _ in faults).fill_null(False)).to_series()
    if not bad.any():
        return rows
    why = pl.coalesce(pl.when(fault).then(pl.lit(reason)) for fault, reason in faults)
    report.drop(rows.select(FILE, LINE, why.alias(REASON)).filter(bad), pl.col(REASON))
    return rows.filter(~bad)


def attributes_in(rows: pl.DataFrame) -> list[str]:
    """The columns of clean rows that are the input's own attributes."""
    return [
        name for name in rows.columns if name not in ("trail", "id", "x", "y", "weight", "time") and name[0] != "\0"
    ]
