"""What reading guessed, kept and dropped."""

from dataclasses import dataclass, field

import polars as pl

from trailscope.model.timetable import Timetable

FIRST_LINES = 5


@dataclass(frozen=True)
class Guess:
    """One thing that reading decided. `option` names the reading option that overrides it."""

    option: str
    value: str
    doubt: str = ""
    """Why the input allows another answer; empty where it does not."""


@dataclass(frozen=True)
class Report:
    """What reading guessed, kept and dropped: the `report` of data and of results.

    Attributes
    ----------
    files : tuple of str
        The names of the input's files.
    digest : str
        SHA-256 over the input's bytes. Recipes store it.
    rows_read, rows_kept : int
        They differ by the sum of `dropped`. Empty lines are not rows.
    dropped : dict
        For each reason, the number of rows.
    rejects : polars.DataFrame
        `file`, `line` and `reason` of each dropped row. In formats without lines, `line` counts records from 1.
    columns : dict
        For each role, the column's name in the input.
    guesses : tuple
        What reading decided. Each has a `value`, the `option` that overrides it, and perhaps a `doubt`.
    notes : tuple of str
        Anything else that you should know.
    header, node_header : tuple of str
        The names of all the columns of the input, and of its node table.
    head : polars.DataFrame
        The input's first rows, as short texts.
    timetables : tuple
        The hours and weekdays that were selected. A mean over time counts only the time that they leave open.

    Examples
    --------
    >>> import trailscope as ts
    >>> report = ts.sample("harbour-hour").report
    >>> report.rows_read, report.rows_kept, report.columns["id"]
    (8689, 8687, 'MMSI')
    """

    files: tuple[str, ...] = ()
    digest: str = ""
    rows_read: int = 0
    rows_kept: int = 0
    dropped: dict[str, int] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    guesses: tuple[Guess, ...] = ()
    header: tuple[str, ...] = ()
    node_header: tuple[str, ...] = ()
    rejects: pl.DataFrame = field(default_factory=pl.DataFrame, compare=False, repr=False)
    head: pl.DataFrame = field(default_factory=pl.DataFrame, compare=False, repr=False)
    timetables: tuple[Timetable, ...] = ()

    @property
    def doubts(self) -> tuple[str, ...]:
        """What the user should check, because the input allows more than one reading."""
        return tuple(dict.fromkeys(guess.doubt for guess in self.guesses if guess.doubt))

    @property
    def sentences(self) -> tuple[str, ...]:
        """All that a result should pass on: the doubts, the rows dropped, and the notes."""
        dropped = (f"Rows dropped ({reason}): {count:,}." for reason, count in self.dropped.items())
        return *self.doubts, *dropped, *self.notes

    def first_lines(self) -> dict[str, list[tuple[str, int]]]:
        """For each reason, the file and line of the first few rows dropped."""
        if self.rejects.is_empty():
            return {}
        return {
            reason: self.rejects.filter(reason=reason).head(FIRST_LINES).select("file", "line").rows()
            for reason in self.dropped
        }
