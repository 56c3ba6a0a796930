"""The files that trails can become. docs/exports.md describes their layouts."""

from functools import partial

from trailscope.model.trails import Trails
from trailscope.write.files import Formats
from trailscope.write.tables import csv_bytes


def trail_formats(trails: Trails) -> Formats:
    features = {name: partial(_features, trails, name) for name in ("parquet", "geojson", "gpkg")}
    return {"csv": lambda: csv_bytes(trails.to_polars()), **features}


def _features(trails: Trails, extension: str) -> bytes:
    from trailscope.write import features  # loads Arrow, which CSV does without

    return {"parquet": features.geoparquet, "geojson": features.geojson, "gpkg": features.geopackage}[extension](trails)
