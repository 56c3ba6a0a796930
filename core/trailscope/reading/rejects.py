"""A second look at an input, for what the report does not keep: the dropped rows, or the columns after a failure."""

from contextlib import closing, suppress

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.report import Report
from trailscope.reading.formats.opening import open_tables
from trailscope.reading.input.blobs import Store
from trailscope.reading.input.raw_table import free_name
from trailscope.reading.input.sources import Source, gather
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import values
from trailscope.reading.preview import first_rows
from trailscope.reading.report_builder import LINE, REASON, ReportBuilder


def outline(source: Source, options: ReadOptions) -> Report:
    """The columns and first rows of an input that may not read as a whole; none if it is no table at all."""
    with closing(Store()) as store, suppress(TrailscopeError):
        tables = open_tables(gather(source), options, store, ReportBuilder())
        header = tuple(dict.fromkeys(name for table in tables for name in table.sample.columns))
        return Report(header=header, head=first_rows(tables[0]))
    return Report()


def dropped_rows(source: Source, options: ReadOptions, report: Report) -> pl.DataFrame:
    """`file`, `line`, `reason`, and then each dropped row's cells as text."""
    if report.rejects.is_empty():
        return report.rejects
    rejects, found = report.rejects.cast({"file": pl.String, "reason": pl.String}), []
    with closing(Store()) as store:
        for table in open_tables(gather(source), options, store, ReportBuilder()):
            own = rejects.filter(file=table.name)
            names = {name: free_name(name, [*own.columns, *table.sample.columns]) for name in own.columns}
            for batch in table.batches({}) if own.height else ():
                rows = batch.filter(pl.col(LINE).is_in(own["line"].implode())).drop(REASON, strict=False)
                cells = pl.DataFrame([c if c.name == LINE or c.dtype == pl.String else values.text(c) for c in rows])
                found.append(
                    own.join(cells.rename(names, strict=False), left_on="line", right_on=LINE, maintain_order="left")
                )
    return pl.concat(found, how="diagonal")
