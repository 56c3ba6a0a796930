"""GeoDataFrames. GeoPandas is optional, and is imported only here."""

from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def geoframe_of(rows: pl.DataFrame, shapes: np.ndarray, crs: str | None, about: Any = None) -> "GeoDataFrame":
    """`shapes` are shapely's, one for each row. With `about`, reading restores the trails that they came from."""
    try:
        import geopandas
    except ImportError:
        raise TrailscopeError(
            "to_geopandas needs the package geopandas. Install it with `pip install geopandas`, or use to_pandas."
        ) from None
    frame = geopandas.GeoDataFrame(rows.to_pandas(), geometry=shapes, crs=crs)
    if about is not None:
        frame.attrs["trailscope"] = about
    return frame


def stacked(frames: list["GeoDataFrame"]) -> "GeoDataFrame":
    """In the CRS of the first. Trails that are cut at longitude 180 come in degrees, whatever the CRS of the rest."""
    import pandas as pd

    crs = frames[0].crs
    return pd.concat([each if each.crs == crs else each.to_crs(crs) for each in frames], ignore_index=True)
