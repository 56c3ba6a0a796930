"""Assembly: nodes that have no coordinates take those of the known places that they name."""

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.assemble.cleaning import SOURCE, TARGET
from trailscope.reading.infer.place_lists import ListFit, doubt_about, fitting_lists
from trailscope.reading.report_builder import ReportBuilder, listed

UNKNOWN_PLACE = "names a place that is not in the list"


def at_known_places(
    rows: pl.DataFrame, nodes: pl.DataFrame | None, headers: list[str], asked: str | None, report: ReportBuilder
) -> tuple[pl.DataFrame, pl.DataFrame] | None:
    """The edges between known places, and their nodes with `x` and `y`. None where no list fits.

    `nodes` is a node table without coordinates, whose ids or names may be those of places.
    """
    if nodes is not None:
        for column in [name for name in ("id", "name") if name in nodes.columns]:
            if fits := fitting_lists(nodes[column], [report.columns.get(f"node_{column}", "")], asked):
                _record(fits, report)
                spots = fits[0].found.select(pl.col("id").alias(column), "x", "y")
                placed = nodes.join(spots, on=column, maintain_order="left")
                unknown = nodes.filter(~pl.col("id").is_in(placed["id"].implode()))["id"]
                return _without(rows, unknown, fits[0], report), placed
        return None
    ids = pl.concat([rows[SOURCE], rows[TARGET]]).unique(maintain_order=True)
    fits = fitting_lists(ids, headers, asked)
    if not fits:
        return None
    _record(fits, report)
    found = fits[0].found
    rows = _without(rows, ids.filter(~ids.is_in(found["id"].implode())), fits[0], report)
    # US and USA are one node, under the spelling that comes first.
    first = found.select(pl.first("id").over("place")).to_series()
    if not first.equals(found["id"]):
        rows = rows.with_columns(pl.col(SOURCE, TARGET).replace_strict(found["id"], first))
    return rows, found.unique("place", keep="first").select("id", "name", "x", "y").sort("id")


def _record(fits: list[ListFit], report: ReportBuilder) -> None:
    report.guess("places", fits[0].name, doubt_about(fits))
    count = fits[0].found["place"].n_unique()
    report.notes.append(f"The positions of {count:,} nodes are from the built-in list of {fits[0].title}.")


def _without(rows: pl.DataFrame, unknown: pl.Series, fit: ListFit, report: ReportBuilder) -> pl.DataFrame:
    at_start, at_end = (rows[end].is_in(unknown.implode()) for end in (SOURCE, TARGET))
    lost = at_start | at_end
    if not lost.any():
        return rows
    mentions = pl.concat([rows[SOURCE].filter(at_start), rows[TARGET].filter(at_end & (rows[SOURCE] != rows[TARGET]))])
    counts = mentions.alias("id").value_counts().sort("count", "id", descending=[True, False])
    names = listed([f"{name[:28]} ({count:,})" for name, count in counts.iter_rows()], 50)
    if lost.all():
        raise TrailscopeError(
            f"No edge has both its ends among the {fit.title}. Not found: {names}. Add a node table, or set places."
        )
    report.notes.append(f"Not among the {fit.title}, each with its number of rows: {names}.")
    return report.sift(rows, lost, UNKNOWN_PLACE)
