"""Parts as one CSV or Parquet file, in the layouts of `write.trails`."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import polars as pl

from trailscope.partitioned.partitions import Partition, PartitionedTrails
from trailscope.partitioned.scratch import writing
from trailscope.write.tables import csv_bytes


def vertices(part: Partition) -> pl.DataFrame:
    """The part's rows of `Trails.to_polars` for the whole."""
    return part.load().to_polars().with_columns(pl.col("trail") + part.trails_before, *part.carried())


def write_csv(stored: PartitionedTrails, out: BinaryIO) -> None:
    for path in _used_once(stored.each(_csv, "Writing")):
        with path.open("rb") as file:
            shutil.copyfileobj(file, out, 1 << 22)


def write_parquet(stored: PartitionedTrails, out: BinaryIO) -> None:
    """A row group for each part."""
    import pyarrow.parquet as pq

    writer, shapes = None, []
    try:
        for part, path in zip(stored.parts, _used_once(stored.each(_parquet, "Writing")), strict=True):
            with pq.ParquetFile(path, arrow_extensions_enabled=False) as file:
                table, stated = file.read().replace_schema_metadata(), file.metadata.metadata
            table = table.set_column(0, table.field(0), [table[0].to_numpy() + part.trails_before])
            writer = writer or pq.ParquetWriter(out, table.schema, compression="snappy", store_schema=False)
            writer.write_table(table)
            geo = json.loads(stated[b"geo"])
            shapes.append(geo["columns"]["geometry"])
        assert writer
        geo["columns"]["geometry"] = _all_shapes(shapes)
        writer.add_key_value_metadata({"geo": json.dumps(geo), "trailscope": stated[b"trailscope"]})
    finally:
        if writer:
            writer.close()


WRITERS = {"csv": write_csv, "parquet": write_parquet}


def _used_once(paths: Iterator[Path]) -> Iterator[Path]:
    for path in paths:
        yield path
        path.unlink()


def _csv(part: Partition) -> Path:
    rows = vertices(part)
    header = len(csv_bytes(rows.clear())) if part.trails_before else 0
    with writing(part.file("csv")) as file:
        file.write(memoryview(csv_bytes(rows))[header:])
    return part.file("csv")


def _parquet(part: Partition) -> Path:
    from trailscope.write.features import geoparquet

    with writing(part.file("parquet")) as file:
        file.write(geoparquet(part.load(), along=part.carried()))
    return part.file("parquet")


def _all_shapes(shapes: list[dict[str, Any]]) -> dict[str, Any]:
    """GeoParquet's description of a geometry column, from those of its parts."""
    from trailscope.write.shapes import TYPE_NAMES

    boxes = np.array([each["bbox"] for each in shapes])
    types = [name for name in TYPE_NAMES.values() if any(name in each["geometry_types"] for each in shapes)]
    return shapes[0] | {"geometry_types": types, "bbox": [*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)]}
