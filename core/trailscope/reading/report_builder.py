"""The report while it is being written."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from trailscope.model.report import FIRST_LINES, Guess, Report

FILE, LINE, REASON = "\0file", "\0line", "\0reason"
"""Columns that travel with every row. No input column can bear these names."""


@dataclass
class ReportBuilder:
    files: list[str] = field(default_factory=list)
    """The names that `FILE` counts into."""
    rows_read: int = 0
    columns: dict[str, str] = field(default_factory=dict)
    header: list[str] = field(default_factory=list)
    head: pl.DataFrame = field(default_factory=pl.DataFrame)
    node_header: list[str] = field(default_factory=list)
    layers: list[str] = field(default_factory=list)
    """The sheets or layers that there were to choose from."""
    guesses: list[Guess] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    tallies: dict[str, int] = field(default_factory=dict)
    dropped: Counter[str] = field(default_factory=Counter)
    rejects: list[pl.DataFrame] = field(default_factory=list)
    lists_all: bool = True
    """False for more dropped rows than memory could list: all are counted, and the first few of each reason listed."""

    def guess(self, option: str, value: object, doubt: str = "") -> None:
        self.guesses.append(Guess(option, str(value), doubt))

    def tally(self, what: str, count: float) -> None:
        """Add to a count that becomes the note "`what`: count."."""
        if count:
            self.tallies[what] = self.tallies.get(what, 0) + int(count)

    def drop(self, rows: pl.DataFrame, reason: str | pl.Expr) -> None:
        if rows.height:
            why = pl.lit(reason) if isinstance(reason, str) else reason
            self.rejects.append(rows.select(FILE, LINE, why.cast(pl.String).alias(REASON)))
            self.dropped.update(dict(self.rejects[-1][REASON].value_counts().rows()))
            self._trim()

    def absorb(self, other: "ReportBuilder") -> None:
        """Add what was found in another part of the same input."""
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
        if not self.lists_all:
            rows = pl.concat(self.rejects).sort(FILE, LINE)
            self.rejects = [rows.filter(pl.int_range(pl.len()).over(REASON) < FIRST_LINES)]

    def sift(self, rows: pl.DataFrame, bad: pl.Series | np.ndarray, reason: str) -> pl.DataFrame:
        """The rows that are not `bad`; the others are counted."""
        bad = pl.Series(bad).fill_null(False)
        if not bad.any():
            return rows
        self.drop(rows.select(FILE, LINE).filter(bad), reason)
        return rows.filter(~bad)

    def build(self, digest: str = "") -> Report:
        rejects = pl.DataFrame()
        if self.rejects:
            rows = pl.concat(self.rejects).sort(FILE, LINE)
            files = pl.Series(self.files, dtype=pl.Categorical).gather(rows[FILE])
            rejects = pl.DataFrame({"file": files, "line": rows[LINE], "reason": rows[REASON].cast(pl.Categorical)})
        tallies = sorted(self.tallies.items())  # so that the way through a file has no say in their order
        return Report(
            files=tuple(self.files),
            digest=digest,
            rows_read=self.rows_read,
            rows_kept=self.rows_read - self.dropped.total(),
            dropped=dict(sorted(self.dropped.items(), key=lambda pair: (-pair[1], pair[0]))),
            columns=self.columns,
            notes=(*dict.fromkeys(self.notes), *(f"{what}: {count:,}." for what, count in tallies)),
            guesses=tuple(dict.fromkeys(self.guesses)),
            header=tuple(dict.fromkeys(self.header)),
            node_header=tuple(dict.fromkeys(self.node_header)),
            rejects=rejects,
            head=self.head,
        )


def listed(names: list[str], most: int = 8) -> str:
    """The first few names, for a message."""
    shown = ", ".join(name[:40] for name in names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown
