"""The reader's ledger, for more dropped rows than memory could list."""

from collections import Counter
from dataclasses import dataclass, field, replace

import polars as pl

from trailscope.model.report import FIRST_LINES, Report
from trailscope.reading.report_builder import FILE, LINE, REASON, ReportBuilder


@dataclass
class Accounts(ReportBuilder):
    """Counts every dropped row, and lists only the first few for each reason."""

    dropped: Counter[str] = field(default_factory=Counter)

    def drop(self, rows: pl.DataFrame, reason: str | pl.Expr) -> None:
        if rows.height:
            super().drop(rows, reason)
            self.dropped.update(dict(self.rejects[-1][REASON].value_counts().rows()))
            self._trim()

    def absorb(self, other: "Accounts") -> None:
        self.rows_read += other.rows_read
        self.dropped += other.dropped
        self.guesses[:] = dict.fromkeys(self.guesses + other.guesses)
        self.notes[:] = dict.fromkeys(self.notes + other.notes)
        for what, count in other.tallies.items():
            self.tally(what, count)
        if other.rejects:
            self.rejects += other.rejects
            self._trim()

    def _trim(self) -> None:
        rows = pl.concat(self.rejects).sort(FILE, LINE)
        self.rejects = [rows.filter(pl.int_range(pl.len()).over(REASON) < FIRST_LINES)]

    def build(self, digest: str = "") -> Report:
        dropped = dict(sorted(self.dropped.items(), key=lambda pair: (-pair[1], pair[0])))
        return replace(super().build(digest), rows_kept=self.rows_read - self.dropped.total(), dropped=dropped)
