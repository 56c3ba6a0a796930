"""A table's batches, a run of lines at a time: from the scanner where it can, and else from the general parser."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import polars as pl

from trailscope import threads
from trailscope.reading import limits
from trailscope.reading.fastcsv.profiles import Profiles
from trailscope.reading.formats.csv.delimited import DelimitedText
from trailscope.reading.formats.csv.rows import may_be_empty
from trailscope.reading.infer.plan import ReadPlan
from trailscope.reading.input.raw_table import ColumnDtypes, RawTable
from trailscope.reading.report_builder import LINE

SCANNED_BYTES = 1 << 26
"""Less text does not repay compiling the scanner."""

_LONGEST_LINE = 1 << 19  # the scanner takes no longer one, so it need not check a limit above this
_MOST_SCANNERS = 4
_PIECE_BYTES = 1 << 20


def is_worth_scanning(table: RawTable) -> bool:
    text = table.batches
    return (
        isinstance(text, DelimitedText)
        and text.blob.size >= SCANNED_BYTES
        and text.dialect.separator in (",", ";", "\t", "|")
        and limits.LINE_BYTES.value >= _LONGEST_LINE
    )


def batches_of(table: RawTable, plan: ReadPlan, profiles: Profiles | None, _: ColumnDtypes) -> Iterator[pl.DataFrame]:
    general = profiles.in_place_of_columns if profiles else lambda rows: rows
    text = table.batches
    if not (isinstance(text, DelimitedText) and is_worth_scanning(table)):
        yield from map(general, text(plan.dtypes))
        return
    scan = _scanning(text, plan, profiles)
    start, line = text.start, text.first_line
    ahead: deque[tuple[int, Future[pl.DataFrame | None]]] = deque()
    workers = min(threads.count(), _MOST_SCANNERS)
    with ThreadPoolExecutor(workers) as pool:
        while start < text.blob.size:
            while len(ahead) <= workers and (first := ahead[-1][0] if ahead else start) < text.blob.size:
                end = text.run_end(first)
                ahead.append((end, pool.submit(scan, first, end)))
            text.show_progress(start)
            end, scanning = ahead.popleft()
            if (rows := scanning.result()) is not None:
                yield rows.with_row_index(LINE, line)
                start = end
                line += rows.height
                continue
            rows, start, line = text.parse_run(start, line, plan.dtypes)
            if start != end:  # the runs ahead began inside a quote
                ahead.clear()
            yield general(rows)


def _scanning(
    text: DelimitedText, plan: ReadPlan, profiles: Profiles | None
) -> Callable[[int, int], pl.DataFrame | None]:
    """A row for each line between two offsets, or None."""
    from trailscope.reading.fastcsv.scanner import Scanner  # loads Numba
    from trailscope.reading.fastcsv.stamps import stamps_of

    scanner = Scanner(text.dialect.separator, text.dialect.names, {**plan.dtypes, **stamps_of(plan)}, profiles)

    def scan(start: int, end: int) -> pl.DataFrame | None:
        pieces = (text.blob.read(at, min(_PIECE_BYTES, end - at)) for at in range(start, end, _PIECE_BYTES))
        rows = scanner.read(pieces, end - start)
        if rows is None:
            return None
        cells = [rows[name] for name in text.dialect.names if name in rows.columns]
        return None if may_be_empty(cells).any() else rows

    return scan
