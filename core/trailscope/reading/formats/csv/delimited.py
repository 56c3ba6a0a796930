"""Delimited text as a table. It is read in runs of whole lines: memory stays bounded, and rows know their line."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.formats.csv.dialect import Dialect, cells_of, detect_dialect
from trailscope.reading.formats.csv.encodings import guess_encoding, marked_encoding
from trailscope.reading.formats.csv.rows import parse_rows
from trailscope.reading.formats.errors import NotDataError
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.raw_table import ColumnDtypes, RawTable, thinned
from trailscope.reading.options import SEPARATORS, ReadOptions
from trailscope.reading.report_builder import LINE, REASON, ReportBuilder

RUN_BYTES = 1 << 25
CUT_SHORT = "last line cut short"

_HEAD_BYTES = 1 << 19
_PROBES, _PROBE_BYTES = 16, 1 << 15
_HIGH_BYTES = bytes(range(128, 256))
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def as_utf8(blob: Blob, options: ReadOptions, store: Store, report: ReportBuilder) -> Blob:
    """The text in UTF-8, without a byte-order mark, its lines ended by line feeds."""
    head = blob.read(0, _HEAD_BYTES)
    encoding, doubt = options.encoding or marked_encoding(head), ""
    if encoding is None:
        if len(_CONTROL.findall(head[:4096].rstrip(b"\0"))) > 0.01 * len(head[:4096]) + 1:
            raise NotDataError(f"{blob.name} is not text, nor any format that can be read. Save the data as CSV.")
        encoding, doubt = guess_encoding(b"".join(_probes(blob, 0, whole_lines=False)))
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
    limits.COLUMNS.check(1)  # under a limit of none, the dialect would see no cells and call the file empty
    head = _run(blob, 0, _HEAD_BYTES)
    dialect = detect_dialect(head.decode(errors="replace"), blob.name, options)
    words = {mark: word for word, mark in SEPARATORS.items()}
    report.guess("separator", words.get(dialect.separator, dialect.separator))
    report.guess("skip_rows", dialect.skip)
    report.guess("header", "yes" if dialect.header else "no")
    start = sum(len(line) + 1 for line in head.split(b"\n", dialect.start)[: dialect.start])
    parsed = [parse_rows(run, dialect, {}, 1, ReportBuilder())[0] for run in _probes(blob, start) if run]
    sound = [rows.filter(pl.col(REASON).is_null()) if REASON in rows.columns else rows for rows in parsed]
    empty = pl.DataFrame(schema=dict.fromkeys(dialect.names, pl.String))
    sample = thinned(pl.concat([empty, *(rows.select(dialect.names) for rows in sound)]))
    text = DelimitedText(blob, start, dialect, report)
    return RawTable(blob.name, sample, text, typed=False, named=dialect.header, separator=dialect.separator)


@dataclass(frozen=True)
class DelimitedText:
    """The rows below the header, which start at the byte `start`. Calling it gives a table's batches."""

    blob: Blob
    start: int
    dialect: Dialect
    report: ReportBuilder

    def __call__(self, dtypes: ColumnDtypes) -> Iterator[pl.DataFrame]:
        start, line = self.start, self.first_line
        while start < self.blob.size:
            self.show_progress(start)
            rows, start, line = self.parse_run(start, line, dtypes)
            yield rows

    @property
    def first_line(self) -> int:
        return self.dialect.start + 1

    def show_progress(self, start: int) -> None:
        work.progress(start / self.blob.size, f"Reading {self.blob.name}")

    def run_end(self, start: int) -> int:
        """Where the run from `start` ends, unless a quote is open there."""
        return _run_end(self.blob, start, RUN_BYTES)

    def parse_run(self, start: int, line: int, dtypes: ColumnDtypes) -> tuple[pl.DataFrame, int, int]:
        """The rows of the run from the byte `start`, which is on `line`; then the byte and the line after it."""
        run = _run(self.blob, start, RUN_BYTES)
        _check_lines(run)
        rows, lines = parse_rows(run, self.dialect, dtypes, line, self.report)
        if start + len(run) >= self.blob.size and _is_cut_short(run, self.dialect):
            known = pl.col(REASON) if REASON in rows.columns else None
            why = pl.when(pl.col(LINE) == line + lines - 1).then(pl.lit(CUT_SHORT)).otherwise(known)
            rows = rows.with_columns(why.alias(REASON))
        return rows, start + len(run), line + lines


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


def _probes(blob: Blob, start: int, whole_lines: bool = True) -> Iterator[bytes]:
    """Runs of lines: all of a small text; the head of a large one, and some from all over it.

    Without `whole_lines`, a long line, as JSON and XML have them, is cut between two characters.
    """
    if blob.size <= 2 * _HEAD_BYTES:
        yield blob.read(start)
        return
    head = blob.read(start, _HEAD_BYTES)
    lines = head[: head.rfind(b"\n") + 1]
    yield lines or (_run(blob, start, _HEAD_BYTES) if whole_lines else head.rstrip(_HIGH_BYTES))
    for offset in np.linspace(start + _HEAD_BYTES, blob.size - _PROBE_BYTES, _PROBES).astype(int).tolist():
        probe = blob.read(offset, _PROBE_BYTES)
        lines = probe[probe.find(b"\n") + 1 : probe.rfind(b"\n") + 1]
        yield lines if lines or whole_lines else probe.strip(_HIGH_BYTES)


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
