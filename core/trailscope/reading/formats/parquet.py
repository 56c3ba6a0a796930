"""Parquet and GeoParquet, a few row groups at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import polars as pl

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.formats.geoarrow import as_stated, frame_of_batch, geometry_columns
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.raw_table import BATCH_ROWS, SAMPLE_ROWS, ColumnDtypes, RawTable, thinned
from trailscope.reading.report_builder import LINE

_SAMPLED_GROUPS = 4


@contextmanager
def _opened(blob: Blob) -> Iterator[Any]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        about = pq.read_metadata(blob.open())
        limits.COLUMNS.check(about.num_columns)
        chunks = (
            about.row_group(row).column(at) for row in range(about.num_row_groups) for at in range(about.num_columns)
        )
        coded = {
            chunk.path_in_schema
            for chunk in chunks
            if chunk.physical_type == "BYTE_ARRAY" and chunk.has_dictionary_page
        }
        yield pq.ParquetFile(
            blob.open(),
            metadata=about,
            read_dictionary=[name for name in about.schema.to_arrow_schema().names if name in coded],
            pre_buffer=False,
            buffer_size=1 << 20,
            arrow_extensions_enabled=False,
        )
    except TrailscopeError:
        raise
    except (pa.ArrowException, OSError, ValueError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise TrailscopeError(
            f"{blob.name} is not a sound Parquet file ({str(error)[:100].strip()}). Export it again."
        ) from None


def recognises(file: InputFile) -> bool:
    return file.head.startswith(b"PAR1")


def read(file: InputFile) -> RawTable:
    return _table(file.blob)


def _table(blob: Blob) -> RawTable:
    with _opened(blob) as file:
        about = file.metadata
        limits.ROWS.check(about.num_rows)
        limits.CELLS.check(about.num_rows * about.num_columns)
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        limits.UNPACKED_BYTES.check(sum(group.total_byte_size for group in groups))
        limits.CELLS.check(sum(group.column(at).num_values for group in groups for at in range(group.num_columns)))
        spread = (
            sorted({at * (len(groups) - 1) // (_SAMPLED_GROUPS - 1) for at in range(_SAMPLED_GROUPS)}) if groups else []
        )
        size = SAMPLE_ROWS if len(spread) > 1 else 20 * SAMPLE_ROWS
        stated = about.metadata or {}
        geometry = geometry_columns(file.schema_arrow, stated)
        heads = (next(file.iter_batches(size, [at]), None) for at in spread)
        found = [head for head in heads if head is not None] or [file.schema_arrow.empty_table()]
        sample = thinned(pl.concat([frame_of_batch(head, geometry) for head in found]))

    def batches(_: ColumnDtypes) -> Iterator[pl.DataFrame]:
        done = 0
        with _opened(blob) as file:
            for batch in file.iter_batches(BATCH_ROWS):
                work.progress(done / max(about.num_rows, 1), f"Reading {blob.name}")
                yield frame_of_batch(batch, geometry).with_row_index(LINE, done + 1)
                done += batch.num_rows

    return as_stated(RawTable(blob.name, sample, batches), geometry, stated)
