"""The paper's quality table, for the data at hand."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from trailscope.api.compare import INPUT, compare
from trailscope.api.scores import Scores
from trailscope.dashboard.app.scores import ScoreTable
from trailscope.model.trails import Trails
from trailscope.params import Params
from trailscope.write.files import Formats
from trailscope.write.marked_table import MarkedTable
from trailscope.write.tables import csv_bytes


def show_quality(edges: Trails, methods: Mapping[str, Params]) -> tuple[ScoreTable, Formats]:
    """A row for the straight drawing and one for each method. Gives the table as shown, and its files."""
    asked = [{"method": method, **dict(params)} for method, params in methods.items()]
    straight, *others = compare(edges, [INPUT, *asked]).scores.entries
    scores = Scores(edges, [replace(straight, title="Straight"), *others])
    return ScoreTable(scores, _as_in_the_paper), {
        "csv": lambda: csv_bytes(_as_in_the_paper(scores.marked()).frame),
        "tex": lambda: _as_in_the_paper(scores.marked()).latex(),
    }


def _as_in_the_paper(table: MarkedTable) -> MarkedTable:
    return replace(table, frame=table.frame.select(pl.exclude("Seconds", "^Displacement.*$")))
