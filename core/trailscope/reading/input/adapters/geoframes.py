"""GeoPandas frames and series, and shapely geometries."""

from dataclasses import replace
from typing import Any

import polars as pl

from trailscope.reading.column_names import named_for
from trailscope.reading.input.frames import NamedFrame
from trailscope.reading.input.raw_table import distinct
from trailscope.reading.input.records import from_pandas, wkb_column


def from_geopandas(source: Any, name: str) -> NamedFrame:
    """The active geometry says where a row is, as in a file. Columns such as lon and lat may predate `to_crs`."""
    frame = source if hasattr(source, "columns") else source.to_frame("geometry")
    found = NamedFrame(name, from_pandas(frame), about=source.attrs.get("trailscope"))
    if frame.active_geometry_name not in frame.columns:
        return found
    crs = crs_text(frame.crs)
    if crs and isinstance(found.about, dict):  # an export of planar data that has since been given a CRS
        found = replace(found, about=found.about | {"planar": False})
    if not frame.geom_type.str.contains("Line").any():  # a point beside both ends of a trip is only one of them
        if named_for("end_lon", found.rows.columns):
            return replace(found, crs=crs if crs and frame.crs.is_geographic else None)
        if named_for("end_x", found.rows.columns):
            return replace(found, crs=crs)
    column = distinct(frame.columns)[frame.columns.get_loc(frame.active_geometry_name)]
    return replace(found, crs=crs, roles={"geometry": column})


def from_shapes(shapes: Any, name: str) -> NamedFrame:
    return NamedFrame(name, pl.DataFrame([wkb_column("geometry", shapes)]), roles={"geometry": "geometry"})


def crs_text(crs: Any) -> str | None:
    """From a CRS of pyproj, a code, or the mapping that old versions of OSMnx kept."""
    if isinstance(crs, dict):
        return str(crs["init"]) if "init" in crs else " ".join(f"+{key}={value}" for key, value in crs.items())
    return (crs.to_string() if hasattr(crs, "to_string") else str(crs)) if crs else None
