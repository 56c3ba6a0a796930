"""Arrow IPC files and streams, also known as Feather."""

import polars as pl

from trailscope.reading import limits
from trailscope.reading.formats.geoarrow import as_stated, explaining_damage, frame_of_batch, geometry_columns
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.input.raw_table import RawTable

_FILE, _STREAM = b"ARROW1", b"\xff\xff\xff\xff"


def recognises(file: InputFile) -> bool:
    return file.head.startswith((_FILE, _STREAM))


def read(file: InputFile) -> RawTable:
    import pyarrow as pa

    with explaining_damage(file.name, "Arrow"):
        if file.head.startswith(_FILE):
            reader = pa.ipc.open_file(file.blob.read())
            batches = map(reader.get_batch, range(reader.num_record_batches))
        else:
            reader = batches = pa.ipc.open_stream(file.blob.read())
        limits.COLUMNS.check(len(reader.schema))
        stated = reader.schema.metadata or {}
        geometry = geometry_columns(reader.schema, stated)
        frames = [frame_of_batch(reader.schema.empty_table(), geometry)]
        rows = size = 0
        for batch in batches:
            batch.validate(full=True)
            rows += batch.num_rows
            size += batch.nbytes
            limits.ROWS.check(rows)
            limits.CELLS.check(rows * batch.num_columns)
            file.store.check(size)
            frames.append(frame_of_batch(batch, geometry))
        frame = pl.concat(frames)
    return as_stated(RawTable.of(file.name, frame), geometry, stated)
