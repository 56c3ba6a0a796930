"""Delimited text as a sheet. It is read in runs of whole lines: memory stays bounded, and rows know their line."""

import codecs
import re
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from trailscope import threads, work
from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.fastcsv.profiles import PROFILE
from trailscope.reading.formats.csv.dialect import Dialect, cells_of, detect_dialect, record_at
from trailscope.reading.formats.csv.encodings import guess_encoding, marked_encoding
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.raw_table import RawTable, Wanted, thinned
from trailscope.reading.options import SEPARATORS, ReadOptions
from trailscope.reading.report_builder import LINE, REASON, ReportBuilder

RUN_BYTES = 1 << 25
SCANNED_BYTES = 1 << 26
"""Less text does not repay compiling the scanner."""
RAGGED = "more cells than columns"
CUT_SHORT = "last line cut short"

_HEAD_BYTES = 1 << 19
_PROBES, _PROBE_BYTES = 16, 1 << 15
_MOST_SCANNERS = 4
_PIECE_BYTES = 1 << 20
_MISSING_CELLS = 20_000_000  # each takes memory although it takes no byte of the file
_SPARE = "\0spare"
_QUOTE, _NEWLINE = b'"\n'
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def as_utf8(blob: Blob, options: ReadOptions, store: Store, report: ReportBuilder) -> Blob:
    """The text in UTF-8, without a byte-order mark, its lines ended by line feeds."""
    head = blob.read(0, _HEAD_BYTES)
    encoding, doubt = options.encoding or marked_encoding(head), ""
    if encoding is None:
        if len(_CONTROL.findall(head[:4096].rstrip(b"\0"))) > 0.01 * len(head[:4096]) + 1:
            raise TrailscopeError(f"{blob.name} is not text, nor any format that can be read. Save the data as CSV.")
        encoding, doubt = guess_encoding(b"".join(_probes(blob, 0)))
    report.guess("encoding", encoding, doubt)
    old_mac = b"\r" in head and head.count(b"\n") < head.count(b"\r") / 4
    if codecs.lookup(encoding).name == "utf-8" and not old_mac:
        mark = len(head) - len(head.removeprefix(codecs.BOM_UTF8))
        return Blob(blob.name, blob.size - mark, lambda start, count: blob.read(start + mark, count), blob.packed)
    texts = (text.replace("\ufeff", "") for text in codecs.iterdecode(blob.blocks(), encoding, "replace"))
    try:
        return store.keep(blob.name, ((t.replace("\r", "\n") if old_mac else t).encode() for t in texts), blob.packed)
    except UnicodeError:
        raise TrailscopeError(f"{blob.name} is not in the encoding {encoding}. Set another.") from None


def delimited_table(blob: Blob, options: ReadOptions, report: ReportBuilder) -> RawTable:
    """`blob` is UTF-8, as `as_utf8` gives it."""
    head = _run(blob, 0, _HEAD_BYTES)
    dialect = detect_dialect(head.decode(errors="replace"), blob.name, options)
    words = {mark: word for word, mark in SEPARATORS.items()}
    report.guess("separator", words.get(dialect.separator, dialect.separator))
    report.guess("skip_rows", dialect.skip)
    report.guess("header", "yes" if dialect.header else "no")
    start = sum(len(line) + 1 for line in head.split(b"\n", dialect.start)[: dialect.start])
    parsed = [_parse(run, dialect, {}, 1, ReportBuilder())[0] for run in _probes(blob, start) if run]
    sound = [rows.filter(pl.col(REASON).is_null()) if REASON in rows.columns else rows for rows in parsed]
    empty = pl.DataFrame(schema=dict.fromkeys(dialect.names, pl.String))
    sample = thinned(pl.concat([empty, *(rows.select(dialect.names) for rows in sound)]))
    batches = partial(_batches, blob, start, dialect, report)
    table = RawTable(blob.name, sample, batches, typed=False, named=dialect.header, separator=dialect.separator)
    return replace(table, scanned=blob.size >= SCANNED_BYTES)


def _run_end(blob: Blob, start: int, size: int) -> int:
    """The end of the line that is `size` bytes from `start`."""
    end = start + size
    while end < blob.size:
        ahead = blob.read(end, _PROBE_BYTES)
        if (found := ahead.find(b"\n")) >= 0:
            return end + found + 1
        end += len(ahead)
        limits.LINE_BYTES.check(end - start - size)
    return blob.size


def _run(blob: Blob, start: int, size: int) -> bytes:
    """About `size` bytes from `start`, up to the end of a line that leaves no quote open if there is one near."""
    end = _run_end(blob, start, size)
    run = blob.read(start, end - start)
    if b'"' in run and run.count(b'"') % 2:
        more = b""
        for line in blob.read(end, _PROBE_BYTES).splitlines(keepends=True)[:200]:
            more += line
            if line.count(b'"') % 2 and line.endswith(b"\n"):
                return run + more
    return run


def _probes(blob: Blob, start: int) -> Iterator[bytes]:
    """Runs of whole lines: all of a small text; the head of a large one, and some from all over it."""
    if blob.size <= 2 * _HEAD_BYTES:
        yield blob.read(start)
        return
    head = blob.read(start, _HEAD_BYTES)
    yield head[: head.rfind(b"\n") + 1] or _run(blob, start, _HEAD_BYTES)
    for offset in np.linspace(start + _HEAD_BYTES, blob.size - _PROBE_BYTES, _PROBES).astype(int).tolist():
        probe = blob.read(offset, _PROBE_BYTES)
        yield probe[probe.find(b"\n") + 1 : probe.rfind(b"\n") + 1]


def _runs(blob: Blob, start: int, dialect: Dialect, wanted: Wanted) -> Iterator[tuple[int, bytes | pl.DataFrame]]:
    """The end of each run, and its rows if the scanner took it, or else its bytes. The scanner works ahead."""
    scan = _scanning(blob, dialect, wanted)
    ahead: deque[tuple[int, Future[pl.DataFrame | None]]] = deque()
    workers = min(threads.count(), _MOST_SCANNERS)
    with ThreadPoolExecutor(workers) as pool:
        while start < blob.size:
            while scan and len(ahead) <= workers and (first := ahead[-1][0] if ahead else start) < blob.size:
                end = _run_end(blob, first, RUN_BYTES)
                ahead.append((end, pool.submit(scan, first, end)))
            end, scanning = ahead.popleft() if ahead else (start, None)
            run: bytes | pl.DataFrame | None = scanning.result() if scanning else None
            if run is None:
                run = _run(blob, start, RUN_BYTES)
                _check_lines(run)
                if start + len(run) != end:  # the runs ahead began inside a quote
                    end = start + len(run)
                    ahead.clear()
            yield end, run
            start = end


def _scanning(blob: Blob, dialect: Dialect, wanted: Wanted) -> Callable[[int, int], pl.DataFrame | None] | None:
    """The scanner for the bytes between two offsets, where it repays compiling."""
    if blob.size < SCANNED_BYTES or dialect.separator not in ",;\t|" or not wanted:
        return None
    from trailscope.reading.fastcsv.scanner import Scanner

    scanner = Scanner(dialect.separator, dialect.names, wanted)
    return lambda lo, hi: scanner.scan(
        (blob.read(at, min(_PIECE_BYTES, hi - at)) for at in range(lo, hi, _PIECE_BYTES)), hi - lo
    )


def _batches(blob: Blob, start: int, dialect: Dialect, report: ReportBuilder, wanted: Wanted) -> Iterator[pl.DataFrame]:
    line = dialect.start + 1
    for end, run in _runs(blob, start, dialect, wanted):
        work.progress(start / blob.size, f"Reading {blob.name}")
        start = end
        if isinstance(run, bytes):
            rows, lines = _parse(run, dialect, wanted, line, report)
        else:
            rows, lines = _without_empty(run.with_row_index(LINE, line), dialect, wanted), run.height
        line += lines
        if end >= blob.size and isinstance(run, bytes) and _is_cut_short(run, dialect):
            known = pl.col(REASON) if REASON in rows.columns else None
            why = pl.when(pl.col(LINE) == line - 1).then(pl.lit(CUT_SHORT)).otherwise(known)
            rows = rows.with_columns(why.alias(REASON))
        yield rows


def _check_lines(run: bytes) -> None:
    at, most = 0, limits.LINE_BYTES.value
    while len(run) - at > most:
        found = run.rfind(b"\n", at, at + most + 1)
        if found < 0:
            limits.LINE_BYTES.check((run.find(b"\n", at) + 1 or len(run)) - at)
        at = found + 1


def _is_cut_short(run: bytes, dialect: Dialect) -> bool:
    """Whether the text stops in the middle of a row, where the last number may have lost digits."""
    if run.endswith(b"\n"):
        return False
    lines = [line.decode(errors="replace") for line in run[-_PROBE_BYTES:].split(b"\n")[-4:]]
    *above, last = (len(cells_of(line, dialect.separator)) for line in lines)
    return bool(above) and last < len(dialect.names) <= min(above) and '"' not in lines[-1]


def _parse(run: bytes, dialect: Dialect, wanted: Wanted, line: int, report: ReportBuilder) -> tuple[pl.DataFrame, int]:
    """The rows of a run that starts on `line`, and the number of its lines. Each way is slower and bears more."""
    rows = None
    if run.count(b"\n") * len(dialect.names) > len(run) + _MISSING_CELLS:
        raise TrailscopeError(
            f"From line {line:,} on, rows have far fewer cells than there are columns. Check the file."
        )
    if dialect.separator != " " and _quotes_are_plain(run, dialect.separator):
        rows = _parse_regular(run, dialect, wanted)
        if rows is None:
            rows = _parse_ragged(_valid_utf8(run, report), dialect)
    if rows is None:
        rows, lines = _parse_by_line(_valid_utf8(run, report).decode(), dialect, line)
    else:
        rows, lines = rows.with_row_index(LINE, line), rows.height
    return _without_empty(rows, dialect, wanted), lines


def _read_csv(run: bytes, separator: str, schema: Wanted, **options: object) -> pl.DataFrame | None:
    # Polars would unpack a run that starts like a compressed stream, and take the width from its first line.
    first = separator.encode() * (len(schema) - 1) + b"\n"
    try:
        return pl.read_csv(first + run, has_header=False, separator=separator, schema=schema, **options).slice(1)  # type: ignore[arg-type]
    except pl.exceptions.PolarsError:
        return None


def _parse_regular(run: bytes, dialect: Dialect, wanted: Wanted) -> pl.DataFrame | None:
    schema = {name: pl.Float64 if wanted.get(name) is pl.Float64 else pl.String for name in dialect.names}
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
        if taken > 1 and (len(cells) != width or _swallows_rows(lines[at : at + taken], dialect)):
            cells, taken = cells_of(lines[at], dialect.separator), 1
        if any(cells):
            reason = RAGGED if any(cell.strip() for cell in cells[width:]) else None
            rows.append([line + at, reason, *cells[:width], *[None] * (width - len(cells))])
        at += taken
    schema = {LINE: pl.UInt32, REASON: pl.String} | dict.fromkeys(dialect.names, pl.String)
    frame = pl.DataFrame(rows, schema, orient="row")
    return frame.with_columns(pl.col(dialect.names).replace("", None)), len(lines)


def _swallows_rows(lines: list[str], dialect: Dialect) -> bool:
    """Whether two stray quotes have made one record of lines that are each a whole row."""
    return len(dialect.names) > 2 and all(line.count(dialect.separator) >= len(dialect.names) - 1 for line in lines)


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


def _without_empty(rows: pl.DataFrame, dialect: Dialect, wanted: Wanted) -> pl.DataFrame:
    """Rows that hold something, and that are not the header again, as in files joined end to end."""
    suspects = rows[REASON].is_null() if REASON in rows.columns else pl.Series([True])
    for column in _cells(rows, dialect, wanted):
        if column.dtype.is_numeric() or column.dtype.is_temporal():
            if not column.has_nulls():
                return rows
            blank = column.is_null()
        else:
            text = column.cast(pl.String).str.strip_chars(" \t\r\0\x1a\xa0\ufeff#")
            blank = text.is_null() | (text == "") | (text == column.name)
        suspects &= blank
        if not suspects.any():
            return rows
    return rows.filter(~suspects)


def _cells(rows: pl.DataFrame, dialect: Dialect, wanted: Wanted) -> Iterator[pl.Series]:
    """Each column of the input, the cheapest to look at first."""
    present = [rows[name] for name in dialect.names if name in rows.columns]
    yield from sorted(present, key=lambda column: not column.dtype.is_numeric())
    if PROFILE in rows.columns:
        yield from wanted[PROFILE].as_scanned(rows[PROFILE])
