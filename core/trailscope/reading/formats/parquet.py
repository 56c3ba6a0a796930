"""Parquet and GeoParquet, a few row groups at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import polars as pl

from trailscope import work
from trailscope.reading import limits
from trailscope.reading.formats.geoarrow import as_stated, explaining_damage, frame_of_batch, geometry_columns
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.raw_table import BATCH_ROWS, SAMPLE_ROWS, ColumnDtypes, RawTable, thinned
from trailscope.reading.report_builder import LINE

_SAMPLED_GROUPS = 4


@contextmanager
def _opened(blob: Blob, coded: Sequence[str] = ()) -> Iterator[Any]:
    """The columns in `coded` come as dictionaries, whose size can be checked before they are spelled out."""
    import pyarrow.parquet as pq

    with explaining_damage(blob.name, "Parquet"):
        yield pq.ParquetFile(
            blob.open(),
            read_dictionary=list(coded),
            pre_buffer=False,
            buffer_size=1 << 20,
            arrow_extensions_enabled=False,
        )


def _chunks(file: Any, column: int) -> Iterator[Any]:
    """A column's description in each row group.

    Asking pyarrow for an unsound one aborts the process, whereas reading from it raises. So a row is read first.
    """
    about = file.metadata
    for group in range(about.num_row_groups):
        if next(file.iter_batches(1, [group], [about.schema.column(column).path], use_threads=False), None):
            yield about.row_group(group).column(column)


def _checked_columns(blob: Blob) -> list[str]:
    """The columns of text that are stored as dictionaries, once the file is known to be within the limits."""
    with _opened(blob) as file:
        about = file.metadata
        limits.COLUMNS.check(about.num_columns)
        limits.ROWS.check(about.num_rows)
        limits.CELLS.check(about.num_rows * about.num_columns)
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        limits.UNPACKED_BYTES.check(sum(group.total_byte_size for group in groups))
        rows = sum(group.num_rows for group in groups)
        names = file.schema_arrow.names
        cells, coded = 0, []
        for at, column in enumerate(about.schema.column(at) for at in range(about.num_columns)):
            cells += sum(chunk.num_values for chunk in _chunks(file, at)) if column.max_repetition_level else rows
            limits.CELLS.check(cells)
            is_text = column.physical_type == "BYTE_ARRAY" and column.path in names
            if is_text and any(chunk.has_dictionary_page for chunk in _chunks(file, at)):
                coded.append(column.path)
    return coded


def recognises(file: InputFile) -> bool:
    return file.head.startswith(b"PAR1")


def read(file: InputFile) -> RawTable:
    return _table(file.blob, _checked_columns(file.blob))


def _table(blob: Blob, coded: list[str]) -> RawTable:
    with _opened(blob, coded) as file:
        about = file.metadata
        groups = about.num_row_groups
        spread = sorted({at * (groups - 1) // (_SAMPLED_GROUPS - 1) for at in range(_SAMPLED_GROUPS)}) if groups else []
        size = SAMPLE_ROWS if len(spread) > 1 else 20 * SAMPLE_ROWS
        stated = about.metadata or {}
        geometry = geometry_columns(file.schema_arrow, stated)
        heads = (next(file.iter_batches(size, [at]), None) for at in spread)
        found = [head for head in heads if head is not None] or [file.schema_arrow.empty_table()]
        sample = thinned(pl.concat([frame_of_batch(head, geometry) for head in found]))

    def batches(_: ColumnDtypes) -> Iterator[pl.DataFrame]:
        done = 0
        with _opened(blob, coded) as file:
            for batch in file.iter_batches(BATCH_ROWS):
                work.progress(done / max(about.num_rows, 1), f"Reading {blob.name}")
                yield frame_of_batch(batch, geometry).with_row_index(LINE, done + 1)
                done += batch.num_rows

    return as_stated(RawTable(blob.name, sample, batches), geometry, stated)
