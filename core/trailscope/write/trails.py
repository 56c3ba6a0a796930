"""The files that trails can become. docs/exports.md describes their layouts."""

from functools import partial

from trailscope.draw.play.schedule import has_times
from trailscope.model.trails import Trails
from trailscope.write.files import KEPLER, Formats
from trailscope.write.tables import csv_bytes


def trail_formats(trails: Trails) -> Formats:
    features = {name: partial(_features, trails, name) for name in ("parquet", "geojson", "gpkg")}
    return {"csv": lambda: csv_bytes(trails.to_polars()), **features, **kepler_format(trails)}


def kepler_format(trails: Trails) -> Formats:
    """Nothing, unless the trails have times and a place on Earth."""

    def make() -> bytes:
        from trailscope.write.kepler import kepler_trips

        return kepler_trips(trails)

    return {KEPLER: make} if trails.plane.geographic and has_times(trails) else {}


def _features(trails: Trails, extension: str) -> bytes:
    from trailscope.write import features  # loads Arrow, which CSV does without

    return {"parquet": features.geoparquet, "geojson": features.geojson, "gpkg": features.geopackage}[extension](trails)
