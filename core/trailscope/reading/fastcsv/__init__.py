"""The quick way through large, regular CSV files. `accelerate` is all that the rest of the reader knows of it.

It changes only the speed: a run of lines whose result it cannot prove equal goes to the general parser.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from trailscope.model.trails import Trails
from trailscope.reading.fastcsv.profiles import Profiles
from trailscope.reading.fastcsv.runs import batches_of, is_worth_scanning
from trailscope.reading.infer.table_plans import PlannedTable
from trailscope.reading.report_builder import ReportBuilder

__all__ = ["accelerate"]


@dataclass(frozen=True)
class Accelerated:
    tables: list[PlannedTable]
    """To be cleaned in place of those given."""
    _profiles: Profiles | None = None

    def tracks(self, rows: pl.DataFrame, assemble: Callable[[pl.DataFrame], Trails]) -> Trails:
        """What `assemble` would have made of the clean rows of the tables that were given."""
        return self._profiles.tracks(rows, assemble) if self._profiles else assemble(rows)


def accelerate(tables: list[PlannedTable], report: ReportBuilder, profiles: bool = False) -> Accelerated:
    """The same tables, with the large ones read by the compiled scanner.

    With `profiles`, clean fixes may hold one number in place of the columns that describe their mover, and must then
    be assembled through the result's `tracks`.
    """
    first, plan = tables[0][0], tables[0][1].plan
    shared = None
    if profiles and is_worth_scanning(first) and all(entry.plan is plan for _, entry in tables):
        shared = Profiles.seen_in(first.sample, plan, report)
    faster = []
    for table, entry in tables:
        if shared or is_worth_scanning(table):
            table = replace(table, batches=partial(batches_of, table, entry.plan, shared))
        faster.append((table, replace(entry, plan=shared.plan) if shared else entry))
    return Accelerated(faster, shared)
