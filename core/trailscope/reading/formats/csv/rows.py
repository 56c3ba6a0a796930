"""The general parser: one run of lines to rows of cells."""

import re

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.formats.csv.dialect import Dialect, cells_of, record_at
from trailscope.reading.formats.csv.encodings import guess_encoding
from trailscope.reading.input.raw_table import ColumnDtypes
from trailscope.reading.report_builder import LINE, REASON, ReportBuilder

RAGGED = "more cells than columns"
_MISSING_CELLS = 20_000_000  # each takes memory although it takes no byte of the file
_SPARE = "\0spare"
_NUMBER = re.compile(r"\s*[-+]?\d[\d.,:/ TZ+-]*")
_QUOTE, _NEWLINE = b'"\n'


def parse_rows(
    run: bytes, dialect: Dialect, dtypes: ColumnDtypes, line: int, report: ReportBuilder
) -> tuple[pl.DataFrame, int]:
    """The rows of a run that starts on `line`, and the number of its lines. Each way is slower and bears more."""
    rows = None
    if run.count(b"\n") * len(dialect.names) > len(run) + _MISSING_CELLS:
        raise TrailscopeError(
            f"From line {line:,} on, rows have far fewer cells than there are columns. Check the file."
        )
    if dialect.separator != " " and _quotes_are_plain(run, dialect.separator):
        rows = _parse_regular(run, dialect, dtypes)
        if rows is None:
            rows = _parse_ragged(_valid_utf8(run, report), dialect)
    if rows is None:
        rows, lines = _parse_by_line(_valid_utf8(run, report).decode(), dialect, line)
    else:
        rows, lines = rows.with_row_index(LINE, line), rows.height
    return _without_empty(rows, dialect), lines


def _read_csv(run: bytes, separator: str, schema: ColumnDtypes, **options: object) -> pl.DataFrame | None:
    # Polars would unpack a run that starts like a compressed stream, and take the width from its first line.
    first = separator.encode() * (len(schema) - 1) + b"\n"
    try:
        return pl.read_csv(first + run, has_header=False, separator=separator, schema=schema, **options).slice(1)  # type: ignore[arg-type]
    except pl.exceptions.PolarsError:
        return None


def _parse_regular(run: bytes, dialect: Dialect, dtypes: ColumnDtypes) -> pl.DataFrame | None:
    schema = {name: pl.Float64 if dtypes.get(name) is pl.Float64 else pl.String for name in dialect.names}
    return _read_csv(run, dialect.separator, schema)


def _parse_ragged(run: bytes, dialect: Dialect) -> pl.DataFrame | None:
    spare = [f"{_SPARE}{at}" for at in range(4)]
    schema = dict.fromkeys([*dialect.names, *spare], pl.String)
    rows = _read_csv(run, dialect.separator, schema, truncate_ragged_lines=True)
    if rows is None:
        return None
    ragged = pl.any_horizontal(pl.col(spare).str.strip_chars() != "")
    return rows.with_columns(pl.when(ragged).then(pl.lit(RAGGED)).alias(REASON)).drop(spare)


def _parse_by_line(text: str, dialect: Dialect, line: int) -> tuple[pl.DataFrame, int]:
    lines = text.replace("\r\n", "\n").removesuffix("\n").split("\n")
    width, rows, at = len(dialect.names), [], 0
    while at < len(lines):
        cells, taken = record_at(lines, at, dialect.separator)
        if taken > 1 and (len(cells) != width or _swallows_rows(lines[at : at + taken], cells, dialect)):
            cells, taken = cells_of(lines[at], dialect.separator), 1
        if any(cells):
            reason = RAGGED if any(cell.strip() for cell in cells[width:]) else None
            rows.append([line + at, reason, *cells[:width], *[None] * (width - len(cells))])
        at += taken
    schema = {LINE: pl.UInt32, REASON: pl.String} | dict.fromkeys(dialect.names, pl.String)
    frame = pl.DataFrame(rows, schema, orient="row")
    return frame.with_columns(pl.col(dialect.names).replace("", None)), len(lines)


def _swallows_rows(lines: list[str], record: list[str], dialect: Dialect) -> bool:
    """Whether two stray quotes have made one record of lines that are each a whole row, with numbers where it has."""
    numeric = [at for at, cell in enumerate(record) if _NUMBER.fullmatch(cell)]
    rows = [cells_of(line, dialect.separator) for line in lines]
    if len(record) <= 2 or any(len(cells) < len(record) for cells in rows):
        return False
    alike = (sum(bool(_NUMBER.fullmatch(cells[at])) for at in numeric) for cells in rows)
    return not numeric or min(alike) > len(numeric) / 2


def _quotes_are_plain(run: bytes, separator: str) -> bool:
    """Whether every quote opens or closes a cell within one line, so that lines and rows are the same thing."""
    if b'"' not in run:
        return True
    text = np.frombuffer(b"\n" + run + b"\n", np.uint8)
    quotes = np.flatnonzero(text == _QUOTE)
    edges = np.frombuffer(separator.encode() + b'"\r\n', np.uint8)
    return bool(
        len(quotes) % 2 == 0
        and np.isin(text[quotes[::2] - 1], edges).all()
        and np.isin(text[quotes[1::2] + 1], edges).all()
        and not (np.searchsorted(quotes, np.flatnonzero(text == _NEWLINE)) % 2).any()
    )


def _valid_utf8(run: bytes, report: ReportBuilder) -> bytes:
    """A large file may show only far down that it is in a legacy encoding."""
    try:
        run.decode()
    except UnicodeDecodeError:
        encoding, doubt = guess_encoding(run)
        report.guess("encoding", encoding, doubt)
        return run.decode(encoding, "replace").encode()
    return run


def _without_empty(rows: pl.DataFrame, dialect: Dialect) -> pl.DataFrame:
    empty = may_be_empty([rows[name] for name in dialect.names])
    if REASON in rows.columns:
        empty &= rows[REASON].is_null()
    return rows.filter(~empty) if empty.any() else rows


def may_be_empty(columns: list[pl.Series]) -> pl.Series:
    """The rows in which these columns hold nothing, or the header again, as in files joined end to end."""
    empty = pl.Series([True])
    for column in sorted(columns, key=lambda column: not column.dtype.is_numeric()):  # the cheapest first
        if column.dtype.is_numeric() or column.dtype.is_temporal():
            empty &= column.is_null()
        else:
            text = column.cast(pl.String).str.strip_chars(" \t\r\0\x1a\xa0\ufeff#")
            empty &= text.is_null() | (text == "") | (text == column.name)
        if not empty.any():
            break
    return empty
