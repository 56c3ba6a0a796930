"""The files that lanes can become: a line a lane, with the columns of their table."""

import polars as pl

from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.write.files import Formats
from trailscope.write.tables import csv_bytes


def lane_formats(lanes: Trails, table: pl.DataFrame) -> Formats:
    from trailscope.write import features

    return {
        "csv": lambda: csv_bytes(table.with_columns(geometry=_as_text(lanes))),
        "parquet": lambda: features.geoparquet(lanes, table),
        "geojson": lambda: features.geojson(lanes, table),
        "gpkg": lambda: features.geopackage(lanes, table, "lanes"),
    }


def _as_text(lanes: Trails) -> pl.Series:
    """Well-known text, in the input's coordinates."""
    import shapely

    paths = Paths(lanes.coords, lanes.offsets)
    lines = shapely.linestrings(paths.xy, indices=paths.owners) if len(paths) else []
    return pl.Series(shapely.to_wkt(lines, rounding_precision=-1).tolist(), dtype=pl.String)
