"""Density fields as GeoTIFF, and back.

Band 1 is the aggregate. Where there are several subsets, a weight or directions, each subset's own bands follow,
before its weight. A tag holds the parameters, so that the file can be coloured and lit again.
"""

import json
import warnings
from dataclasses import asdict

import numpy as np

from trailscope.errors import TrailscopeError
from trailscope.limits import Limit
from trailscope.methods.density.fields import Field
from trailscope.methods.density.grid import CELLS, EqualArea, Grid
from trailscope.methods.density.params import DensityParams
from trailscope.methods.density.plan import DensityPlan, check
from trailscope.methods.density.views import Fields

BYTES = Limit("geotiff_bytes", 500_000_000, "bytes of GeoTIFF", "Write it again with a larger cell.")

_TAG, _VERSION = "TRAILSCOPE", 2  # 2 adds parameters, whose defaults are what 1 meant
_TILE = 256
_REMEDY = "Choose a .tif file written by `trailscope density` or downloaded from the density page."


def _is_plain(params: DensityParams) -> bool:
    return len(params.subsets) == 1 and params.subsets[0].weight == 1 and params.composition != "direction"


def geotiff_bytes(fields: Fields) -> bytes:
    from rasterio import MemoryFile
    from rasterio.transform import Affine

    plan, grid = fields.plan, fields.plan.grid
    bands = [(f"Density, {plan.unit}", fields.aggregate())]
    for subset, field in [] if _is_plain(plan.params) else zip(plan.params.subsets, fields.each, strict=True):
        bands += zip((subset.name, f"{subset.name}, east", f"{subset.name}, north"), field.values, strict=False)
    stored = {"version": _VERSION, "params": plan.params.model_dump(), "projection": asdict(grid.projection)}
    stored |= {"bounds": plan.bounds, "period": plan.period}
    layout = {"tiled": True, "blockxsize": _TILE, "blockysize": _TILE, "interleave": "band"}
    place = {"crs": grid.projection.crs, "transform": Affine(grid.cell, 0, grid.west, 0, -grid.cell, grid.north)}
    with MemoryFile() as memory:
        with memory.open(
            "GTiff",
            grid.width,
            grid.height,
            len(bands),
            dtype="float32",
            compress="deflate",
            zlevel=1,
            **layout,
            **place,
        ) as file:
            for band, (name, values) in enumerate(bands, 1):
                file.write(values, band)
                file.set_band_description(band, name)
                file.set_band_unit(band, plan.unit)
            file.update_tags(**{_TAG: json.dumps(stored)})
        return bytes(memory.read())


def fields_from_geotiff(content: bytes) -> Fields:
    """The fields in a file that `geotiff_bytes` made. No other driver is tried, and no other file is looked for."""
    import rasterio
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    BYTES.check(len(content))
    if content[:4] not in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
        raise TrailscopeError(f"This is not a GeoTIFF. {_REMEDY}")
    try:
        with (
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO"),
            rasterio.MemoryFile(content) as memory,
            memory.open(driver="GTiff") as file,
        ):
            CELLS.check(
                file.count * max(file.width * file.height, max(rows * columns for rows, columns in file.block_shapes))
            )
            plan = _plan(file.tags().get(_TAG), file.transform[:6], file.width, file.height)
            values = file.read(out_dtype="float32")
    except RasterioError:
        raise TrailscopeError(f"This GeoTIFF is damaged or cut short. {_REMEDY}") from None
    parts, count = 3 if plan.params.composition == "direction" else 1, len(plan.params.subsets)
    values = np.nan_to_num(values[0 if _is_plain(plan.params) else 1 :], copy=False, posinf=0, neginf=0)
    if len(values) != parts * count:
        raise TrailscopeError(f"This GeoTIFF has gained or lost bands since Trailscope wrote it. {_REMEDY}")
    np.maximum(values[::parts], 0, out=values[::parts])
    return Fields(plan, tuple(Field(plan.grid, bands) for bands in np.split(values, count)))


def _plan(tag: str | None, transform: tuple[float, ...], width: int, height: int) -> DensityPlan:
    if tag is None:
        raise TrailscopeError(f"This GeoTIFF was not written by Trailscope, so its units are unknown. {_REMEDY}")
    try:
        stored = json.loads(tag)
        if stored["version"] > _VERSION:
            raise TrailscopeError("This GeoTIFF was written by a newer Trailscope. Upgrade to open it.")
        params = DensityParams(**stored["params"])
        longitude, period = stored["projection"]["longitude"], stored["period"]
        projection = EqualArea(None if longitude is None else float(longitude), float(stored["projection"]["latitude"]))
        west, south, east, north = map(float, stored["bounds"])
        cell, skew, left, tilt, down, top = transform
        numbers = [*transform, west, south, east, north, longitude or 0, period or 0]
        sound = np.isfinite(numbers).all() and abs(projection.latitude) < 90 and params.subsets and params.cell
        if not sound or skew or tilt or not np.allclose([cell, -down], params.cell or 0, rtol=0.5, atol=0):
            raise ValueError
        check(params)
        grid = Grid(projection, left, top, cell, width, height)
        return DensityPlan(params, grid, (west, south, east, north), None if period is None else float(period))
    except TrailscopeError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError):
        raise TrailscopeError(f"This GeoTIFF has been changed since Trailscope wrote it. {_REMEDY}") from None
