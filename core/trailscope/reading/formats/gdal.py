"""Reading through GDAL.

GDAL chooses a driver by content, and some drivers follow references to other files and URLs. So it sees only files
whose first bytes are those of a Shapefile or a PBF, alone in an empty folder, under names of our own.
"""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.raw_table import free_name


def through_gdal(name: str, files: dict[str, Blob], **options: Any) -> pl.DataFrame:
    """The first of `files`, by suffix, with its geometry as WKB in the last column."""
    import pyogrio

    with tempfile.TemporaryDirectory(prefix="trailscope-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        paths = [Path(folder, f"data{suffix}") for suffix in files]
        for path, blob in zip(paths, files.values(), strict=True):
            with path.open("wb") as file:
                file.writelines(blob.blocks())
        try:
            about, table = pyogrio.read_arrow(paths[0], **options)
            shape = about["geometry_name"] or "wkb_geometry"
            geometry = pl.Series(table[shape].to_pylist(), dtype=pl.Binary)
            table = table.drop_columns(shape)
            table.validate(full=True)
            frame = pl.DataFrame(table)
        except (RuntimeError, ValueError, OSError, LookupError, pl.exceptions.PolarsError) as error:
            cause = str(error).replace(folder, "").partition(";")[0][:120]
            raise TrailscopeError(f"{name} is damaged or cut short ({cause}). Export it again.") from None
    return pl.DataFrame([*frame, geometry.alias(free_name("geometry", frame.columns))])
